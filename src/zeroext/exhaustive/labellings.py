"""The sweeps over all labelling problems of a size: with given pair costs, or with all tables."""

import json
import math
import random
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import combinations, islice
from typing import Any

import zeroext as zx
from zeroext.base.errors import InputError
from zeroext.base.exact import as_json
from zeroext.exhaustive.models.labelling import Amount, LabellingModel, PairCosts
from zeroext.exhaustive.models.problems import Edges
from zeroext.exhaustive.networks import check_node_count, symmetry_classes
from zeroext.exhaustive.sweep import CaseOutcome, Sweep, demand
from zeroext.exhaustive.trial import TIME_LIMIT, Setting, check_certificate
from zeroext.proofs.labelling import Labelling

# The share of the disguised problems that get a pin. Most get none, since a pin makes one easier.
_SHARE_PINNED = 0.3
# The entries of random tables. An edge of infinite weight may have no negative one.
_ENTRIES: list[Amount] = [-2, Fraction(-1, 2), 0, 0, 0, 1, 1, Fraction(5, 2), 4, math.inf]
# The random problems that are solved before the sweep, enough to reach the usual kernels.
_WARM_UP_PROBLEMS, _WARM_UP_NODES = 12, 4

_COUNTERS = {
    "certificates": "certificates accepted",
    "branched": "  proofs that branch",
    "infeasible": "  proofs that no cost is finite",
    "refused": "refused, as no cost is finite",
}


def labelling_sweep(
    metric: zx.Metric, nodes: int, largest: int, table: PairCosts | None = None
) -> Sweep:
    """One problem from each class under the metric's symmetries and the renaming of nodes.

    To use the same listing as for networks, a problem is written as a network whose first nodes are
    the labels. The number between a label and a node is a cost, and that between two nodes is a
    weight. The number largest + 1 stands for infinity.

    A `table` takes the place of the metric's distances, and must have all its symmetries.
    """
    count = len(metric.terminals)
    if nodes < 1:
        raise InputError("a labelling problem needs a node: give --inner 1 or more")
    check_node_count(count + nodes)
    setting = Setting(metric, nodes)
    mu = setting.mu if table is None else table
    pairs = [(x, y) for x, y in combinations(range(count + nodes), 2) if y >= count]
    group, classes = symmetry_classes(setting, pairs, largest + 1)

    def cases(start: int) -> Iterator[tuple[LabellingModel, ...]]:
        for number, listed in islice(enumerate(classes), start, None):
            rng = random.Random(number)
            image = group[rng.randrange(len(group))].tolist()
            moved = [(image[x], image[y], amount) for x, y, amount in listed]
            disguised = _disguised(_energy(mu, nodes, moved, largest), rng)
            yield (
                _energy(mu, nodes, listed, largest),
                disguised,
                _with_random_tables(disguised, rng),
            )

    summary = [
        ("labels", str(count)),
        ("nodes", str(nodes)),
        ("costs, weights", f"0 to {largest}, and infinite"),
    ]
    parameters = {
        "labels": list(metric.terminals),
        "distances": [" ".join(map(str, row)) for row in mu],
        "inner": nodes,
        "max_capacity": largest,
        "variants": ["listed", "disguised", "tables"],
    }
    check, warm_up = _LabellingCheck(metric), partial(_compile_for, metric, mu)
    unit = "labelling problems"
    return Sweep(unit, summary, parameters, _COUNTERS, classes.count, cases, check, warm_up)


