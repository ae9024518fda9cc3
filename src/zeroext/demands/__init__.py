"""Multicommodity flows: routing demands, at the least cost too, and the maximum multiflow.

`splitting/` is the combinatorial method for up to five terminals, and `linear/` the linear
programme for any number. docs/demands.md and docs/multiflow.md describe them.
"""

from zeroext.demands.bottleneck import Bottleneck
from zeroext.demands.cheapest.plan import RoutingPlan, min_cost_routing
from zeroext.demands.multiflow import MaxMultiflow, max_multiflow
from zeroext.demands.routing import Routing, route

__all__ = [
    "Bottleneck",
    "MaxMultiflow",
    "Routing",
    "RoutingPlan",
    "max_multiflow",
    "min_cost_routing",
    "route",
]
