"""Whether the claim of a certificate is true, by brute force or an LP. It never reads the proof."""

import itertools
import math
from collections import Counter
from fractions import Fraction

import networkx as nx
from scipy.optimize import linprog

from tests.oracles import k2r_distance

NAMED = {"k2r": k2r_distance, "uniform": lambda i, j: int(i != j), "path": lambda i, j: abs(i - j)}
TOLERANCE = 1e-7


def number(value):
    return math.inf if value in ("inf", "unbounded") else Fraction(value)


def exact(rows):
    return [(a, b, number(amount)) for a, b, amount in rows]


def terminals_of(instance):
    return instance["labels" if "labels" in instance else "terminals"]


def ties_of(instance):
    return {t: t for t in instance.get("terminals", [])} | dict(instance.get("pins", []))


def distances_of(instance):
    """By pair of terminals' names."""
    terminals, form = terminals_of(instance), instance["metric"]
    pairs = list(itertools.product(enumerate(terminals), repeat=2))
    if "graph" in form:
        graph = nx.MultiGraph()
        graph.add_nodes_from(terminals)
        graph.add_weighted_edges_from(exact(form["graph"]))
        lengths = dict(nx.all_pairs_dijkstra_path_length(graph))
        return {(s, t): lengths[s][t] for (_, s), (_, t) in pairs}
    if "distances" in form:
        return {(s, t): Fraction(form["distances"][i][j]) for (i, s), (j, t) in pairs}
    if "truncated" in form:
        return {(s, t): min(abs(i - j), form["truncated"]) for (i, s), (j, t) in pairs}
    return {(s, t): NAMED[form](i, j) for (i, s), (j, t) in pairs}


def allowed_costs(instance):
    """For each node of a labelling, the cost of each allowed label."""
    ties = ties_of(instance)
    return {
        x: {
            t: number(cost)
            for t, cost in zip(instance["labels"], row, strict=False)
            if cost != "inf" and ties.get(x, t) == t
        }
        for x, row in zip(instance["nodes"], instance["costs"], strict=True)
    }


def tabled_edges(instance):
    """Each edge with its table, by pair of labels' names."""
    pairs, labels, edges = instance["pairs"], instance["labels"], exact(instance["edges"])
    entries = map(number, pairs["entries"])
    tables = [
        {(s, t): next(entries) for s in labels[:rows] for t in labels[:columns]}
        for rows, columns in pairs["shapes"]
    ]
    of_edge = pairs.get("of_edge", [0] * len(edges))
    return [(*edge, tables[i]) for edge, i in zip(edges, of_edge, strict=True)]


def cost_function(instance):
    if "pairs" in instance:
        edges = tabled_edges(instance)
    elif "arcs" in instance:
        zones = set(instance.get("zones", [])) - set(ties_of(instance))
        mu = distances_of(instance) | {tuple(instance["terminals"][::-1]): 0}
        edges = [(*arc, mu) for arc in exact(instance["arcs"]) if arc[0] not in zones]
    else:
        mu = distances_of(instance)
        edges = [(*edge, mu) for edge in exact(instance["edges"])]
    unary = allowed_costs(instance) if "labels" in instance else {}

    def cost(label):
        if any(label[x] not in unary[x] for x in unary):
            return math.inf
        cut = sum(c * d for x, y, c, table in edges if c and (d := table[label[x], label[y]]))
        return cut + sum(unary[x][label[x]] for x in unary) + number(instance.get("constant", 0))

    return cost


def cheapest(instance):
    """The least cost, and each node's terminal in a labelling that has it."""
    nodes, ties, cost = instance["nodes"], ties_of(instance), cost_function(instance)
    choices = [[ties[x]] if x in ties else terminals_of(instance) for x in nodes]
    label = min((dict(zip(nodes, c, strict=True)) for c in itertools.product(*choices)), key=cost)
    return cost(label), label


def bounds_are_true(instance, claim, partition):
    label = {x: t for t, part in zip(terminals_of(instance), partition, strict=True) for x in part}
    least, value = cheapest(instance)[0], Fraction(claim["value"])
    return (
        sorted(itertools.chain(*partition), key=repr) == sorted(instance["nodes"], key=repr)
        and all(label[x] == t for x, t in ties_of(instance).items())
        and cost_function(instance)(label) == value
        and Fraction(claim["lower_bound"]) <= least
        and (claim["status"] == "bounded" or value == least)
    )


