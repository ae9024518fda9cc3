"""A metric that is a sum of smaller ones, of which flows cannot solve all.

The summands are the orbits of a tractable metric, or the factors of a product. Each is solved on
its few labels with the full capacities, and their labellings are joined (Karzanov 1998, section 6).
Potentials that are valid for the summands add up to potentials that are valid for the sum, so the
proof needs no rule of its own. What a summand owes to branching does not add up. That is searched
for again in regions of the whole, and as a last resort by the general method on the whole.
"""

from zeroext.search.sums.summands import solve_sum

__all__ = ["solve_sum"]
