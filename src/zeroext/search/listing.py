"""When nodes get shortlists of labels, when those grow, and when full rows are better after all."""

import os

import numpy as np

from zeroext.base.exact import Indices
from zeroext.energy.piece import Energy
from zeroext.energy.rows import ShortRows
from zeroext.kernels.lanes import width_for
from zeroext.relaxations.messages import Messages

_FEWEST_LABELS, _FEWEST_CELLS = 65, 4_000_000  # edges times labels, for which shortlists pay
_MOST_SHARE = 0.5  # of a full row, that the average list may take


class Listing:
    def __init__(self, energy: Energy) -> None:
        count, self._energy = energy.pairs.count, energy
        is_large = count >= _FEWEST_LABELS and len(energy.edges) * count >= _FEWEST_CELLS
        self.is_on = is_large and energy.terms.costs is not None
        if os.environ.get("LISTS"):
            self.is_on = os.environ["LISTS"] == "1" and energy.terms.costs is not None

    def has_grown(self, messages: Messages, labels: Indices) -> bool:
        """Double the lists that are too short, if there are any. That may turn them off."""
        rows, nodes = messages.rough.costs.rows, messages.wanting_labels(labels)
        if len(nodes) == 0 or not isinstance(rows, ShortRows):
            return False
        widths = np.diff(rows.node_starts)
        widths[nodes] = np.minimum(2 * widths[nodes], width_for(rows.size + 1))
        if os.environ.get("TRACE"):
            print("  lists", len(nodes), widths.mean())
        self.is_on = widths.mean() <= _MOST_SHARE * rows.width or bool(os.environ.get("LISTS"))
        if self.is_on:
            messages.widen(messages.rough.widened(nodes, widths, labels))
        return True
