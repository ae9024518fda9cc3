"""Any metric at all: reductions, expansion moves, a linear programme and branching.

`solve` runs the steps in order. `isolating` and `parts` shrink and split the network, `moves` finds
partitions, `ascent` and `relaxation` find potentials in floating point, `energy` judges both
exactly, `search` branches, and `proof` writes it all down.
"""

from zeroext.general.solve import improve_labels, solve_general

__all__ = ["improve_labels", "solve_general"]
