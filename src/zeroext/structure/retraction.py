"""From a label in each summand to one terminal: a retraction of their product onto the metric.

A node's labels form a *tuple*, which is a point of the Cartesian product of the summands' graphs.
The terminals' own tuples are as far apart there as the terminals are in the support graph. Any
other tuple is called *stray*. If the strays are moved onto terminals so that no distance grows, the
result is a 0-extension that is optimal in every summand, and so for all lengths of the orbits
(Karzanov 1998, Statement 5.4).

Nodes with the same tuple are moved together, so the work here depends on the number of distinct
tuples and not on the size of the network.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from zeroext.base.exact import Indices
from zeroext.base.watch import Watch
from zeroext.structure.summands import AnySummand


class Tuples(NamedTuple):
    """The distinct tuples, as rows: those of the terminals first, then the strays."""

    summands: Sequence[AnySummand]
    rows: Indices
    terminals: Indices  # for each row that is not stray, the first terminal that has it
    row_of: Indices  # the row of each node

    @staticmethod
    def of(summands: Sequence[AnySummand], labels: list[Indices]) -> "Tuples":
        """Group the nodes by their labels, where labels[i] holds those in the i-th summand.

        The terminals must be the first nodes.
        """
        group = np.zeros(len(labels[0]), np.int64)
        for summand, column in zip(summands, labels, strict=True):
            keys = group * summand.size + column
            _, firsts, group = np.unique(keys, return_index=True, return_inverse=True)
        ordered = np.sort(firsts)
        rows = np.stack([column[ordered] for column in labels], axis=1)
        terminals = ordered[ordered < len(summands[0].classes)]
        return Tuples(summands, rows, terminals, np.searchsorted(ordered, firsts)[group])

    @property
    def strays(self) -> range:
        return range(len(self.terminals), len(self.rows))

    def hops(self, chosen: slice, count: int) -> Indices:
        """The number of edges in the product from each chosen row to each of the first `count`."""
        total = np.zeros((len(self.rows[chosen]), count), np.int64)
        for summand, column in zip(self.summands, self.rows.T, strict=True):
            total += summand.hops(column[chosen, None], column[:count])
        return total

    def lifted(self, place: Indices | None) -> Indices | None:
        """The terminal of each node, if each row i is moved onto the terminal row place[i]."""
        return None if place is None else self.terminals[place][self.row_of]

    def settled(self) -> Indices:
        """The terminal of each node whose tuple is a terminal's, and -1 for the others."""
        return np.append(self.terminals, np.full(len(self.strays), -1))[self.row_of]


def place_greedily(tuples: Tuples, watch: Watch) -> Indices | None:
    """Move the strays onto terminals one by one, and return the terminal row that each row gets.

    A stray goes to the first terminal that is no farther from any row already placed than the two
    tuples are apart, and whose distance has the same parity. A frame always has such a terminal, by
    the Helly property of its half-balls: balls of one parity that meet pairwise have a common node.
    In a graph that is no frame, a stray may find none, and then the result is None.

    Once the watch has expired, a stray simply goes to its nearest terminal.
    """
    count, place = len(tuples.terminals), np.arange(len(tuples.rows))
    between = tuples.hops(slice(count), count) if tuples.strays and not watch.expired() else None
    for x in tuples.strays:
        if between is None or watch.expired():
            place[x] = tuples.hops(slice(x, x + 1), count).argmin()
            continue
        hops = tuples.hops(slice(x, x + 1), x)[0]
        # The stray must land within radius[t] of each terminal t.
        radius = hops[:count].copy()
        np.minimum.at(radius, place[count:x], hops[count:])
        # Only the terminals in the smallest of these balls, and of its parity, can fit.
        slack = radius.min() - between[radius.argmin()]
        near = np.flatnonzero((slack >= 0) & (slack % 2 == 0))
        fitting = near[(between[near] <= radius).all(axis=1)]
        if not len(fitting):
            return None
        place[x] = fitting[0]
    return place
