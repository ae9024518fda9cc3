"""Small labelling problems with any pair costs, and their answers by brute force."""

import math
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

import numpy as np

import zeroext as zx

INF = math.inf


def exactly(number):
    return INF if number == INF else Fraction(str(number))


class Case(NamedTuple):
    edges: list[tuple[int, int, Any]]
    costs: Any  # (nodes, labels)
    tables: Any  # (edges, labels, labels)
    pins: dict[int, int]
    is_shared: bool

    def arguments(self):
        network = zx.Network.from_edges(self.edges, nodes=range(len(self.costs)), arcs="sum")
        pairs = {"metric": self.tables[0]} if self.is_shared else {"pairs": self.tables}
        return {"network": network, "costs": self.costs, "pins": self.pins, **pairs}

    def cost(self, labels):
        own = [exactly(self.costs[x][label]) for x, label in enumerate(labels)]
        factors = (
            (exactly(weight), exactly(table[labels[x]][labels[y]]))
            for (x, y, weight), table in zip(self.edges, self.tables, strict=True)
        )
        terms = own + [INF if INF in pair else math.prod(pair) for pair in factors if all(pair)]
        return INF if INF in terms else sum(terms)

    def labellings(self):
        """All that give each node an allowed label."""
        choices = (
            [self.pins[x]] if x in self.pins else [t for t, cost in enumerate(row) if cost != INF]
            for x, row in enumerate(self.costs)
        )
        return product(*choices)

    def optimum(self):
        return min(map(self.cost, self.labellings()))


def _numbers(rng, shape, kind, least):
    whole = rng.integers(least, 10, shape)
    if kind == "huge":
        return whole.astype(object) * 10**30 + rng.integers(0, 3, shape).astype(object)
    if kind == "thirds":
        return whole.astype(object) * Fraction(1, 3)
    return whole * {"whole": 1.0, "decimal": 0.25, "float": rng.random(shape)}[kind]


def random_case(seed, most_nodes=5, most_labels=4):
    """Loops, parallel and opposite edges, pins, and infinite costs, weights and entries."""
    rng = np.random.default_rng(seed)
    nodes, labels = int(rng.integers(1, most_nodes + 1)), int(rng.integers(1, most_labels + 1))
    count, is_shared = int(rng.integers(1, 2 * nodes + 2)), bool(rng.random() < 0.4)
    kinds = rng.choice(["whole", "decimal", "float", "huge", "thirds"], 3, p=[0.6, *[0.1] * 4])
    has_hard_edges = rng.random() < 0.25
    costs = _numbers(rng, (nodes, labels), kinds[0], -9)
    weights = _numbers(rng, count, kinds[1], 0)
    tables = _numbers(rng, (count, labels, labels), kinds[2], 0 if has_hard_edges else -9)
    if has_hard_edges:
        weights[rng.random(count) < 0.3] = INF
        tables[rng.random(tables.shape) < 0.5] = 0
    tables[rng.random(tables.shape) < rng.choice([0, 0, 0.15, 0.5])] = INF
    kept = rng.integers(labels, size=nodes)
    costs[
        (rng.random(costs.shape) < rng.choice([0, 0.3])) & (np.arange(labels) != kept[:, None])
    ] = INF
    pins = {x: int(kept[x]) for x in range(nodes) if rng.random() < 0.15}
    ends = rng.integers(nodes, size=(count, 2)).tolist()
    edges = [(x, y, weight) for (x, y), weight in zip(ends, weights.tolist(), strict=True)]
    return Case(edges, costs, tables[[0] * count] if is_shared else tables, pins, is_shared)
