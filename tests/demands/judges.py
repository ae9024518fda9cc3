"""Judges of routings that share no code with the solver, and random questions for them."""

import itertools
from collections import Counter
from fractions import Fraction

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

import zeroext as zx

K23_EDGES = [(s, t, 1) for s in ("s1", "s2") for t in ("t1", "t2", "t3")]
K23_DEMANDS = {("s1", "s2"): 1, ("t1", "t2"): 1, ("t1", "t3"): 1, ("t2", "t3"): 1}


def network_for(edges, demands):
    return zx.Network.from_edges(edges, nodes=[x for pair in demands for x in pair], arcs="sum")


def lp_headroom(edges, demands, method="highs"):
    """The maximum concurrent flow, in floating point. Demands from one node share a flow."""
    ends = [x for row in (*edges, *demands) for x in row[:2]]
    number = {x: i for i, x in enumerate(dict.fromkeys(ends))}
    sources, count = list(dict.fromkeys(a for a, _ in demands)), len(edges)
    rows = [number[edge[side]] for side in (0, 1) for edge in edges]
    entries = np.repeat([1.0, -1.0], count), (rows, [*range(count)] * 2)
    incidence = sparse.csr_array(entries, shape=(len(number), count))
    supplies = np.zeros((len(sources), len(number)))
    for (a, b), amount in demands.items():
        supplies[sources.index(a), [number[a], number[b]]] += float(amount), -float(amount)
    flows = sparse.block_diag([sparse.hstack([incidence, -incidence])] * len(sources))
    loads = [*[sparse.eye_array(count)] * (2 * len(sources)), sparse.csr_array((count, 1))]
    answer = linprog(
        np.append(np.zeros(flows.shape[1]), -1),
        A_ub=sparse.hstack(loads),
        b_ub=[float(c) for _, _, c in edges],
        A_eq=sparse.hstack([flows, -supplies.reshape(-1, 1)]),
        b_eq=np.zeros(supplies.size),
        method=method,
    )
    return -answer.fun


def z3_has_integer_routing(edges, demands):
    import z3

    solver, loads = z3.Solver(), [0] * len(edges)
    for k, ((a, b), amount) in enumerate(demands.items()):
        surplus = Counter({a: z3.IntVal(amount), b: z3.IntVal(-amount)})
        for i, (x, y, _) in enumerate(edges):
            along, back = z3.Ints(f"along{k}_{i} back{k}_{i}")
            solver.add(along >= 0, back >= 0)
            surplus[x] += back - along
            surplus[y] += along - back
            loads[i] += along + back
        solver.add([left == 0 for left in surplus.values()])
    solver.add([load <= c for load, (_, _, c) in zip(loads, edges, strict=True)])
    return {"sat": True, "unsat": False}[str(solver.check())]


def odd_nodes(edges, demands):
    """The parity condition (1.9) holds if there are none."""
    degree = Counter()
    for x, y, amount in [*edges, *((*pair, d) for pair, d in demands.items())]:
        degree[x] += amount
        degree[y] += amount
    return [x for x in degree if degree[x] % 2]


def assert_routes(paths, edges, demands):
    """The paths are simple, meet each demand exactly, and fit in the capacities."""
    room, delivered = Counter(), Counter()
    for x, y, capacity in edges:
        room[frozenset((x, y))] += Fraction(capacity)
    for nodes, weight in paths:
        assert weight > 0
        assert len(set(nodes)) == len(nodes)
        delivered[nodes[0], nodes[-1]] += weight
        for step in itertools.pairwise(nodes):
            room[frozenset(step)] -= weight
    assert delivered == Counter(demands)
    assert min(room.values(), default=0) >= 0


def assert_proved(routing, edges, demands):
    """The checker confirms the very answer, and so do the paths and the bottleneck themselves."""
    verdict = zx.verify(routing.certificate)
    assert verdict.is_valid, verdict.message
    assert verdict.value == verdict.lower_bound == routing.headroom
    assert routing.bottleneck.capacity == routing.headroom * routing.bottleneck.demand
    if routing.is_feasible:
        assert routing.obstruction is None
        assert_routes(routing.paths(), edges, demands)
    else:
        assert routing.obstruction.capacity < routing.obstruction.demand
        assert routing.paths() == []


def random_question(rng, terminal_count, inner_count, edge_count, largest):
    """Any edges, loops and zeros too, and demands on most pairs of the terminals 0, 1, …"""
    nodes = range(terminal_count + inner_count)
    edges = [(*rng.choices(nodes, k=2), rng.randint(0, largest)) for _ in range(edge_count)]
    pairs = list(itertools.combinations(range(terminal_count), 2))
    chosen = rng.sample(pairs, rng.randint((len(pairs) + 1) // 2, len(pairs)))
    return edges, {pair: rng.randint(1, max(1, largest // 3)) for pair in chosen}


def woven_question(rng, inner_count, path_count, heaviest=1):
    """The union of random paths among five terminals, each a demand: it fits, and (1.9) holds."""
    edges, demands = [], Counter()
    for _ in range(path_count):
        a, b = sorted(rng.sample(range(5), 2))
        between = rng.sample(range(5, 5 + inner_count), rng.randint(1, min(3, inner_count)))
        weight = rng.randint(1, heaviest)
        demands[a, b] += weight
        edges += [(x, y, weight) for x, y in itertools.pairwise([a, *between, b])]
    return edges, dict(demands)


def metric_question(rng, copies, path_count, heaviest=1):
    """Like `woven_question`, but every path is shortest in a (2,3)-metric, which has no slack.

    Each region of the metric has its terminal and this many further nodes.
    """
    edges, demands = [], Counter()
    for _ in range(path_count):
        a, b = rng.choice([(0, 1), (2, 3), (2, 4), (3, 4)])
        regions = a, rng.choice([2, 3, 4] if a == 0 else [0, 1]), b
        between = [t + 5 * i for t in regions for i in rng.sample(range(copies + 1), 1 + (t > 1))]
        weight = rng.randint(1, heaviest)
        demands[a, b] += weight
        edges += [(x, y, weight) for x, y in itertools.pairwise([a, *between, b]) if x != y]
    return edges, dict(demands)
