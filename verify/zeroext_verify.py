#!/usr/bin/env python3
"""Check a zeroext certificate:  python zeroext_verify.py [--unlimited] CERTIFICATE

This file stands alone: it needs only the standard library, and trusts nothing of the solver.

The instance is a network with capacities c and a metric mu on its terminals. A T-partition gives
each node a terminal; m(xy) is the distance between the terminals of x and y, and the partition
costs the sum of c(e) m(e) over the edges. The certificate claims a cost and a lower bound on the
cost of every T-partition. Both are recomputed here, in integers and fractions, without any search.

Or the instance has demands in place of a metric. The certificate then claims that they fit or that
they do not, and their headroom: the largest factor by which they can be multiplied and still fit.

A file that asks for work out of all proportion to its size is refused, except with --unlimited.

Exit codes: 0 proved, 1 rejected, 2 unreadable, 3 bounds proved but a gap remains.
"""

import gc
import gzip
import heapq
import io
import json
import math
import re
import sys
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from operator import neg, sub
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

PROVED, REJECTED, UNREADABLE, BOUNDED = 0, 1, 2, 3
MAX_DIGITS, MAX_DENOMINATOR_BITS = 4200, 32_000  # Python reads integers of up to 4,300 digits
MAX_EXPANSION, SMALL_FILE = 100, 1 << 22  # gzip may expand 100 times, and by 4 MiB more
FREE_STEPS, STEPS_A_BYTE, FREE_ROOM, ROOM_A_BYTE = 200_000_000, 1000, 60_000_000, 10
DIGITS = f"[0-9]{{1,{MAX_DIGITS}}}"
NUMBER = re.compile(rf"{DIGITS}(\.{DIGITS}|/(?!0){DIGITS})?")
NAME = (str, int)  # types are compared exactly throughout, since isinstance takes true for 1

Number = Fraction | int
Index = dict[str | int, int]  # the place of each name in its list
Distance = Callable[[int, int], Number]
Amounts: TypeAlias = "Table | dict[tuple[int, int], Number]"  # by pair of nodes
Layer = tuple[Sequence[int], int, Distance]  # each terminal's class, their number and their metric


class MalformedError(Exception):
    """The file is not a certificate."""


class RejectedError(Exception):
    """The certificate does not prove its claim."""


class Verdict(NamedTuple):
    """What was proved, or why nothing was. The numbers bound the least cost, or the headroom."""

    exit_code: int
    message: str
    value: Number | None = None
    lower_bound: Number | None = None

    @property
    def is_valid(self) -> bool:
        return self.exit_code in (PROVED, BOUNDED)


class Budget:
    """Work and memory in proportion to the file. Whatever could outgrow it is paid for first."""

    def __init__(self, size: int) -> None:
        self.steps, self.room = FREE_STEPS + STEPS_A_BYTE * size, FREE_ROOM + ROOM_A_BYTE * size
        self.common, self.bits = 1, 0  # the common denominator so far, and the longest numerator

    def admit(self, values: list[Any]) -> list[Number]:
        """Take note of how long these numbers are, and how long their sums can get."""
        for denominator in {value.denominator for value in values}:
            self.common = math.lcm(self.common, denominator)
            if self.common.bit_length() > MAX_DENOMINATOR_BITS:
                raise MalformedError("the common denominator of its numbers is too large")
        self.bits = max(self.bits, max(values, default=0).numerator.bit_length())
        return values

    def spend(self, what: str, steps: int = 0, room: int = 0) -> None:
        """Pay for computing `steps` numbers and for keeping `room` numbers. Long ones cost more."""
        length = 1 + (self.bits + self.common.bit_length()) // 512
        self.steps, self.room = self.steps - steps * length**2, self.room - room * length
        if self.steps < 0 or self.room < 0:
            remedy = "zeroext-verify --unlimited checks it all the same"
            raise MalformedError(f"{what}: too large to check, for a file of this size; {remedy}")


# ---- Reading JSON strictly ----------------------------------------------------------------------


def show(value: Any) -> str:
    """A value from the file as short, plain ASCII, so that it cannot forge a verdict line."""
    if type(value) in (Fraction, int):
        digits = max(abs(value.numerator), value.denominator).bit_length() * 3 // 10
        return str(value) if digits <= MAX_DIGITS else "(a huge number)"
    text = json.dumps(value)
    return text if len(text) <= 60 else text[:57] + "..."


