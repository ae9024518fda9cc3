"""Rules 1 to 17 for z3: the claim about a partition, and the proofs by layers and by potentials."""

import itertools
import math
from typing import NamedTuple

import z3

from tests.verify.model import Model, Multiflow, Partition, is_metric, total, written_arcs


class Bounds(Model):
    """Rules 1 to 6. The unknown `proved` is the proof's bound times `scale`, like `bound`."""

    def __init__(self, terminals, mu, edges, pins, scale):
        super().__init__(terminals, edges, pins)
        self.mu, self.scale, self.place = mu, scale, {t: i for i, t in enumerate(terminals)}
        self.partition = Partition(self, len(terminals))
        self.value, self.bound, self.proved, self.cost = (self.unknown() for _ in range(4))
        self.is_optimal = self.choice()
        self.definitions += [self.value >= 0, self.bound >= 0]
        self.definitions.append(self.cost == self.partition.cost(self.capacity, mu))
        keeps_ties = z3.And([self.partition.holds[x][self.place[t]] for x, t in self.tied.items()])
        self.rule("1", is_metric(mu))
        self.rule("2", self.partition.is_whole)
        self.rule("3", keeps_ties)
        self.rule("4", self.value == self.cost)
        self.rule("5", self.bound == self.proved)
        self.rule("6", self.is_optimal == (scale * self.value == self.bound))

        is_no_partition = z3.Not(z3.And(self.partition.is_whole, keeps_ties))
        rivals = list(self.costs_of_all_partitions())
        self.not_optimal = [is_no_partition, *(rival < self.cost for rival in rivals)]
        self.lies = [is_no_partition, self.value != self.cost]
        self.lies += [scale * rival < self.bound for rival in rivals]
        self.lies += [z3.And(self.is_optimal, rival < self.value) for rival in rivals]

    def costs_of_all_partitions(self):
        free = [x for x in self.nodes if x not in self.tied]
        for choice in itertools.product(self.terminals, repeat=len(free)):
            terminal = self.tied | dict(zip(free, choice, strict=True))
            at = {x: self.place[t] for x, t in terminal.items()}
            yield total(c * self.mu[at[x]][at[y]] for (x, y), c in self.capacity.items())

    def written(self, value):
        claim = {
            "status": "optimal" if value(self.is_optimal) else "bounded",
            "value": value(self.value),
            "lower_bound": f"{value(self.bound)}/{self.scale}",
        }
        instance = {"metric": {"distances": self.mu}, "pins": list(map(list, self.pins.items()))}
        partition, proof = self.partition.written(value), self.proof(value)
        return self.document(value, claim, instance, partition=partition, proof=proof)


class Layer(NamedTuple):
    """With no classes, its metric is the instance's."""

    denominator: int
    paths: str
    pairs: str
    classes: list | None = None
    metric: list | None = None


