#!/usr/bin/env python3
"""Check a zeroext certificate:  python zeroext_verify.py CERTIFICATE

This file stands alone: it needs only the standard library, and trusts nothing of the solver.

The instance is a network with capacities c and a metric mu on its terminals. A T-partition gives
each node a terminal; m(xy) is the distance between the terminals of x and y, and the partition
costs the sum of c(e) m(e) over the edges. The certificate claims a cost and a lower bound on the
cost of every T-partition. Both are recomputed here, in integers and fractions, without any search.

Or the instance has demands in place of a metric. The certificate then claims that they fit or that
they do not, and their headroom: the largest factor by which they can be multiplied and still fit.

Exit codes: 0 proved, 1 rejected, 2 unreadable, 3 bounds proved but a gap remains.
"""

from __future__ import annotations

import gc
import gzip
import heapq
import io
import json
import math
import re
import sys
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cache
from operator import add, sub
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

PROVED, REJECTED, UNREADABLE, BOUNDED = 0, 1, 2, 3
MAX_DIGITS, MAX_TABULATED = 4000, 5000
MAX_EXPANSION, SMALL_FILE = 100, 1 << 22  # gzip may expand 100 times, and by 4 MiB more
NUMBER = re.compile(r"[0-9]+(\.[0-9]+|/[1-9][0-9]*)?")

Distance = Callable[[int, int], Fraction | int]
Amounts = dict[tuple[int, int], Fraction | int]  # by pair of nodes


class MalformedError(Exception):
    """The file is not a certificate."""


class RejectedError(Exception):
    """The certificate does not prove its claim."""


class Verdict(NamedTuple):
    """What was proved, or why nothing was. The numbers bound the least cost, or the headroom."""

    exit_code: int
    message: str
    value: Fraction | int | None = None
    lower_bound: Fraction | int | None = None

    @property
    def is_valid(self) -> bool:
        return self.exit_code in (PROVED, BOUNDED)


# ---- Reading JSON strictly ----------------------------------------------------------------------


def show(value: Any) -> str:
    """A value from the file as short, plain ASCII, so that it cannot forge a verdict line."""
    if isinstance(value, Fraction) or type(value) is int:
        digits = max(abs(value.numerator), value.denominator).bit_length() * 3 // 10
        return str(value) if digits <= MAX_DIGITS else "(a huge number)"
    text = json.dumps(value)
    return text if len(text) <= 60 else text[:57] + "..."


def unzipped(data: bytes) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    limit = MAX_EXPANSION * len(data) + SMALL_FILE
    text = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limit + 1)
    if len(text) > limit:
        raise MalformedError(f"it expands over {MAX_EXPANSION} times; unpack it first to check it")
    return text


def refuse_inexact(text: str) -> NoReturn:
    raise MalformedError(f"the JSON number {show(text)} is not an integer")


def unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for key, value in pairs:
        if key in result:
            raise MalformedError(f"the key {show(key)} is repeated")
        result[key] = value
    return result


def parse(data: bytes) -> Any:
    try:
        return json.loads(
            unzipped(data).decode("utf-8-sig"),
            parse_float=refuse_inexact,
            parse_constant=refuse_inexact,
            object_pairs_hook=unique_keys,
        )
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


def integer(value: Any, what: str, least: int) -> int:
    if type(value) is not int or value < least:  # not isinstance: true is no integer
        raise MalformedError(f"{what}: {show(value)} is not an integer of at least {least}")
    return value


def number(value: Any, what: str) -> Fraction | int:
    """A nonnegative number: an integer, or a string such as "0.1" or "1/3"."""
    if type(value) is str and len(value) <= MAX_DIGITS and NUMBER.fullmatch(value):
        exact = Fraction(value)
        return exact.numerator if exact.denominator == 1 else exact
    return integer(value, what, 0)


