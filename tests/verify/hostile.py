"""Files that ask for work or memory out of all proportion to their size, as n grows."""

from fractions import Fraction

from tests.proved.packing import array_of
from tests.verify.documents import certificate, claiming

IDLE = {"multiflow": {"denominator": 1}}
LONG = 10**3990


def _file(proof, terminals, free=0, metric="path", edges=(), version=1):
    """The terminals are 0, 1, …, and the free nodes -1, -2, …. The claim is that it costs 0."""
    names, others = list(range(terminals)), list(range(-free, 0))
    instance = {"terminals": names, "metric": metric, "nodes": names + others, "edges": list(edges)}
    return certificate(instance, [[0, *others], *([t] for t in names[1:])], proof, version=version)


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


def many_terminals(n, metric="path"):
    return _file(_potentials(), n, metric=metric)


def many_terms(n):
    edges = [[-1, t, 1 if t else LONG] for t in range(n)]
    return _file(_potentials(), n, free=1, edges=edges)


def wide_part(n, denominator=LONG):
    return _file(_potentials(20 * n, denominator=denominator), n, free=20 * n)


def long_potentials(n):
    steps = [{"potentials": [[-1, -2, [0] * n]] * n}]
    return _file(_potentials(2, steps), n, 2, "k2r", [[-1, -2, 1], [-1, 0, LONG]])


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


def long_denominator(n):
    """One capacity makes all the others long."""
    return _file(_layers(IDLE), 1, edges=[[0, 0, f"1/{LONG}"], *[[0, 0, 1]] * n])


def _cones(n, steps, free=2, metric="path", **more):
    edges = [[-1, x, 1] for x in range(-free, -1)]
    return _file({**_potentials(free, steps), **more}, n, free, metric, edges, version=2)


def short_rows(n, metric="path"):
    """Each row names one terminal, and stands for a potential on all n."""
    return _cones(n, [{"cones": [[-1, -2, [0], [0], 0]] * 20 * n, "times": 2}], metric=metric)


def many_pieces(n):
    """If each node is a piece, each looks through all rows for its own."""
    return _cones(2, [{"cones": [[-1, -2, [0, 0]]] * 5 * n}], free=n)


def idle_cones(n, metric):
    return _cones(n, [{"cones": [[-1, -2, [0], [0]]]}], metric=metric)


def fine_units():
    """The unit's denominator is one too many."""
    document = _cones(2, [{}], 3, unit=f"1/{LONG}")
    document["instance"]["edges"] = [[0, 0, f"1/{LONG + i}"] for i in (1, 3)]
    return document


def high_cones(n):
    return _cones(n, [{"cones": [[-1, -2, [1], [0]]] * 20 * n, "times": LONG}])


def tiny_unit(n):
    return _cones(n, [{}], 20 * n, unit=f"1/{LONG}")


def nested_parts(n, denominator=LONG):
    """The denominators multiply."""
    steps = [{}]
    for _ in range(n):
        steps = [{"parts": _potentials(2, steps, denominator)["parts"]}]
    return _cones(2, steps)


def many_searches(n):
    """Each of n terminals has a demand at the far end of one long path."""
    edges, nodes = [[x, x + 1, 1] for x in range(n)], list(range(n + 1))
    instance = {"terminals": nodes, "nodes": nodes, "edges": edges}
    instance["demands"] = [[x, n * (2 * x < n), 1] for x in nodes]
    proof = {"kind": "lengths", "denominator": 1, "flows": [], "lengths": edges}
    most = Fraction(n, sum(max(x, n - x) for x in nodes))
    claim = {"status": "infeasible", "headroom_at_least": 0, "headroom_at_most": str(most)}
    head = {"format": "zeroext-certificate", "version": 2}
    return {**head, "claim": claim, "instance": instance, "proof": proof}


