"""Where kernels find a node's or an edge's floats, and which label each stands for.

A *lane* is a place in a row. A row takes a multiple of 16 floats, and the spare lanes of a node's
row cost infinity.
"""

from typing import NamedTuple

from zeroext.kernels.graph import Array
from zeroext.kernels.jit import method
from zeroext.kernels.lanes import LANES, Lanes, bits_below, load_whole, lowest_bit, splat

REST = 0  # the lane of a shortlist that stands for all the labels that are not on it


class FullRows(NamedTuple):
    """Each row has all the `size` labels, in order."""

    size: int
    width: int

    def is_short(self) -> bool:
        return False

    def width_at(self, x: int) -> int:
        return self.width

    def used_at(self, x: int) -> int:
        """How many of the node's lanes are not spare."""
        return self.size

    def node_row(self, x: int, width: int) -> int:
        """Where the row starts. A caller that gives a constant for its width gets quicker code."""
        return x * width

    def edge_row(self, e: int, width: int) -> int:
        return e * width

    def label_in(self, x: int, lane: int) -> int:
        return lane

    def labels_at(self, x: int, at: int) -> Lanes:
        """Those of a shortlist's lanes from `at` on."""
        return splat(0.0)

    def lane_of(self, x: int, label: int) -> int:
        return label


class ShortRows(NamedTuple):
    """A node's row has the lane `REST`, and then the labels of its shortlist, in order.

    An edge's row is as wide as the wider of its ends'. It has the lanes of one or the other.
    """

    size: int
    width: int  # of a full row, which is also the label of the lanes that have none
    node_starts: Array  # (n + 1)
    edge_starts: Array  # (m + 1)
    used: Array  # (n)
    labels: Array  # by lane of the nodes' rows

    def is_short(self) -> bool:
        return True

    def width_at(self, x: int) -> int:
        return int(self.node_starts[x + 1] - self.node_starts[x])

    def used_at(self, x: int) -> int:
        return int(self.used[x])

    def node_row(self, x: int, width: int) -> int:
        return int(self.node_starts[x])

    def edge_row(self, e: int, width: int) -> int:
        return int(self.edge_starts[e])

    def label_in(self, x: int, lane: int) -> int:
        return int(self.labels[self.node_starts[x] + lane])

    def labels_at(self, x: int, at: int) -> Lanes:
        return load_whole(self.labels, self.node_starts[x] + at)

    def lane_of(self, x: int, label: int) -> int:
        for at in range(0, self.node_starts[x + 1] - self.node_starts[x], LANES):
            apart = load_whole(self.labels, self.node_starts[x] + at) - splat(label)
            bits = bits_below(apart * apart, splat(0.5))
            if bits:
                return at + lowest_bit(bits)
        return REST


Rows = FullRows | ShortRows

is_short, width_at = method(FullRows.is_short), method(FullRows.width_at)
used_at, node_row = method(FullRows.used_at), method(FullRows.node_row)
edge_row, label_in = method(FullRows.edge_row), method(FullRows.label_in)
labels_at, lane_of = method(FullRows.labels_at), method(FullRows.lane_of)
