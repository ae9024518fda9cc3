"""What `zeroext route` reports of a routing and of a plan."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, cast

from zeroext.cli.wording import Rows, about, brief, count, grain, listed, listed_paths, text

if TYPE_CHECKING:
    from zeroext.base.exact import Capacity, Number
    from zeroext.demands.bottleneck import Bottleneck, Crossing
    from zeroext.demands.cheapest.plan import PlannedLink, RoutingPlan
    from zeroext.demands.routing import Routing
    from zeroext.demands.traffic import Pair, Traffic
    from zeroext_verify import Verdict

_MOST_NAMES = 8  # of the terminals on one side of a cut
_ANSWERS = {
    "feasible": "all demands fit",
    "infeasible": "the demands do not fit",
    "undecided": "the run was stopped before it could tell whether the demands fit",
}


def fields(answer: Traffic, verdict: Verdict) -> dict[str, object]:
    """For --json."""
    plan, routing = _parts(answer)
    own = {} if plan is None else _plan_fields(plan)
    own |= {} if routing is None else _routing_fields(routing, verdict)
    names, rows = link_table(answer)
    loads = [
        {"ends": ends, **dict(zip(names, map(as_field, row, ["inf"] * len(row)), strict=True))}
        for ends, row in rows
        if row[0]
    ]
    return {
        "status": answer.status,
        **own,
        "verified": verdict.is_valid,
        "directed": answer.is_directed,
        "paths": [{"nodes": nodes, "weight": as_field(weight)} for nodes, weight in answer.paths()],
        "loads": loads,
        "method": answer.method,
        "nodes": len(answer.network.nodes),
        "edges": len(answer.question.links.tails),
    }


def summary(answer: Traffic, verdict: Verdict, joint: str) -> Rows:
    plan, routing = _parts(answer)
    if routing is not None:
        yield from _routing_rows(routing, verdict, joint)
    if plan is not None and routing is not None:
        yield "cost", "none; --unmet P lets each unit go undelivered at the cost P"
    elif plan is not None:
        yield from _plan_rows(plan, joint)
    if paths := answer.paths():
        units = grain(paths)
        if units == "fractional" and answer.method != "lp":
            units += ", as the input is not whole"
        yield "routing", f"{count(paths, 'path')}, {units}"
        yield from listed_paths(paths, joint)


def link_table(answer: Traffic) -> tuple[list[str], list[tuple[Pair, tuple[Capacity, ...]]]]:
    """The names of a link's numbers, the load first; and each link's ends with those."""
    plan, routing = _parts(answer)
    if plan is not None and routing is None:
        rows = [(x.ends, (x.load, x.capacity, x.cost, x.price)) for x in plan.links]
        return ["load", "capacity", "cost", "price"], [*rows]
    links = answer.network.named(answer.question.links)
    return ["load", "capacity"], [((u, v), (answer.loads[u, v], c)) for u, v, c in links]


def as_field(value: Capacity, infinite: str | None = "unbounded") -> int | str | None:
    from zeroext.base.exact import as_json

    return infinite if value == math.inf else as_json(value)


def _parts(answer: Traffic) -> tuple[RoutingPlan | None, Routing | None]:
    """A plan for demands that do not fit is reported with their headroom."""
    from zeroext.demands.cheapest.plan import RoutingPlan

    return (
        (answer, answer.overload)
        if isinstance(answer, RoutingPlan)
        else (None, cast("Routing", answer))
    )


def _plan_fields(plan: RoutingPlan) -> dict[str, object]:
    short = [{"ends": pair, "amount": as_field(amount)} for pair, amount in plan.unmet.items()]
    return {
        "value": as_field(plan.value, None),
        "lower_bound": as_field(plan.lower_bound, None),
        "throughput": as_field(plan.throughput) if plan.is_feasible else None,
        "unmet": short if plan.is_feasible else None,
    }


def _plan_rows(plan: RoutingPlan, joint: str) -> Rows:
    def price(link: PlannedLink) -> str:
        return f"{joint.join(map(str, link.ends))}: {about(cast('Number', link.price))}"

    def shortfall(row: tuple[Pair, Number]) -> str:
        return f"{joint.join(map(str, row[0]))}: {about(row[1])} of {brief(plan.demands[row[0]])}"

    lower = about(cast("Number", plan.lower_bound))
    if not plan.is_feasible:
        yield "answer", f"undecided: {_ANSWERS['undecided']}"
        yield "lower bound", lower
        return
    if plan.is_optimal:
        yield "least cost", lower
    else:
        yield "best found", f"{about(cast('Number', plan.value))}, not proved to be the least"
        yield "lower bound", lower
    if plan.cost_question.may_fall_short:
        yield "delivered", f"{about(plan.throughput)} of {brief(sum(plan.demands.values()))}"
    if plan.unmet:
        yield "unmet", count(plan.unmet, "demand")
        yield from listed(list(plan.unmet.items()), shortfall, lambda row: row[1], "--json")
    if not plan.is_optimal:
        return
    if dear := [link for link in plan.links if link.price and link.capacity]:
        yield "prices", f"on {count(dear, 'full link')}, the most that a further unit would save"
        yield from listed(dear, price, lambda link: cast("Number", link.price), "--loads FILE.csv")
    else:
        yield "prices", "none: no link would save anything by being wider"


def _routing_fields(routing: Routing, verdict: Verdict) -> dict[str, object]:
    from zeroext.base.exact import as_json

    def crossings(rows: Sequence[Crossing]) -> list[dict[str, object]]:
        return [{**row._asdict(), "amount": as_json(row.amount)} for row in rows]

    neck, is_attained = routing.bottleneck, verdict.value == verdict.lower_bound
    bounds = ["unbounded" if neck is None else as_json(h) for h in routing.headroom_bounds]
    return {
        "headroom": bounds[0],
        "headroom_bounds": bounds,
        "headroom_attained": is_attained,
        "integer": routing.is_integer,
        "bottleneck": neck
        and {
            "kind": neck.kind,
            "terminals": neck.terminals,
            "capacity": as_json(neck.capacity),
            "demand": as_json(neck.demand),
            "links": crossings(neck.links),
            "demands": crossings(neck.demands),
        },
    }


def _routing_rows(routing: Routing, verdict: Verdict, joint: str) -> Rows:
    yield "answer", f"{routing.status}: {_ANSWERS[routing.status]}"
    yield "headroom", _headroom(routing, verdict)
    if routing.bottleneck is not None:
        yield from _bottleneck(routing.bottleneck, routing.is_directed, joint)


def _headroom(routing: Routing, verdict: Verdict) -> str:
    if routing.bottleneck is None:
        why = "links of infinite capacity carry every demand"
        return f"unbounded: {why if routing.demands else 'there is no positive demand'}"
    lower, upper = cast("tuple[Number, Number]", routing.headroom_bounds)
    if upper == 0:
        return "0: no links join the ends of some demand"
    if lower < upper:
        return f"at least {about(lower)}, and at most {about(upper)}"
    if upper != verdict.lower_bound:
        return f"{about(upper)}, certified as an upper bound"
    return f"{about(upper)}: the demands fit when multiplied by this, and by no more"


def _bottleneck(neck: Bottleneck, is_directed: bool, joint: str) -> Rows:
    from zeroext.base.errors import some

    sides = [some([*map(str, names)], _MOST_NAMES) for names in neck.terminals]
    if neck.kind == "cut" and is_directed:
        yield "bottleneck", f"the arcs that lead from the side of {sides[1]} to that of {sides[0]}"
    elif neck.kind == "cut":
        yield "bottleneck", f"the cut that parts {sides[1]} from {sides[0]}"
    elif neck.kind == "metric":
        hubs, others = ", ".join(sides[:2]), ", ".join(sides[2:])
        yield "bottleneck", f"a (2,3)-metric: five regions, around {hubs} and around {others}"
        yield "", "a crossing between the two groups counts once, and within a group twice"
    else:
        yield "bottleneck", "lengths on links: each counts as many times as it is long"
        yield "", "a demand counts as many times as its shortest path is long"
    yield "  capacity", f"{text(neck.capacity)}, on {count(neck.links, 'link')}"
    yield from _crossings(neck.links, joint)
    yield "  demand", f"{text(neck.demand)} must cross"
    yield from _crossings(neck.demands, joint)


def _crossings(rows: Sequence[Crossing], joint: str) -> Rows:
    def line(row: Crossing) -> str:
        times = {1: "", 2: ", counted twice"}.get(row.length, f", counted {row.length} times")
        return f"{row.ends[0]}{joint}{row.ends[1]}: {text(row.amount)}{times}"

    return listed(rows, line, lambda row: row.amount * row.length, "--json")
