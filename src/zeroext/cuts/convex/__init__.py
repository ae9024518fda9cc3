"""Tables that are convex in the difference of the labels, such as squares or ordered layers.

`tables` finds that structure. If the nodes' own costs are convex too, `descent` solves the instance
and `ramps` proves it. Otherwise a small one is cut in Ishikawa's layers. `solve` chooses.
"""

from zeroext.cuts.convex.solve import solve_convex

__all__ = ["solve_convex"]
