"""Demand matrices and multiflows by linear programming."""

from itertools import combinations

from zeroext.demands import max_multiflow, route
from zeroext.model.metric import Metric
from zeroext.model.network import Network


def routing() -> None:
    ring = [(x, (x + step) % 8, 1 + x % 3) for x in range(8) for step in (1, 3)]
    demands = {(a, b): 1 + (a + b) % 4 for a, b in combinations(range(8), 2)}
    route(Network.from_edges(ring), demands, method="lp").paths(partial=True)
    claw = Metric.from_matrix(range(3), [[0, 2, 3], [2, 0, 3], [3, 3, 0]])
    max_multiflow(Network.from_edges(ring), claw, method="fast")
