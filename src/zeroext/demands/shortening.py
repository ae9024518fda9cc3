"""Among the routings that fit, one of nearly the fewest hops.

A routing that is found for its headroom spreads the traffic as thinly as it can, and so takes long
detours that nothing calls for. The cheapest routing at a cost of 1 for each link takes none.
"""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from zeroext.base.exact import Number, dot
from zeroext.base.watch import Watch
from zeroext.demands.routes import Routes


def hops(routes: Routes) -> Number:
    """The sum of all the loads."""
    return Fraction(dot(routes.weights, np.diff(routes.paths.start)), routes.denominator)


def shortened(routes: Routes, watch: Watch) -> Routes:
    """Routes for the same amounts, of the fewest hops unless the watch stops the search."""
    if not routes.paths.size:
        return routes
    from zeroext.demands.commodities import Commodities, CostProgramme  # loads numba and HiGHS
    from zeroext.demands.linear.pacing import is_quick

    ones = np.ones(len(routes.question.links.tails), np.int64)
    programme = CostProgramme(Commodities(routes.question), ones, None, routes.factor)
    if watch.expired() and not is_quick(programme.programme):
        return routes
    if (answer := programme.unhindered()) is not None:
        return answer[0]
    return routes if watch.expired() else programme.solve(routes, watch)[0]