def numbers(values: Iterable[Any], what: str) -> list[Fraction | int]:
    """Numbers that are quick to add up, because their common denominator is of bounded size."""
    result, common = [number(value, what) for value in values], 1
    for denominator in {value.denominator for value in result}:
        common = math.lcm(common, denominator)
        if common.bit_length() > 4 * MAX_DIGITS:
            raise MalformedError(f"{what}: the common denominator is too large")
    return result


def numbered(names: Any, what: str) -> dict[str | int, int]:
    index: dict[str | int, int] = {}
    for name in listed(names, what):
        if type(name) not in (str, int) or name in index:
            raise MalformedError(f"{what}: {show(name)} is repeated, or is no string or integer")
        index[name] = len(index)
    return index


def find(index: dict[str | int, int], name: Any, what: str) -> int:
    if type(name) not in (str, int) or name not in index:
        raise MalformedError(f"{what}: {show(name)} is not among the names allowed there")
    return index[name]


# ---- The instance -------------------------------------------------------------------------------


def read_metric(form: Any, points: dict[str | int, int], is_sum: bool = False) -> Distance:
    """The distance between the i-th and the j-th of the points."""
    if form == "k2r":
        return lambda i, j: 0 if i == j else 2 if (i < 2) == (j < 2) else 1
    if form == "uniform":
        return lambda i, j: int(i != j)
    if form == "path":
        return lambda i, j: abs(i - j)
    if type(form) is dict and "graph" in form:
        return read_graph(fields(form, "the metric", "graph")["graph"], points)
    return read_matrix(fields(form, "the metric", "distances")["distances"], len(points), is_sum)


def read_matrix(rows: Any, size: int, is_sum: bool) -> Distance:
    """A matrix that is to be shown a sum of metrics needs no test of its own triangles."""
    cells = (cell for row in listed(rows, "distances", size) for cell in listed(row, "a row", size))
    flat = numbers(cells, "a distance")
    matrix = [flat[i * size : (i + 1) * size] for i in range(size)]
    for i, row in enumerate(matrix):
        if row[i] != 0 or row != flat[i::size]:
            raise RejectedError(f"distances: row {i} is not symmetric, or not 0 on the diagonal")
        for j in range(0 if is_sum else i):
            if any(max(a - b, b - a) > row[j] for a, b in zip(row, matrix[j], strict=True)):
                raise RejectedError(f"distances: rows {j} and {i} break the triangle inequality")
    return lambda i, j: matrix[i][j]


def read_graph(rows: Any, points: dict[str | int, int]) -> Distance:
    edges = [listed(row, "an edge of the metric", 3) for row in listed(rows, "the metric's graph")]
    near: list[list[tuple[int, Fraction | int]]] = [[] for _ in points]
    for (a, b, _), length in zip(edges, numbers((e[2] for e in edges), "a length"), strict=True):
        i, j = find(points, a, "the metric's graph"), find(points, b, "the metric's graph")
        near[i].append((j, length))
        near[j].append((i, length))

    @cache
    def distances_from(start: int) -> list[Fraction | int]:
        settled: dict[int, Fraction | int] = {}
        heap: list[tuple[Fraction | int, int]] = [(0, start)]
        while heap:
            distance, i = heapq.heappop(heap)
            if i not in settled:
                settled[i] = distance
                for j, length in near[i]:
                    heapq.heappush(heap, (distance + length, j))
        if len(settled) < len(points):
            raise RejectedError("the metric's graph is not connected")
        return [settled[i] for i in range(len(points))]

    return lambda i, j: distances_from(i)[j]


