"""Small random labelling models, and their optima by trying every labelling."""

import itertools
import math
from fractions import Fraction

import numpy as np

import zeroext as zx
from zeroext.base.watch import Watch
from zeroext.cuts import solve_by_cuts
from zeroext.model.labelling import labelling_instance
from zeroext.proofs.labelling import Labelling

# What a small integer becomes. Thirds and tenths leave ties that only the last digits break.
NUMBERS = {
    "integers": lambda rng, n: int(n),
    "fractions": lambda rng, n: Fraction(int(n), 6),
    "floats": lambda rng, n: float(n * (1 + rng.random() / 10)),
    "nearly tied": lambda rng, n: float(n) / 3 * 0.1,
    "huge": lambda rng, n: int(n) * 10**40 + int(rng.integers(2)),
    "far apart": lambda rng, n: float(n * rng.choice([1e-200, 1, 1, 1, 1e30, 1e300])),
}


def exactly(number):
    return number if number == math.inf else Fraction(str(number))


def random_edges(rng, nodes, weight):
    pairs = [pair for pair in itertools.combinations(range(nodes), 2) if rng.random() < 0.6]
    return [(x, y, weight()) for x, y in pairs or [(0, 1)]]


def random_pins(rng, costs):
    """None in half of the models, and never to a forbidden label."""
    pins = np.full(len(costs), -1)
    for x in np.flatnonzero(rng.random(len(costs)) < rng.choice([0, 0.35])):
        pins[x] = rng.choice(np.flatnonzero(costs[x] != math.inf))
    return pins


def brute_force(edges, costs, distances, pins):
    costs = [[exactly(cost) for cost in row] for row in costs]
    edges = [(x, y, exactly(weight)) for x, y, weight in edges]
    distances = [[exactly(d) for d in row] for row in distances]
    choices = [
        [label for label, cost in enumerate(row) if cost != math.inf and pin in (-1, label)]
        for row, pin in zip(costs, pins, strict=True)
    ]
    return min(
        sum(row[label] for row, label in zip(costs, labels, strict=True))
        + sum(weight * distances[labels[x]][labels[y]] for x, y, weight in edges)
        for labels in itertools.product(*choices)
    )


def instance_of(edges, costs, distances, pins=None):
    tails, heads, weights = zip(*edges, strict=True)
    network = zx.Network.from_arrays(tails, heads, np.array(weights, object))
    return labelling_instance(network, costs, distances, pins)


def solved(instance, watch=None):
    solution = solve_by_cuts(instance, watch or Watch())
    return None if solution is None else Labelling(instance, solution)


def assert_proved(result, optimum):
    assert result.value == result.lower_bound == optimum
    verdict = zx.verify(result.certificate)
    assert (verdict.exit_code, verdict.value) == (0, None if optimum == math.inf else optimum), (
        verdict
    )
