"""When nodes get shortlists of labels, when those grow, and what the rows need of the memory."""

import math

import numpy as np

from zeroext.base.exact import Indices
from zeroext.base.memory import fits_in_memory, require_memory
from zeroext.base.threads import thread_count
from zeroext.base.watch import Watch
from zeroext.energy.piece import Energy
from zeroext.energy.steering.rows import ShortRows
from zeroext.energy.tablecost import TableCost
from zeroext.kernels.lanes import LANES, width_for
from zeroext.relaxations.messages import Messages

FEWEST_LABELS, _FEWEST_CELLS = 65, 4_000_000  # labels, and edges times labels, for lists to pay
_FEW, _MANY = 0.05, 0.02  # nodes that want more labels: of those with slack, and of all
_SLOWER_TO_BEGIN = 8  # shortlists, than full rows of their width
_SECONDS_A_CELL = 6e-9  # of the nodes and edges, to begin on one core
# Full rows are quicker if the average list has this share of them, or so many nodes want more.
_MOST_SHARE, _NEARLY_ALL = 1 / 3, 0.9
# Bytes for each lane of an edge: three messages and two sets of heights. Then for each lane of a
# node, for each edge besides, and for each entry of the edges' own tables.
_AN_EDGE_LANE, _A_NODE_LANE, _AN_EDGE, _AN_ENTRY = 22, 8, 150, 16


class ListPolicy:
    """`is_on` says whether the next rough copy of the energy should have shortlists."""

    def __init__(self, energy: Energy, watch: Watch) -> None:
        count, self._energy, self._watch = energy.pairs.count, energy, watch
        self._full = width_for(count)
        is_large = count >= FEWEST_LABELS and len(energy.edges) * count >= _FEWEST_CELLS
        self.is_on = is_large or (count > LANES and not fits_in_memory(self._bytes(self._full)))
        what = f"labelling {len(energy.nodes)} nodes and {len(energy.edges)} edges"
        require_memory(self._bytes(LANES if self.is_on else self._full), what)

    def seconds_to_begin(self) -> float:
        """About the least that the rough copy and a first round take."""
        energy, width = self._energy, _SLOWER_TO_BEGIN * LANES if self.is_on else self._full
        cells = len(energy.nodes) * self._full + len(energy.edges) * width
        return _SECONDS_A_CELL * cells / math.sqrt(thread_count())

    def wanting(self, messages: Messages, labels: Indices) -> Indices:
        """The nodes whose lists should grow. If they are few, a search will do as well."""
        nodes = messages.wanting_labels(labels)
        nodes = nodes if len(nodes) > _FEW * messages.slack_nodes else nodes[:0]
        messages.are_lists_growing = len(nodes) > _MANY * len(labels)
        return nodes

    def grow(self, messages: Messages, nodes: Indices, labels: Indices) -> bool:
        """Double these nodes' lists. False says that the messages must start anew, in full rows."""
        rows = messages.rough.costs.rows
        assert isinstance(rows, ShortRows)
        widths = np.diff(rows.node_starts)
        before = self._bytes(float(widths.mean()))
        widths[nodes] = np.minimum(2 * widths[nodes], width_for(rows.size + 1))
        is_wide = widths.mean() > _MOST_SHARE * self._full or len(nodes) > _NEARLY_ALL * len(widths)
        if is_wide and fits_in_memory(self._bytes(self._full)):
            self.is_on = False
        elif fits_in_memory(self._bytes(float(widths.mean())) - before / 2):
            messages.widen(nodes, widths, labels)
        else:
            self._watch.stop("memory")
        return self.is_on

    def _bytes(self, width: float) -> float:
        """About what the search needs with rows of this average width."""
        energy = self._energy
        size = len(energy.edges) * (_AN_EDGE + _AN_EDGE_LANE * width)
        size += len(energy.nodes) * _A_NODE_LANE * width
        if isinstance(energy.pairs, TableCost):
            size += _AN_ENTRY * len(energy.pairs.whole.given.entries.values)
        return size
