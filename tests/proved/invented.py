"""Small certificates with random proofs, which use features in ways that no solver would.

About half of the proofs are valid, but weak. claims.py fills in their claims.
"""

import itertools
from fractions import Fraction

from tests.verify.documents import bounds_claim, claiming

CAPACITIES = [0, 2, 4, 6, 8, 12, "9/2", "7.5"]


def some(rng, items, most):
    return rng.sample(items, rng.randint(0, min(most, len(items))))


def metric(rng, points):
    size, form = len(points), rng.randrange(6)
    if form == 0:
        return {"truncated": rng.randint(1, 4)}
    if form == 1:
        links = [(a, rng.choice(points[:i])) for i, a in enumerate(points) if i]
        links += [rng.choices(points, k=2) for _ in range(2)]
        return {"graph": [[*link, rng.choice([0, 1, 2, 3, "1/2"])] for link in links]}
    if form == 2:
        at = [(rng.randint(0, 3), rng.randint(0, 3)) for _ in range(size)]
        return {"distances": [[2 * (abs(a - c) + abs(b - d)) for c, d in at] for a, b in at]}
    return rng.choice(["k2r", "uniform", "path"])


def network(rng, has_labels=False, size=None):
    """Loops, parallel edges, pins and now and then an infinite edge."""
    points = list("abcdefghijkl"[: size or rng.randint(1, 6)])
    free = list(range(rng.randint(1, 7)))
    nodes = free + ([] if has_labels else points)
    rng.shuffle(nodes)
    edges = [[*rng.choices(nodes, k=2), rng.choice(CAPACITIES)] for _ in range(3 * len(nodes))]
    if rng.random() < 0.2:
        edges[0][2] = "inf"
    pins = [[x, rng.choice(points)] for x in some(rng, free, 2)]
    key = "labels" if has_labels else "terminals"
    return points, {key: points, "nodes": nodes, "edges": edges, "pins": pins}


def ties(instance):
    return {t: t for t in instance.get("terminals", [])} | dict(instance["pins"])


def rows_of(instance):
    return instance.get("arcs", instance.get("edges"))


def links(instance):
    """The arcs that can carry a little flow."""
    arcs = [(x, y) for x, y, c in rows_of(instance) if c]
    return arcs if "arcs" in instance else arcs + [(y, x) for x, y in arcs]


def walk(rng, instance, start):
    """A random walk that goes on to a tied node, if it can."""
    nodes, arcs, tied = [start], links(instance), ties(instance)
    while len(nodes) < 8 and (onward := [y for x, y in arcs if x == nodes[-1]]):
        nodes.append(rng.choice(onward))
        if nodes[-1] in tied and rng.random() < 0.8:
            break
    return nodes


def arcs_along(nodes, weight=1):
    return [[x, y, weight] for x, y in itertools.pairwise(nodes)]


def relay(rng, instance, start):
    """A walk's arcs and its last node. It may go on from another node of the place where it ends.

    Some rules ask for conservation at each node and others at each place, and this tells which.
    """
    tied, first = ties(instance), walk(rng, instance, start)
    others = [x for x in tied if x != first[-1] and tied[x] == tied.get(first[-1])]
    second = walk(rng, instance, rng.choice(others)) if others else first[-1:]
    return arcs_along(first) + arcs_along(second), second[-1]


def partition(rng, instance, points):
    """Most often the ends of an infinite edge stay together."""
    label = {x: rng.choice(points) for x in instance["nodes"]}
    label |= {x: label[y] for x, y, c in rows_of(instance) if c == "inf"} | ties(instance)
    return [[x for x in label if label[x] == t] for t in points]


def document(instance, claim, proof, **more):
    if any(c == "inf" for _, _, c in rows_of(instance)):
        proof["infinity"] = 6
    head = {"format": "zeroext-certificate", "version": 2}
    return {**head, "instance": instance, "claim": claim, "proof": proof, **more}


def cone(rng, ends, points):
    labels = some(rng, points, len(points))
    heights = [rng.randint(-20, 20) for _ in points]
    sparse = [heights[: len(labels)], labels]
    forms = [[heights], [*sparse, rng.randint(-5, 20)]] + [sparse] * bool(labels)
    return [*ends, *rng.choice(forms)]


def cones(rng, instance, points, nodes):
    inside = [pair for pair in links(instance) if set(pair) <= set(nodes)]
    step = {"cones": [cone(rng, pair, points) for pair in some(rng, inside, 5)]}
    if rng.random() < 0.2:
        rows = some(rng, inside, 2)
        step["potentials"] = [[*pair, [rng.randint(0, 1) for _ in points]] for pair in rows]
    return step