class Instance:
    """The network with nodes and terminals numbered. Parallel edges add up, and so do demands."""

    def __init__(self, value: Any, is_sum: bool = False) -> None:
        self.has_demands = type(value) is dict and "demands" in value
        question, optional = ("demands", "") if self.has_demands else ("metric", "pins")
        given = fields(value, "the instance", f"terminals {question} nodes edges", optional)
        self.nodes = numbered(given["nodes"], "nodes")
        self.names = list(self.nodes)
        self.terminals = numbered(given["terminals"], "terminals")
        self.mu = read_metric(given.get("metric", "uniform"), self.terminals, is_sum)

        # tied[x] is the terminal in whose part the node x must lie.
        self.tied = {find(self.nodes, name, "terminals"): t for name, t in self.terminals.items()}
        for pin in listed(given.get("pins", []), "pins"):
            name, terminal = listed(pin, "a pin", 2)
            x, t = find(self.nodes, name, "a pin"), find(self.terminals, terminal, "a pin")
            if self.tied.setdefault(x, t) != t:
                raise MalformedError(f"{show(name)} is tied to two terminals")

        self.capacity = read_amounts(given["edges"], self.nodes, "edges", "an edge", "a capacity")
        ends = {name: self.nodes[name] for name in self.terminals}
        demands = read_amounts(given.get("demands", []), ends, "demands", "a demand", "a demand")
        self.demands = {(x, y): amount for (x, y), amount in demands.items() if amount and x != y}

    def edge(self, x: int, y: int) -> str:
        return f"{show(self.names[x])}-{show(self.names[y])}"


def pair(x: int, y: int) -> tuple[int, int]:
    return (x, y) if x < y else (y, x)


def read_amounts(value: Any, ends: dict[str | int, int], what: str, one: str, unit: str) -> Amounts:
    rows = [listed(row, one, 3) for row in listed(value, what)]
    total: Amounts = {}
    for (a, b, _), amount in zip(rows, numbers((row[2] for row in rows), unit), strict=True):
        key = pair(find(ends, a, one), find(ends, b, one))
        total[key] = total.get(key, 0) + amount
    return total


# ---- The upper bound: a T-partition -------------------------------------------------------------


def read_partition(instance: Instance, parts: list[Any], tied: dict[int, int]) -> list[int]:
    """The number of each node's part. A tied node x must lie in the part tied[x]."""
    label = [-1] * len(instance.nodes)
    for t, part in enumerate(parts):
        for name in listed(part, "a part"):
            x = find(instance.nodes, name, "the partition")
            if label[x] != -1:
                raise RejectedError(f"the partition lists {show(name)} twice")
            if tied.get(x, t) != t:
                raise RejectedError(f"the partition separates {show(name)} from its terminal")
            label[x] = t
    if -1 in label:
        raise RejectedError(f"the partition leaves out {show(instance.names[label.index(-1)])}")
    return label


def cost(amounts: Amounts, mu: Distance, label: list[int]) -> Fraction | int:
    return sum(c * mu(label[x], label[y]) for (x, y), c in amounts.items() if label[x] != label[y])


# ---- Multiflows ---------------------------------------------------------------------------------


class Flow(NamedTuple):
    """Flow from one terminal to another, as arcs (tail, head, weight). A path is a flow too."""

    name: str
    source: int
    sink: int
    arcs: list[tuple[int, int, int]]


def read_path(instance: Instance, value: Any, name: str) -> Flow:
    path = fields(value, name, "nodes weight")
    nodes = [find(instance.nodes, node, name) for node in listed(path["nodes"], name)]
    weight = integer(path["weight"], name, 1)
    if not nodes or nodes[0] not in instance.tied or nodes[-1] not in instance.tied:
        raise RejectedError(f"{name} does not start and end at terminals")
    arcs = [(nodes[i - 1], nodes[i], weight) for i in range(1, len(nodes))]
    return Flow(name, instance.tied[nodes[0]], instance.tied[nodes[-1]], arcs)


def read_arcs(instance: Instance, value: Any, name: str) -> list[tuple[int, int, int]]:
    nodes, arcs = instance.nodes, (listed(arc, name, 3) for arc in listed(value, name))
    return [(find(nodes, a, name), find(nodes, b, name), integer(w, name, 1)) for a, b, w in arcs]


def read_flow(instance: Instance, value: Any, name: str) -> Flow:
    flow = fields(value, name, "from to arcs")
    source, sink = (find(instance.terminals, flow[end], name) for end in ("from", "to"))
    return Flow(name, source, sink, read_arcs(instance, flow["arcs"], name))


