"""Random directed cuts, directed flows and cheapest routings, with proofs from networkx and an LP.

Some proofs are then spoilt. Each certificate comes with the exit code that it must get, which is
worked out word for word from docs/certificate.md.
"""

import math
import random
from collections import Counter
from fractions import Fraction

import networkx as nx

from tests.verify.documents import bounds_claim, claiming
from tests.verify.judge import (
    cheapest_routing,
    cost_function,
    demands_of,
    distances_of,
    exact,
    number,
    ties_of,
)

NODES = ["s", "t", "u", "x", "y", "z"]
INFINITY = 100


def random_network(rng, terminals, links):
    capacities = [0, 1, 1, 2, 3, 5, "0.5", "inf"]
    return {
        "terminals": terminals,
        "nodes": NODES,
        links: [[*rng.choices(NODES, k=2), rng.choice(capacities)] for _ in range(12)],
        "pins": [["z", rng.choice(terminals)]] * (rng.random() < 0.5),
        "zones": rng.choices(NODES, k=rng.randint(0, 2)),
    }


def net_inflows(arcs, place):
    net = Counter()
    for x, y, weight in arcs:
        net[place(y)] += weight
        net[place(x)] -= weight
    return net


def open_pairs(instance):
    """Their capacities."""
    closed, capacity = set(instance["zones"]) - set(ties_of(instance)), Counter()
    for x, y, c in exact(instance["arcs"]):
        capacity[x, y] += 0 if x in closed else c
    return {pair: c for pair, c in capacity.items() if c}


def greatest_flow(instance):
    """Its arcs in halves, and the source's side of a least cut."""
    graph = nx.DiGraph()
    for pair, c in open_pairs(instance).items():
        graph.add_edge(*pair, capacity=int(2 * min(c, INFINITY)))
    for x, t in ties_of(instance).items():
        graph.add_edge(*(("source", x) if t == "s" else (x, "sink")))
    flow = nx.maximum_flow(graph, "source", "sink")[1]
    arcs = [[x, y, w] for x in NODES for y, w in flow.get(x, {}).items() if w and y != "sink"]
    side = nx.minimum_cut(graph, "source", "sink")[1][0]
    return arcs, [x for x in NODES if x in side]


def spoilt(rng, instance, arcs, side):
    choice = rng.randrange(6)
    if choice == 0:
        return arcs[1:], side
    if choice == 1:
        x, y, _ = rng.choice(instance["arcs"])
        return [*arcs, rng.choice([[x, y, 1], [y, x, 1]])], side
    if choice == 2:
        return [], ["s", *rng.sample(NODES[2:], 2)]
    return arcs, side


def random_cuts(seed, count):
    """Each instance gives the certificate of a cut, and that of a flow."""
    rng = random.Random(seed)
    for _ in range(count):
        metric = rng.choice(["uniform", "k2r", {"distances": [[0, "1/3"], ["1/3", 0]]}])
        instance = random_network(rng, ["s", "t"], "arcs") | {"metric": metric}
        ties, capacity, mu = (
            ties_of(instance),
            open_pairs(instance),
            distances_of(instance)["s", "t"],
        )
        infinity = {"infinity": INFINITY} if "inf" in [c for *_, c in instance["arcs"]] else {}
        arcs, side = spoilt(rng, instance, *greatest_flow(instance))
        loads = Counter()
        for x, y, weight in arcs:
            loads[x, y] += Fraction(weight, 2)
        fits = all(load <= min(capacity.get(pair, 0), INFINITY) for pair, load in loads.items())
        net = net_inflows(arcs, lambda x, ties=ties: ties.get(x, x))
        worth = max(Fraction(net["t"], 2) * mu, 0)
        label = {x: "s" if x in side else "t" for x in NODES}
        cost = cost_function(instance)(label)
        is_finite, cost = cost < math.inf, cost if cost < math.inf else 0

        flows = [{"from": "s", "to": "t", "arcs": arcs}]
        layers = [{"multiflow": {"denominator": 2, "flows": flows}}]
        proof, partition = {"kind": "layers", "layers": layers} | infinity, [side, []]
        partition[1] = [x for x in NODES if x not in side]
        is_conserved = net["t"] >= 0 and not any(net[x] for x in NODES if x not in ties)
        holds = fits and is_finite and is_conserved and all(label[x] == t for x, t in ties.items())
        document = claiming(bounds_claim(cost, worth), instance, proof, partition=partition)
        yield document, (0 if cost == worth else 3) if holds else 1

        cut = [pair for pair in capacity if pair[0] in side and pair[1] not in side]
        proof = {"kind": "lengths", "denominator": 2, "flows": [{"from": "s", "arcs": arcs}]}
        proof |= {"lengths": [[*pair, str(mu)] for pair in cut]} | infinity
        free = nx.DiGraph([(ties.get(x, x), ties.get(y, y)) for x, y in set(capacity) - set(cut)])
        free.add_nodes_from("st")
        has_a_source = all(net[x] >= 0 for x in NODES[1:])
        holds = fits and is_finite and has_a_source and not nx.has_path(free, "s", "t")
        document = claiming(bounds_claim(worth, cost, "upper_bound"), instance, proof)
        yield document, (0 if cost == worth else 3) if holds else 1