def unzipped(data: bytes) -> bytearray:
    text, stream = bytearray(), gzip.GzipFile(fileobj=io.BytesIO(data))
    while piece := stream.read(SMALL_FILE):
        text += piece
        if len(text) > MAX_EXPANSION * len(data) + SMALL_FILE:
            raise MalformedError(f"it expands over {MAX_EXPANSION} times; unpack it to check it")
    return text


def unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(result := dict(pairs)) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise MalformedError(f"the key {show(key)} is repeated")
    return result


def parse(data: bytes, is_limited: bool) -> tuple[Any, Budget]:
    try:
        text = (unzipped(data) if data.startswith(b"\x1f\x8b") else data).decode("utf-8-sig")
        budget = Budget(len(text) if is_limited else sys.maxsize)
        return json.loads(text, object_pairs_hook=unique_keys), budget
    except (ValueError, EOFError, OSError, zlib.error) as error:
        raise MalformedError(f"it is not whole JSON ({ascii(str(error))[1:-1]})") from None


def fields(value: Any, what: str, required: str, optional: str = "") -> dict[str, Any]:
    """An object with all the required fields, and no others than the optional ones."""
    if type(value) is not dict:
        raise MalformedError(f"{what} is not an object")
    for key in required.split():
        if key not in value:
            raise MalformedError(f'{what} lacks the field "{key}"')
    for key in value:
        if key not in required.split() + optional.split():
            raise MalformedError(f"{what} has the unknown field {show(key)}")
    return value


def listed(value: Any, what: str, length: int | None = None) -> list[Any]:
    if type(value) is not list or length not in (None, len(value)):
        size = "" if length is None else f" of {length}"
        raise MalformedError(f"{what}: {show(value)} is not a list{size}")
    return value


def integers(values: list[Any], what: str, least: int) -> list[int]:
    for value in values:
        if type(value) is not int or value < least:
            raise MalformedError(f"{what}: {show(value)} is not an integer of at least {least}")
    return values


def number(value: Any, what: str) -> Number:
    """A nonnegative number: an integer, or a string such as "0.1" or "1/3"."""
    if type(value) is int and value >= 0:
        return value
    if type(value) is not str or not NUMBER.fullmatch(value):
        raise MalformedError(f"{what}: {show(value)} is no nonnegative number, or is too long")
    exact = Fraction(value)
    return exact.numerator if exact.denominator == 1 else exact


def one_of(value: Any, what: str, *known: str) -> Any:
    if value not in known:
        raise MalformedError(f"{what} {show(value)} is unknown")
    return value


def numbered(names: Any, what: str) -> Index:
    index: Index = {}
    for name in listed(names, what):
        if type(name) not in NAME or name in index:
            raise MalformedError(f"{what}: {show(name)} is repeated, or is no string or integer")
        index[name] = len(index)
    return index


def find(index: Index, names: Any, what: str) -> list[int]:
    """The place of each of the names."""
    places = [index.get(name, -1) if type(name) in NAME else -1 for name in listed(names, what)]
    if -1 in places:
        stranger = names[places.index(-1)]
        raise MalformedError(f"{what}: {show(stranger)} is not among the names allowed there")
    return places


def columns(index: Index, rows: Any, what: str) -> tuple[list[int], list[int], list[Any]]:
    """The three columns of rows [name, name, value]. The rows are emptied to free their memory."""
    cells: list[Any] = []
    for row in listed(rows, what):
        if type(row) is not list or len(row) != 3:
            raise MalformedError(f"{what}: {show(row)} is not a list of 3")
        cells += row
    rows.clear()
    return find(index, cells[0::3], what), find(index, cells[1::3], what), cells[2::3]


# ---- The instance and its partitions ------------------------------------------------------------


def pair(x: int, y: int) -> tuple[int, int]:
    return (x, y) if x < y else (y, x)


class Table(list[dict[int, Number]]):
    """A number for each pair of nodes x <= y, at [x][y]. One large dictionary is far slower."""

    def add(self, firsts: list[int], seconds: list[int], amounts: Iterable[Number]) -> None:
        for x, y, amount in zip(firsts, seconds, amounts, strict=True):
            row, key = (self[x], y) if x < y else (self[y], x)
            row[key] = row.get(key, 0) + amount

    def items(self) -> Iterator[tuple[tuple[int, int], Number]]:
        return (((x, y), c) for x, row in enumerate(self) for y, c in row.items())


