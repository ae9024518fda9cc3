"""Random labellings with pair tables, and proofs that use every field."""

import math
import random
from fractions import Fraction

from tests.verify.documents import bounds_claim, claiming
from tests.verify.judge import allowed_costs, cheapest, number
from tests.verify.literal import EmptyCaseError, LiteralTables, common_measure

NODES = ["w", "x", "y", "z"]


def random_table(rng, rows, columns, values):
    """A band with a cap, or any entries."""
    if rng.random() < 0.3:
        cap, reach = rng.choice(values), rng.randint(0, 2)
        near = [rng.choice(values) for _ in range(2 * reach + 1)]
        offsets = (t - s for s in range(rows) for t in range(columns))
        return [near[d] if abs(d) <= reach else cap for d in offsets]
    return [rng.choice(values) for _ in range(rows * columns)]


def random_instance(rng, large):
    """`large` is a number that is sometimes used, with either sign."""
    labels = rng.sample(["a", "b", 0, 7], rng.choice([1, 2, 3, 3, 4]))
    values = [0, 0, 1, 2, 5, "0.5", large] + ["inf"] * rng.choice([0, 1, 5])
    signed = [*values, -2, "-1/2", -large]
    reach = {x: rng.choice([len(labels), rng.randint(1, len(labels))]) for x in NODES}
    costs = [[rng.choice(signed) for _ in range(reach[x] - 1)] + [1] for x in NODES]
    pins = [[x, labels[reach[x] - 1]] for x in NODES if rng.random() < 0.15]
    weights = [0, 1, 1, 1, 2, "1.5", large] + ["inf"] * (rng.random() < 0.3)
    edges = [[*rng.choices(NODES, k=2), rng.choice(weights)] for _ in range(rng.randint(0, 8))]
    if rng.random() < 0.4:
        own = values if any(weight == "inf" for *_, weight in edges) else signed
        entries = random_table(rng, len(labels), len(labels), own)
        pairs = {"shapes": [[len(labels)] * 2], "entries": entries}
    else:
        of_edge = rng.sample(range(len(edges)), len(edges))
        pairs = {"shapes": [], "entries": [], "of_edge": of_edge}
        for x, y, weight in (edges[of_edge.index(i)] for i in range(len(edges))):
            pairs["shapes"].append(shape := [rng.randint(reach[z], len(labels)) for z in (x, y)])
            pairs["entries"] += random_table(rng, *shape, values if weight == "inf" else signed)
    common = {"labels": labels, "pairs": pairs, "nodes": NODES, "edges": edges, "costs": costs}
    return common | {"pins": pins, "constant": rng.choice([0, "-0.1"])}


class Prover:
    """Makes up the parts of a proof."""

    def __init__(self, rng, instance, large):
        self.rng, self.instance, self.large = rng, instance, large
        self.allowed = {x: list(costs) for x, costs in allowed_costs(instance).items()}

    def height(self):
        return self.rng.choice([*range(-9, 10), self.large, -self.large])

    def shift(self, e):
        rng, labels = self.rng, self.instance["labels"]
        if rng.random() < 0.5:
            return [e, [self.height() for _ in labels]]
        some = rng.sample(labels, rng.randint(0, len(labels)))
        return [e, [self.height() for _ in some], some, self.height()]

    def edges_within(self, nodes):
        edges = enumerate(self.instance["edges"])
        return [e for e, (x, y, _) in edges if x != y and x in nodes and y in nodes]

    def steps(self, nodes, depth):
        rng, within = self.rng, self.edges_within(nodes)
        some = rng.sample(within, rng.randint(0, len(within)))
        step = {"shifts": list(map(self.shift, some))}
        if rng.random() < 0.3:
            step = {"ramps": [[e, self.height()] for e in some]}
        step["times"] = rng.choice([1, 1, 2, 6, self.large])
        if rng.random() < 0.2:
            step["drop"] = rng.randint(1, 200)
        x = nodes[depth % len(nodes)] if nodes else None
        if depth and nodes and len(self.allowed[x]) > 1 and rng.random() < 0.5:
            step["branch"] = {"node": x, "terminals": [rng.choice(self.allowed[x])]}
            return [step, *self.steps(nodes, depth - 1), *self.steps(nodes, depth - 1)]
        return [step | {"parts": self.parts(nodes, depth - 1)} if depth else step]

    def parts(self, nodes, depth):
        side = {x: self.rng.choice([0] * 8 + [1, 2]) for x in nodes}
        return [
            {"nodes": own, "denominator": self.rng.randint(1, 3), "steps": self.steps(own, depth)}
            for own in ([x for x in nodes if side[x] == i] for i in range(2))
        ]

    def every_case(self, allowed):
        """A tree that leaves each node one label. Any shifts then make its leaves exact."""
        for x in (x for x in allowed if len(allowed[x]) > 1):
            one, others = allowed | {x: allowed[x][:1]}, allowed | {x: allowed[x][1:]}
            branch = {"branch": {"node": x, "terminals": one[x]}}
            return [branch, *self.every_case(one), *self.every_case(others)]
        return [{"shifts": list(map(self.shift, self.edges_within(NODES)))}]


def random_proof(rng, instance, large):
    proof, prover = {"kind": "potentials", "flows": []}, Prover(rng, instance, large)
    entries, weights = instance["pairs"]["entries"], [weight for *_, weight in instance["edges"]]
    if "inf" in entries + weights:
        proof["infinity"] = rng.choice([0, "7.5", 1000 * large**2, 1000 * large**2])

    def finite(values):
        return [number(proof["infinity"] if value == "inf" else value) for value in values]

    delta = common_measure(finite(entries)) / rng.randint(1, 2)
    unit = common_measure([Fraction(1, 2), *(weight * delta for weight in finite(weights))])
    proof |= {"unit": str(unit / rng.randint(1, 2)), "table_unit": str(delta)}
    if rng.random() < 0.2:
        steps = prover.every_case(prover.allowed)
        return proof | {"parts": [{"nodes": NODES, "denominator": 1, "steps": steps}]}
    return proof | {"parts": prover.parts(NODES, 3)}


def random_certificates(seed, instances, large=3):
    """Each with the least cost, the exit code that it must get, and the specification's bound."""
    rng = random.Random(seed)
    for _ in range(instances):
        instance = random_instance(rng, large)
        least, label = cheapest(instance)
        partition = [[x for x in label if label[x] == t] for t in instance["labels"]]
        for _ in range(4):
            proof = random_proof(rng, instance, large)
            try:
                bound = LiteralTables(instance, proof).bound(proof["parts"])
            except EmptyCaseError:
                claim = {"status": "undecided", "lower_bound": 0}
                yield claiming(claim, instance, proof), least, 1, None
                continue
            if least < math.inf and rng.random() < 0.8:
                document = claiming(
                    bounds_claim(least, bound), instance, proof, partition=partition
                )
                yield document, least, 0 if least == bound else 3, bound
            elif rng.random() < 0.3:
                claim = {"status": "undecided", "lower_bound": str(bound)}
                yield claiming(claim, instance, proof), least, 3, bound
            else:
                code = 0 if bound > LiteralTables.ceiling(instance) else 1
                yield claiming({"status": "infeasible"}, instance, proof), least, code, None