def shifts(rng, instance, points, nodes):
    inside = [e for e, (x, y, _) in enumerate(instance["edges"]) if x != y and {x, y} <= set(nodes)]
    if rng.random() < 0.3:
        return {"ramps": [[e, rng.randint(-9, 9)] for e in some(rng, inside, 8)]}
    rows = [cone(rng, [e], points) for e in some(rng, inside, 8)]
    return {"shifts": [[*row, 30] if len(row) == 3 else row for row in rows]}


def steps(rng, instance, points, nodes, depth):
    """The steps of one case, and of all below it."""
    step = (shifts if "pairs" in instance else cones)(rng, instance, points, nodes)
    step |= {key: rng.randint(1, 9) ** 2 for key in ("times", "drop") if rng.random() < 0.25}
    if depth and nodes and len(points) > 2 and rng.random() < 0.3:
        step["branch"] = {"node": rng.choice(nodes), "terminals": rng.sample(points, 2)}
        sides = [steps(rng, instance, points, nodes, depth - 1) for _ in range(2)]
        return [step, *sides[0], *sides[1]]
    if depth and rng.random() < 0.5:
        step["parts"] = parts(rng, instance, points, nodes, depth - 1)
    return [step]


def parts(rng, instance, points, nodes, depth):
    group = {x: rng.choice([0, 0, 0, 0, 1, 1, None]) for x in nodes}
    lists = [[x for x in nodes if group[x] == i] for i in range(2)]
    return [
        {
            "nodes": own,
            "denominator": rng.randint(1, 3),
            "steps": steps(rng, instance, points, own, depth),
        }
        for own in lists
    ]


def potentials(rng, has_labels=False):
    points, instance = network(rng, has_labels)
    instance["metric"] = metric(rng, points)
    free = [x for x in instance["nodes"] if x not in ties(instance)]
    inner = [(x, y) for x, y in links(instance) if x != y and {x, y} <= set(free)]
    flows = [{"from": rng.choice(points), "arcs": arcs_along(pair)} for pair in some(rng, inner, 2)]
    proof = {"kind": "potentials", "flows": flows, "parts": parts(rng, instance, points, free, 3)}
    if has_labels:
        costs = [*range(-9, 20), "-2.5", "25e-2", "1e1", "inf", "inf"]
        instance["costs"] = [rng.choices(costs, k=len(points)) for _ in instance["nodes"]]
        instance["constant"] = rng.choice([0, -3, "1/3"])
    if has_labels or rng.random() < 0.3:
        proof["unit"] = rng.choice(["1/4", "1/4", "1/12", "1/2"])
    claim = {"status": "bounded", "value": 0, "lower_bound": 0}
    return document(instance, claim, proof, partition=partition(rng, instance, points))


def labelling(rng):
    return potentials(rng, has_labels=True)


def multiflow(rng, instance, denominator):
    """Paths, flows that may run backwards, and now and then a relay."""
    tied = ties(instance)
    walks = [w for x in some(rng, list(tied), 5) if (w := walk(rng, instance, x))[-1] in tied]
    flows = [
        {"from": tied[w[0]], "to": tied[w[-1]], "arcs": arcs_along(w[:: rng.choice([1, 1, -1])])}
        for w in walks[1::2]
    ]
    arcs, end = relay(rng, instance, start := rng.choice(list(tied)))
    if end in tied and rng.random() < 0.5:
        flows.append({"from": tied[start], "to": tied[end], "arcs": arcs})
    paths = [{"nodes": w, "weight": 2} for w in walks[::2]]
    return {"denominator": denominator, "paths": paths, "flows": flows}


def layers(rng):
    points, instance = network(rng)
    instance["metric"], chosen = metric(rng, points), [{}]
    if instance["metric"] == "path":
        cuts = [[int(i >= j) for i in range(len(points))] for j in range(1, len(points))]
        chosen = [{"classes": cut, "metric": metric(rng, [0, 1])} for cut in cuts]
        chosen = [layer | {"metric": "uniform"} for layer in chosen[:-1]] + chosen[-1:]
    given = [layer | {"multiflow": multiflow(rng, instance, 3)} for layer in chosen]
    claim = {"status": "bounded", "value": 0, "lower_bound": 0}
    proof = {"kind": "layers", "layers": given}
    return document(instance, claim, proof, partition=partition(rng, instance, points))


def demands(rng):
    """The demands are what the routing delivers."""
    points, instance = network(rng)
    routing, tied = multiflow(rng, instance, 2), ties(instance)
    ends = [(tied[p["nodes"][0]], tied[p["nodes"][-1]], 1) for p in routing["paths"]]
    ends += [(flow["from"], flow["to"], "1/2") for flow in routing["flows"]]
    instance["demands"] = list(map(list, ends))
    lists = partition(rng, instance, points)
    bottleneck = {"metric": metric(rng, list(range(len(lists)))), "parts": lists}
    proof = {"kind": "demands", "routing": routing, "bottleneck": bottleneck}
    return document(instance, {"status": "feasible", "headroom_at_most": 1}, proof)


