"""A proof by potentials as a certificate has it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from zeroext.base.exact import as_json
from zeroext.energy.units import Units
from zeroext.model.instance import Instance
from zeroext.proofs.certificate import arc_table
from zeroext.proofs.potentials.steps import Cones, Flow, Part, SparseCones, Step
from zeroext.proofs.writing.lists import ArcTable, Column, Grouped, Named, ObjectTable, RowTable


def proof_document(
    instance: Instance, flows: Sequence[Flow], parts: Sequence[Part]
) -> dict[str, Any]:
    """The certificate's field "proof"."""
    document: dict[str, Any] = {"kind": "potentials"}
    if instance.costs is not None:
        document["unit"] = as_json(Units.of(instance).number(1))
    if instance.tables is not None:
        document["table_unit"] = as_json(Units.of(instance).pair_unit)
    document["flows"] = _flows(instance, flows) if flows else []
    document["parts"] = [_part(instance, part) for part in parts]
    return document


def _flows(instance: Instance, flows: Sequence[Flow]) -> ObjectTable:
    sources = np.array([flow.terminal for flow in flows])
    sizes = np.array([len(flow.edges) for flow in flows])
    edges = np.concatenate([flow.edges for flow in flows])
    amounts = np.concatenate([flow.amounts for flow in flows])
    arcs = arc_table(instance, 2 * edges + (amounts < 0), np.abs(amounts))
    return ObjectTable(
        {"from": Named(instance.names.terminals, sources), "arcs": Grouped(sizes, arcs)}
    )


def _part(instance: Instance, part: Part) -> dict[str, Any]:
    return {
        "nodes": Named(instance.names.nodes, part.nodes),
        "denominator": part.denominator,
        "steps": [_step(instance, step) for step in part.steps],
    }


def _step(instance: Instance, step: Step) -> dict[str, Any]:
    document: dict[str, Any] = {}
    if step.cones is not None and len(step.cones.edges):
        if step.times != 1:
            document["times"] = step.times
        document["cones" if instance.tables is None else "shifts"] = _cones(instance, step.cones)
    if step.drop is not None:
        document["drop"] = step.drop
    if step.parts:
        document["parts"] = [_part(instance, part) for part in step.parts]
    if step.branch is not None:
        (node, labels), (nodes, terminals) = step.branch, instance.names
        document["branch"] = {"node": nodes[node], "terminals": [terminals[t] for t in labels]}
    return document


def _cones(instance: Instance, cones: Cones | SparseCones) -> ArcTable | RowTable:
    columns: list[Column] = [cones.heights]
    if isinstance(cones, SparseCones):
        sizes = np.diff(cones.start)
        labels = Named(instance.names.terminals, cones.labels)
        columns = [Grouped(sizes, cones.heights), Grouped(sizes, labels)]
        if cones.rest is not None or instance.tables is not None:
            columns.append(np.zeros_like(sizes) if cones.rest is None else cones.rest)
    if instance.tables is not None:
        return RowTable(cones.edges, *columns)
    return arc_table(instance, 2 * cones.edges, *columns)
