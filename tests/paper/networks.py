"""Small networks and independent judges for the tests of the paper's algorithm."""

from collections import Counter
from itertools import pairwise, product

from tests.oracles import k2r_distance as distance

S1, S2, T1, T2, T3 = range(5)


def worth(multiflow):
    return sum(weight * distance(path[0], path[-1]) for path, weight in multiflow.items())


def cost(capacities, partition):
    return sum(c * distance(partition[x], partition[y]) for (x, y), c in capacities.items())


def load(multiflow):
    total = Counter()
    for path, weight in multiflow.items():
        for x, y in pairwise(path):
            total[min(x, y), max(x, y)] += weight
    return total


def union(members):
    """The capacities that some paths and circuits fill exactly."""
    return dict(load(Counter(members)))


def optimal_partitions(capacities, r):
    """The optimum and all partitions that attain it, by brute force."""
    inner = sorted({x for edge in capacities for x in edge if x >= r + 2})
    nodes = [*range(r + 2), *inner]
    partitions = [
        dict(zip(nodes, (*range(r + 2), *labels), strict=True))
        for labels in product(range(r + 2), repeat=len(inner))
    ]
    costs = [cost(capacities, partition) for partition in partitions]
    best = min(costs)
    return best, [partition for partition, c in zip(partitions, costs, strict=True) if c == best]


def assert_simple_and_feasible(capacities, r, multiflow):
    for path, weight in multiflow.items():
        assert isinstance(weight, int)
        assert weight > 0
        assert len(set(path)) == len(path)
        assert [x for x in path if x < r + 2] == [path[0], path[-1]]
    assert all(used <= capacities[edge] for edge, used in load(multiflow).items())


def assert_optimal(capacities, r, multiflow, partition):
    """A feasible multiflow and a T-partition of equal value are both optimal, by duality."""
    assert_simple_and_feasible(capacities, r, multiflow)
    assert all(partition[t] == t for t in range(r + 2))
    assert set(partition.values()) == set(range(r + 2))
    assert worth(multiflow) == cost(capacities, partition)


def random_members(rng, r, inner, paths, circuits=0, longest=3):
    """Simple T-paths and circuits, whose union is inner Eulerian."""
    nodes = range(r + 2, r + 2 + inner)
    members = []
    for _ in range(paths):
        u, v = rng.sample(range(r + 2), 2)
        members.append((u, *rng.sample(nodes, rng.randint(0, min(longest, inner))), v))
    for _ in range(circuits):
        start = rng.randrange(r + 2 + inner)
        others = [x for x in nodes if x != start]
        members.append((start, *rng.sample(others, rng.randint(1, min(3, len(others)))), start))
    return members


def random_network(rng, r, inner, paths, largest=1):
    """Inner Eulerian capacities: a sum of weighted paths and circuits."""
    members = random_members(rng, r, inner, paths, paths // 4, longest=4)
    return dict(load({member: rng.randint(1, largest) for member in members}))
