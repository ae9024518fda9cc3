"""Whether the claim of a certificate is true, by brute force or an LP. It never reads the proof."""

import itertools
import math
from fractions import Fraction

import networkx as nx
from scipy.optimize import linprog

from tests.oracles import brute_force, cost, k2r_distance

NAMED = {"k2r": k2r_distance, "uniform": lambda i, j: int(i != j), "path": lambda i, j: abs(i - j)}


def exact(rows):
    return [(a, b, Fraction(amount)) for a, b, amount in rows]


def distance_of(instance):
    terminals, form = instance["terminals"], instance["metric"]
    if "graph" in form:
        graph = nx.MultiGraph()
        graph.add_nodes_from(terminals)
        graph.add_weighted_edges_from(exact(form["graph"]))
        lengths = dict(nx.all_pairs_dijkstra_path_length(graph))
        return lambda s, t: lengths[s][t]
    if "distances" in form:
        return lambda s, t: Fraction(form["distances"][terminals.index(s)][terminals.index(t)])
    return lambda s, t: NAMED[form](terminals.index(s), terminals.index(t))


def bounds_are_true(instance, claim, partition):
    terminals, pins = instance["terminals"], dict(instance.get("pins", []))
    edges, mu = exact(instance["edges"]), distance_of(instance)
    assignment = {x: t for t, part in zip(terminals, partition, strict=True) for x in part}
    least, value = brute_force(edges, terminals, mu, pins), Fraction(claim["value"])
    return (
        sorted(itertools.chain(*partition), key=repr) == sorted(instance["nodes"], key=repr)
        and all(assignment[x] == t for x, t in [*pins.items(), *((t, t) for t in terminals)])
        and cost(edges, mu, assignment) == value
        and Fraction(claim["lower_bound"]) <= least
        and (claim["status"] == "bounded" or value == least)
    )


def headroom_of(instance):
    """The largest factor, with an unknown weight on each simple path between a demand's ends."""
    demands = [(s, t, d) for s, t, d in exact(instance["demands"]) if s != t and d]
    if not demands:
        return math.inf
    graph = nx.empty_graph(instance["nodes"])
    for x, y, c in exact(instance["edges"]):
        graph.add_edge(x, y, c=c + graph.get_edge_data(x, y, {"c": 0})["c"])
    paths = [
        (i, set(map(frozenset, itertools.pairwise(path))))
        for i, (s, t, _) in enumerate(demands)
        for path in nx.all_simple_paths(graph, s, t)
    ]
    rows = [[0, *(frozenset(edge) in used for _, used in paths)] for edge in graph.edges]
    rows += [[d, *(-(own == i) for own, _ in paths)] for i, (_, _, d) in enumerate(demands)]
    limits = [c for _, _, c in graph.edges(data="c")] + [0] * len(demands)
    return -linprog([-1] + [0] * len(paths), rows, limits).fun


def is_true(document):
    instance, claim = document["instance"], document["claim"]
    if "demands" not in instance:
        return bounds_are_true(instance, claim, document["partition"])
    headroom, tolerance = headroom_of(instance), 1e-7
    if (claim["status"] == "feasible") != (headroom > 1 - tolerance):
        return False
    if "headroom_at_most" in claim:
        return headroom < Fraction(claim["headroom_at_most"]) + tolerance
    claimed = math.inf if claim["headroom"] == "unbounded" else Fraction(claim["headroom"])
    return math.isclose(headroom, claimed, abs_tol=tolerance)
