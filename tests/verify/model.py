"""What the z3 models of docs/certificate.md share: a network, a partition and a multiflow.

A model is a certificate of a fixed shape whose numbers are unknowns. It is written from the
specification, and shares no code with the checker. Each node is one letter, and each edge two.
"""

import itertools
from collections import defaultdict

import z3


def total(terms):
    return z3.Sum([z3.IntVal(0), *terms])


def is_metric(matrix):
    triples = itertools.product(range(len(matrix)), repeat=3)
    return all(
        matrix[i][i] == 0 and matrix[i][j] == matrix[j][i] <= matrix[i][k] + matrix[k][j]
        for i, j, k in triples
    )


class Model:
    """The claim is false just if one of the `lies` holds.

    `rules` has the conditions of each rule, and `definitions` those that only give a quantity its
    name. `exact` narrows the unknowns to values that a file expresses, and no proof relies on it.
    """

    sort = z3.IntSort()

    def __init__(self, terminals, edges, pins=()):
        self.terminals, self.pins, self._numbers = terminals, dict(pins), itertools.count()
        self.tied = {t: t for t in terminals} | self.pins
        self.nodes = list(dict.fromkeys(terminals + edges.replace(" ", "")))
        self.capacity = {edge: self.unknown() for edge in edges.split()}
        self.rules, self.lies, self.exact = defaultdict(list), [], []
        self.definitions = [c >= 0 for c in self.capacity.values()]

    def unknown(self):
        """Names steer z3's search, and those of z3's `Fresh…` depend on what was built before."""
        return z3.Const(f"number_{next(self._numbers)}", self.sort)

    def choice(self):
        return z3.Bool(f"choice_{next(self._numbers)}")

    def rule(self, name, condition):
        self.rules[name].append(z3.BoolVal(condition) if type(condition) is bool else condition)

    def weight(self):
        """An arc or path of weight 0 is left out of the file."""
        weight = self.unknown()
        self.rule("signs", weight >= 0)
        return weight

    def arcs(self):
        """A weight for each edge, each way."""
        return {arc: self.weight() for edge in self.capacity for arc in (edge, edge[::-1])}

    def document(self, value, claim, instance, **others):
        """The certificate in which each unknown has its `value`."""
        edges = [[*edge, value(c)] for edge, c in self.capacity.items()]
        network = {"terminals": list(self.terminals), "nodes": self.nodes, "edges": edges}
        head = {"format": "zeroext-certificate", "version": 1}
        return {**head, "claim": claim, "instance": network | instance, **others}


def written_arcs(arcs, value):
    return [[*arc, value(weight)] for arc, weight in arcs.items() if value(weight)]


class Partition:
    """Any lists of nodes, one for each of the points: a node may be in none, or in several."""

    def __init__(self, model, count):
        self.points = range(count)
        self.holds = {x: [model.choice() for _ in self.points] for x in model.nodes}
        self.is_whole = z3.And([z3.PbEq([(b, 1) for b in row], 1) for row in self.holds.values()])

    def places(self, x, y):
        """Each i and j, and whether x is in the list i and y in the list j."""
        for i, j in itertools.product(self.points, repeat=2):
            yield i, j, z3.And(self.holds[x][i], self.holds[y][j])

    def cost(self, amounts, matrix):
        return total(
            z3.If(there, amount * matrix[i][j], 0)
            for ends, amount in amounts.items()
            for i, j, there in self.places(*ends)
            if matrix[i][j]
        )

    def written(self, value):
        return [[x for x, row in self.holds.items() if value(row[i])] for i in self.points]


class Multiflow:
    """The given paths, and a flow on all arcs for each given pair of terminals. Rules 7 and 8."""

    def __init__(self, model, denominator, paths, pairs):
        self.model, self.denominator = model, denominator
        self.paths = {path: model.weight() for path in paths.split()}
        self.flows = {ends: model.arcs() for ends in pairs.split()}
        for path, weight in self.paths.items():
            model.rule("7", z3.Or(weight == 0, path[0] in model.tied and path[-1] in model.tied))
        self.spare = defaultdict(int)
        self.spare.update({frozenset(edge): denominator * c for edge, c in model.capacity.items()})
        for _, arc, weight in self.arcs():
            self.spare[frozenset(arc)] -= weight
        for spare in self.spare.values():
            model.rule("8", spare >= 0)

    def ends(self, path):
        """Without rule 7, an end that is not tied passes for the first terminal."""
        return [self.model.tied.get(x, self.model.terminals[0]) for x in (path[0], path[-1])]

    def arcs(self):
        """The source terminal, the two nodes and the weight of every arc."""
        for path, weight in self.paths.items():
            yield from ((self.ends(path)[0], arc, weight) for arc in itertools.pairwise(path))
        for (source, _), arcs in self.flows.items():
            yield from ((source, arc, weight) for arc, weight in arcs.items())

    def deliveries(self, rule, class_of):
        """The ends of each path and flow, and what it delivers. The rule is conservation."""
        found = [(self.ends(path), weight) for path, weight in self.paths.items()]
        for (u, v), arcs in self.flows.items():
            arrived = []
            for x in self.model.nodes:
                excess = total(w if b == x else -w for (a, b), w in arcs.items() if x in (a, b))
                own = class_of[self.model.tied[x]] if x in self.model.tied else None
                if own == class_of[v]:
                    arrived.append(excess)
                elif own != class_of[u]:
                    self.model.rule(rule, excess == 0)
            found.append(((u, v), total(arrived)))
        return found

    def written(self, value):
        paths = [{"nodes": list(p), "weight": value(w)} for p, w in self.paths.items() if value(w)]
        flows = [
            {"from": u, "to": v, "arcs": written_arcs(arcs, value)}
            for (u, v), arcs in self.flows.items()
        ]
        return {"denominator": self.denominator, "paths": paths, "flows": flows}
