"""Files that ask for work or memory out of all proportion to their size, as n grows."""

from tests.verify.documents import certificate

IDLE = {"multiflow": {"denominator": 1}}
LONG = 10**3990


def _file(proof, terminals, free=0, metric="uniform", edges=()):
    """The terminals are 0, 1, …, and the free nodes -1, -2, …. The claim is that it costs 0."""
    names, others = list(range(terminals)), list(range(-free, 0))
    instance = {"terminals": names, "metric": metric, "nodes": names + others, "edges": list(edges)}
    return certificate(instance, [[0, *others], *([t] for t in names[1:])], proof)


def _layers(*layers):
    return {"kind": "layers", "layers": list(layers)}


def _potentials(free=0, steps=({},), denominator=1):
    part = {"nodes": list(range(-free, 0)), "denominator": denominator, "steps": list(steps)}
    return {"kind": "potentials", "flows": [], "parts": [part]}


def matrix(n):
    rows = [[LONG * (i + j == 1) for j in range(n)] for i in range(n)]
    return _file(_layers(IDLE), n, metric={"distances": rows})


def long_graph(n):
    return _file(_layers(IDLE), n, metric={"graph": [[i - 1, i, 1] for i in range(1, n)]})


def many_classes(n):
    return _file(_layers({"classes": list(range(n)), "metric": "uniform", **IDLE}), n)


def many_layers(n):
    """One long denominator makes every pass over the network dear."""
    return _file(_layers({"multiflow": {"denominator": LONG}}, *[IDLE] * n), 1, free=n)


def many_terminals(n):
    return _file(_potentials(), n)


def many_terms(n):
    edges = [[-1, t, LONG if t == 0 else 1] for t in range(n)]
    return _file(_potentials(), n, free=1, edges=edges)


def wide_part(n):
    return _file(_potentials(20 * n, denominator=LONG), n, free=20 * n)


def long_potentials(n):
    steps = [{"potentials": [[-1, -2, list(range(n))]] * n}]
    return _file(_potentials(2, steps), n, 2, "path", [[-1, -2, 1], [-1, 0, LONG]])


def high_potential(n):
    """One long potential makes all later totals long."""
    rows = [[-1, -2, [LONG] * n], *[[-1, -3, [0] * n]] * n]
    return _file(_potentials(3, [{"potentials": rows}]), n, free=3)


def long_tree(n):
    """Each branch takes one terminal from one node."""
    branches = [{"node": x, "terminals": [t]} for x in range(-40, 0) for t in range(n - 1)]
    steps = [step for branch in branches for step in ({"branch": branch}, {})]
    return _file(_potentials(40, [*steps, {}], LONG), n, free=40)


def many_leaves(n):
    """Each leaf's bound is a sum over all n nodes, and yet the check must take linear time."""
    steps = [s for x in range(-n, 0) for s in ({"branch": {"node": x, "terminals": [0]}}, {})]
    return _file(_potentials(n, [*steps, {}]), 2, free=n)


def many_denominators(n):
    return _file(_layers(*({"multiflow": {"denominator": LONG + i}} for i in range(n))), 1)