class Multiflow:
    """Flows that fit in the capacities together. An arc carries its weight over the denominator."""

    def __init__(self, instance: Instance, value: Any) -> None:
        given = fields(value, "a multiflow", "denominator", "paths flows")
        self.denominator = integer(given["denominator"], "the denominator", 1)
        paths, flows = (listed(given.get(key, []), key) for key in ("paths", "flows"))
        self.flows = [read_path(instance, path, f"path {i}") for i, path in enumerate(paths)]
        self.flows += [read_flow(instance, flow, f"flow {i}") for i, flow in enumerate(flows)]

        self.load: dict[tuple[int, int], int] = defaultdict(int)
        for flow in self.flows:
            for x, y, weight in flow.arcs:
                self.load[pair(x, y)] += weight
        for edge, load in self.load.items():
            capacity = instance.capacity.get(edge, 0)
            if load > capacity * self.denominator:
                raise RejectedError(
                    f"the edge {instance.edge(*edge)} carries "
                    f"{show(Fraction(load, self.denominator))}, over its capacity {show(capacity)}"
                )


def delivered(instance: Instance, flow: Flow, classes: list[int]) -> int:
    """The net weight that the flow brings to its sink. It must be conserved on the way."""
    excess: dict[int, int] = defaultdict(int)
    for x, y, weight in flow.arcs:
        excess[x] -= weight
        excess[y] += weight
    total = 0
    for x, amount in excess.items():
        end = classes[instance.tied[x]] if x in instance.tied else None
        if end == classes[flow.sink]:
            total += amount
        elif end != classes[flow.source] and amount != 0:
            raise RejectedError(f"{flow.name} is not conserved at {show(instance.names[x])}")
    return total


# ---- The lower bound from layers of multiflows --------------------------------------------------


class Layer(NamedTuple):
    """The metric mu(classes[s], classes[t]) on the terminals s and t, and its multiflow."""

    classes: list[int]
    mu: Distance
    multiflow: Any


def read_layer(instance: Instance, value: Any) -> Layer:
    size = len(instance.terminals)
    if type(value) is dict and list(value) == ["multiflow"]:
        return Layer(list(range(size)), instance.mu, value["multiflow"])
    layer = fields(value, "a layer", "classes metric multiflow")
    classes = [integer(c, "a class", 0) for c in listed(layer["classes"], "classes", size)]
    points = numbered(list(range(len(set(classes)))), "classes")
    classes = [find(points, c, "classes") for c in classes]
    return Layer(classes, read_metric(layer["metric"], points), layer["multiflow"])


def check_layers_add_up(instance: Instance, layers: list[Layer]) -> None:
    if [layer.mu for layer in layers] == [instance.mu]:
        return
    names = list(instance.terminals)
    rows = [
        [[mu(c, d) for d in classes] for c in range(len(set(classes)))] for classes, mu, _ in layers
    ]
    for s in range(len(names)):
        summands = (row[layer.classes[s]] for row, layer in zip(rows, layers, strict=True))
        for t, total in enumerate(map(sum, zip([0] * len(names), *summands, strict=True))):
            if total != instance.mu(s, t):
                raise RejectedError(
                    f"between {show(names[s])} and {show(names[t])} the layers add up to "
                    f"{show(total)}, not to the distance {show(instance.mu(s, t))}"
                )


def check_saturated(instance: Instance, multiflow: Multiflow, mu: Distance, at: list[int]) -> None:
    """(2.2): an edge whose ends lie apart is full."""
    for (x, y), capacity in instance.capacity.items():
        apart = at[x] != at[y] and mu(at[x], at[y]) > 0
        if apart and multiflow.load.get((x, y), 0) < capacity * multiflow.denominator:
            raise RejectedError(f"(2.2) fails: the cut edge {instance.edge(x, y)} is not saturated")


def check_shortest(
    instance: Instance, flow: Flow, source: int, mu: Distance, at: list[int]
) -> None:
    """(2.3): each step of the flow leads away from its source by the step's whole length."""
    for x, y, _ in flow.arcs:
        if at[x] != at[y] and mu(source, at[x]) + mu(at[x], at[y]) != mu(source, at[y]):
            raise RejectedError(f"(2.3) fails: {flow.name} detours over {instance.edge(x, y)}")