def many_balls(n):
    """The same path, on which each terminal must be far enough from each other."""
    document = many_searches(n)
    del document["instance"]["demands"]
    document["instance"]["metric"] = "path"
    return document | {"claim": {"status": "bounded", "value": 0, "upper_bound": n}}


# Packed lists stand for far more than their bytes.
def _all(n):
    return {"range": [0, n, 1]}


def _crowd(n, terminals=1, metric="path", proof=None, **more):
    """The nodes are a range. The last terminal has all the free ones."""
    instance = {"terminals": _all(terminals), "metric": metric, "nodes": _all(n), "edges": []}
    partition = {"sizes": [1] * (terminals - 1) + [n - terminals + 1], "items": _all(n)}
    return certificate(instance | more, partition, proof or _layers(IDLE), version=3)


def long_range(n):
    return _crowd(n)


def false_shape(shape):
    instance = {"labels": _all(2), "metric": "path", "nodes": _all(2), "edges": []}
    instance["costs"] = array_of("int64", shape, [0])
    return certificate(instance, [[0, 1], []], _potentials() | {"unit": 1}, version=3)


def false_sizes(sizes):
    return _crowd(2) | {"partition": {"sizes": sizes, "items": _all(2)}}


def crowded_layers(n):
    """Each layer takes a pass over the network."""
    return _crowd(1000 * n, proof=_layers(*[IDLE] * n))


def crowded_classes(n):
    return _crowd(n, n, proof=_layers({"classes": _all(n), "metric": "uniform", **IDLE}))


def crowded_part(n, terminals=2, steps=({},)):
    part = {"nodes": {"range": [terminals, n, 1]}, "denominator": 1, "steps": list(steps)}
    return _crowd(n, terminals, proof={"kind": "potentials", "flows": [], "parts": [part]})


def crowded_drops(n):
    branches = ({"drop": 1, "branch": {"node": x, "terminals": [0]}} for x in range(2, n))
    return crowded_part(500 * n, 2, [*(step for branch in branches for step in (branch, {})), {}])


def crowded_loops(n, capacities, proof=None):
    return _crowd(n, edges={"columns": [_all(n), _all(n), capacities]}, proof=proof)


def long_factor(n, capacities=None):
    """One denominator makes a range long."""
    return crowded_loops(n, capacities or _all(n), _layers({"multiflow": {"denominator": LONG}}))


def long_products(n):
    """Heights and their factor are both long."""
    edges = [[0, 2, LONG], [2, 3, LONG + 1]]
    step = {"times": LONG + 3, "cones": [[2, 3, [0, 0]]] * n + [[2, 3, [LONG, 0]]]}
    part = {"nodes": [2, 3], "denominator": 1, "steps": [step]}
    proof = {"kind": "potentials", "flows": [], "parts": [part]}
    return _crowd(4, 2, proof=proof, edges=edges)


def _tabled(nodes, labels, side, steps, **more):
    """One table of zeros, on an edge between the first two nodes. Each node has the first label."""
    pairs = {"shapes": [[side, side]], "entries": array_of("int8", [side**2], [0] * side**2)}
    instance = {"labels": _all(labels), "pairs": pairs, "nodes": _all(nodes), "edges": [[0, 1, 1]]}
    instance["costs"] = array_of("int8", [nodes, 1], [0] * nodes)
    part = {"nodes": [0, 1], "denominator": 1, "steps": steps}
    proof = {"kind": "potentials", "unit": 1, "table_unit": 1, "flows": [], "parts": [part]}
    return claiming({"status": "undecided", "lower_bound": 0}, instance | more, proof)


def short_costs(n):
    """Each list of one cost stands for n."""
    return _tabled(n, n, 1, [{}])


def many_shifts(n, side, times=1):
    """Each of n short rows takes a pass over a large table."""
    shifts = [[e, [], [], 1] for e in range(n)]
    return _tabled(2, side, side, [{"shifts": shifts, "times": times}], edges=[[0, 1, 1]] * n)
