"""Two labels with submodular pair costs: one directed cut (Kolmogorov and Zabih 2004).

Write an edge's costs as A, B, C and D for the labels 00, 01, 10 and 11 of its tail and its head.
The nodes with the label 1 are the source side. The edge has the capacity C − A *ahead* and B − D
*back*, and its head pays the *skew* D − A for the label 1. One of the capacities may be negative,
which forces some flow the other way. Their sum is not, since that is what submodular means.

`numbers` turns an instance into integers, `flow` finds the cut, and `ties` settles what rounding
has left open. `proof` checks and prices the outcome, and `solve` puts these together.
"""

from zeroext.cuts.twolabels.solve import solve_two_labels

__all__ = ["solve_two_labels"]