def layer_values(
    instance: Instance, proof: Any, label: list[int], tight: bool
) -> Iterator[Fraction]:
    """The value of each layer's multiflow, which no T-partition undercuts in that layer."""
    given = listed(fields(proof, "the proof", "kind layers")["layers"], "layers")
    layers = [read_layer(instance, layer) for layer in given]
    check_layers_add_up(instance, layers)
    for i, (classes, mu, written) in enumerate(layers):
        try:
            multiflow = Multiflow(instance, written)
            value = sum(
                delivered(instance, flow, classes) * mu(classes[flow.source], classes[flow.sink])
                for flow in multiflow.flows
            )
            if tight:
                at = [classes[t] for t in label]
                check_saturated(instance, multiflow, mu, at)
                for flow in multiflow.flows:
                    check_shortest(instance, flow, classes[flow.source], mu, at)
        except RejectedError as error:
            raise RejectedError(f"layer {i}: {error}" if len(layers) > 1 else error) from None
        yield Fraction(value, multiflow.denominator)


# ---- The lower bound from edge potentials, with branching ---------------------------------------


def common_unit(values: Iterable[Fraction | int]) -> Fraction | int:
    """The largest number of which all the values are whole multiples; 1 if they are all 0."""
    distinct = set(values)
    top = math.gcd(*(value.numerator for value in distinct)) or 1
    bottom = math.lcm(*(value.denominator for value in distinct))
    return top if bottom == 1 else Fraction(top, bottom)


