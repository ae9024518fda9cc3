"""Making nearly optimal potentials exact, where floats cannot resolve one unit.

Potentials prove a labelling optimal if each rises by its edge's whole cost, and each node's own
label has its least total. The first is easy to impose. The second then leaves, for each other
label, some nodes with a small deficit. With the other labels' potentials held, to move the deficits
to nodes that have a margin is a maximum flow.
"""

import math
from dataclasses import replace

import numpy as np

from zeroext.base.exact import Indices, Integers, integers
from zeroext.base.watch import Watch
from zeroext.energy.case import Case
from zeroext.energy.cones import Cones
from zeroext.energy.dual import Dual
from zeroext.energy.integers import Multiples, exact_type
from zeroext.kernels.graph import Graph, graph_of
from zeroext.kernels.maxflow import minimum_cut
from zeroext.model.arrays import largest

NEARLY = 16  # It is worth a try once the gap is one in so many of an average cut edge's cost.
_LONGEST_COARSE = 2**16  # diameters, up to which a slope in counts keeps enough digits


def repaired(dual: Dual, labels: Indices, watch: Watch) -> Dual | None:
    """A dual that proves the labels optimal, if one is found near this one.

    The dual must have dense cones on all its edges, in their order.
    """
    bare, heights = Case.of(dual.energy), dual.cones.heights
    edges, pairs = dual.cones.edges, bare.metric
    if dual.times > 1 and pairs.diameter <= _LONGEST_COARSE:
        # Counts fit in 64 bits. A node's own label must then win by more than all that they lose.
        cut = bare.cut_edges(labels)
        margins = 2 * np.bincount(bare.ends[:, cut].ravel(), minlength=len(labels))
        margins = pairs.diameter * (margins + (bare.totals != 0).any(axis=1))
        totals = integers(bare.margins // dual.times)
        totals[np.arange(len(labels)), labels] += margins
        slopes = Multiples(integers(bare.slopes.whole // dual.times))
        coarse = replace(bare, totals=totals, slopes=slopes).with_cones(dual.cones)
        coarse, left = repair(coarse, labels, watch)
        heights = coarse.potentials
        if left == 0:  # the envelopes cut these cones down to the edges' exact costs
            is_other = np.arange(pairs.count) != labels[bare.tails[cut], None]
            heights[cut] += pairs.diameter * is_other
            return Dual(dual.energy, Cones(edges, heights), dual.times)
        if left > pairs.count * int(margins.sum()):
            return None
    # Exact ties leave no margins, and need all the digits.
    case, left = repair(bare.with_cones(Cones(edges, heights), dual.times), labels, watch)
    return None if left else Dual(dual.energy, Cones(edges, case.potentials))


def repair(case: Case, labels: Indices, watch: Watch) -> tuple[Case, int]:
    """The case with nearby potentials that are tight on the cut edges, and the deficit left.

    It goes round the labels while that halves the deficit: one's flow may make room for another's.
    """
    case, graph = _tight(case, labels), graph_of(len(labels), case.tails, case.heads)
    size = (
        largest(case.totals) + largest(case.potentials) + case.slopes.ceiling * case.pairs.diameter
    )
    dtype = exact_type(size * 2 * int(np.diff(graph.start).max()))
    case = replace(case, totals=case.totals.astype(dtype), potentials=case.potentials.astype(dtype))
    left: float = math.inf
    while True:
        before, left = (
            left,
            sum(_mend(case, graph, labels, t, watch) for t in range(case.pairs.count)),
        )
        if left == 0 or 2 * left > before or watch.expired():
            return case, int(left)


def _tight(case: Case, labels: Indices) -> Case:
    """With each cut edge's potential raised until it rises by the edge's whole cost."""
    cut = case.cut_edges(labels)
    at_tails, at_heads = labels[case.ends[:, cut]]
    lengths = case.metric.between(at_tails, at_heads)[:, None] - case.metric.rows(at_heads)
    floors = case.potentials[cut, at_tails][:, None] + case.weights[cut, None] * lengths
    return case.with_potentials(cut, np.maximum(case.potentials[cut], floors))


def _mend(case: Case, graph: Graph, labels: Indices, label: int, watch: Watch) -> int:
    """Move the label's deficits as far as they go, in place, and return how much is left."""
    is_allowed = case.allowed[:, label]
    excess = case.totals[np.arange(len(labels)), labels] - case.totals[:, label]
    deficit = sum(excess[(excess > 0) & is_allowed].tolist())
    if deficit == 0:
        return 0
    # Nothing needs to be larger than the deficit, which mostly fits in 64 bits.
    dtype, room = exact_type(deficit), _room(case, labels, label)
    if dtype is object:
        excess, room = excess.astype(object), room.astype(object)
    excess[~is_allowed] = -deficit
    supplies, before = np.maximum(excess, -deficit).astype(dtype), np.minimum(room, deficit)
    excess, residual = supplies.copy(), before.astype(dtype)
    minimum_cut(graph, residual, excess, watch)
    case.potentials[:, label] += (residual[::2] - before[::2]).astype(case.potentials.dtype)
    case.totals[:, label] += (supplies - excess).astype(case.totals.dtype)
    return sum(excess[excess > 0].tolist())


def _room(case: Case, labels: Indices, label: int) -> Integers:
    """How far each edge's potential at the label can fall, and how far it can rise, by arc."""
    others = np.flatnonzero(np.arange(case.pairs.count) != label)
    own, rest = case.potentials[:, label], case.potentials.T[others]
    spans = case.metric.rows(others, np.array([label])) * case.weights
    lowest, highest = (rest - spans).max(axis=0), (rest + spans).min(axis=0)
    residual = np.stack([own - lowest, highest - own], axis=1)
    residual[(labels[case.ends] == label).any(axis=0)] = 0
    return residual.ravel()
