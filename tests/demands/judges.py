"""Judges of routings that share no code with the solver, and random questions for them."""

import itertools
from collections import Counter
from fractions import Fraction

import zeroext as zx

K23_EDGES = [(s, t, 1) for s in ("s1", "s2") for t in ("t1", "t2", "t3")]
K23_DEMANDS = {("s1", "s2"): 1, ("t1", "t2"): 1, ("t1", "t3"): 1, ("t2", "t3"): 1}


def network_for(edges, demands):
    return zx.Network.from_edges(edges, nodes=[x for pair in demands for x in pair], arcs="sum")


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


def z3_loads(solver, edges, amounts, directed):
    """Require flows of these amounts within the capacities, and give each edge's load."""
    import z3

    loads = [z3.RealVal(0)] * len(edges)
    for k, ((a, b), sent) in enumerate(amounts.items()):
        surplus = Counter({a: sent, b: -sent})
        for i, (x, y, _) in enumerate(edges):
            along, back = z3.Reals(f"along{k}_{i} back{k}_{i}")
            solver.add(along >= 0, back == 0 if directed else back >= 0)
            surplus[x] += back - along
            surplus[y] += along - back
            loads[i] += along + back
        solver.add([left == 0 for left in surplus.values()])
    solver.add([load <= z3.RealVal(c) for load, (_, _, c) in zip(loads, edges, strict=True)])
    return loads


def z3_optimum(edges, worth, demands=None, directed=False):
    """Exactly, the most that the pairs' flows are worth, or with demands the headroom."""
    import z3

    solver, factor, total = z3.Optimize(), z3.Real("factor"), z3.RealVal(0)
    amounts = {}
    for k, (a, b) in enumerate(demands or worth):
        sent = factor * z3.RealVal(demands[a, b]) if demands else z3.Real(f"sent{k}")
        total += 0 if demands else sent * z3.RealVal(worth[a, b])
        amounts[a, b] = sent
    z3_loads(solver, edges, amounts, directed)
    aim = solver.maximize(factor if demands else total)
    assert str(solver.check()) == "sat"
    return Fraction(str(aim.value()))


def z3_least_cost(edges, costs, demands, unmet=None, directed=False):
    """Exactly, the cost of the cheapest routing, or None if there is none."""
    import z3

    solver, total = z3.Optimize(), z3.RealVal(0)
    amounts = {}
    for k, ((a, b), amount) in enumerate(demands.items()):
        sent, wanted = z3.Real(f"sent{k}"), z3.RealVal(amount)
        solver.add(sent >= 0, sent == wanted if unmet is None else sent <= wanted)
        total += (wanted - sent) * z3.RealVal(unmet or 0)
        amounts[a, b] = sent
    for load, cost in zip(z3_loads(solver, edges, amounts, directed), costs, strict=True):
        total += load * z3.RealVal(cost)
    aim = solver.minimize(total)
    return Fraction(str(aim.value())) if str(solver.check()) == "sat" else None


def ring_with_chords(rng, count, chords, capacity):
    """Strongly connected, even when its edges are read as arcs."""
    pairs = [(x, (x + 1) % count) for x in range(count)]
    pairs += [rng.choices(range(count), k=2) for _ in range(chords)]
    return [(x, y, capacity()) for x, y in pairs]
