"""Looking for a plain cut in optimal lengths, since it is easier to read than they are.

If the lengths are a sum of cuts, each of those is tight, and some tend to be balls around the end
of a demand.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from zeroext.base.exact import Indices, Integers
from zeroext.demands.linear.dijkstra import distances_from
from zeroext.demands.linear.programme import Digraph, Floats, Mask, Programme
from zeroext.demands.linear.regions import regions

# Each centre costs a search, so only so many sources and so many sinks are tried.
_MOST_CENTRES = 20


def tightest_ball(
    programme: Programme, lengths: Integers, distances: Integers
) -> tuple[Mask, Mask] | None:
    """The nodes of the ball that allows the demands the least, and the links that leave it.

    `distances` are the commodities' under the lengths. The choice is made in floats, so it proves
    nothing.
    """
    digraph, amounts = programme.digraph, programme.float_amounts
    is_directed = len(digraph.arc_in_slot) < len(digraph.tail)
    tails, heads = digraph.tail.reshape(-1, 2).T
    capacities = np.where(programme.is_finite, programme.float_capacities, 0)
    least, best = np.inf, None
    for height in _heights(programme, lengths, distances, is_directed):
        level = np.unique(height.round(9), return_inverse=True)[1]
        offered = _leaving(level, tails, heads, capacities, is_directed)
        needed = _leaving(level, programme.sources, programme.sinks, amounts, is_directed)
        infinite = _leaving(level, tails, heads, (capacities == 0).astype(np.float64), is_directed)
        is_useful = (needed > amounts.min() / 2) & (infinite == 0)
        factors = np.where(is_useful, offered / np.maximum(needed, 1e-100), np.inf)
        if factors.min() < least:
            least, best = factors.min(), level <= factors.argmin()
    if best is None:
        return None
    return best, best[tails] > best[heads] if is_directed else best[tails] != best[heads]


def _heights(
    programme: Programme, lengths: Integers, distances: Integers, is_directed: bool
) -> Iterator[Floats]:
    """Distances from the sources that the lengths weigh on most, and minus those to such sinks."""
    floats, count = np.asarray(lengths / lengths.max(), np.float64), len(programme.digraph.is_zone)
    tails, heads = programme.digraph.tail.reshape(-1, 2).T
    burdens = programme.float_amounts * np.asarray(distances / lengths.max(), np.float64)
    # Without directions, the nodes of one region have the same balls.
    region = np.arange(count) if is_directed else regions(count, tails, heads, lengths)
    member = np.unique(region, return_index=True)[1]
    for ends, links, sign in (
        (programme.sources, (tails, heads), 1),
        (programme.sinks, (heads, tails), -1),
    ):
        digraph = Digraph.of(*links, is_directed, np.zeros(count, np.bool_))
        shares = np.bincount(region[ends], burdens)
        for centre in np.argsort(-shares, kind="stable")[:_MOST_CENTRES]:
            if shares[centre] > 0:
                yield sign * distances_from(
                    replace(programme, digraph=digraph), floats, member[centre]
                )


def _leaving(
    level: Indices, tails: Indices, heads: Indices, amounts: Floats, is_directed: bool
) -> Floats:
    """For each r, the amount on the pairs that leave the nodes of level at most r."""
    low, high, count = level[tails], level[heads], int(level.max()) + 1
    if not is_directed:
        low, high = np.minimum(low, high), np.maximum(low, high)
    amounts = np.where(low < high, amounts, 0)
    return np.cumsum(np.bincount(low, amounts, count) - np.bincount(high, amounts, count))
