"""The general method: a relaxation, and an exact search where that leaves a gap.

`solve` splits the instance into components, and each `component` runs a relaxation on all its
nodes. The `incumbent` is its best labelling, which `moves` improve, and whose costs set the `focus`
of the floats. What is left of the gap is confined to small `regions`. One `tree` branches, on a
region's case (`cases`) or on a whole component, within a `budget` of work, time and memory.
`territories` is for many terminals, and `sums` for a metric that falls into smaller ones.
"""

from zeroext.search.solve import improve_labels, solve_general
from zeroext.search.sums import solve_sum

__all__ = ["improve_labels", "solve_general", "solve_sum"]