class Terms:
    """The cost in whole units: terminals pull at single nodes, and edges keep a spare capacity."""

    def __init__(self, instance: Instance) -> None:
        tied, everyone = instance.tied, range(len(instance.terminals))
        if len(everyone) > MAX_TABULATED:
            raise MalformedError(f"potentials on over {MAX_TABULATED} terminals are too large")
        edges = [(x, y, c) for (x, y), c in instance.capacity.items() if x != y]
        edges = [(x, y, c) for x, y, c in edges if x not in tied or tied[x] != tied.get(y)]
        gamma = common_unit(c for _, _, c in edges)
        delta = common_unit(instance.mu(s, t) for s in everyone for t in range(s))
        self.instance, self.unit = instance, gamma * delta
        self.mu = [[instance.mu(s, t) // delta for t in everyone] for s in everyone]
        self.closest = min((min(row[:s]) for s, row in enumerate(self.mu) if s), default=0)
        self.pull: dict[int, dict[int, int]] = defaultdict(lambda: defaultdict(int))
        self.spare: dict[tuple[int, int], int] = defaultdict(int)
        for x, y, c in edges:
            if x in tied:
                self.pull[y][tied[x]] += c // gamma
            elif y in tied:
                self.pull[x][tied[y]] += c // gamma
            else:
                self.spare[x, y] = c // gamma

    def add_flow(self, value: Any, name: str) -> None:
        flow = fields(value, name, "from arcs")
        t = find(self.instance.terminals, flow["from"], name)
        for x, y, weight in read_arcs(self.instance, flow["arcs"], name):
            if weight > self.spare[pair(x, y)]:
                raise RejectedError(f"{name} overfills the edge {self.instance.edge(x, y)}")
            self.spare[pair(x, y)] -= weight
            self.pull[x][t] -= weight
            self.pull[y][t] += weight

    def take(self, x: int) -> list[int]:
        """The node's term at each terminal. It is handed out only once."""
        term = [0] * len(self.mu)
        for t, weight in self.pull.pop(x, {}).items():
            if weight:
                term = [a + weight * d for a, d in zip(term, self.mu[t], strict=True)]
        return term

    def is_lipschitz(self, p: list[int], slope: int) -> bool:
        return max(p) - min(p) <= slope * self.closest or all(
            a - b <= slope * d
            for a, row in zip(p, self.mu, strict=True)
            for b, d in zip(p, row, strict=True)
        )


class Case:
    """The terminals left to each node of a part, its total at each, and the potentials in force."""

    def __init__(self, totals: dict[int, list[int]], size: int) -> None:
        self.total, self.allowed = totals, dict.fromkeys(totals, frozenset(range(size)))
        self.potential: dict[tuple[int, int], Any] = defaultdict(lambda: None)
        self.history: list[tuple[dict[Any, Any], Any, Any]] = []

    def change(self, table: dict[Any, Any], key: Any, value: Any) -> None:
        self.history.append((table, key, table[key]))
        table[key] = value

    def go_back(self, moment: int) -> None:
        while len(self.history) > moment:
            table, key, value = self.history.pop()
            table[key] = value

    def put(self, x: int, y: int, p: list[int]) -> None:
        u, v, old = self.potential[pair(x, y)] or (x, y, None)
        self.change(self.potential, pair(x, y), (x, y, p))
        for node, sign, values in ((u, add, old), (v, sub, old), (x, sub, p), (y, add, p)):
            if values:
                self.change(self.total, node, list(map(sign, self.total[node], values)))


def part_bound(terms: Terms, part: dict[str, Any], nodes: dict[str | int, int], name: str) -> int:
    """The least bound at a leaf of the part's tree, whose steps are listed depth first."""
    instance, size, scale = terms.instance, len(terms.mu), integer(part["denominator"], name, 1)
    case = Case({x: [scale * a for a in terms.take(x)] for x in nodes.values()}, size)
    leaves: list[int] = []
    waiting: list[tuple[int, int, frozenset[int]]] = []  # a branch's moment, its node and a side
    for i, value in enumerate(listed(part["steps"], name)):
        where = f"{name}, step {i}"
        step = fields(value, where, "", "potentials branch")
        if i > 0:
            if not waiting:
                raise RejectedError(f"{where} comes after the last case")
            moment, x, side = waiting.pop()
            case.go_back(moment)
            case.change(case.allowed, x, side)
        for entry in listed(step.get("potentials", []), where):
            a, b, values = listed(entry, where, 3)
            x, y = find(nodes, a, where), find(nodes, b, where)
            p = [integer(v, where, 0) for v in listed(values, where, size)]
            if not terms.is_lipschitz(p, scale * terms.spare[pair(x, y)]):
                raise RejectedError(f"{where}: the potential on {instance.edge(x, y)} is too steep")
            case.put(x, y, p)
        if "branch" not in step:
            leaves.append(sum(min(case.total[x][t] for t in ts) for x, ts in case.allowed.items()))
            continue
        branch = fields(step["branch"], where, "node terminals")
        x = find(nodes, branch["node"], where)
        chosen = {find(instance.terminals, t, where) for t in listed(branch["terminals"], where)}
        sides = case.allowed[x] - chosen, case.allowed[x] & chosen
        if not all(sides):
            raise RejectedError(f"{where}: a side leaves {show(branch['node'])} no terminal")
        waiting += [(len(case.history), x, side) for side in sides]
    if waiting or not leaves:
        raise RejectedError(f"{name}: the steps end before every case is covered")
    return -(-min(leaves) // scale)  # rounded up


def potentials_bound(instance: Instance, proof: Any) -> Fraction | int:
    given, terms = fields(proof, "the proof", "kind flows parts"), Terms(instance)
    for i, flow in enumerate(listed(given["flows"], "flows")):
        terms.add_flow(flow, f"flow {i}")
    total, taken = 0, set(instance.tied)
    for i, value in enumerate(listed(given["parts"], "parts")):
        name = f"part {i}"
        part = fields(value, name, "nodes denominator steps")
        nodes = {node: find(instance.nodes, node, name) for node in numbered(part["nodes"], name)}
        for node, x in nodes.items():
            if x in taken:
                raise RejectedError(f"{name}: {show(node)} is tied, or is in an earlier part")
            taken.add(x)
        total += part_bound(terms, part, nodes, name)
    for x in list(terms.pull):
        term = terms.take(x)
        total += term[instance.tied[x]] if x in instance.tied else min(term)
    return total * terms.unit


# ---- Demands: routings, and a bottleneck --------------------------------------------------------


def check_routing(instance: Instance, value: Any, factor: Fraction | int, name: str) -> None:
    """The multiflow delivers exactly the demands times the factor."""
    node_of = [instance.nodes[terminal] for terminal in instance.terminals]
    classes, weights = list(range(len(node_of))), dict.fromkeys(instance.demands, 0)
    try:
        multiflow = Multiflow(instance, value)
        for flow in multiflow.flows:
            ends = pair(node_of[flow.source], node_of[flow.sink])
            weights[ends] = weights.get(ends, 0) + delivered(instance, flow, classes)
    except RejectedError as error:
        raise RejectedError(f"{name}: {error}") from None
    for ends, weight in weights.items():
        got, due = Fraction(weight, multiflow.denominator), factor * instance.demands.get(ends, 0)
        if got != due:
            amounts = f"{show(got)}, not {show(due)}"
            raise RejectedError(f"{name}: the demand {instance.edge(*ends)} gets {amounts}")


def check_bottleneck(instance: Instance, value: Any, headroom: Fraction | int) -> None:
    """Under a metric m on the nodes, a routing needs d.m of the c.m that the edges offer."""
    given = fields(value, "the bottleneck", "metric parts")
    parts = listed(given["parts"], "the bottleneck's parts")
    mu = read_metric(given["metric"], numbered(list(range(len(parts))), "parts"))
    label = read_partition(instance, parts, {})
    offered, needed = cost(instance.capacity, mu, label), cost(instance.demands, mu, label)
    if needed == 0 or offered != headroom * needed:
        amounts = f"the capacity {show(offered)} for the demand {show(needed)}"
        raise RejectedError(f"the bottleneck has {amounts}, so its bound is not {show(headroom)}")


def check_demands(instance: Instance, certificate: dict[str, Any]) -> Verdict:
    claim, proof = certificate["claim"], certificate["proof"]
    key = "headroom_at_most" if type(claim) is dict and "headroom_at_most" in claim else "headroom"
    if fields(claim, "the claim", f"status {key}")["status"] not in ("feasible", "infeasible"):
        raise MalformedError(f"the status {show(claim['status'])} is unknown")
    fits, is_exact = claim["status"] == "feasible", key == "headroom"
    headroom = None if is_exact and claim[key] == "unbounded" else number(claim[key], key)
    if fits != (headroom is None or headroom >= 1):
        raise RejectedError(f"the status does not fit the headroom {show(claim[key])}")
    to_attain = is_exact and headroom not in (None, 0, 1)
    due = " routing" * fits + " bottleneck" * (headroom is not None) + " at_limit" * to_attain
    if fields(proof, "the proof", "kind" + due)["kind"] != "demands":
        raise MalformedError(f"the kind of proof {show(proof['kind'])} is unknown for demands")
    if fits:
        check_routing(instance, proof["routing"], 1, "the routing")
    line = "VERIFIED: the demands " + ("fit, by this routing" if fits else "cannot be routed")
    about = f"({len(instance.nodes)} nodes, {len(instance.terminals)} terminals)"
    if headroom is None:
        for ends in instance.demands:
            raise RejectedError(f"the demand {instance.edge(*ends)} bounds the headroom")
        return Verdict(PROVED, f"{line}; none is positive, so the headroom is unbounded {about}")
    check_bottleneck(instance, proof["bottleneck"], headroom)
    if to_attain:
        check_routing(instance, proof["at_limit"], headroom, "the routing at the limit")
    line += f"; the headroom is {'exactly' if is_exact else 'at most'} {show(headroom)} {about}"
    return Verdict(PROVED, line, headroom, headroom if is_exact else int(fits))


# ---- The verdict --------------------------------------------------------------------------------


def proved_bound(instance: Instance, proof: Any, label: list[int], tight: bool) -> Fraction | int:
    kind = fields(proof, "the proof", "kind", "layers flows parts")["kind"]
    if kind == "layers":
        return sum(layer_values(instance, proof, label, tight))
    if kind == "potentials":
        return potentials_bound(instance, proof)
    raise MalformedError(f"the kind of proof {show(kind)} is unknown")


def check_bounds(instance: Instance, certificate: dict[str, Any]) -> Verdict:
    claim = fields(certificate["claim"], "the claim", "status value lower_bound")
    if claim["status"] not in ("optimal", "bounded"):
        raise MalformedError(f"the status {show(claim['status'])} is unknown")
    optimal = claim["status"] == "optimal"
    value, bound = (number(claim[key], key) for key in ("value", "lower_bound"))
    parts = listed(certificate["partition"], "the partition", len(instance.terminals))
    label = read_partition(instance, parts, instance.tied)
    proved = proved_bound(instance, certificate["proof"], label, optimal)
    actual = cost(instance.capacity, instance.mu, label)
    if actual != value:
        raise RejectedError(f"the partition costs {show(actual)}, not {show(value)}")
    if proved != bound:
        raise RejectedError(f"the proof gives the bound {show(proved)}, not {show(bound)}")
    if optimal != (value == bound):
        raise RejectedError(f"the status does not fit the bounds {show(bound)} and {show(value)}")
    about = f"{len(instance.nodes)} nodes, {len(instance.terminals)} terminals"
    if optimal:
        line = f"the minimum 0-extension costs {show(value)}, and this partition attains it"
        return Verdict(PROVED, f"VERIFIED: {line} ({about})", value, bound)
    line = f"this partition costs {show(value)}, and none costs less than {show(bound)}"
    return Verdict(BOUNDED, f"BOUNDED: {line} ({about})", value, bound)


def is_sum_of_layers(proof: Any) -> bool:
    """Whether the proof uses only metrics of its own, which must add up to the instance's."""
    layers = proof.get("layers") if type(proof) is dict else None
    return type(layers) is list and all(type(one) is dict and "metric" in one for one in layers)


def check_document(document: Any) -> tuple[Verdict, Instance]:
    if type(document) is not dict or document.get("format") != "zeroext-certificate":
        raise MalformedError('it lacks "format": "zeroext-certificate"')
    if integer(document.get("version"), "the version", 1) != 1:
        raise MalformedError(f"version {show(document['version'])} needs a newer checker")
    common = "format version instance claim proof"
    fields(document, "the certificate", common, "partition")
    instance = Instance(document["instance"], is_sum_of_layers(document["proof"]))
    if instance.has_demands:
        return check_demands(instance, fields(document, "the certificate", common)), instance
    fields(document, "the certificate", f"{common} partition")
    return check_bounds(instance, document), instance


def check(data: bytes) -> tuple[Verdict, Instance | None]:
    """The verdict on a file's bytes and, if it is valid, the instance that it speaks of."""
    try:
        return check_document(parse(data))
    except RejectedError as error:
        return Verdict(REJECTED, f"REJECTED: {error}"), None
    except MalformedError as error:
        return Verdict(UNREADABLE, f"MALFORMED: {error}"), None
    except (RecursionError, MemoryError):
        return Verdict(UNREADABLE, "MALFORMED: it is nested too deeply or too large to read"), None


def main() -> int:
    arguments = sys.argv[1:]
    if arguments in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    if len(arguments) != 1:
        print("usage: zeroext-verify CERTIFICATE", file=sys.stderr)
        return UNREADABLE
    gc.disable()  # nothing here makes cycles, and collecting among millions of lists is slow
    try:
        verdict, _ = check(Path(arguments[0]).read_bytes())
    except (OSError, MemoryError) as error:
        verdict = Verdict(UNREADABLE, f"UNREADABLE: {ascii(str(error))[1:-1]}")
    print(verdict.message)
    return verdict.exit_code


if __name__ == "__main__":
    sys.exit(main())
