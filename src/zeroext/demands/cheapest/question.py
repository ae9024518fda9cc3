"""A routing's question, with a cost for each link and perhaps for what is not delivered."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from zeroext.base.errors import note
from zeroext.base.exact import (
    Integers,
    Number,
    as_json,
    exact,
    integers,
    is_infinity,
    over_common_denominator,
    ratio,
)
from zeroext.demands.cheapest.links import costed_links
from zeroext.demands.question import Question
from zeroext.model.edges import Edges
from zeroext.model.given import LINK_COSTS
from zeroext.proofs.writing.lists import Quotients


class _Unstated(int):
    """The cost 1 where the user gives none, so that an instance file's own can take its place."""


UNSTATED = _Unstated(1)


def implied_question(plain: Question, costs: Any, unmet: object) -> Question:
    """That of the least cost if the user or the network's file gives any, and otherwise `plain`."""
    network = plain.network
    has_own = LINK_COSTS in network.given.attributes.columns or network.unmet is not None
    if costs is None and unmet is None and not has_own:
        return plain
    return CostQuestion.on(plain, UNSTATED if costs is None else costs, unmet)


@dataclass(frozen=True, kw_only=True)
class CostQuestion(Question):
    """Parallel links stay apart if their costs differ. `plain` is the question without costs.

    The link e costs costs[e] / cost_denominator a unit, and `unmet` is over the same denominator.
    """

    plain: Question
    costed: Edges
    costs: Integers
    unmet: int | None
    cost_denominator: int

    @staticmethod
    def on(plain: Question, costs: Any, unmet: object) -> CostQuestion:
        """The arguments are those of `min_cost_routing`. What is not given comes from the file."""
        network = plain.network
        if isinstance(costs, _Unstated):
            costs = LINK_COSTS if LINK_COSTS in network.given.attributes.columns else 1
        edges, numerators, denominator = costed_links(network, costs, plain.is_directed)
        unmet = network.unmet if unmet is None else unmet
        fee = None if unmet is None or is_infinity(unmet) else exact(unmet, "unmet")
        (whole, factor), common = over_common_denominator(
            [fee or 0, ratio(1, denominator)], "the costs"
        )
        if fee == 0:
            note("unmet is 0, so it is cheapest to deliver nothing")
        return CostQuestion(
            **{field.name: getattr(plain, field.name) for field in fields(plain)},
            plain=plain,
            costed=edges,
            costs=integers(numerators.astype(object) * int(factor)),
            unmet=None if fee is None else int(whole),
            cost_denominator=common,
        )

    @cached_property
    def links(self) -> Edges:
        return self.costed

    @property
    def may_fall_short(self) -> bool:
        return self.unmet is not None

    @property
    def unmet_cost(self) -> Number | None:
        return None if self.unmet is None else ratio(self.unmet, self.cost_denominator)

    def document(self) -> dict[str, Any]:
        document = super().document()
        document["arcs" if self.is_directed else "edges"] = self.link_table()
        document[LINK_COSTS] = Quotients(np.asarray(self.costs), self.cost_denominator)
        if (fee := self.unmet_cost) is not None:
            document["unmet"] = as_json(fee)
        return document
