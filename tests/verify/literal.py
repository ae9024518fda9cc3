"""The bound of a proof by potentials, worked out word for word from docs/certificate.md.

It shares nothing with the checker: no undoing, no sparse vectors, no quick envelopes. It takes the
proof to obey the rules, except that it raises `EmptyCaseError` where rule 16 fails. What is in
force is kept as a tail, a head, a loss and a gain.
"""

import math
from collections import Counter
from fractions import Fraction

from tests.verify.judge import (
    allowed_costs,
    distances_of,
    exact,
    number,
    tabled_edges,
    terminals_of,
    ties_of,
)


class EmptyCaseError(Exception):
    pass


def common_measure(values):
    denominator = math.lcm(*(Fraction(value).denominator for value in values))
    return Fraction(
        math.gcd(*(int(value * denominator) for value in values)) or denominator, denominator
    )


def capacities_of(instance, infinity):
    """Without loops and pairs that are tied to one terminal."""
    ties, capacity = ties_of(instance), Counter()
    for x, y, c in exact(instance["edges"]):
        if x != y and not (x in ties and y in ties and ties[x] == ties[y]):
            capacity[frozenset((x, y))] += c
    return {pair: number(infinity) if c == math.inf else c for pair, c in capacity.items()}


class Cases:
    """Parts and their cases. A subclass has `terms`, `unit`, `constant`, `allowed` and `rows`."""

    def part(self, part, scale, allowed, in_force):
        factor, steps = part["denominator"], iter(part["steps"])
        in_force = {
            key: (x, y, *({t: factor * a for t, a in p.items()} for p in both))
            for key, (x, y, *both) in in_force.items()
        }
        allowed = {x: allowed[x] for x in part["nodes"]}
        return math.ceil(Fraction(self.case(steps, scale * factor, allowed, in_force), factor))

    def case(self, steps, scale, allowed, in_force):
        step = next(steps)
        in_force = in_force | dict(self.rows(step, scale, allowed))

        def total(z, t):
            gains = sum(gain[t] for _, y, _, gain in in_force.values() if y == z)
            losses = sum(loss[t] for x, _, loss, _ in in_force.values() if x == z)
            return scale * self.terms[z][t] + gains - losses

        least = {z: min(total(z, t) for t in allowed[z]) for z in allowed}
        margin = step.get("drop", math.inf)
        allowed = {z: {t for t in allowed[z] if total(z, t) < least[z] + margin} for z in allowed}
        if "branch" in step:
            x, chosen = step["branch"]["node"], set(step["branch"]["terminals"])
            sides = allowed[x] & chosen, allowed[x] - chosen
            if not all(sides):
                raise EmptyCaseError
            worth = min([self.case(steps, scale, allowed | {x: side}, in_force) for side in sides])
        else:
            parts = step.get("parts", [])
            worth = sum(self.part(part, scale, allowed, in_force) for part in parts)
            worth += sum(least[z] for z in least if all(z not in part["nodes"] for part in parts))
        return min(worth, sum(least.values()) + margin)

    def bound(self, parts):
        allowed = {x: self.allowed(x) for x in self.terms}
        total = sum(self.part(part, 1, allowed, {}) for part in parts)
        outside = [x for x in allowed if all(x not in part["nodes"] for part in parts)]
        total += sum(min(self.terms[x][t] for t in allowed[x]) for x in outside)
        return self.constant + self.unit * total


