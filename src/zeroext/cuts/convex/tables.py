"""Finding in a table M(s, t) the form a(s) + b(t) + g(t − s), with a convex g.

g may be infinite outside a *band* of differences. The methods then see it rise there by a steep
slope, which stays below the stand-in for infinity. So what they prove holds for the table too, and
an optimum of theirs that keeps to the band is one of the instance.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from zeroext.base.exact import Indices, Integers
from zeroext.energy.integers import Flags, exact_type
from zeroext.energy.wholetables import WholeTables

_FIRST_TRIED = 8  # tables, which nearly always show it if the others have no such form
_ENTRIES_AT_ONCE = 2**20


class ConvexTables(NamedTuple):
    """For each table, with k labels. The difference t − s has the column t − s + k − 1."""

    curves: Integers  # (tables, 2k − 1): g, with its steep slopes
    is_finite: Flags  # (tables, 2k − 1): the band
    at_tails: Integers  # (tables, k): a
    at_heads: Integers  # (tables, k): b

    @staticmethod
    def of(whole: WholeTables, count: int) -> ConvexTables | None:
        """None if some table has another form."""
        total = len(whole.given.shapes)
        if total == 0 or whole.given.shapes.min() < count:
            return None
        ends = range(_FIRST_TRIED, total, max(1, _ENTRIES_AT_ONCE // count**2))
        found = []
        for tables in np.split(np.arange(total), ends):
            if (some := _decomposed(*_entries(whole, tables, count))) is None:
                return None
            found.append(some)
        return ConvexTables(*map(np.concatenate, zip(*found, strict=True)))

    @property
    def has_ends(self) -> bool:
        return bool(self.at_tails.any() or self.at_heads.any())

    def places(self, tables: Indices, differences: Indices | int) -> Indices:
        """Where these differences stand among all the `curves`, row after row."""
        width = self.curves.shape[1]
        return np.asarray(tables * width + width // 2 + differences)


def _entries(whole: WholeTables, tables: Indices, count: int) -> tuple[Integers, Flags]:
    """(tables, k, k): M, and where it is finite."""
    labels, forbidden = np.arange(count), whole.given.entries.forbidden
    entries = whole.at(tables[:, None, None], labels[:, None], labels)
    entries = entries.astype(exact_type((whole.diameter + 1) * 16 * count**2), copy=False)
    if forbidden is None:
        return entries, np.ones(entries.shape, np.bool_)
    return entries, ~forbidden.reshape(-1, count, count)[tables]


def _decomposed(entries: Integers, is_finite: Flags) -> ConvexTables | None:
    count = entries.shape[1]
    columns = np.arange(count) - np.arange(count)[:, None] + count - 1
    curves, band = _first_on_diagonals(entries), _first_on_diagonals(is_finite)
    has_one_band = (np.diff(band, axis=1, prepend=False, append=False).sum(axis=1) == 2).all()
    if not has_one_band or (band[:, columns] != is_finite).any():
        return None
    at_tails, at_heads = np.zeros((2, *entries.shape[:2]), entries.dtype)
    if (is_finite & (curves[:, columns] != entries)).any():
        # The terms of the ends cancel in a square of four entries, which leaves g's bend.
        bends = -_first_on_diagonals(np.diff(np.diff(entries, axis=1), axis=2))
        bends *= band[:, :-2] & band[:, 2:]
        curves = _added_up(_added_up(bends))
        at_tails, at_heads = _terms_of_ends(entries - curves[:, columns], is_finite)
    ends = at_tails[:, :, None] + at_heads[:, None]
    if not band.all():
        room = entries.max(axis=(1, 2)) - ends.max(axis=(1, 2))
        curves = _with_steep_slopes(curves, band, room)
    rest = entries - ends - curves[:, columns]
    if (np.diff(curves, 2, axis=1) < 0).any() or (rest < 0).any() or rest[is_finite].any():
        return None
    return ConvexTables(curves, band, at_tails, at_heads)


def _first_on_diagonals(squares: Integers) -> Integers:
    """By t − s, from the lowest to the highest."""
    return np.concatenate([squares[:, :0:-1, 0], squares[:, 0]], axis=1)


def _added_up(steps: Integers) -> Integers:
    """Rows that begin at 0 and take these steps."""
    return np.concatenate([np.zeros_like(steps[:, :1]), steps.cumsum(axis=1)], axis=1)


def _terms_of_ends(rest: Integers, is_finite: Flags) -> tuple[Integers, Integers]:
    """Terms whose sums are the finite entries, if there are such. Each is read off one entry."""

    def first_known(values: Integers, is_known: Flags, axis: int) -> Integers:
        places = is_known.argmax(axis=axis, keepdims=True)
        return np.take_along_axis(values * is_known, places, axis).squeeze(axis)

    steps = first_known(np.diff(rest, axis=2), is_finite[:, :, 1:] & is_finite[:, :, :-1], 1)
    at_heads = _added_up(steps)
    return first_known(rest - at_heads[:, None], is_finite, 2), at_heads


def _with_steep_slopes(curves: Integers, band: Flags, ceilings: Integers) -> Integers:
    """Outside the band, each curve rises as steeply as it can without passing its ceiling."""
    columns = np.arange(band.shape[1])
    first, last = band.argmax(axis=1), columns[-1] - band[:, ::-1].argmax(axis=1)
    nearest = np.clip(columns, first[:, None], last[:, None])
    level, distances = np.take_along_axis(curves, nearest, axis=1), abs(columns - nearest)
    slopes = (ceilings - level.max(axis=1)) // np.maximum(distances.max(axis=1), 1)
    return np.asarray(level + slopes[:, None] * distances)
