"""Listing the pairs of labels at which an edge's potential is too steep.

Of all pairs on all edges, about one in a thousand ever moves a share. So a pair is listed only once
it is violated, as in a method of cutting planes, and is dropped at a restart if it is idle. Each
label asks for the partner with which it is violated most.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from zeroext.energy.paircost import PairCost
from zeroext.kernels.graph import Array
from zeroext.kernels.jit import NONE, inline, kernel
from zeroext.kernels.lanes import HALF, aligned_zeros, maximum, store, where_below
from zeroext.kernels.lanes import load_half as load
from zeroext.kernels.lanes import splat_half as splat
from zeroext.relaxations.primaldual.portions import Portions
from zeroext.relaxations.primaldual.sweeps import PAIR, Listed, Portion, Saddle

_NEARLY_TIGHT = 0.9  # of the most that a potential may rise, from which an idle pair stays listed
# The weights of the pairs at a label add up to about this. With more, a label that many pairs share
# would hold its potential back.
_WEIGHT_AT_A_LABEL = 2.0


class Lengths(NamedTuple):
    """In diameters. A label is infinitely far from itself, and from all that the limits cover."""

    table: Array  # by label and label, in rows of the sweeps' width
    shortest: Array  # by label

    @staticmethod
    def of(pairs: PairCost, width: int) -> "Lengths":
        table = aligned_zeros(pairs.count * width).reshape(-1, width)
        table[:] = np.inf
        np.copyto(table[:, : pairs.count], pairs.shares, "same_kind", pairs.shares < 1)
        np.fill_diagonal(table, np.inf)
        return Lengths(table.ravel(), table.min(axis=1))


class Listing(NamedTuple):
    """What a new list is made from. At a restart, idle pairs are dropped and the rest anchored."""

    lengths: Lengths
    potentials: Array
    old: Listed
    is_restart: bool
    asked: Array  # by edge: how many further pairs


def none_listed(edge_count: int) -> Listed:
    return Listed(np.zeros(edge_count + 1, np.int64), np.zeros(0, PAIR))


def relisted(
    model: Saddle,
    lengths: Lengths,
    potentials: Array,
    old: Listed,
    is_restart: bool,
    portions: Portions,
) -> Listed:
    """The list with the pairs that these potentials ask for. At a restart, it is a copy."""
    count = len(model.limits)
    listing = Listing(lengths, potentials, old, is_restart, np.empty(count, np.int32))
    start = np.zeros(count + 1, np.int64)
    portions.each(partial(_count, model, listing, start))
    if not (is_restart or listing.asked.any()):
        return old
    new = Listed(np.cumsum(start, out=start), np.empty(start[-1], PAIR))
    portions.each(partial(_fill, model, listing, new))
    return new


@kernel
def _count(model: Saddle, listing: Listing, counts: Array, portion: Portion) -> None:
    for e in range(portion.first_edge, portion.edge_end):
        listing.asked[e] = counts[e + 1] = _ask(model, listing, e, portion)
        for i in range(listing.old.start[e], listing.old.start[e + 1]):
            counts[e + 1] += _is_kept(model, listing, e, i)


@kernel
def _fill(model: Saddle, listing: Listing, new: Listed, portion: Portion) -> None:
    for e in range(portion.first_edge, portion.edge_end):
        end = new.start[e]
        for i in range(listing.old.start[e], listing.old.start[e + 1]):
            if _is_kept(model, listing, e, i):
                pair = listing.old.pairs[i]
                anchor = pair.moved if listing.is_restart else pair.anchor
                _write(model, listing, new, end, pair.one, pair.other, pair.moved, anchor)
                end += 1
        if listing.asked[e]:
            _ask(model, listing, e, portion)
            for s in range(len(listing.lengths.shortest)):
                if portion.row[s] != NONE:
                    _write(model, listing, new, end, s, int(portion.row[s]), 0.0, 0.0)
                    end += 1
        _weigh(new, e, portion.row)


@inline
def _write(
    model: Saddle,
    listing: Listing,
    new: Listed,
    i: int,
    s: int,
    t: int,
    moved: float,
    anchor: float,
) -> None:
    pair = new.pairs[i]
    pair.one, pair.other, pair.length = s, t, listing.lengths.table[s * model.width + t]
    pair.moved, pair.anchor = moved, anchor


@inline
def _is_kept(model: Saddle, listing: Listing, e: int, i: int) -> bool:
    pair, row = listing.old.pairs[i], e * model.width
    if not listing.is_restart or pair.moved != 0:
        return True
    rise = abs(listing.potentials[row + pair.one] - listing.potentials[row + pair.other])
    return bool(rise >= _NEARLY_TIGHT * 2 * model.limits[e] * pair.length)


@inline
def _ask(model: Saddle, listing: Listing, e: int, portion: Portion) -> int:
    """Put the further partner of each label, or NONE, into the first spare row, and count them."""
    if not _find_partners(model, listing, e, portion):
        return 0
    partners, count = portion.row, 0
    for i in range(listing.old.start[e], listing.old.start[e + 1]):
        s, t = listing.old.pairs[i].one, listing.old.pairs[i].other
        if partners[s] == t:
            partners[s] = NONE
        if partners[t] == s:
            partners[t] = NONE
    for s in range(len(listing.lengths.shortest)):
        if partners[s] != NONE and partners[int(partners[s])] == s:
            partners[s] = NONE
        count += partners[s] != NONE
    return count


@inline
def _find_partners(model: Saddle, listing: Listing, e: int, portion: Portion) -> bool:
    """False if the potential is too flat to need a look."""
    (table, shortest), potentials, width = listing.lengths, listing.potentials, model.width
    partners, excesses, row = portion.row, portion.other_row, e * width
    cost, has_looked = model.limits[e] + model.limits[e], False
    lowest = highest = potentials[row]
    for s in range(len(shortest)):
        lowest, highest = min(lowest, potentials[row + s]), max(highest, potentials[row + s])
    for s in range(len(shortest)):
        own = potentials[row + s]
        if not max(highest - own, own - lowest) > cost * shortest[s]:
            continue
        for t in range(0, width, HALF):
            rise = load(potentials, row + t) - splat(own)
            excess = maximum(rise, splat(0) - rise) - splat(cost) * load(table, s * width + t)
            most = load(excesses, t) if has_looked else splat(0)
            partner = load(partners, t) if has_looked else splat(NONE)
            store(partners, t, where_below(most, excess, splat(s), partner))
            store(excesses, t, maximum(excess, most))
        has_looked = True
    return has_looked


@inline
def _weigh(listed: Listed, e: int, counts: Array) -> None:
    first, end = listed.start[e], listed.start[e + 1]
    for i in range(first, end):
        counts[listed.pairs[i].one] = counts[listed.pairs[i].other] = 0
    for i in range(first, end):
        counts[listed.pairs[i].one] += 1
        counts[listed.pairs[i].other] += 1
    for i in range(first, end):
        pair = listed.pairs[i]
        crowding = math.sqrt(counts[pair.one] * counts[pair.other])
        pair.weight = min(1.0, _WEIGHT_AT_A_LABEL / crowding)
