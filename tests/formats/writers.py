"""Each format's text for edges (u, v, capacity) on the nodes 1 to n, written without zeroext."""


def _lines(form, edges):
    return "".join(form.format(*edge) + "\n" for edge in edges)


def _nodes(form, n):
    return _lines(form, ((node,) for node in range(1, n + 1)))


def metis(n, edges):
    rows = [[] for _ in range(n)]
    for u, v, capacity in edges:
        rows[u - 1].append(f"{v} {capacity}")
        rows[v - 1].append(f"{u} {capacity}")
    return f"{n} {len(edges)} 1\n" + "".join(" ".join(row) + "\n" for row in rows)


def node_link(n, edges):
    nodes = _nodes('{{"id": {}}},', n)[:-2]
    links = _lines('{{"source": {}, "target": {}, "capacity": {}}},', edges)[:-2]
    return f'{{"directed": false, "multigraph": false, "nodes": [{nodes}], "edges": [{links}]}}'


def graphml(n, edges):
    return (
        '<?xml version="1.0"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
        '<key id="c" for="edge" attr.name="capacity" attr.type="double"/>\n'
        '<graph edgedefault="undirected">\n'
        + _nodes('<node id="{}"/>', n)
        + _lines('<edge source="{}" target="{}"><data key="c">{}</data></edge>', edges)
        + "</graph></graphml>\n"
    )


WRITERS = {
    "csv": lambda n, edges: "source,target,capacity\n" + _lines("{},{},{}", edges),
    "edgelist": lambda n, edges: _lines("{} {} {}", edges),
    "metis": metis,
    "dimacs": lambda n, edges: f"p max {n} {len(edges)}\n" + _lines("a {} {} {}", edges),
    "stp": lambda n, edges: (
        f"SECTION Graph\nNodes {n}\nEdges {len(edges)}\n{_lines('E {} {} {}', edges)}END\nEOF\n"
    ),
    "tntp": lambda n, edges: (
        f"<NUMBER OF NODES> {n}\n<NUMBER OF LINKS> {len(edges)}\n<END OF METADATA>\n"
        + _lines("\t{}\t{}\t{}\t6\t6\t0.15\t4\t0\t0\t1\t;", edges)
    ),
    "mtx": lambda n, edges: (
        f"%%MatrixMarket matrix coordinate real symmetric\n{n} {n} {len(edges)}\n"
        + _lines("{1} {0} {2}", edges)
    ),
    "json": lambda n, edges: '{"edges": [\n' + _lines("[{}, {}, {}],", edges)[:-2] + "]}",
    "node-link": node_link,
    "graphml": graphml,
    "gml": lambda n, edges: (
        "graph [\n"
        + _nodes("node [ id {} ]", n)
        + _lines("edge [\n source {}\n target {}\n capacity {}\n]", edges)
        + "]\n"
    ),
}


def capacities(network):
    """The network's edges, whichever way round it holds them."""
    return {frozenset((u, v)): capacity for u, v, capacity in network.edges()}


def expected(*edges):
    return {frozenset((u, v)): capacity for u, v, capacity in edges}