def paths_between(instance, pairs):
    """The simple paths of each pair of terminals, and the LP's rows and limits for the capacities.

    A path is the index of its pair, and a row tells how often each path uses one edge.
    """
    ties, kind = ties_of(instance), tuple if "arcs" in instance else frozenset
    capacity, graph = Counter(), nx.DiGraph() if kind is tuple else nx.Graph()
    graph.add_nodes_from(instance["terminals"])
    for x, y, c in exact(instance["arcs" if kind is tuple else "edges"]):
        graph.add_edge(*(ends := (ties.get(x, x), ties.get(y, y))))
        capacity[kind(ends)] += c
    zones = {ties.get(x, x) for x in instance.get("zones", [])}
    paths = [
        (i, set(map(kind, itertools.pairwise(path))))
        for i, (s, t, *_) in enumerate(pairs)
        for path in nx.all_simple_paths(graph, s, t)
        if zones.isdisjoint(path[1:-1])
    ]
    finite = {edge: c for edge, c in capacity.items() if c < math.inf}
    rows = [[edge in used for _, used in paths] for edge in finite]
    return [i for i, _ in paths], rows, list(finite.values())


def largest(gains, rows, limits):
    """Of the gain of one unknown for the factor, and one for each path."""
    result = linprog([-gain for gain in gains], [*rows, [0] * len(gains)], [*limits, 0])
    return -result.fun if result.success else math.inf


def headroom_of(instance):
    demands = demands_of(instance)
    paths, rows, limits = paths_between(instance, demands)
    rows = [[0, *row] for row in rows]
    rows += [[d, *(-(own == i) for own in paths)] for i, (_, _, d) in enumerate(demands)]
    return largest([1] + [0] * len(paths), rows, limits + [0] * len(demands))


def multiflow_of(instance):
    pairs, mu = list(itertools.combinations(instance["terminals"], 2)), distances_of(instance)
    paths, rows, limits = paths_between(instance, pairs)  # arcs lead from the first terminal
    return largest([0, *(mu[pairs[i]] for i in paths)], [[0, *row] for row in rows], limits)


def demands_of(instance):
    return [(s, t, d) for s, t, d in exact(instance["demands"]) if s != t and d]


def cheapest_routing(instance):
    """The least cost, each path as its demand, its rows' numbers a and its amount, and the prices.

    The cost is infinite if the demands do not fit.
    """
    ties, links = ties_of(instance), exact(instance.get("arcs", instance.get("edges")))
    graph, demands = nx.MultiDiGraph(), demands_of(instance)
    graph.add_nodes_from(instance["terminals"])
    for e, (x, y, _) in enumerate(links):
        graph.add_edge(ties.get(x, x), ties.get(y, y), 2 * e)
        if "edges" in instance:
            graph.add_edge(ties.get(y, y), ties.get(x, x), 2 * e + 1)
    zones = {ties.get(x, x) for x in instance.get("zones", [])}
    paths = [
        (i, [a for *_, a in path])
        for i, (s, t, _) in enumerate(demands)
        for path in nx.all_simple_edge_paths(graph, s, t)
        if zones.isdisjoint(x for x, *_ in path[1:])
    ]
    costs = [sum(number(instance["link_costs"][a // 2]) for a in path) for _, path in paths]
    if "unmet" in instance:
        paths += [(i, []) for i in range(len(demands))]
        costs += [number(instance["unmet"])] * len(demands)
    finite = [e for e, link in enumerate(links) if link[2] < math.inf]
    rows = [[0, *(sum(a // 2 == e for a in path) for _, path in paths)] for e in finite]
    rows += [[0, *(-(own == i) for own, _ in paths)] for i in range(len(demands))]
    limits = [links[e][2] for e in finite] + [-d for *_, d in demands]
    result = linprog([0, *costs], [*rows, [0] * (1 + len(paths))], [*limits, 0])
    if not result.success:
        return math.inf, [], [0] * len(links)
    prices = dict(zip(finite, -result.ineqlin.marginals, strict=False))
    used = [
        (demands[i], path, amount) for (i, path), amount in zip(paths, result.x[1:], strict=True)
    ]
    return result.fun, used, [prices.get(e, 0) for e in range(len(links))]


def is_between(value, lower, upper):
    return number(lower) - TOLERANCE <= value <= number(upper) + TOLERANCE


def is_true(document):
    instance, claim = document["instance"], document["claim"]
    if "link_costs" in instance:
        upper = claim["lower_bound"] if claim["status"] == "optimal" else claim.get("value", "inf")
        return is_between(cheapest_routing(instance)[0], claim["lower_bound"], upper)
    if "pairs" in instance and "value" not in claim:
        return number(claim.get("lower_bound", "inf")) <= cheapest(instance)[0]
    if "lower_bound" in claim:
        return bounds_are_true(instance, claim, document["partition"])
    if "upper_bound" in claim:
        upper = claim["value" if claim["status"] == "optimal" else "upper_bound"]
        return is_between(multiflow_of(instance), claim["value"], upper)
    headroom = headroom_of(instance)
    if claim["status"] == ("infeasible" if headroom > 1 - TOLERANCE else "feasible"):
        return False
    lower = claim.get("headroom", claim.get("headroom_at_least", 0))
    return is_between(headroom, lower, claim.get("headroom", claim.get("headroom_at_most")))
