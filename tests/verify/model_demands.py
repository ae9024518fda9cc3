"""Rules 18 to 23 for z3. What fits is defined by weights on paths, with no use of cuts."""

from fractions import Fraction

import networkx as nx
import z3

from tests.verify.model import Model, Multiflow, Partition, is_metric, total


class Demands(Model):
    """The headroom H is a fixed number, or None for "unbounded". The status is an unknown.

    The unknowns are rationals, which covers every denominator and lets z3 decide "no paths exist".
    """

    sort = z3.RealSort()

    def __init__(self, terminals, edges, pairs, headroom, metric=None, paths="", is_exact=True):
        super().__init__(terminals, edges)
        self.headroom, self.metric, self.is_exact = headroom, metric, is_exact
        self.demand = {ends: self.unknown() for ends in pairs.split()}
        self.definitions += [d >= 0 for d in self.demand.values()]
        self.is_feasible = self.choice()
        self.rule("22", self.is_feasible == (headroom is None or headroom >= 1))
        self.routing = self.add_routing(paths, self.is_feasible, 1)
        self.lies = [
            z3.And(self.is_feasible, self.cannot_deliver(1)),
            z3.And(z3.Not(self.is_feasible), self.paths_deliver(lambda got, d: got == d)[1]),
        ]
        self.at_limit = None
        if headroom is None:
            for d in self.demand.values():
                self.rule("23", d == 0)
                self.lies.append(d > 0)  # capacities are finite
            return

        factor = z3.RealVal(Fraction(headroom))
        self.parts = Partition(self, len(metric))
        if len(metric) == 5:  # of the 5⁵ ways to place the terminals, the one that (1.8) uses
            self.definitions += [self.parts.holds[t][i] for i, t in enumerate(terminals)]
        needed = self.parts.cost(self.demand, metric)
        self.rule("1", is_metric(metric))
        self.rule("20", self.parts.is_whole)
        self.rule("21, positive", needed > 0)
        self.rule("21, equal", self.parts.cost(self.capacity, metric) == factor * needed)
        # Some larger factor fits just if every positive demand can get more than H times itself.
        self.lies.append(self.paths_deliver(lambda got, d: z3.Or(d == 0, got > factor * d))[1])
        if is_exact:
            self.lies.append(self.cannot_deliver(factor))
        if is_exact and headroom not in (0, 1):
            self.at_limit = self.add_routing(paths, True, factor)

    def add_routing(self, paths, is_present, factor):
        """One that is not present routes nothing. The first pair has flows both ways round."""
        pairs = [*self.demand, next(iter(self.demand))[::-1]]
        multiflow = Multiflow(self, 2, paths, " ".join(pairs))
        deliveries = multiflow.deliveries("18", {t: t for t in self.terminals})
        for ends, d in self.demand.items():
            got = total(weight for own, weight in deliveries if set(own) == set(ends))
            self.rule("19", got == z3.If(is_present, 2 * factor * d, 0))
        return multiflow

    def paths_deliver(self, is_enough):
        """Unknown weights for all simple paths, and that they fit and give each pair enough."""
        graph = nx.Graph(map(tuple, self.capacity))
        paths = [
            "".join(path) for ends in self.demand for path in nx.all_simple_paths(graph, *ends)
        ]
        weight = {path: self.unknown() for path in paths}
        conditions = [w >= 0 for w in weight.values()]
        for edge, c in self.capacity.items():
            conditions.append(total(weight[p] for p in paths if edge in p or edge[::-1] in p) <= c)
        for ends, d in self.demand.items():
            conditions.append(is_enough(total(weight[p] for p in paths if p[0] + p[-1] == ends), d))
        return list(weight.values()), z3.And(conditions)

    def cannot_deliver(self, factor):
        return z3.Not(z3.Exists(*self.paths_deliver(lambda got, d: got == factor * d)))

    def written(self, value):
        key = "headroom" if self.is_exact else "headroom_at_most"
        claim = {"status": "infeasible", key: "unbounded"}
        proof = {"kind": "demands"}
        if value(self.is_feasible):
            claim["status"], proof["routing"] = "feasible", self.routing.written(value)
        if self.headroom is not None:
            claim[key] = str(self.headroom)
            metric = {"distances": self.metric}
            proof["bottleneck"] = {"metric": metric, "parts": self.parts.written(value)}
        if self.at_limit:
            proof["at_limit"] = self.at_limit.written(value)
        demands = [[*ends, value(d)] for ends, d in self.demand.items()]
        return self.document(value, claim, {"demands": demands}, proof=proof)
