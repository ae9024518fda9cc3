"""A line whose numbers are integers, solved by halving if its costs are convex."""

import math

import numpy as np

from zeroext.base.exact import Integers
from zeroext.base.watch import Watch
from zeroext.cuts.halving import Halving, steepen
from zeroext.cuts.ishikawa import Bend, Ishikawa, affordable, with_dear_labels
from zeroext.cuts.line import Flows, Line, LineSolution, Show
from zeroext.energy.integers import exact_type, times
from zeroext.kernels.graph import graph_of
from zeroext.kernels.maxflow import SOURCE
from zeroext.model.arrays import largest

_LARGEST_DENOMINATOR = 2**24


def solve_exactly(line: Line, watch: Watch, show: Show = lambda _: None) -> LineSolution | None:
    """The lowest optimal labels, or a guess if the watch expires. None if it is too large."""
    if (convex := convex_slopes(line)) is not None:
        return _by_halving(line, *convex, watch, show)
    return _by_layers(line, watch, show) if affordable(line.layered_edges(), watch) else None


def convex_slopes(line: Line) -> tuple[Integers, int] | None:
    """The slopes as integers over a denominator, if no node's rise."""
    denominator = math.lcm(*line.lengths.tolist())
    if not 0 < denominator <= _LARGEST_DENOMINATOR:
        return None
    steep = _steep(line, denominator)
    size = (largest(line.costs) + 1) * denominator + (0 if line.forbidden is None else steep)
    costs: Integers = line.costs.astype(np.int32 if size < 2**30 else exact_type(size), copy=False)
    slopes = line._replace(costs=costs).gains()
    if denominator > 1:
        slopes *= (denominator // line.lengths).astype(slopes.dtype)
    if slopes.dtype == object or line.forbidden is not None:
        np.clip(slopes, -steep, steep, out=slopes)
    if not steepen(slopes, line.forbidden, steep) or (slopes[:, 1:] > slopes[:, :-1]).any():
        return None
    return slopes.astype(exact_type(steep)) if slopes.dtype == object else slopes, denominator


def _steep(line: Line, denominator: int) -> int:
    """No flow outweighs such a slope, so a steeper one says no more."""
    return int(line.capacities.sum()) * denominator + 1


def _by_halving(
    line: Line, slopes: Integers, denominator: int, watch: Watch, show: Show
) -> LineSolution:
    kind = exact_type(_steep(line, denominator))
    scaled = line._replace(capacities=times(line.capacities, denominator).astype(kind, copy=False))
    method = Halving(graph_of(len(slopes), line.tails, line.heads), scaled, slopes)

    def flows() -> Flows:
        return Flows(method.flow(), denominator)

    return LineSolution(method.cut(SOURCE, watch, lambda: show(flows)), flows())


def _by_layers(line: Line, watch: Watch, show: Show) -> LineSolution:
    # A label that costs this much more than another is never optimal, whatever the neighbours do.
    dear = (int(line.capacities.sum()) + 1) * (int(line.lengths.sum()) + 1)
    costs = with_dear_labels(line.costs, line.forbidden, dear)
    capacities = line.capacities.astype(costs.dtype)[:, None] * line.lengths.astype(costs.dtype)
    bend = Bend(0, capacities, capacities, line.whole_start())
    method = Ishikawa(line.tails, line.heads, costs, [bend])

    def flows() -> Flows:
        return Flows(method.flows())

    return LineSolution(method.cut(SOURCE, watch, lambda: show(flows)), flows())
