"""Sequential tree-reweighted message passing, TRW-S (Kolmogorov 2006), in single precision."""

from zeroext.relaxations.messages.relaxation import LeftOver, Messages

__all__ = ["LeftOver", "Messages"]