class Layers(Bounds):
    """Rules 7 to 12."""

    def __init__(self, terminals, mu, edges, layers, pins=()):
        super().__init__(terminals, mu, edges, pins, math.lcm(*(a.denominator for a in layers)))
        self.layers = [(a, Multiflow(self, a.denominator, a.paths, a.pairs)) for a in layers]
        values, summands = [], []
        for layer, multiflow in self.layers:
            classes, metric = layer.classes or range(len(terminals)), layer.metric or mu
            summand = [[metric[c][d] for d in classes] for c in classes]
            self.rule("1", is_metric(metric))
            class_of = dict(zip(terminals, classes, strict=True))
            for (u, v), weight in multiflow.deliveries("10", class_of):
                distance = summand[self.place[u]][self.place[v]]
                values.append(weight * distance * (self.scale // layer.denominator))
            self.add_slackness(multiflow, summand)
            summands.append(summand)
        for s, t in itertools.product(range(len(terminals)), repeat=2):
            self.rule("9", sum(summand[s][t] for summand in summands) == mu[s][t])
        self.definitions.append(self.proved == total(values))

    def add_slackness(self, multiflow, m):
        for edge, spare in multiflow.spare.items():
            apart = [there for i, j, there in self.partition.places(*sorted(edge)) if m[i][j] > 0]
            self.rule("11", z3.Implies(z3.And(self.is_optimal, z3.Or(apart)), spare == 0))
        for source, arc, weight in multiflow.arcs():
            away, places = m[self.place[source]], self.partition.places(*arc)
            detours = [there for i, j, there in places if away[i] + m[i][j] != away[j]]
            self.rule("12", z3.Implies(z3.And(self.is_optimal, z3.Or(detours)), weight == 0))

    def proof(self, value):
        layers = [{"multiflow": multiflow.written(value)} for _, multiflow in self.layers]
        for written, (layer, _) in zip(layers, self.layers, strict=True):
            if layer.classes:
                written.update(classes=layer.classes, metric={"distances": layer.metric})
        return {"kind": "layers", "layers": layers}


class Part(NamedTuple):
    """Each step is the edges that get a potential, and the node to branch on or ""."""

    nodes: str
    denominator: int
    steps: list[tuple[str, str]]


class Potentials(Bounds):
    """Rules 13 to 17. The capacities are any multiples of gamma."""

    def __init__(self, terminals, mu, edges, parts, sources="", pins=(), gamma=1):
        super().__init__(terminals, mu, edges, pins, 1)
        delta = math.gcd(*itertools.chain(*mu))
        self.distance = {t: [d // delta for d in mu[i]] for t, i in self.place.items()}
        self.term = {x: [z3.IntVal(0)] * len(terminals) for x in self.nodes}
        self.spare = {}
        units = [self.add_edge(*edge, c, gamma) for edge, c in self.capacity.items()]
        self.exact.append(z3.Or([count == 1 for count in units if count is not None]))
        self.flows = {source: self.add_flow(source) for source in sources}
        for spare in self.spare.values():
            self.rule("13", spare >= 0)

        inside = "".join(part.nodes for part in parts)
        self.rule("14", len(set(inside) - set(self.tied)) == len(inside))
        self.steps = [[] for _ in parts]
        self.parts, self.roundings = parts, []
        worth = [self.worth(part, steps) for part, steps in zip(parts, self.steps, strict=True)]
        worth += [self.term[x][self.place[t]] for x, t in self.tied.items()]
        worth += [self.least(self.term[x]) for x in self.nodes if x not in [*self.tied, *inside]]
        self.definitions.append(self.proved == gamma * delta * total(worth))

    def add_edge(self, x, y, capacity, gamma):
        """Returns the capacity in units, unless the edge is left out."""
        self.spare[frozenset((x, y))] = z3.IntVal(0)
        if x in self.tied and self.tied[x] == self.tied.get(y):
            return None
        count = self.unknown()
        self.definitions.append(capacity == gamma * count)
        if x in self.tied:
            self.pull(y, self.tied[x], count)
        elif y in self.tied:
            self.pull(x, self.tied[y], count)
        else:
            self.spare[frozenset((x, y))] = count
        return count

    def pull(self, x, terminal, weight):
        rises = zip(self.term[x], self.distance[terminal], strict=True)
        self.term[x] = [a + weight * d for a, d in rises]

    def add_flow(self, source):
        arcs = self.arcs()
        for (x, y), weight in arcs.items():
            self.pull(x, source, -weight)
            self.pull(y, source, weight)
            self.spare[frozenset((x, y))] -= weight
        return arcs

    def least(self, values, allowed=None):
        """Where nothing is allowed it may be any number, so no proof leans on rule 16."""
        least, allowed = self.unknown(), allowed or [True] * len(values)
        options = list(zip(allowed, values, strict=True))
        self.definitions += [z3.Implies(ok, least <= a) for ok, a in options]
        attained = z3.Or([z3.And(ok, least == a) for ok, a in options])
        self.definitions.append(z3.Implies(z3.Or(allowed), attained))
        return least

    def potential(self, edge, part):
        p, slope = [self.unknown() for _ in self.terminals], self.spare[frozenset(edge)]
        self.exact += [a >= 0 for a in p]
        self.rule("within", set(edge) <= set(part.nodes))
        for s, t in itertools.permutations(self.terminals, 2):
            steepest = part.denominator * self.distance[s][self.place[t]] * slope
            self.rule("15", p[self.place[s]] - p[self.place[t]] <= steepest)
        return p

    def worth(self, part, record):
        """Walks the tree, and records the unknowns of each step."""
        steps, leaves = list(part.steps), []

        def visit(allowed, in_force):
            self.rule("17", bool(steps))
            if not steps:
                return
            edges, node = steps.pop(0)
            own = {edge: self.potential(edge, part) for edge in edges.split()}
            in_force = in_force | {frozenset(edge): (edge, p) for edge, p in own.items()}
            chosen = [self.choice() for _ in self.terminals]
            record.append((own, node, chosen))
            if not node:
                leaves.append(self.leaf(part, allowed, in_force.values()))
                return
            for side in (chosen, map(z3.Not, chosen)):
                left = list(map(z3.And, allowed[node], side))
                self.rule("16", z3.Or(left))
                visit(allowed | {node: left}, in_force)

        visit({x: [True] * len(self.terminals) for x in part.nodes}, {})
        self.rule("17", not steps)
        worth = self.unknown()
        gain = part.denominator * worth - self.least(leaves)
        self.definitions += [gain >= 0, gain < part.denominator]
        self.roundings.append(gain)
        # Naming these comparisons says nothing, but shows z3 which cases to tell apart.
        self.definitions += [self.choice() == (worth <= cost) for cost in self.costs_of(part)]
        return worth

    def costs_of(self, part):
        """The part's terms and spare capacities, for each way to give its nodes terminals."""
        inner = [(sorted(ends), r) for ends, r in self.spare.items() if ends <= set(part.nodes)]
        for choice in itertools.product(range(len(self.terminals)), repeat=len(part.nodes)):
            at = dict(zip(part.nodes, choice, strict=True))
            spares = (r * self.distance[self.terminals[at[x]]][at[y]] for (x, y), r in inner)
            yield total(self.term[x][t] for x, t in at.items()) + total(spares)

    def leaf(self, part, allowed, potentials):
        def total_at(x, t):
            shares = (p[t] if edge[1] == x else -p[t] for edge, p in potentials if x in edge)
            return part.denominator * self.term[x][t] + total(shares)

        places = range(len(self.terminals))
        return total(self.least([total_at(x, t) for t in places], allowed[x]) for x in part.nodes)

    def written_step(self, own, node, chosen, value):
        step = {"potentials": [[*edge, list(map(value, p))] for edge, p in own.items()]}
        terminals = list(itertools.compress(self.terminals, map(value, chosen)))
        return step | {"branch": {"node": node, "terminals": terminals}} if node else step

    def proof(self, value):
        flows = [{"from": t, "arcs": written_arcs(arcs, value)} for t, arcs in self.flows.items()]
        parts = [
            {
                "nodes": list(part.nodes),
                "denominator": part.denominator,
                "steps": [self.written_step(*step, value) for step in steps],
            }
            for part, steps in zip(self.parts, self.steps, strict=True)
        ]
        return {"kind": "potentials", "flows": flows, "parts": parts}