class Literal(Cases):
    """Under a metric."""

    def __init__(self, instance, proof):
        self.labels, self.ties, mu = (
            terminals_of(instance),
            ties_of(instance),
            distances_of(instance),
        )
        capacity, delta = (
            capacities_of(instance, proof.get("infinity")),
            common_measure(mu.values()),
        )
        self.unit = number(proof.get("unit", common_measure(capacity.values()) * delta))
        self.constant = number(instance.get("constant", 0))
        self.distance = {pair: int(d / delta) for pair, d in mu.items()}
        rows = instance.get("costs", [[0] * len(self.labels)] * len(instance["nodes"]))
        self.terms = {
            x: {
                t: int(number(c) / self.unit)
                for t, c in zip(self.labels, row, strict=True)
                if c != "inf"
            }
            for x, row in zip(instance["nodes"], rows, strict=True)
        }
        self.spare = Counter()
        for pair, c in capacity.items():
            x, y = sorted(pair, key=lambda z: z not in self.ties)
            if x in self.ties:
                self.add(y, self.ties[x], int(c * delta / self.unit))
            else:
                self.spare[pair] = int(c * delta / self.unit)

    def add(self, x, s, weight):
        self.terms[x] = {t: a + weight * self.distance[s, t] for t, a in self.terms[x].items()}

    def send(self, s, x, y, weight):
        self.add(y, s, weight)
        self.add(x, s, -weight)
        self.spare[frozenset((x, y))] -= weight

    def envelope(self, row, times, scale):
        x, y, heights, *more = row
        q = dict.fromkeys(self.labels, more[1]) if len(more) == 2 else {}
        q |= dict(zip(more[0] if more else self.labels, heights, strict=True))
        slope = scale * self.spare[frozenset((x, y))]
        return {t: min(times * q[s] + slope * self.distance[s, t] for s in q) for t in self.labels}

    def rows(self, step, scale, _):
        """What the step puts in force, each with the pair on which it replaces anything earlier."""
        for x, y, heights in step.get("potentials", []):
            p = dict(zip(self.labels, heights, strict=True))
            yield frozenset((x, y)), (x, y, p, p)
        for row in step.get("cones", []):
            p = self.envelope(row, step.get("times", 1), scale)
            yield frozenset(row[:2]), (*row[:2], p, p)

    def allowed(self, x):
        return {self.ties[x]} if x in self.ties else set(self.terms[x])


class LiteralTables(Cases):
    """Under pair tables. It takes rules 40, 41 and 44 to hold."""

    def __init__(self, instance, proof):
        self.labels, self.unit = instance["labels"], number(proof["unit"])
        self.constant, delta = number(instance.get("constant", 0)), number(proof["table_unit"])
        self.terms = {
            x: {t: cost / self.unit for t, cost in costs.items()}
            for x, costs in allowed_costs(instance).items()
        }

        def finite(value):
            return number(proof["infinity"]) if value == math.inf else value

        self.edges = []  # the ends, and C times M
        for x, y, weight, table in tabled_edges(instance):
            least, c = min(map(finite, table.values())), finite(weight) * delta / self.unit
            lowered = {ends: c * (finite(entry) - least) / delta for ends, entry in table.items()}
            self.edges.append((x, y, lowered))
            self.constant += finite(weight) * least
            if x == y:
                self.terms[x] = {t: term + lowered[t, t] for t, term in self.terms[x].items()}

    def allowed(self, x):
        return set(self.terms[x])

    def rows(self, step, scale, allowed):
        times, place = step.get("times", 1), self.labels.index
        for e, heights, *more in step.get("shifts", []):
            x, y, lowered = self.edges[e]
            h = dict.fromkeys(self.labels, more[1]) if more else {}
            h |= dict(zip(more[0] if more else self.labels, heights, strict=True))
            loss = {s: times * h[s] for s in self.labels}
            gain = {t: min(loss[s] + scale * lowered[s, t] for s in allowed[x]) for _, t in lowered}
            yield e, (x, y, loss, gain)
        for e, rise in step.get("ramps", []):
            x, y, lowered = self.edges[e]
            loss = {s: times * rise * place(s) for s in self.labels}
            least = min(
                scale * entry - times * rise * (place(j) - place(i))
                for (i, j), entry in lowered.items()
            )
            yield e, (x, y, loss, {t: loss[t] + least for t in self.labels})

    @staticmethod
    def ceiling(instance):
        dearest = sum(max(costs.values()) for costs in allowed_costs(instance).values())
        for _, _, weight, table in tabled_edges(instance):
            if weight < math.inf:
                dearest += weight * max((a for a in table.values() if a < math.inf), default=0)
        return number(instance.get("constant", 0)) + dearest
