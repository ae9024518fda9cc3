"""The pictures of a directed cut and flow: the arcs of the cut, and each arc's load."""

from __future__ import annotations

import numpy as np

from zeroext.base.components import adjacency
from zeroext.base.exact import Indices, Integers, Number, ratio
from zeroext.base.pathdecomposition import decompose
from zeroext.model.instance import SINK, SOURCE, DirectedInstance, Instance
from zeroext.pictures import wording
from zeroext.pictures.division import division_panel
from zeroext.pictures.links import Link, length_lines, load_panel
from zeroext.pictures.scene import Panel, Scene, Stroke
from zeroext.pictures.view import View
from zeroext.proofs.multiflow import Multiflow
from zeroext.proofs.picture import title


def cut_scene(instance: DirectedInstance, labels: Indices, flow: Multiflow, value: Number) -> Scene:
    return Scene(title(instance, value, flow.value), _panels(instance, labels, flow, value))


def flow_scene(
    instance: DirectedInstance, flow: Multiflow, lengths: Integers, bound: Number
) -> Scene:
    """The source's part is what it reaches over arcs of length 0."""
    from scipy.sparse.csgraph import dijkstra

    tails, heads, _ = instance.arcs.where((lengths == 0) & instance.is_open)
    sources = np.flatnonzero(instance.terminal_of == SOURCE)
    steps = dijkstra(adjacency(len(instance.nodes), tails, heads), indices=sources, min_only=True)
    labels = np.where((steps < np.inf) & (instance.terminal_of != SINK), SOURCE, SINK)
    value, most = wording.number(flow.value), wording.number(bound)
    heading = f"Best flow found: value {value}, upper bound {most}"
    panels = _panels(instance, labels, flow, instance.cost(labels))[::-1]
    return Scene(f"Maximum flow: value {value}" if flow.value == bound else heading, panels)


def _panels(
    instance: DirectedInstance, labels: Indices, flow: Multiflow, cost: Number
) -> list[Panel]:
    network, metric = instance.network, instance.metric
    drawn = Instance(network, metric, instance.pins, instance.labels, instance.terminal_of)
    view, names = View.of(drawn, labels), [wording.name(name) for name in metric.terminals]
    dots = view.dot_of[instance.arcs.tails], view.dot_of[instance.arcs.heads]
    shown = np.flatnonzero((dots[0] != dots[1]) & instance.is_open)
    tails, heads = (ends[shown].tolist() for ends in dots)
    capacities = list(map(network.capacity_of, instance.arcs.capacities[shown].tolist()))

    def links(amounts: list[int], denominator: int) -> list[Link]:
        rows = zip(tails, heads, capacities, amounts, strict=True)
        return [Link(x, y, capacity, ratio(amount, denominator)) for x, y, capacity, amount in rows]

    caption = f"The arcs from the part of {names[0]} to that of {names[1]} cost "
    cut = division_panel(view, f"{caption}{wording.number(cost)}.", names, lambda *_: 1)
    lengths = instance.lengths(labels)[shown].tolist()
    cut.lines, keys = length_lines(view, links(lengths, metric.denominator), True)
    cut.keys = [key for key in cut.keys if not isinstance(key.sample, Stroke)] + keys
    amounts = np.zeros_like(instance.arcs.capacities)
    amounts[flow.flows.edges] = flow.flows.amounts
    loads = links(_without_cycles(tails, heads, amounts[shown].tolist()), network.denominator)
    caption = f"This flow is worth {wording.number(flow.value)}, so no cut costs less."
    return [cut, load_panel(view, caption, names, loads, True)]


def _without_cycles(tails: list[int], heads: list[int], amounts: list[int]) -> list[int]:
    loads = [0] * len(amounts)
    for arcs, weight in decompose(tails, heads, amounts):
        for arc in arcs:
            loads[arc] += weight
    return loads
