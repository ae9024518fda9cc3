"""Whether a certificate's links have the user's capacities and costs.

What counts is each pair's capacity at each cost. So the order of the links does not matter, nor
do loops, links of no capacity, or how one is split into parallel ones of the same cost.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import cast

import numpy as np

import zeroext_verify as checker
from zeroext.base.errors import quoted
from zeroext.base.exact import Capacity, Indices, Number, ratio
from zeroext.demands.cheapest.question import CostQuestion
from zeroext.demands.question import Question
from zeroext_verify import Numbers

Offers = dict[tuple[int, int, Number], Capacity]  # by the certificate's two nodes, and the cost


def aim_differences(
    verdict: checker.Verdict, certified: checker.Instance, question: Question
) -> Iterator[str]:
    """That the demands do not fit also answers the question of their least cost."""
    if not isinstance(question, CostQuestion):
        if certified.kind == "routing":
            yield "it speaks of a least cost (if you mean that, give the costs), not of a headroom"
    elif certified.kind == "headroom":
        do_not_fit = verdict.upper_bound is not None and verdict.upper_bound < 1
        if question.may_fall_short or not do_not_fit:
            yield "it speaks of a headroom, not of a least cost"


def cost_differences(
    certified: checker.Instance, question: CostQuestion, image: Indices
) -> Iterator[str]:
    """The user's node x is the certificate's image[x]. It is negative if there is none."""
    if certified.unmet != question.unmet_cost:
        theirs, own = (
            "forbidden" if fee is None else checker.show(fee)
            for fee in (certified.unmet, question.unmet_cost)
        )
        yield f"in it a unit that is unmet is {theirs}, not {own}"
    tails, heads, capacities = certified.links
    costs = _values(cast(Numbers, certified.link_costs))
    stated = _offers(tails, heads, costs, _values(capacities), certified.is_directed)
    tails, heads, amounts = question.links
    ends = np.append(tails[amounts > 0], heads[amounts > 0])
    for x in ends[image[ends] < 0][:1].tolist():
        yield f"only one of them has the node {quoted(question.network.nodes[x])}"
    meant = _offers(
        image[tails],
        image[heads],
        (ratio(cost, question.cost_denominator) for cost in question.costs.tolist()),
        map(question.network.capacity_of, amounts.tolist()),
        question.is_directed,
    )
    for x, y, cost in (key for key in {**meant, **stated} if stated.get(key) != meant.get(key)):
        theirs, own = (_text(offers.get((x, y, cost), 0)) for offers in (stated, meant))
        link = f"{quoted(certified.nodes[x])}-{quoted(certified.nodes[y])} of cost {_text(cost)}"
        yield f"it gives the link {link} the capacity {theirs}, not {own}"


def _offers(
    tails: Indices,
    heads: Indices,
    costs: Iterable[Capacity],
    capacities: Iterable[Capacity],
    is_directed: bool,
) -> Offers:
    offers: Offers = defaultdict(int)
    for x, y, cost, capacity in zip(tails.tolist(), heads.tolist(), costs, capacities, strict=True):
        if x != y and capacity:
            key = (x, y) if is_directed or x < y else (y, x)
            link = (*key, cast(Number, cost))
            is_infinite = math.inf in (capacity, offers[link])  # a long integer is no float
            offers[link] = math.inf if is_infinite else offers[link] + capacity
    return offers


def _values(column: Numbers) -> list[Capacity]:
    rows = zip(column.numerators.tolist(), column.is_finite.tolist(), strict=True)
    return [
        ratio(entry, column.denominator) if is_finite else math.inf for entry, is_finite in rows
    ]


def _text(value: Capacity) -> str:
    return "inf" if isinstance(value, float) else checker.show(Fraction(value))
