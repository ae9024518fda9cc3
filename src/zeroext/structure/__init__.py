"""Classes of metrics, and those that minimum cuts solve (Karzanov 1998, sections 5 and 6).

`classification` is the entry point for recognising a metric. It reads the `support` graph, in which
`modularity` looks for medians, `circuits` for forbidden circuits, and `orbits` for an orientation.

`layered` solves sparse frames and median metrics. `summands` writes the metric as a sum of paths
and K_{2,r}'s, `nested` solves a path, and `retraction` joins the answers into one partition.
`factors` finds the summands of a product that is not tractable.
"""

from zeroext.structure.classification import classify

__all__ = ["classify"]
