"""The general method: a relaxation, and an exact search where that leaves a gap.

`solve` splits the instance into components. Each `component` runs a relaxation on all its nodes:
messages if they have costs (`withcosts`, with its `schedule` and the `listing` of few labels),
sweeps if they have only pins (`withpins`), and the simplex if they are few (`small`). It may go on
from an `earlier` proof. The `incumbent` is its best labelling, whose costs set the `focus` of the
floats, and which `heuristics` improve when `guessing` gives them a turn.

What is left of the gap is confined to small `regions`. One `tree` branches, on a region's case
(`cases`) or on a whole component, within a `budget` of work, time and memory.
`territories` is for many terminals, and `sums` for a metric that falls into smaller ones.
"""

from zeroext.search.solve import improve_labels, solve_general
from zeroext.search.sums import solve_sum

__all__ = ["improve_labels", "solve_general", "solve_sum"]
