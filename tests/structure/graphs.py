"""Graphs for the tests, and their classes worked out slowly from the paper's definitions."""

import itertools
from functools import cache

import networkx as nx

import zeroext as zx


def numbered(graph):
    return nx.convert_node_labels_to_integers(graph)


@cache
def connected_graphs(size):
    """All of them up to isomorphism, for at most 7 nodes."""
    return [g for g in nx.graph_atlas_g() if len(g) == size and nx.is_connected(g)]


@cache
def bipartite_graphs(size):
    """The connected ones. Each is a smaller one with a node joined to some of one colour."""
    if size <= 7:
        return [g for g in connected_graphs(size) if nx.is_bipartite(g)]
    found = {}
    for smaller in bipartite_graphs(size - 1):
        for side in nx.bipartite.sets(smaller):
            for count in range(1, len(side) + 1):
                for chosen in itertools.combinations(sorted(side), count):
                    graph = nx.Graph([*smaller.edges, *((x, size - 1) for x in chosen)])
                    key = sorted(sorted(graph.degree(y) for y in graph[x]) for x in graph)
                    alike = found.setdefault(str(key), [])
                    if not any(nx.is_isomorphic(graph, other) for other in alike):
                        alike.append(graph)
    return [graph for alike in found.values() for graph in alike]


def k2r_chain(*sizes, joint="t"):
    """Several K_{2,r} in a row, each glued by a t or an s to a t of the one before."""
    graph, last = nx.Graph(), 0
    for r in sizes:
        nodes = list(range(max(len(graph), 1), max(len(graph), 1) + r + 1))
        nodes.insert(2 if joint == "t" else 0, last)
        graph.add_edges_from(itertools.product(nodes[:2], nodes[2:]))
        last = nodes[-1]
    return graph


def k23_with_squares():
    """K_{2,3} on 0 to 4, with squares on two of its edges and one more at a node."""
    graph = nx.complete_bipartite_graph(2, 3)
    for path in ([0, 5, 6, 2], [1, 7, 8, 3], [4, 9, 10, 11, 4]):
        nx.add_path(graph, path)
    return graph


def distances(graph):
    return dict(nx.all_pairs_dijkstra_path_length(graph, weight="length"))


def medians(d, triple):
    pairs = list(itertools.combinations(triple, 2))
    return [z for z in d if all(d[a][z] + d[z][b] == d[a][b] for a, b in pairs)]


def median_counts(d):
    return {len(medians(d, triple)) for triple in itertools.combinations(d, 3)}


def is_circuit(graph, nodes):
    steps = itertools.pairwise([*nodes, nodes[0]])
    return len(set(nodes)) == len(nodes) >= 3 and all(graph.has_edge(*step) for step in steps)


def is_isometric(d, circuit):
    places = itertools.combinations(enumerate(circuit), 2)
    return all(d[a][b] == min(j - i, len(circuit) - j + i) for (i, a), (j, b) in places)


def squares(graph):
    """Every 4-circuit, from each of its nodes and in both directions."""
    return [
        (a, b, c, d)
        for a in graph
        for b, d in itertools.permutations(graph[a], 2)
        for c in graph[b]
        if c != a and c in graph[d]
    ]


def orbits(graph):
    opposite = nx.Graph((frozenset(s[:2]), frozenset(s[2:])) for s in squares(graph))
    opposite.add_nodes_from(map(frozenset, graph.edges))
    return [frozenset(orbit) for orbit in nx.connected_components(opposite)]


def orbit_graph(graph, orbit):
    """H_i, whose nodes are the sets that were contracted."""
    rest = nx.restricted_view(graph, [], [tuple(edge) for edge in orbit])
    part = {x: frozenset(nodes) for nodes in nx.connected_components(rest) for x in nodes}
    contracted = nx.Graph((part[a], part[b]) for a, b in orbit if part[a] != part[b])
    contracted.add_nodes_from(part.values())
    return contracted


def with_orbit_lengths(graph, draw):
    """A copy in which each orbit has a drawn length."""
    weighted = graph.copy()
    for orbit in orbits(graph):
        nx.set_edge_attributes(weighted, dict.fromkeys(map(tuple, orbit), draw()), "length")
    return weighted


def matrix_metric(d):
    return zx.Metric.from_matrix(list(d), [[d[a][b] for b in d] for a in d])


def random_edges(rng, terminal_count, inner_count, heaviest=9):
    """Each inner node is pulled to a few terminals and to other inner nodes."""
    size = terminal_count + inner_count
    inner = range(terminal_count, size)
    ends = [(x, rng.randrange(terminal_count)) for x in inner for _ in range(rng.randint(0, 4))]
    ends += [(x, rng.choice(inner)) for x in inner for _ in range(2)]
    ends.append((rng.randrange(size), rng.randrange(size)))
    return [(*rng.sample(pair, 2), rng.randint(1, heaviest)) for pair in ends]
