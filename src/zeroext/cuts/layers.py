"""Metrics that are sums of paths and K_{2,r}'s, with costs that split among the summands too.

Sums of rows of the metric do, since each row is the sum of the summands' rows. A path's share is
then convex. The share of a K_{2,r} is a sum of its own rows, which are edges to its terminals. The
summands are solved one by one, and their potentials add up.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from zeroext.base.exact import Indices, Integers, Number, dot, integers
from zeroext.base.watch import Watch
from zeroext.cuts.exact import convex_slopes, solve_exactly
from zeroext.cuts.line import Line
from zeroext.energy.integers import exact_type, least_in_rows, times
from zeroext.energy.piece import Energy, lifted
from zeroext.energy.units import Units
from zeroext.k2r.solve import is_tiny, solve_k2r
from zeroext.model.arrays import largest
from zeroext.model.instance import Instance
from zeroext.model.metric import k2r_distances
from zeroext.model.problem import Problem
from zeroext.proofs.potentials import Cones, Part, Potentials, Step
from zeroext.structure.retraction import Tuples, place_greedily
from zeroext.structure.summands import Summand

_SAMPLE = 64  # nodes whose costs are tried first


class CostLayer(NamedTuple):
    """A summand with lengths in the proof's units, and its (n, size) share of the costs."""

    summand: Summand
    costs: Integers


class Solved(NamedTuple):
    """A point of the summand for each node, and (m, size) potentials over a denominator."""

    points: Indices
    heights: Integers
    denominator: int


