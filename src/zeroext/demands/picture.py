"""The pictures of routings and of a maximum multiflow: the flow, and beside it what limits it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from typing import cast

import numpy as np

from zeroext.base.exact import Integers, Number, ratio
from zeroext.demands.bottleneck import Bottleneck
from zeroext.demands.evidence import Evidence
from zeroext.demands.linear.regions import regions
from zeroext.demands.question import Question
from zeroext.demands.routes import Routes
from zeroext.pictures import wording
from zeroext.pictures.division import division_panel
from zeroext.pictures.links import Link, length_lines, load_panel, name_ends, neutral_panel
from zeroext.pictures.scene import GREY, Panel, Scene, Stroke, line_key
from zeroext.pictures.streams import Loads, Stream, stream_panel
from zeroext.pictures.view import View
from zeroext.proofs.multiflow import Multiflow
from zeroext.proofs.pairflows import pair_streams

# More would crowd the legend and the caption.
_MOST_DEMANDS_DRAWN, _MOST_LINKS_NAMED = 10, 4


def routing_scene(question: Question, evidence: Evidence, routes: Callable[[], Routes]) -> Scene:
    instance, (lower, upper) = question.instance, evidence.bounds
    if evidence.neck is None:
        view = View.of(instance, np.zeros(len(instance.nodes), np.int64))
        if question.named:
            panel = loads_panel(routes(), view, ["the network"])
            return Scene("All demands fit: headroom unbounded", [panel])
        panel = stream_panel(view, "Nothing needs a route.", ["the network"], [], "pair")
        return Scene("There is no positive demand", [panel])
    neck, view = (
        evidence.neck.named(question),
        View.of(instance, evidence.neck.part_of[question.image]),
    )
    names = [
        wording.names(terminals or part)
        for terminals, part in zip(neck.terminals, neck.parts, strict=True)
    ]
    panels = [_bottleneck_panel(question, neck, evidence.neck.lengths, view, names)]
    is_plain = evidence.method != "lp" and not question.is_infinite.any()
    if lower >= 1 and is_plain:
        panels.insert(0, _paths_panel(routes(), view, names))
    elif lower >= 1 or (lower > 0 and evidence.method == "lp"):
        panels.insert(0, loads_panel(routes(), view, names))
    links = [link for link in drawn_links(question, view, evidence.neck.lengths, 1) if link.amount]
    for panel in panels:
        name_ends(panel, view, (link for link in links if link.capacity))
    return Scene(_title(cast(Number, lower), cast(Number, upper)), panels)


def multiflow_scene(
    multiflow: Multiflow, lengths: Integers, unit: Fraction, bound: Number
) -> Scene:
    instance, metric = multiflow.instance, multiflow.metric
    tails, heads, capacities = instance.edges
    view = View.of(instance, regions(len(instance.nodes), tails, heads, lengths))
    tied: list[list[str]] = [[] for _ in range(int(view.part_of.max(initial=0)) + 1)]
    for x in np.flatnonzero(instance.terminal_of[: len(view.part_of)] >= 0).tolist():
        tied[view.part_of[x]].append(str(metric.terminals[instance.terminal_of[x]]))
    names = [wording.names(dict.fromkeys(terminals)) or "no terminal" for terminals in tied]
    streams = pair_streams(multiflow, view)
    value, most = wording.number(multiflow.value), wording.number(bound)
    paths = stream_panel(
        view, f"These paths' flow × distance adds up to {value}.", names, streams, "pair"
    )
    caption = (
        "Proof: under these lengths no path is shorter than the distance between its ends, and "
        f"capacity × length adds up to {most}."
    )
    proof = neutral_panel(view, caption, names)
    columns = view.dot_of[tails], view.dot_of[heads], capacities, lengths
    over = instance.network.denominator
    links = [
        Link(x, y, ratio(c, over), length * unit)
        for x, y, c, length in zip(*(c.tolist() for c in columns), strict=True)
    ]
    proof.lines, proof.keys = length_lines(view, links, False)
    if multiflow.value == bound:
        return Scene(f"Maximum multiflow: value {value}", [paths, proof])
    return Scene(f"Best multiflow found: value {value}, upper bound {most}", [paths, proof])


def _title(lower: Number, upper: Number) -> str:
    verdict = (
        "All demands fit" if lower >= 1 else "The demands do not fit" if upper < 1 else "Undecided"
    )
    if lower < upper:
        return f"{verdict}: headroom between {wording.number(lower)} and {wording.number(upper)}"
    share = wording.number(math.floor(100 * lower))
    return f"{verdict}: headroom {wording.number(lower)} ({share}% of them would)"


def drawn_links(question: Question, view: View, amounts: Integers, denominator: int) -> list[Link]:
    tails, heads, capacities = question.links
    columns = view.dot_of[tails], view.dot_of[heads], capacities, amounts
    return [
        Link(x, y, question.network.capacity_of(capacity), ratio(amount, denominator))
        for x, y, capacity, amount in zip(*(column.tolist() for column in columns), strict=True)
    ]


def loads_panel(routes: Routes, view: View, names: list[str]) -> Panel:
    caption = "The loads when every demand is met."
    sent, wanted = (
        ratio(int(routes.weights.sum()), routes.denominator),
        sum(routes.question.named.values()),
    )
    if routes.question.may_fall_short and sent < wanted:
        caption = f"The loads when {wording.number(sent)} of {wording.number(wanted)} is delivered."
    if routes.factor < 1:
        caption = f"The loads when {wording.number(routes.factor)} of every demand is met."
    links = drawn_links(routes.question, view, routes.loads, routes.denominator)
    return load_panel(view, caption, names, links, routes.question.is_directed)


def _paths_panel(routes: Routes, view: View, names: list[str]) -> Panel:
    question, streams = routes.question, []
    for k, (ends, amount) in enumerate(question.named.items()):
        is_own = routes.paths.commodity == k
        paths, loads = routes.paths.where(is_own), cast(Loads, defaultdict(int))
        tails, heads = (view.dot_of[x].tolist() for x in question.links.ends_of(paths.arcs))
        weights = np.repeat(routes.weights[is_own], np.diff(paths.start)).tolist()
        for x, y, weight in zip(tails, heads, weights, strict=True):
            if x != y:
                loads[min(x, y), max(x, y)] += ratio(weight, routes.denominator)
        text = f"{' – '.join(map(wording.name, ends))}: {wording.number(amount)}"
        streams.append(Stream(text, amount, loads))
    caption = "These paths meet every demand."
    if not view.is_full:
        caption += " Only their steps between the bottleneck's parts are drawn."
    return stream_panel(view, caption, names, streams, "pair")


def _bottleneck_panel(
    question: Question, neck: Bottleneck, lengths: Integers, view: View, names: list[str]
) -> Panel:
    def length(a: int, b: int) -> int:
        return 1 if neck.kind != "metric" or (a < 2) != (b < 2) else 2

    capacity, demand = wording.number(neck.capacity), wording.number(neck.demand)
    caption = f"The bottleneck: edges between parts offer {capacity}, and demands need {demand}."
    if neck.kind == "metric":
        caption += (
            f" A step from the part of {names[0]} or {names[1]} to one of the other three counts"
            " once, and any other step twice."
        )
    if neck.kind == "lengths":
        caption = (
            f"The bottleneck: capacity × length adds up to {capacity}, and demand × distance to "
            f"{demand}."
        )
        panel = neutral_panel(view, caption, names)
    else:
        panel = division_panel(view, caption, names, length)
    joint = " → " if question.is_directed else " – "
    if 0 < len(neck.links) <= _MOST_LINKS_NAMED:
        ends = ", ".join(joint.join(map(wording.name, link.ends)) for link in neck.links)
        panel.caption += f" Its {'link is' if len(neck.links) == 1 else 'links are'} {ends}."
    if neck.kind == "lengths" or question.is_directed or question.is_infinite.any():
        panel.lines, keys = length_lines(
            view, drawn_links(question, view, lengths, 1), question.is_directed
        )
        panel.keys = [key for key in panel.keys if not isinstance(key.sample, Stroke)] + keys
    if len(neck.demands) <= _MOST_DEMANDS_DRAWN:
        _add_demands(panel, neck, view, joint)
    return panel


def _add_demands(panel: Panel, neck: Bottleneck, view: View, joint: str) -> None:
    instance = view.instance
    tied = np.flatnonzero(instance.terminal_of[: len(view.dot_of)] >= 0).tolist()
    dot_of = {instance.metric.terminals[instance.terminal_of[x]]: int(view.dot_of[x]) for x in tied}
    if view.is_full:
        dot_of |= {terminal: dot for dot, terminal in view.terminal_at.items()}
    for (a, b), amount, times in neck.demands:
        text = f"{wording.name(a)}{joint}{wording.name(b)}: needs {wording.number(amount)}"
        panel.keys.append(
            line_key(text + (f" × {wording.number(times)}" if times > 1 else ""), GREY, 1.2, True)
        )
        x, y = dot_of[a], dot_of[b]
        is_linked = (min(x, y), max(x, y)) in view.capacities
        if x != y:
            panel.lines.insert(0, Stroke(x, y, GREY, 1.2, shift=6 * is_linked, is_dashed=True))
