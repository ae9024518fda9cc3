"""The minimum (2,r)-metric problem, by either combinatorial method.

The problem's terminals 0 and 1 are s1 and s2, and the others are the t's.
"""

from zeroext.exact import Indices, integers
from zeroext.problem import EdgeFlows, Problem
from zeroext.watch import Watch


def solve_k2r(problem: Problem, method: str, watch: Watch) -> tuple[Indices, EdgeFlows, str]:
    """An optimal partition, a maximum multiflow, and the name of the method that ran.

    If the watch expires first, the two are merely feasible.
    """
    # Theorem 1.1 promises an integer multiflow only for inner Eulerian capacities.
    denominator = 1 if problem.is_inner_eulerian() else 2
    even = problem.with_capacities(integers(problem.capacities * denominator))
    from zeroext.flows.engine import maximum_multiflow

    labels, flows = maximum_multiflow(even, watch)
    return labels, flows._replace(denominator=denominator), "fast"