def solve_in_layers(
    instance: Instance, energy: Energy, summands: list[Summand], watch: Watch
) -> Potentials | None:
    """The labels and their proof, or None if the costs are not of this kind."""
    if energy.terms.forbidden is not None:
        return None
    summands = [part for summand in summands for part in _simplified(instance, energy, summand)]
    sample = np.arange(0, len(energy.nodes), max(1, len(energy.nodes) // _SAMPLE))
    if _split(energy, summands, energy.terms.at(sample).exactly()) is None:
        return None
    costs = energy.terms.exactly()
    if (layers := _split(energy, summands, costs)) is None:
        return None
    answers = list(_solve_each(instance, energy, layers, watch))
    if len(answers) < len(layers) or (labels := _joined(energy, layers, answers, watch)) is None:
        return None
    return Potentials([], [_part(energy, layers, answers)], lifted(instance, labels))


def _simplified(instance: Instance, energy: Energy, summand: Summand) -> list[Summand]:
    """The summand in the proof's units. K_{2,1} is a path, and K_{2,2} is two cuts."""
    labels = np.arange(len(summand.classes))
    given = instance.metric.between(np.zeros_like(labels), labels)
    step = largest(given) // largest(energy.metric.between(np.zeros_like(labels), labels))
    if summand.positions is not None:
        return [summand._replace(positions=summand.positions // step)]
    length = summand.length // step
    paths = {3: [[0, 2, 1]], 4: [[0, 1, 0, 1], [0, 1, 1, 0]]}.get(summand.size, [])
    return [
        Summand(np.array(path)[summand.classes], integers(i * length for i in range(max(path) + 1)))
        for path in paths
    ] or [summand._replace(length=length)]


def _split(energy: Energy, summands: list[Summand], costs: Integers) -> list[CostLayer] | None:
    """The layers, whose costs add up to these but for a constant at each node."""
    costs = costs.astype(exact_type(largest(costs) * 8 * costs.shape[1] ** 2), copy=False)
    layers, rest = [], costs.copy()
    is_product = math.prod(summand.size for summand in summands) <= costs.shape[1]
    for summand in summands:
        layer = CostLayer(summand, _costs_in(energy, summand, costs))
        if not _has_flow_method(energy, layer, is_product):
            return None
        layers.append(layer)
        rest -= layer.costs[:, summand.classes]
    return layers if (rest == rest[:, :1]).all() else None


def _costs_in(energy: Energy, summand: Summand, costs: Integers) -> Integers:
    """The costs of the summand's points, read off from labels that differ in no other summand."""
    if summand.positions is None:
        steps = [*((0, t) for t in range(2, summand.size)), (2, 1)]
    else:
        steps = list(pairwise(range(summand.size)))
    share = np.zeros((len(costs), summand.size), costs.dtype)
    for known, point in steps:
        here, there = (np.flatnonzero(summand.classes == end) for end in (known, point))
        i, j = divmod(int(energy.metric.between(here[:, None], there).argmin()), len(there))
        share[:, point] = share[:, known] + costs[:, there[j]] - costs[:, here[i]]
    return share


def _has_flow_method(energy: Energy, layer: CostLayer, is_product: bool) -> bool:
    """In a product of summands any points make a label, so a path may have any costs."""
    if layer.summand.positions is None:
        return bool((_link_weights(layer.costs)[0] >= 0).all())
    return is_product or convex_slopes(_line(energy, layer)) is not None


def _line(energy: Energy, layer: CostLayer) -> Line:
    points = np.arange(layer.summand.size)
    lengths = layer.summand.distances(points[:-1], points[1:])
    return Line.of(energy, layer.costs, lengths)


def _link_weights(costs: Integers) -> tuple[Integers, int]:
    """Weights over a denominator, by which the rows of K_{2,r} add up to the costs and a constant.

    With weights w, twice the cost of a t less those of s1 and s2 is 2·Σw − 4·w(t), summed over the
    t's only. The rows of s1 and s2 add up to a constant, so only their difference counts.
    """
    others = costs.shape[1] - 4
    above = 2 * costs[:, 2:] - costs[:, :1] - costs[:, 1:2]
    to_s1 = 2 * others * (costs[:, 1:2] - costs[:, :1])
    to_ts = above.sum(axis=1, keepdims=True) - others * above
    links = np.hstack([np.maximum(to_s1, 0), np.maximum(-to_s1, 0), to_ts])
    common = math.gcd(4 * others, int(np.gcd.reduce(links, axis=None)))
    return links // common, 4 * others // common


def _solve_each(
    instance: Instance, energy: Energy, layers: list[CostLayer], watch: Watch
) -> Iterator[Solved]:
    """Stops short at a layer that is too large. The bound rises by each layer's as it goes."""
    start, unit = np.zeros(len(energy.nodes), np.int64), Units.of(instance).unit
    floors = [int(least_in_rows(layer.costs).sum(dtype=object)) for layer in layers]
    at_start = [_cost(energy, layer, start + layer.summand.classes[0]) for layer in layers]
    offset = instance.cost(lifted(instance, start)) - unit * sum(at_start)
    for i, layer in enumerate(layers):

        def report(bound: Number, i: int = i) -> None:
            floors[i] = max(floors[i], math.ceil(bound))
            watch.report(offset + unit * sum(floors), None)

        is_path = layer.summand.positions is not None
        answer = (
            _solve_path(energy, layer, watch)
            if is_path
            else _solve_k2r(energy, layer, watch, report)
        )
        if answer is None:
            return
        if not watch.expired():
            report(_cost(energy, layer, answer.points))
        yield answer


def _solve_path(energy: Energy, layer: CostLayer, watch: Watch) -> Solved | None:
    line = _line(energy, layer)
    if (answer := solve_exactly(line, watch)) is None:
        return None
    heights = answer.flows.heights(line.lengths, np.arange(len(line.tails)))
    return Solved(answer.labels, heights, answer.flows.denominator)


def _solve_k2r(
    energy: Energy, layer: CostLayer, watch: Watch, report: Callable[[Number], None]
) -> Solved:
    """A unit of flow from the terminal s takes the distances from s along as its potential."""
    size, inner = layer.summand.size, len(energy.tails)
    points, (links, denominator) = np.arange(size), _link_weights(layer.costs)
    nodes, terminals = np.nonzero(links)
    capacities = times(energy.slopes.whole, layer.summand.length * denominator)
    capacities = integers(np.concatenate([capacities, links[nodes, terminals]]))
    tails = np.concatenate([energy.tails + size, terminals])
    heads = np.concatenate([energy.heads + size, nodes + size])
    everyone = np.arange(size + len(links))
    whole = Problem(size, len(everyone), tails, heads, capacities, np.arange(len(tails)))
    problem = whole.contracted(everyone, size)
    # Each node's share is 0 at s1, where its edges to the terminals cost this much in all.
    shift = dot(capacities[inner:], k2r_distances(terminals, np.zeros_like(terminals)))

    def relay(lower: Number | None, _: Number | None) -> None:
        if lower is not None:
            report(Fraction(lower - shift, denominator))

    method = "paper" if is_tiny(problem) else "fast"
    labels, flows = solve_k2r(problem, method, replace(watch.silent(), report=relay))
    flows = flows.in_origins(problem)
    flows = flows.where(flows.edges < inner)
    by_source: Integers = np.zeros((inner, size), exact_type(4 * largest(capacities)))
    np.add.at(by_source, (flows.edges, flows.sources), flows.amounts)
    heights = by_source @ k2r_distances(points[:, None], points)
    return Solved(labels[size:], heights, denominator * flows.denominator)


def _cost(energy: Energy, layer: CostLayer, points: Indices) -> int:
    own = np.take_along_axis(layer.costs, points[:, None], axis=1).sum(dtype=object)
    distances = layer.summand.distances(points[energy.tails], points[energy.heads])
    return int(own) + dot(energy.slopes.whole, distances)


def _joined(
    energy: Energy, layers: list[CostLayer], answers: list[Solved], watch: Watch
) -> Indices | None:
    """Labels that are as cheap in each layer as its own answer. For sums of rows there are some."""
    summands = [layer.summand for layer in layers]
    columns = [
        np.concatenate([s.classes, a.points]) for s, a in zip(summands, answers, strict=True)
    ]
    tuples = Tuples.of(summands, columns)
    is_median = all(summand.positions is not None for summand in summands)
    if tuples.strays and is_median and not watch.expired():
        return None
    if (placed := tuples.lifted(place_greedily(tuples, watch))) is None:
        return None
    labels = placed[len(summands[0].classes) :]
    if not tuples.strays or watch.expired():
        return labels
    loss = sum(
        _cost(energy, layer, layer.summand.classes[labels]) - _cost(energy, layer, answer.points)
        for layer, answer in zip(layers, answers, strict=True)
    )
    return None if loss else labels


def _part(energy: Energy, layers: list[CostLayer], answers: list[Solved]) -> Part:
    denominator = math.lcm(*(answer.denominator for answer in answers))
    kind = exact_type(sum(largest(answer.heights) + 1 for answer in answers) * denominator)
    heights: Integers = np.zeros((len(energy.tails), len(layers[0].summand.classes)), kind)
    for layer, (_, own, own_denominator) in zip(layers, answers, strict=True):
        heights += own.astype(kind)[:, layer.summand.classes] * (denominator // own_denominator)
    used = np.flatnonzero((heights != 0).any(axis=1))
    return Part(energy.nodes, denominator, [Step(Cones(energy.edges[used], heights[used]))])