def in_units(values: list[Number]) -> tuple[list[int], Number]:
    """The values as whole multiples of the largest possible unit, and that unit."""
    distinct = set(values)
    top = math.gcd(*(value.numerator for value in distinct)) or 1
    bottom = math.lcm(*(value.denominator for value in distinct))
    whole = {value: value * bottom // top for value in distinct}
    return [whole[value] for value in values], Fraction(top, bottom)


def read_metric(form: Any, points: Index, budget: Budget, is_sum: bool = False) -> Distance:
    """The distance between the i-th and the j-th of the points."""
    if form == "k2r":
        return lambda i, j: 0 if i == j else 2 if (i < 2) == (j < 2) else 1
    if form == "uniform":
        return lambda i, j: int(i != j)
    if form == "path":
        return lambda i, j: abs(i - j)
    if type(form) is dict and "graph" in form:
        return read_graph(fields(form, "the metric", "graph")["graph"], points, budget)
    size = len(points)
    rows = listed(fields(form, "the metric", "distances")["distances"], "distances", size)
    flat = budget.admit([number(d, "a row") for row in rows for d in listed(row, "a row", size)])
    if not is_sum:  # a matrix that is to be shown a sum of metrics needs no test of its own
        budget.spend("distances", steps=size**3 // 6, room=size**2)
        check_matrix(in_units(flat)[0], size)
    return lambda i, j: flat[i * size + j]


def check_matrix(flat: list[int], size: int) -> None:
    rows = [flat[i * size : (i + 1) * size] for i in range(size)]
    for i, row in enumerate(rows):
        if row[i] != 0 or row != flat[i::size]:
            raise RejectedError(f"distances: row {i} is not symmetric, or not 0 on the diagonal")
        for j in range(i):
            if max(map(abs, map(sub, row, rows[j]))) > row[j]:
                raise RejectedError(f"distances: rows {j} and {i} break the triangle inequality")


def read_graph(rows: Any, points: Index, budget: Budget) -> Distance:
    size, what = len(points), "the metric's graph"
    firsts, seconds, given = columns(points, rows, what)
    lengths = budget.admit([number(length, what) for length in given])
    budget.spend(what, steps=4 * size * len(lengths), room=size**2)
    near: list[list[tuple[int, Number]]] = [[] for _ in points]
    for i, j, length in zip(firsts + seconds, seconds + firsts, lengths * 2, strict=True):
        near[i].append((j, length))

    @cache
    def distances_from(start: int) -> list[Any]:
        settled: list[Number | None] = [None] * size
        heap: list[tuple[Number, int]] = [(0, start)]
        while heap:
            distance, i = heapq.heappop(heap)
            if settled[i] is None:
                settled[i] = distance
                for j, length in near[i]:
                    heapq.heappush(heap, (distance + length, j))
        return settled

    if points and None in distances_from(0):
        raise RejectedError(f"{what} is not connected")
    return lambda i, j: distances_from(i)[j]


class Instance:
    """The network with nodes and terminals numbered. Parallel edges add up, and so do demands."""

    def __init__(self, value: Any, budget: Budget, is_sum: bool) -> None:
        self.budget, self.has_demands = budget, type(value) is dict and "demands" in value
        question, optional = ("demands", "") if self.has_demands else ("metric", "pins")
        given = fields(value, "the instance", f"terminals {question} nodes edges", optional)
        self.nodes, self.names = numbered(given["nodes"], "nodes"), given["nodes"]
        self.terminals = numbered(given["terminals"], "terminals")
        self.node_of = find(self.nodes, given["terminals"], "terminals")
        self.mu = read_metric(given.get("metric", "uniform"), self.terminals, budget, is_sum)

        # tied[x] is the terminal in whose part the node x must lie.
        self.tied = {x: t for t, x in enumerate(self.node_of)}
        pins = [listed(pin, "a pin", 2) for pin in listed(given.get("pins", []), "pins")]
        pinned = find(self.nodes, [name for name, _ in pins], "a pin")
        for x, t in zip(pinned, find(self.terminals, [t for _, t in pins], "a pin"), strict=True):
            if self.tied.setdefault(x, t) != t:
                raise MalformedError(f"{self.node(x)} is tied to two terminals")

        self.capacity = self.amounts(given["edges"], self.nodes, "an edge")
        ends = dict(zip(self.terminals, self.node_of, strict=True))
        demands = self.amounts(given.get("demands", []), ends, "a demand")
        self.demands = {(x, y): amount for (x, y), amount in demands.items() if amount and x != y}

    def amounts(self, rows: Any, ends: Index, what: str) -> Table:
        firsts, seconds, given = columns(ends, rows, what)
        table = Table({} for _ in self.names)
        table.add(firsts, seconds, self.budget.admit([number(amount, what) for amount in given]))
        return table

    def node(self, x: int) -> str:
        return show(self.names[x])

    def edge(self, x: int, y: int) -> str:
        return f"{self.node(x)}-{self.node(y)}"


def read_partition(instance: Instance, parts: list[Any], tied: dict[int, int]) -> list[int]:
    """The number of each node's part. A tied node x must lie in the part tied[x]."""
    label = [-1] * len(instance.nodes)
    for t, part in enumerate(parts):
        for x in find(instance.nodes, part, "the partition"):
            if label[x] != -1:
                raise RejectedError(f"the partition lists {instance.node(x)} twice")
            if tied.get(x, t) != t:
                raise RejectedError(f"the partition separates {instance.node(x)} from its terminal")
            label[x] = t
    if -1 in label:
        raise RejectedError(f"the partition leaves out {instance.node(label.index(-1))}")
    return label


def cost(amounts: Amounts, mu: Distance, label: list[int]) -> Number:
    return sum(c * mu(label[x], label[y]) for (x, y), c in amounts.items() if label[x] != label[y])


# ---- Multiflows ---------------------------------------------------------------------------------


class Flow(NamedTuple):
    """Flow from one terminal to another, with its arcs in three columns. A path is a flow too."""

    name: str
    source: int
    sink: int
    tails: list[int]
    heads: list[int]
    weights: list[int]


def read_path(instance: Instance, value: Any, name: str) -> Flow:
    nodes = find(instance.nodes, fields(value, name, "nodes weight")["nodes"], name)
    weights = integers([value["weight"]], name, 1) * (len(nodes) - 1)
    if not nodes or nodes[0] not in instance.tied or nodes[-1] not in instance.tied:
        raise RejectedError(f"{name} does not start and end at terminals")
    source, sink = instance.tied[nodes[0]], instance.tied[nodes[-1]]
    return Flow(name, source, sink, nodes[:-1], nodes[1:], weights)


def read_flow(instance: Instance, value: Any, name: str) -> Flow:
    flow = fields(value, name, "from to arcs")
    source, sink = find(instance.terminals, [flow["from"], flow["to"]], name)
    tails, heads, weights = columns(instance.nodes, flow["arcs"], name)
    return Flow(name, source, sink, tails, heads, integers(weights, name, 1))


class Multiflow:
    """Flows that fit in the capacities together. An arc carries its weight over the scale."""

    def __init__(self, instance: Instance, value: Any, where: str) -> None:
        given, rows = fields(value, "a multiflow", "denominator", "paths flows"), instance.capacity
        (self.scale,) = integers([given["denominator"]], "the denominator", 1)
        instance.budget.admit([Fraction(1, self.scale)])
        instance.budget.spend("a multiflow", steps=5 * len(rows) + sum(map(len, rows)))
        paths, flows = (listed(given.get(key, []), key) for key in ("paths", "flows"))
        self.flows = [read_path(instance, p, f"{where}path {i}") for i, p in enumerate(paths)]
        self.flows += [read_flow(instance, f, f"{where}flow {i}") for i, f in enumerate(flows)]
        self.instance, self.excess = instance, [0] * len(rows)  # `delivered` leaves it all 0

        self.spare = Table({y: c * self.scale for y, c in row.items()} for row in rows)
        for flow in self.flows:
            self.spare.add(flow.tails, flow.heads, map(neg, flow.weights))
        for (x, y), left in self.spare.items():
            if left < 0:
                c = rows[x].get(y, 0)
                load = f"{show(c - Fraction(left, self.scale))}, over its capacity {show(c)}"
                raise RejectedError(f"{where}the edge {instance.edge(x, y)} carries {load}")

    def delivered(self, flow: Flow, classes: Sequence[int]) -> Fraction:
        """The net amount that the flow brings to its sink's class. It is conserved on the way."""
        excess, tied, total = self.excess, self.instance.tied, 0
        for x, y, weight in zip(flow.tails, flow.heads, flow.weights, strict=True):
            excess[x] -= weight
            excess[y] += weight
        for x in filter(excess.__getitem__, flow.tails + flow.heads):
            end = classes[tied[x]] if x in tied else None
            if end == classes[flow.sink]:
                total += excess[x]
            elif end != classes[flow.source]:
                raise RejectedError(f"{flow.name} is not conserved at {self.instance.node(x)}")
            excess[x] = 0
        return Fraction(total, self.scale)


# ---- The lower bound from layers of multiflows --------------------------------------------------


def read_layer(instance: Instance, value: Any) -> Layer:
    size = len(instance.terminals)
    if len(fields(value, "a layer", "multiflow", "classes metric")) == 1:
        return range(size), size, instance.mu
    given = listed(fields(value, "a layer", "classes metric multiflow")["classes"], "classes", size)
    points: Index = {i: i for i in range(len(set(integers(given, "a class", 0))))}
    classes = find(points, given, "classes")
    return classes, len(points), read_metric(value["metric"], points, instance.budget)


def check_layers_add_up(instance: Instance, layers: list[Layer]) -> None:
    size, points = len(instance.terminals), sum(count for _, count, _ in layers)
    instance.budget.spend("the layers", size**2 * (len(layers) + 4) // 4, room=size * points)
    tables = [[[mu(c, d) for d in classes] for c in range(count)] for classes, count, mu in layers]
    for s in range(size):
        rows = (table[classes[s]] for table, (classes, _, _) in zip(tables, layers, strict=True))
        for t, total in enumerate(map(sum, zip([0] * size, *rows, strict=True))):
            if total != instance.mu(s, t):
                between = " and ".join(instance.node(instance.node_of[end]) for end in (s, t))
                sums = f"{show(total)}, not to the distance {show(instance.mu(s, t))}"
                raise RejectedError(f"between {between} the layers add up to {sums}")


def check_slackness(multiflow: Multiflow, layer: Layer, label: list[int], where: str) -> None:
    """Cut edges are full, and each arc leads away from its source by its whole length."""
    classes, _, mu = layer
    at, edge = [classes[t] for t in label], multiflow.instance.edge
    for (x, y), left in multiflow.spare.items():
        if left > 0 and mu(at[x], at[y]) > 0:
            raise RejectedError(f"(2.2) fails: {where}the cut edge {edge(x, y)} is not saturated")
    for flow in multiflow.flows:
        u, arcs = classes[flow.source], zip(flow.tails, flow.heads, strict=True)
        for x, y in [(x, y) for x, y in arcs if at[x] != at[y]]:
            if mu(u, at[x]) + mu(at[x], at[y]) != mu(u, at[y]):
                raise RejectedError(f"(2.3) fails: {flow.name} detours over {edge(x, y)}")


def layers_bound(instance: Instance, proof: Any, label: list[int], is_tight: bool) -> Number:
    """The value of all the multiflows. No T-partition undercuts one in its layer's metric."""
    given = listed(fields(proof, "the proof", "kind layers")["layers"], "layers")
    layers, total = [read_layer(instance, layer) for layer in given], Fraction(0)
    if [mu for _, _, mu in layers] != [instance.mu]:  # unless the only layer is the metric itself
        check_layers_add_up(instance, layers)
    for i, (classes, _, mu) in enumerate(layers):
        where = f"layer {i}: " if len(layers) > 1 else ""
        multiflow = Multiflow(instance, given[i]["multiflow"], where)
        for f in multiflow.flows:
            total += multiflow.delivered(f, classes) * mu(classes[f.source], classes[f.sink])
        if is_tight:
            check_slackness(multiflow, layers[i], label, where)
    return total


# ---- The lower bound from edge potentials, with branching ---------------------------------------


class Terms:
    """The cost in whole units: terminals pull at single nodes, and edges keep a spare capacity."""

    def __init__(self, instance: Instance) -> None:
        tied, size = instance.tied, len(instance.terminals)
        edges = [(x, y, c) for (x, y), c in instance.capacity.items() if x != y]
        edges = [(x, y, c) for x, y, c in edges if x not in tied or tied[x] != tied.get(y)]
        instance.budget.spend("the instance in whole units", room=size**2 + len(edges))
        capacities, gamma = in_units([c for _, _, c in edges])
        flat, delta = in_units([instance.mu(s, t) for s in range(size) for t in range(size)])
        self.instance, self.size, self.unit = instance, size, gamma * delta
        self.mu = [flat[s * size : (s + 1) * size] for s in range(size)]
        self.closest = min((min(self.mu[s][:s]) for s in range(1, size)), default=0)
        self.pull: dict[int, dict[int, int]] = defaultdict(lambda: defaultdict(int))
        self.spare: dict[tuple[int, int], int] = defaultdict(int)
        for (x, y, _), capacity in zip(edges, capacities, strict=True):
            if x in tied:
                self.pull[y][tied[x]] += capacity
            elif y in tied:
                self.pull[x][tied[y]] += capacity
            else:
                self.spare[x, y] = capacity

    def add_flow(self, value: Any, name: str) -> None:
        (t,) = find(self.instance.terminals, [fields(value, name, "from arcs")["from"]], name)
        tails, heads, weights = columns(self.instance.nodes, value["arcs"], name)
        for x, y, weight in zip(tails, heads, integers(weights, name, 1), strict=True):
            if weight > self.spare[pair(x, y)]:
                raise RejectedError(f"{name} overfills the edge {self.instance.edge(x, y)}")
            self.spare[pair(x, y)] -= weight
            self.pull[x][t] -= weight
            self.pull[y][t] += weight

    def take(self, x: int) -> list[int]:
        """The node's term at each terminal. It is handed out only once."""
        term, pulls = [0] * self.size, self.pull.pop(x, {})
        self.instance.budget.spend("the nodes' terms", steps=self.size * len(pulls))
        for t, weight in pulls.items():
            term = [a + weight * d for a, d in zip(term, self.mu[t], strict=True)]
        return term

    def is_lipschitz(self, p: list[int], slope: int) -> bool:
        if max(p) - min(p) <= slope * self.closest:
            return True
        self.instance.budget.spend("the potentials", steps=self.size**2)
        rows = zip(p, self.mu, strict=True)
        return all(a - b <= slope * d for a, row in rows for b, d in zip(p, row, strict=True))


class Case:
    """Each node's totals at its allowed terminals, the sum of the least, and the potentials."""

    def __init__(self, terms: Terms, nodes: list[int], scale: int) -> None:
        self.terms, self.scale, self.budget = terms, scale, terms.instance.budget
        self.budget.admit([scale])
        self.budget.spend("a part", room=2 * terms.size * len(nodes))
        self.totals = {x: {t: scale * a for t, a in enumerate(terms.take(x))} for x in nodes}
        self.bound = sum(min(totals.values()) for totals in self.totals.values())
        self.potential: dict[tuple[int, int], list[int]] = defaultdict(lambda: [0] * terms.size)
        self.history: list[tuple[dict[Any, Any], Any, Any, int]] = []

    def change(self, table: dict[Any, Any], key: Any, value: Any) -> None:
        self.budget.spend("a part's steps", room=len(table[key]))
        self.history.append((table, key, table[key], self.bound))
        if table is self.totals:
            self.bound += min(value.values()) - min(table[key].values())
        table[key] = value

    def go_back(self, moment: int) -> None:
        while len(self.history) > moment:
            table, key, value, self.bound = self.history.pop()
            table[key] = value

    def put(self, x: int, y: int, values: Any, where: str) -> None:
        """Put a potential in force, in place of the last one on this pair of nodes."""
        p = integers(listed(values, where, self.terms.size), where, 0)
        self.budget.admit([max(p)])
        if not self.terms.is_lipschitz(p, self.scale * self.terms.spare[pair(x, y)]):
            edge = self.terms.instance.edge(x, y)
            raise RejectedError(f"{where}: the potential on {edge} is too steep")
        if x > y:  # the same potential, seen from the other end
            x, y, p = y, x, [-value for value in p]
        rise = list(map(sub, p, self.potential[x, y]))
        self.change(self.potential, (x, y), p)
        self.change(self.totals, x, {t: a - rise[t] for t, a in self.totals[x].items()})
        self.change(self.totals, y, {t: a + rise[t] for t, a in self.totals[y].items()})


def part_bound(case: Case, nodes: Index, steps: Any, name: str) -> int:
    """The least bound at a leaf of the part's tree, whose steps are listed depth first."""
    instance, leaves = case.terms.instance, []
    waiting: list[tuple[int, int, dict[int, int]]] = []  # a branch's moment, its node and a side
    for i, step in enumerate(listed(steps, name)):
        where = f"{name}, step {i}"
        fields(step, where, "", "potentials branch")
        if i > 0:
            if not waiting:
                raise RejectedError(f"{where} comes after the last case")
            moment, x, side = waiting.pop()
            case.go_back(moment)
            case.change(case.totals, x, side)
        for x, y, values in zip(*columns(nodes, step.get("potentials", []), where), strict=True):
            case.put(x, y, values, where)
        if "branch" not in step:
            leaves.append(case.bound)
            continue
        (x,) = find(nodes, [fields(step["branch"], where, "node terminals")["node"]], where)
        chosen = find(instance.terminals, step["branch"]["terminals"], where)
        second = dict(case.totals[x])
        first = {t: second.pop(t) for t in chosen if t in second}
        if not first or not second:
            raise RejectedError(f"{where}: a side leaves {instance.node(x)} no terminal")
        waiting += [(len(case.history), x, second), (len(case.history), x, first)]
    if waiting or not leaves:
        raise RejectedError(f"{name}: the steps end before every case is covered")
    return -(-min(leaves) // case.scale)  # rounded up


def potentials_bound(instance: Instance, proof: Any) -> Number:
    given, terms = fields(proof, "the proof", "kind flows parts"), Terms(instance)
    for i, flow in enumerate(listed(given["flows"], "flows")):
        terms.add_flow(flow, f"flow {i}")
    total, taken = 0, set(instance.tied)
    for i, part in enumerate(listed(given["parts"], "parts")):
        name = f"part {i}"
        names = numbered(fields(part, name, "nodes denominator steps")["nodes"], name)
        nodes = find(instance.nodes, part["nodes"], name)
        for x in nodes:
            if x in taken:
                raise RejectedError(f"{name}: {instance.node(x)} is tied, or is in an earlier part")
            taken.add(x)
        case = Case(terms, nodes, *integers([part["denominator"]], name, 1))
        total += part_bound(case, dict(zip(names, nodes, strict=True)), part["steps"], name)
    for x in list(terms.pull):  # those of the parts have been taken
        term = terms.take(x)
        total += term[instance.tied[x]] if x in instance.tied else min(term)
    return total * terms.unit


# ---- Demands: routings, and a bottleneck --------------------------------------------------------


def check_routing(instance: Instance, value: Any, factor: Number, name: str) -> None:
    """The multiflow delivers exactly the demands times the factor."""
    classes, got = range(len(instance.terminals)), dict.fromkeys(instance.demands, Fraction(0))
    multiflow = Multiflow(instance, value, f"{name}: ")
    for flow in multiflow.flows:
        ends = pair(instance.node_of[flow.source], instance.node_of[flow.sink])
        got[ends] = got.get(ends, 0) + multiflow.delivered(flow, classes)
    for ends, amount in got.items():
        if amount != (due := factor * instance.demands.get(ends, 0)):
            amounts = f"{show(amount)}, not {show(due)}"
            raise RejectedError(f"{name}: the demand {instance.edge(*ends)} gets {amounts}")


def check_bottleneck(instance: Instance, value: Any, headroom: Number) -> None:
    """Under a metric m on the nodes, a routing needs d.m of the c.m that the edges offer."""
    given = fields(value, "the bottleneck", "metric parts")
    parts = listed(given["parts"], "the bottleneck's parts")
    mu = read_metric(given["metric"], {i: i for i in range(len(parts))}, instance.budget)
    label = read_partition(instance, parts, {})
    offered, needed = cost(instance.capacity, mu, label), cost(instance.demands, mu, label)
    if needed == 0 or offered != headroom * needed:
        amounts = f"the capacity {show(offered)} for the demand {show(needed)}"
        raise RejectedError(f"the bottleneck has {amounts}, so its bound is not {show(headroom)}")


def check_demands(instance: Instance, certificate: dict[str, Any]) -> Verdict:
    claim, proof = certificate["claim"], certificate["proof"]
    key = "headroom_at_most" if type(claim) is dict and "headroom_at_most" in claim else "headroom"
    fields(claim, "the claim", f"status {key}")
    fits = one_of(claim["status"], "the status", "feasible", "infeasible") == "feasible"
    is_exact = key == "headroom"
    headroom = None if is_exact and claim[key] == "unbounded" else number(claim[key], key)
    if fits != (headroom is None or headroom >= 1):
        raise RejectedError(f"the status does not fit the headroom {show(claim[key])}")
    to_attain = is_exact and headroom not in (None, 0, 1)
    due = " routing" * fits + " bottleneck" * (headroom is not None) + " at_limit" * to_attain
    one_of(fields(proof, "the proof", "kind" + due)["kind"], "the kind of proof", "demands")
    if fits:
        check_routing(instance, proof["routing"], 1, "the routing")
    line = "VERIFIED: the demands " + ("fit, by this routing" if fits else "cannot be routed")
    if headroom is None:
        for ends in instance.demands:
            raise RejectedError(f"the demand {instance.edge(*ends)} bounds the headroom")
        return Verdict(PROVED, f"{line}; none is positive, so the headroom is unbounded")
    check_bottleneck(instance, proof["bottleneck"], headroom)
    if to_attain:
        check_routing(instance, proof["at_limit"], headroom, "the routing at the limit")
    line += f"; the headroom is {'exactly' if is_exact else 'at most'} {show(headroom)}"
    return Verdict(PROVED, line, headroom, headroom if is_exact else int(fits))


# ---- The verdict --------------------------------------------------------------------------------


def check_bounds(instance: Instance, certificate: dict[str, Any]) -> Verdict:
    claim = fields(certificate["claim"], "the claim", "status value lower_bound")
    optimal = one_of(claim["status"], "the status", "optimal", "bounded") == "optimal"
    value, bound = (number(claim[key], key) for key in ("value", "lower_bound"))
    parts = listed(certificate["partition"], "the partition", len(instance.terminals))
    label = read_partition(instance, parts, instance.tied)
    proof = fields(certificate["proof"], "the proof", "kind", "layers flows parts")
    if one_of(proof["kind"], "the kind of proof", "layers", "potentials") == "layers":
        proved = layers_bound(instance, proof, label, optimal)
    else:
        proved = potentials_bound(instance, proof)
    if (actual := cost(instance.capacity, instance.mu, label)) != value:
        raise RejectedError(f"the partition costs {show(actual)}, not {show(value)}")
    if proved != bound:
        raise RejectedError(f"the proof gives the bound {show(proved)}, not {show(bound)}")
    if optimal != (value == bound):
        raise RejectedError(f"the status does not fit the bounds {show(bound)} and {show(value)}")
    if optimal:
        line = f"the minimum 0-extension costs {show(value)}, and this partition attains it"
        return Verdict(PROVED, f"VERIFIED: {line}", value, bound)
    line = f"this partition costs {show(value)}, and none costs less than {show(bound)}"
    return Verdict(BOUNDED, f"BOUNDED: {line}", value, bound)


def is_sum_of_layers(proof: Any) -> bool:
    """Whether the proof uses only metrics of its own, which must add up to the instance's."""
    layers = proof.get("layers") if type(proof) is dict else None
    return type(layers) is list and all(type(one) is dict and "metric" in one for one in layers)


def check_document(document: Any, budget: Budget) -> tuple[Verdict, Instance]:
    if type(document) is not dict or document.get("format") != "zeroext-certificate":
        raise MalformedError('it lacks "format": "zeroext-certificate"')
    if integers([document.get("version")], "the version", 1) != [1]:
        raise MalformedError(f"version {show(document['version'])} needs a newer checker")
    common = "format version instance claim proof"
    fields(document, "the certificate", common, "partition")
    instance = Instance(document["instance"], budget, is_sum_of_layers(document["proof"]))
    fields(document, "the certificate", common if instance.has_demands else f"{common} partition")
    verdict = (check_demands if instance.has_demands else check_bounds)(instance, document)
    size = f"{len(instance.nodes)} nodes, {len(instance.terminals)} terminals"
    return verdict._replace(message=f"{verdict.message} ({size})"), instance


def check(data: bytes, is_limited: bool = True) -> tuple[Verdict, Instance | None]:
    """The verdict on a file's bytes and, if it is valid, the instance that it speaks of."""
    was_collecting = gc.isenabled()
    gc.disable()  # nothing here makes cycles, and collecting among millions of lists is slow
    try:
        return check_document(*parse(data, is_limited))
    except RejectedError as error:
        return Verdict(REJECTED, f"REJECTED: {error}"), None
    except MalformedError as error:
        return Verdict(UNREADABLE, f"MALFORMED: {error}"), None
    except (RecursionError, MemoryError):
        return Verdict(UNREADABLE, "MALFORMED: it is nested too deeply or too large to read"), None
    finally:
        if was_collecting:
            gc.enable()


def main() -> int:
    arguments = [argument for argument in sys.argv[1:] if argument != "--unlimited"]
    if arguments in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    if len(arguments) != 1:
        print("usage: zeroext-verify [--unlimited] CERTIFICATE", file=sys.stderr)
        return UNREADABLE
    try:
        verdict, _ = check(Path(arguments[0]).read_bytes(), "--unlimited" not in sys.argv)
    except (OSError, MemoryError) as error:
        verdict = Verdict(UNREADABLE, f"UNREADABLE: {ascii(str(error))[1:-1]}")
    print(verdict.message)
    return verdict.exit_code


if __name__ == "__main__":
    sys.exit(main())
