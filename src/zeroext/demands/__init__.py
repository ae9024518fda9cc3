"""Routing demands among at most five terminals (Karzanov 1998, (1.7) to (1.9)).

docs/demands.md describes the method.
"""

from zeroext.demands.bottleneck import Bottleneck
from zeroext.demands.routing import Routing, route

__all__ = ["Bottleneck", "Routing", "route"]