def lengths_proof(rng, instance, walks, choices):
    rows, key = rows_of(instance), tuple if "arcs" in instance else frozenset
    pairs = {key(row[:2]): [*row[:2], rng.choice(choices)] for row in rows}
    pairs |= {key(row[:2]): [*row[:2], 0] for row in rows if row[2] == "inf"}
    flows = [{"from": ties(instance)[w[0]], "arcs": arcs_along(w)} for w in walks]
    if rng.random() < 0.3:
        start = rng.choice(instance["terminals"])
        flows.append({"from": start, "arcs": relay(rng, instance, start)[0]})
    return {"kind": "lengths", "denominator": 2, "flows": flows, "lengths": list(pairs.values())}


def greatest_flow(rng):
    points, instance = network(rng)
    instance["metric"] = metric(rng, points)
    walks = [walk(rng, instance, x) for x in ties(instance)]
    claim = {"status": "bounded", "value": 0, "upper_bound": 0}
    return document(instance, claim, lengths_proof(rng, instance, walks, [1, 3, "9/2", 6, 12]))


def headroom(rng):
    points, instance = network(rng)
    if rng.random() < 0.5:
        instance["arcs"] = instance.pop("edges")
    if rng.random() < 0.5:
        instance["zones"] = some(rng, instance["nodes"], 3)
    tied, lower = ties(instance), rng.choice([0, "1/2", 1, 2])
    walks = [walk(rng, instance, x) for x in some(rng, list(tied), 4)]
    wanted = [[tied[w[0]], tied[w[-1]], "1/4"] for w in walks if w[-1] in tied]
    instance["demands"] = wanted + [[*rng.choices(points, k=2), int(lower == 0)] for _ in range(2)]
    status = "feasible" if Fraction(lower) >= 1 else "undecided"
    claim = {"status": status, "headroom_at_least": lower, "headroom_at_most": 1000}
    if rng.random() < 0.15:
        rows = rows_of(instance)
        rows[:] = [[x, y, c if rng.random() < 0.1 else "inf"] for x, y, c in rows]
        proof = lengths_proof(rng, instance, walks, [0]) | {"lengths": []}
        return document(instance, {"status": "feasible", "headroom": "unbounded"}, proof)
    return document(instance, claim, lengths_proof(rng, instance, walks, [0, 1, 2, "1/3", 5]))


def axis(rng, instance, coordinate):
    """Walks from tied nodes, most often uphill, since a bound below 0 cannot be claimed."""
    tied, arcs = ties(instance), []
    for start in some(rng, list(tied), 3):
        nodes = walk(rng, instance, start)
        if nodes[-1] in tied or rng.random() < 0.2:
            is_downhill = Fraction(coordinate[nodes[-1]]) < Fraction(coordinate[start])
            turns = is_downhill and rng.random() < 0.9
            arcs += arcs_along(nodes[::-1] if turns else nodes, rng.randint(1, 3))
    return {"arcs": arcs}


def location(rng):
    (points, instance), dimension = network(rng), rng.randint(1, 3)
    values = [-3, "-1/2", 0, 1, "2.5", 7]
    sites = {t: rng.choices(values, k=dimension) for t in points}
    instance["metric"] = {"rectilinear": list(sites.values())}
    at = {x: rng.choices([*values, "1/3"], k=dimension) for x in instance["nodes"]}
    at |= {x: sites[t] for x, t in ties(instance).items() if rng.random() < 0.98}
    at |= {x: at[y] for x, y, c in instance["edges"] if c == "inf" and rng.random() < 0.8}
    axes = [axis(rng, instance, {x: at[x][i] for x in at}) for i in range(dimension)]
    claim = {"status": "bounded", "value": 0, "lower_bound": 0}
    proof = {"kind": "axes", "denominator": rng.choice([1, 2]), "axes": axes}
    return document(instance, claim, proof, placement=list(at.values()), version=3)


def table(rng, rows, columns, values):
    """Its entries, row after row: convex, a band with a cap, or any."""
    offsets, form = [t - s for s in range(rows) for t in range(columns)], rng.randrange(3)
    if form == 0:
        return [d * d + d for d in offsets]
    cap, reach = rng.choice([9, values[-1]]), rng.randint(0, 2)
    return [rng.choice(values) if form == 1 or abs(d) <= reach else cap for d in offsets]