class LiteralRouting:
    """`cost` and `bound` give a number, and whether their rules hold."""

    def __init__(self, instance):
        self.instance, self.links = instance, exact(instance.get("arcs", instance.get("edges")))
        self.costs = list(map(number, instance["link_costs"]))
        self.unmet, self.ties = number(instance.get("unmet", "inf")), ties_of(instance)
        self.zones = set(map(self.place, instance["zones"]))
        self.pair = tuple if "arcs" in instance else frozenset

    def place(self, x):
        return self.ties.get(x, x)

    def cost(self, flows, denominator):
        loads, lack, holds = [0] * len(self.links), Counter(), True
        for s, t, amount in demands_of(self.instance):
            lack[self.pair((s, t))] += amount
        for flow in flows:
            s, arcs = flow["from"], []
            for a, weight in flow["links"]:
                x, y = map(self.place, self.links[a // 2][:2][:: -1 if a % 2 else 1])
                arcs.append((x, y, Fraction(weight, denominator)))
                loads[a // 2] += arcs[-1][2]
                holds &= x not in self.zones or x in (s, y)
            for x, net in net_inflows(arcs, self.place).items():
                if x != s:
                    holds &= net >= 0
                    lack[self.pair((s, x))] -= net
        holds &= all(load <= link[2] for load, link in zip(loads, self.links, strict=True))
        cost = sum(load * cost for load, cost in zip(loads, self.costs, strict=True))
        cost += sum(self.unmet * amount for amount in lack.values() if amount > 0)
        return (cost, holds) if cost < math.inf else (0, False)

    def distance(self, s, t, prices):
        graph = nx.MultiDiGraph()
        graph.add_nodes_from([s, t])
        for (x, y, capacity), cost, price in zip(self.links, self.costs, prices, strict=True):
            for ends in [(x, y)] + [(y, x)] * ("edges" in self.instance):
                tail, head = map(self.place, ends)
                if capacity and (tail == s or tail not in self.zones):
                    graph.add_edge(tail, head, weight=cost + price)
        return nx.single_source_dijkstra_path_length(graph, s).get(t, math.inf)

    def bound(self, prices):
        demands = demands_of(self.instance)
        paid = sum(d * min(self.unmet, self.distance(s, t, prices)) for s, t, d in demands)
        rent = sum(link[2] * price for link, price in zip(self.links, prices, strict=True) if price)
        return (paid - rent, True) if paid + rent < math.inf else (0, False)


def random_routings(seed, count, large=3):
    """`large` is a number that is sometimes used."""
    rng = random.Random(seed)
    for _ in range(count):
        instance = random_network(rng, terminals := NODES[:3], rng.choice(["edges", "arcs"]))
        amounts = [0, 1, 1, 2, "1/3"]
        instance["demands"] = [[*rng.choices(terminals, k=2), rng.choice(amounts)] for _ in "1234"]
        instance["link_costs"] = [rng.choice([*amounts, 4]) for _ in range(12)]
        if rng.random() < 0.5:
            instance["unmet"] = rng.choice([0, 3, "7.5"])
        _, paths, prices = cheapest_routing(instance)
        prices = [Fraction(price).limit_denominator(100) for price in prices]
        denominator, flows = 36 * rng.choice([1, large]), []
        for (s, *_), path, amount in paths:
            if weight := round(36 * amount) * denominator // 36:
                flows.append({"from": s, "links": [[a, weight] for a in path]})
        if rng.random() < 0.3:
            prices[rng.randrange(12)] += rng.choice([large, Fraction(1, large)])
        if rng.random() < 0.3:
            a = 2 * rng.randrange(12) + rng.randint(0, "edges" in instance)
            flows.append({"from": rng.choice(terminals), "links": [[a, denominator]]})
        if rng.random() < 0.2:
            flows = flows[1:]
        literal, proof = LiteralRouting(instance), {"kind": "prices", "prices": [*map(str, prices)]}
        bound, is_proved = literal.bound(prices)
        if rng.random() < 0.2:
            claim = {"status": "undecided", "lower_bound": str(bound)}
            yield claiming(claim, instance, proof), 3 if is_proved else 1
            continue
        cost, holds = literal.cost(flows, denominator)
        proof |= {"denominator": denominator, "flows": flows}
        code = (0 if cost == bound else 3) if holds and is_proved else 1
        yield claiming(bounds_claim(cost, bound), instance, proof), code