def table_sweep(labels: int, nodes: int, largest: int) -> Sweep:
    """Every choice of a table for each pair of nodes. Tables can hold the nodes' own costs too."""
    if nodes < 2:
        raise InputError("a table needs two nodes: give --inner 2 or more")
    check_node_count(labels + nodes)
    edges = [(x, y, 1) for x, y in combinations(range(nodes), 2)]
    size, base = len(edges) * labels**2, largest + 2

    def cases(start: int) -> Iterator[tuple[LabellingModel, ...]]:
        for number in range(start, base**size):
            digits = (number // base**place % base for place in range(size))
            entries = (math.inf if digit > largest else digit for digit in digits)
            pairs = [[list(islice(entries, labels)) for _ in range(labels)] for _ in edges]
            plain = LabellingModel([[0] * labels] * nodes, edges, (), {}, pairs)
            rng = random.Random(number)
            costs = [[rng.randint(0, largest) for _ in row] for row in plain.costs]
            yield plain, _disguised(plain._replace(costs=costs), rng)

    summary = [
        ("labels", str(labels)),
        ("nodes", str(nodes)),
        ("pair costs", f"all tables of 0 to {largest}, and infinite"),
    ]
    parameters = {"labels": labels, "tables": "all", "inner": nodes, "max_capacity": largest}
    metric = zx.Metric.uniform(range(labels))
    check, warm_up = _LabellingCheck(metric), partial(_compile_for, metric, Setting(metric, 0).mu)
    unit = "labelling problems"
    return Sweep(unit, summary, parameters, _COUNTERS, base**size, cases, check, warm_up)


def _energy(mu: PairCosts, nodes: int, listed: Edges, largest: int) -> LabellingModel:
    """The labelling problem that a listed network stands for."""
    count = len(mu)
    costs: list[list[Amount]] = [[0] * count for _ in range(nodes)]
    edges = []
    for x, y, number in listed:
        amount = math.inf if number > largest else number
        if min(x, y) < count:
            costs[max(x, y) - count][min(x, y)] = amount
        else:
            edges.append((x - count, y - count, amount))
    return LabellingModel(costs, edges, mu, {})


def _disguised(plain: LabellingModel, rng: random.Random) -> LabellingModel:
    """A variant with what the listing lacks: negative and fractional numbers, and perhaps a pin."""
    shifts = [Fraction(rng.randint(-20, 5), 4) for _ in plain.costs]
    costs = [[cost + shift for cost in row] for row, shift in zip(plain.costs, shifts, strict=True)]
    factor = Fraction(rng.randint(1, 6), 3)
    edges = [(x, y, weight * factor) for x, y, weight in plain.edges]
    is_pinned = rng.random() < _SHARE_PINNED
    pins = {rng.randrange(len(costs)): rng.randrange(len(costs[0]))} if is_pinned else {}
    return plain._replace(costs=costs, edges=edges, pins=pins)


def _with_random_tables(energy: LabellingModel, rng: random.Random) -> LabellingModel:
    """One table for all edges or one for each, and a further edge, which may be a loop."""
    labels, nodes = range(len(energy.costs[0])), range(len(energy.costs))
    edges = [*energy.edges, (rng.choice(nodes), rng.choice(nodes), 1)]

    def table(weight: Amount) -> PairCosts:
        entries = [entry for entry in _ENTRIES if entry >= 0 or weight < math.inf]
        return [rng.choices(entries, k=len(labels)) for _ in labels]

    if rng.random() < 0.5:
        return energy._replace(edges=edges, pairs=[table(weight) for _, _, weight in edges])
    return energy._replace(edges=edges, mu=table(max(weight for _, _, weight in edges)))


@dataclass(frozen=True)
class _LabellingCheck:
    """Solves each variant of a problem, and compares the answer with z3's."""

    metric: zx.Metric

    def __call__(self, variants: tuple[LabellingModel, ...]) -> CaseOutcome:
        outcome = CaseOutcome()
        for energy in variants:
            with outcome.judging("zeroext.label", partial(_instance_file, energy)):
                self._judge(energy, outcome)
        return outcome

    def _judge(self, energy: LabellingModel, outcome: CaseOutcome) -> None:
        try:
            result = _solve(self.metric, energy)
        except InputError as error:
            least = energy.least()
            demand(
                least is None, f"it refuses the problem ({error}), but z3 finds the cost {least}"
            )
            outcome.count("refused")
            return
        if result.status == "infeasible":
            verdict, least = zx.verify(result.certificate), energy.least()
            demand(least is None, f"it says that no cost is finite, but z3 finds the cost {least}")
            is_proved = verdict.exit_code == 0
            demand(is_proved, f"the checker rejects its certificate ({verdict.message})")
            outcome.count("certificates")
            outcome.count("infeasible")
            return
        check_certificate(result, outcome)
        least, cost = energy.least(result.value), energy.at(result.labels.tolist())
        demand(result.value == least, f"it gives {result.value}, but z3 proves {least}")
        demand(cost == least, f"its labels cost {cost}, but z3 proves {least}")


def _solve(metric: zx.Metric, energy: LabellingModel) -> Labelling:
    """The pair costs are given as the metric itself wherever they are its distances."""
    network = zx.Network.from_edges(energy.edges, nodes=range(len(energy.costs)), arcs="sum")
    options: dict[str, Any] = {"pins": energy.pins, "pairs": energy.pairs}
    if energy.pairs is None and energy.mu == Setting(metric, 0).mu:
        pins = {x: metric.terminals[label] for x, label in energy.pins.items()}
        options = {"pins": pins, "metric": metric}
    elif energy.pairs is None:
        options["metric"] = energy.mu
    return zx.label(network, energy.costs, time_limit=TIME_LIMIT, **options)


def _instance_file(energy: LabellingModel) -> bytes:
    """The problem as an instance file. It bypasses zeroext, which may refuse or misread it."""

    def text(amount: Amount) -> int | str:
        return "inf" if amount == math.inf else as_json(Fraction(amount))

    def rows(table: PairCosts) -> list[list[int | str]]:
        return [list(map(text, row)) for row in table]

    # A file that lists an edge both ways has it twice only if each has a table of its own.
    ends = {(x, y) for x, y, _ in energy.edges}
    has_opposites = any(x != y and (y, x) in ends for x, y in ends)
    pairs = energy.pairs or [energy.mu] * len(energy.edges) * has_opposites
    document = {
        "labels": list(range(len(energy.costs[0]))),
        **({"pairs": list(map(rows, pairs))} if pairs else {"metric": rows(energy.mu)}),
        "nodes": list(range(len(energy.costs))),
        "edges": [[x, y, text(weight)] for x, y, weight in energy.edges],
        "costs": rows(energy.costs),
        "pins": list(energy.pins.items()),
    }
    return json.dumps(document).encode()


def _compile_for(metric: zx.Metric, mu: PairCosts) -> None:
    """Solve a few problems, so that one worker compiles the kernels and the others load them."""
    rng, count = random.Random(0), len(mu)
    for _ in range(_WARM_UP_PROBLEMS):
        costs = [[rng.randrange(4) for _ in range(count)] for _ in range(_WARM_UP_NODES)]
        edges = [(x, y, rng.randrange(3)) for x, y in combinations(range(_WARM_UP_NODES), 2)]
        with suppress(Exception):  # a fault is left for the sweep to find and report
            _solve(metric, energy := LabellingModel(costs, edges, mu, {}))
            _solve(metric, _with_random_tables(energy, rng))