def pair_tables(rng):
    """Now and then a table misses an allowed label, or a unit does not divide."""
    points, instance = network(rng, True, size := rng.choice([1, 2, 3, 3, 5, 12]))
    nodes, edges = instance["nodes"], instance["edges"]
    reach = {x: rng.choice([size, rng.randint(1, size)]) for x in nodes}
    reach |= {x: max(reach[x], points.index(t) + 1) for x, t in instance["pins"]}
    costs = [*range(-9, 20), "-2.5", "inf"]
    instance["costs"] = [rng.choices(costs, k=reach[x]) for x in nodes]
    values = [0, 0, 1, 3, "4.5", 7] + [-2] * rng.randint(0, 1) + ["inf"] * rng.choice([0, 0, 1, 4])
    instance["pairs"] = pairs = {"shapes": [[size, size]]}
    if rng.random() < 0.6:
        sides = {x: max(1, reach[x] - (rng.random() < 0.03)) for x in nodes}
        pairs["shapes"] = [[sides[x], sides[y]] for x, y, _ in edges]
        pairs["of_edge"] = list(range(len(edges)))
    pairs["entries"] = [entry for shape in pairs["shapes"] for entry in table(rng, *shape, values)]

    proof = {"kind": "potentials", "flows": [], "parts": parts(rng, instance, points, nodes, 2)}
    proof["unit"], proof["table_unit"] = rng.choice([("1/4", "1/2")] * 8 + [("1/2", 1), (1, "1/2")])
    if "inf" in pairs["entries"] + [weight for *_, weight in edges]:
        proof["infinity"] = rng.choice([0, 6, "7.5", 40, 1000])
    if "inf" in pairs["entries"] or rng.random() < 0.2:
        claim = rng.choice([{"status": "infeasible"}, {"status": "undecided", "lower_bound": 0}])
        if rng.random() < 0.8:
            return claiming(claim, instance, proof)
    label = {x: rng.choice(points[: reach[x]]) for x in nodes} | ties(instance)
    lists = [[x for x in nodes if label[x] == t] for t in points]
    return claiming(bounds_claim(-1, 0), instance, proof, partition=lists)


def with_directions(rng, instance):
    if rng.random() < 0.5:
        instance["zones"] = some(rng, instance["nodes"], 3)
    instance["arcs"] = instance.pop("edges")


def directed(rng):
    """A cut or a flow between two terminals."""
    points, instance = network(rng, size=2)
    instance["metric"] = metric(rng, points)
    with_directions(rng, instance)
    if rng.random() < 0.5:
        walks = [walk(rng, instance, x) for x in ties(instance)]
        proof = lengths_proof(rng, instance, walks, [0, 1, 3, "9/2", 12])
        return document(instance, bounds_claim(0, 0, "upper_bound"), proof, version=3)
    proof = {"kind": "layers", "layers": [{"multiflow": multiflow(rng, instance, 3)}]}
    lists = partition(rng, instance, points)
    return document(instance, bounds_claim(0, 0), proof, partition=lists, version=3)


def prices(rng):
    """Each step of a walk takes any one of the parallel links."""
    points, instance = network(rng)
    if rng.random() < 0.5:
        with_directions(rng, instance)
    rows, tied, numbers = rows_of(instance), ties(instance), {}
    for e, (x, y, _) in enumerate(rows):
        numbers.setdefault((x, y), []).append(2 * e)
        numbers.setdefault((y, x), []).extend([2 * e + 1] * ("edges" in instance))
    walks = [walk(rng, instance, x) for x in some(rng, list(tied), 5)]
    amounts = ["1/4", "1/2", "1/2", 1]
    wanted = [[tied[w[0]], tied[w[-1]], rng.choice(amounts)] for w in walks if w[-1] in tied]
    instance["demands"] = [*wanted, [*rng.choices(points, k=2), rng.choice([0, 0, 1])]]
    instance["link_costs"] = rng.choices([0, 1, 2, 5, "1/3"], k=len(rows))
    if rng.random() < 0.5:
        instance["unmet"] = rng.choice([0, 1, "4.5", 100])
    charged = [
        rng.choice([0, 1, "0.25"]) if c != "inf" else rng.randrange(5) // 4 for *_, c in rows
    ]
    proof = {"kind": "prices", "prices": charged}
    if rng.random() < 0.2:
        return claiming({"status": "undecided", "lower_bound": 0}, instance, proof)
    along = [[[rng.choice(numbers[pair]), 1] for pair in itertools.pairwise(w)] for w in walks]
    flows = [{"from": tied[w[0]], "links": arcs} for w, arcs in zip(walks, along, strict=True)]
    return claiming(bounds_claim(0, 0), instance, proof | {"denominator": 2, "flows": flows})


KINDS = (
    *(layers, potentials, labelling, pair_tables, directed),
    *(demands, greatest_flow, headroom, prices, location),
)
