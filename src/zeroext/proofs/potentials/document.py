"""A proof by potentials as the certificate's text, in the words of version 1 wherever they do."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from zeroext.base.exact import Indices, Integers, as_json
from zeroext.model.jsontext import Columns, Picked, Rows, Text, array
from zeroext.proofs.certificate import triples
from zeroext.proofs.potentials.case import envelopes
from zeroext.proofs.potentials.distances import common_divisor
from zeroext.proofs.potentials.steps import Cones, Flow, Part, SparseCones, Step
from zeroext.proofs.potentials.terms import Terms

# Version 1 lists every label on every edge, and its checkers tabulate the metric.
_FEW_LABELS, _FEW_CELLS, _MOST_TABULATED = 32, 200_000, 2000


def proof_document(terms: Terms, flows: Sequence[Flow], parts: Sequence[Part]) -> dict[str, Any]:
    document: dict[str, Any] = {"kind": "potentials"}
    if terms.costs is not None:
        document["unit"] = as_json(terms.units.number(1))
    write = _plain_part if _fits_version_1(terms, parts) else _part
    document["flows"] = [_flow(terms, flow) for flow in flows]
    document["parts"] = [write(terms, part) for part in parts]
    return document


def _fits_version_1(terms: Terms, parts: Sequence[Part]) -> bool:
    steps, count = [step for part in parts for step in part.steps], terms.distances.count
    if terms.costs is not None or any(s.parts or s.drop is not None for s in steps):
        return False
    sparse = sum(len(s.cones.edges) for s in steps if isinstance(s.cones, SparseCones))
    return count <= _FEW_LABELS or (sparse * count <= _FEW_CELLS and count <= _MOST_TABULATED)


def _flow(terms: Terms, flow: Flow) -> dict[str, Any]:
    nodes, terminals = terms.instance.names
    tails, heads, amounts = flow.arcs(terms.instance.edges)
    arcs = triples(nodes, tails, heads, amounts)
    return {"from": Text(terminals[flow.terminal]), "arcs": arcs}


def _plain_part(terms: Terms, part: Part) -> dict[str, Any]:
    """With each envelope spelt out, and lowered until its least is 0, which changes no bound."""
    everyone, spelt = np.arange(terms.distances.count), {}
    common = part.denominator
    for i, step in enumerate(part.steps):
        if step.cones is not None and len(step.cones.edges):
            values = envelopes(terms, step.cones, step.times, part.denominator, everyone)
            spelt[i] = Cones(step.cones.edges, values - values.min(axis=1, keepdims=True))
            common = common_divisor(spelt[i].heights, common)
    steps = [_branch(terms, step) for step in part.steps]
    for i, (edges, values) in spelt.items():
        steps[i] = {"potentials": _dense_rows(terms, edges, values // common), **steps[i]}
    return _with_steps(terms, part.nodes, part.denominator // common, steps)


def _part(terms: Terms, part: Part) -> dict[str, Any]:
    steps = [_step(terms, step) for step in part.steps]
    return _with_steps(terms, part.nodes, part.denominator, steps)


def _with_steps(terms: Terms, nodes: Indices, denominator: int, steps: object) -> dict[str, Any]:
    names = terms.instance.names.nodes.array(nodes)
    return {"nodes": Text(names), "denominator": denominator, "steps": steps}


def _step(terms: Terms, step: Step) -> dict[str, Any]:
    document: dict[str, Any] = {}
    if step.cones is not None and len(step.cones.edges):
        if step.times != 1:
            document["times"] = step.times
        if isinstance(step.cones, Cones):
            document["cones"] = _dense_rows(terms, *step.cones)
        else:
            document["cones"] = Rows(_sparse_rows(terms, step.cones))
    if step.drop is not None:
        document["drop"] = step.drop
    if step.parts:
        document["parts"] = [_part(terms, part) for part in step.parts]
    return {**document, **_branch(terms, step)}


def _branch(terms: Terms, step: Step) -> dict[str, Any]:
    if step.branch is None:
        return {}
    (node, labels), (nodes, terminals) = step.branch, terms.instance.names
    chosen = array(terminals[t] for t in labels)
    return {"branch": Text(f'{{"node": {nodes[node]}, "terminals": {chosen}}}')}


def _dense_rows(terms: Terms, edges: Indices, heights: Integers) -> Columns:
    ends = (Picked(terms.instance.names.nodes, end[edges]) for end in (terms.tails, terms.heads))
    return Columns("[{}, {}, [{}]]", *ends, heights)


def _sparse_rows(terms: Terms, cones: SparseCones) -> Iterator[str]:
    nodes, terminals = terms.instance.names
    heights, labels = cones.heights.tolist(), [terminals[t] for t in cones.labels.tolist()]
    lists = (f"{heights[a:b]}, {array(labels[a:b])}" for a, b in pairwise(cones.start.tolist()))
    if cones.rest is not None:
        lists = (f"{text}, {r}" for text, r in zip(lists, cones.rest.tolist(), strict=True))
    tails, heads = (ends[cones.edges].tolist() for ends in (terms.tails, terms.heads))
    for x, y, text in zip(tails, heads, lists, strict=True):
        yield f"[{nodes[x]}, {nodes[y]}, {text}]"
