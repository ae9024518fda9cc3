"""The answer to a metric labelling problem, and its instance as a certificate has it."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from zeroext.base.exact import Indices, as_json
from zeroext.base.watch import Watch
from zeroext.model.costs import Costs
from zeroext.model.labelling import LabellingInstance
from zeroext.proofs.certificate import metric_document, network_document, pins_document
from zeroext.proofs.proof import Solution
from zeroext.proofs.result import Result
from zeroext.proofs.writing.lists import Column, Grouped, Quotients


class Labelling(Result):
    """A `Result` whose terminals are labels."""

    instance: LabellingInstance

    def __init__(
        self, instance: LabellingInstance, solution: Solution, watch: Watch | None = None
    ) -> None:
        repaired = solution._replace(labels=instance.repaired(solution.labels))
        super().__init__(instance, repaired, "labelling", watch)

    @cached_property
    def labels(self) -> Indices:
        """Each node's label, as its place in the metric's order, in the shape of the costs' rows.

        A cell that a grid's mask leaves out has -1.
        """
        return self.instance.shaped(self.places)

    def _instance_document(self) -> dict[str, Any]:
        return labelling_document(self.instance)


def labelling_document(instance: LabellingInstance) -> dict[str, Any]:
    """The user's instance. On its own it is an instance file."""
    labels = instance.names.terminals
    document = {
        "labels": list(labels),
        **_pair_costs_document(instance),
        **network_document(instance),
        "costs": _costs_document(instance),
        **pins_document(instance, np.flatnonzero(instance.terminal_of >= 0)),
    }
    if instance.constant:
        document["constant"] = as_json(instance.constant)
    return document


def _pair_costs_document(instance: LabellingInstance) -> dict[str, Any]:
    if (tables := instance.tables) is None:
        return {"metric": metric_document(instance.metric, instance.names.terminals)}
    pairs = {"shapes": Quotients(tables.shapes), "entries": _numbers(tables.entries, np.s_[:, 0])}
    return {"pairs": pairs if tables.of_edge is None else {**pairs, "of_edge": tables.of_edge}}


def _costs_document(instance: LabellingInstance) -> Column:
    """With tables, a row may end at its last finite cost. That pays where domains are ragged."""
    costs, count = instance.costs, instance.costs.shape[1]
    if instance.tables is not None and costs.forbidden is not None:
        sizes = count - costs.forbidden[:, ::-1].argmin(axis=1)
        if 2 * sizes.sum() < costs.values.size:
            return Grouped(sizes, _numbers(costs, np.arange(count) < sizes[:, None]))
    return _numbers(costs, np.s_[:])


def _numbers(costs: Costs, chosen: Any) -> Quotients:
    forbidden = None if costs.forbidden is None else costs.forbidden[chosen]
    numerators, denominator, exponents = Costs(costs.values[chosen], costs.denominator).written()
    return Quotients(numerators, denominator, forbidden, exponents)
