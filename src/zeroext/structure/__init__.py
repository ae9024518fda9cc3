"""What kind of metric it is, and the methods of Karzanov (1998), sections 5 and 6."""

from zeroext.structure.classification import classify

__all__ = ["classify"]
