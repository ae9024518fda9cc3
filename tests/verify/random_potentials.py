"""Random instances, with proofs by potentials that use every field but are seldom strong."""

import itertools
import math
import random
from fractions import Fraction

from tests.verify.documents import certificate
from tests.verify.judge import cheapest, distances_of, terminals_of
from tests.verify.literal import EmptyCaseError, Literal, capacities_of, common_measure

FREE = ["w", "x", "y", "z"]


def random_metric(rng, labels):
    size = len(labels)
    points = [(rng.randint(0, 2), rng.randint(0, 2)) for _ in labels]
    plane = [[f"{2 * (abs(a - c) + abs(b - d))}/3" for a, b in points] for c, d in points]
    line = [[3 * min(abs(i - j), 2) for i in range(size)] for j in range(size)]
    ring = [[s, t, rng.randint(1, 3)] for s, t in itertools.pairwise([*labels, labels[0]])]
    tables = [{"distances": plane}, {"distances": line}, {"graph": ring}]
    return rng.choice(["uniform", "path", "k2r", {"truncated": rng.randint(1, 5)}, *tables])


def random_instance(rng, kind):
    labels = list(range(rng.choice([1, 2, 3, 3, 4])))
    nodes = [*FREE, "p"] + labels * ("labels" not in kind)
    amounts = [0, 1, 1, 2, 3, 6, "0.5", "15e-1", "inf"]
    edges = [[rng.choice(FREE), rng.choice(nodes), rng.choice(amounts)] for _ in range(9)]
    edges.append([rng.choice(nodes), rng.choice(nodes), 2])
    metric = "uniform" if "sparse" in kind else random_metric(rng, labels)
    common = {"metric": metric, "nodes": nodes, "edges": edges, "pins": [["p", rng.choice(labels)]]}
    if "labels" not in kind:
        return {"terminals": labels, **common}
    costs = [[rng.choice([*amounts, -2, "-1/2"]) for _ in labels] for _ in nodes]
    return {"labels": labels, **common, "costs": costs, "constant": rng.choice([0, "-0.1"])}


def random_row(rng, nodes, labels):
    some = rng.sample(labels, rng.randint(0, len(labels)))
    tails = [[], [some, rng.randint(-3, 3)]] + [[some]] * bool(some)
    tail = rng.choice(tails)
    return [
        *rng.choices(nodes, k=2),
        [rng.randint(-3, 3) for _ in (some if tail else labels)],
        *tail,
    ]


def random_steps(rng, literal, nodes, scale, depth):
    labels, step = literal.labels, {}
    rows = [random_row(rng, nodes, labels) for _ in range(rng.randint(0, 4) if nodes else 0)]
    for row in rows[:1]:
        p = literal.envelope(row, 1, scale).values()
        step["potentials"] = [[*row[:2], [a - min(p) for a in p]]]
    step |= {"cones": rows[1:], "times": rng.randint(1, 2)}
    if rng.random() < 0.2:
        step["drop"] = rng.randint(1, 6 * scale)
    if depth and nodes and len(labels) > 1 and rng.random() < 0.5:
        chosen = rng.choices(labels, k=rng.randint(1, len(labels) - 1))
        step["branch"] = {"node": nodes[depth % len(nodes)], "terminals": chosen}
        return [
            step,
            *(s for _ in "12" for s in random_steps(rng, literal, nodes, scale, depth - 1)),
        ]
    if depth:
        step["parts"] = random_parts(rng, literal, nodes, scale, depth - 1)
    return [step]


def random_parts(rng, literal, nodes, scale, depth):
    side, parts = {x: rng.choice([0, 0, 0, 0, 1, 2]) for x in nodes}, []
    for own in ([x for x in nodes if side[x] == i] for i in range(2)):
        factor = rng.randint(1, 3)
        steps = random_steps(rng, literal, own, scale * factor, depth)
        parts.append({"nodes": own, "denominator": factor, "steps": steps})
    return parts


def random_proof(rng, instance):
    proof = {"kind": "potentials", "flows": []}
    if any(c == "inf" for _, _, c in instance["edges"]):
        proof["infinity"] = rng.choice([0, 2, "7.5"])
    if "labels" in instance or rng.random() < 0.3:
        delta = common_measure(distances_of(instance).values())
        amounts = [c * delta for c in capacities_of(instance, proof.get("infinity")).values()]
        proof["unit"] = str(common_measure([*amounts, Fraction(1, 2)]) / rng.randint(1, 2))
    literal = Literal(instance, proof)
    for x, y in itertools.permutations(FREE, 2):
        if literal.spare[frozenset((x, y))] and rng.random() < 0.2:
            literal.send(s := rng.choice(literal.labels), x, y, 1)
            proof["flows"].append({"from": s, "arcs": [[x, y, 1]]})
    return proof | {"parts": random_parts(rng, literal, FREE, 1, 3)}, literal


def random_certificates(kind, instances, proofs):
    """Each with the least cost, and the bound by the specification or None if rule 16 fails."""
    rng = random.Random(kind)
    for _ in range(instances):
        instance = random_instance(rng, kind)
        least, label = cheapest(instance)
        partition = [[x for x in label if label[x] == t] for t in terminals_of(instance)]
        for _ in range(proofs if least < math.inf else 0):
            proof, literal = random_proof(rng, instance)
            try:
                bound = literal.bound(proof["parts"])
            except EmptyCaseError:
                bound = None
            claimed = bound or 0 if "labels" in kind else max(bound or 0, 0)
            yield certificate(instance, partition, proof, str(least), str(claimed), 2), least, bound
