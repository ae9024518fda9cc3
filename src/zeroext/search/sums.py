"""A metric that is a sum of smaller ones, of which flows cannot solve all.

The summands are the orbits of a tractable metric, or the factors of a product. Each is solved on
its few labels with the full capacities, and their labellings are joined (Karzanov 1998, section 6).
Potentials that are valid for the summands add up to potentials that are valid for the sum, so the
proof needs no rule of its own. What a summand owes to branching does not add up. That is searched
for again in regions of the whole, and as a last resort by the general method on the whole.
"""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, TypeVar

import numpy as np

from zeroext.base.exact import Indices, Integers, Number
from zeroext.base.memory import fits_in_memory
from zeroext.base.threads import each, in_shares
from zeroext.base.watch import Watch
from zeroext.energy.case import add_rows
from zeroext.energy.cones import Cones
from zeroext.energy.dual import Dual
from zeroext.energy.integers import exact_type, places_in, times
from zeroext.energy.piece import Energy, energy_of, lifted
from zeroext.energy.slack import slack_of
from zeroext.energy.terms import batches
from zeroext.energy.units import Units
from zeroext.model.arrays import largest
from zeroext.model.costs import Costs
from zeroext.model.instance import Instance
from zeroext.proofs.layers import Layer, Layers
from zeroext.proofs.potentials import Part, Potentials, Step
from zeroext.proofs.proof import PricingProof, Proof, Solution
from zeroext.proofs.start import Start
from zeroext.search import solve as general
from zeroext.search.budget import Budget
from zeroext.search.regions import Confinement
from zeroext.structure.retraction import Tuples, place_greedily
from zeroext.structure.summands import AnySummand, Tabulated, plan_for

Kind = TypeVar("Kind", bound=Instance)


_SMALL = general.SMALL  # A problem so small is solved whole at once.
_SAMPLE = 64  # nodes whose costs are tried first
_LEAST_WORK, _WORK_A_CELL = 1_000_000, 0.5  # for the regions: less than sweeps on the whole take
_EDGES_AT_ONCE = 2000  # whose rows stay in the cache
_BYTES_A_HEIGHT = 16  # to hold it, and to write it
_CLOSING_SECONDS = 6e-8  # for each edge and label: to add the potentials up, and to price them
_LATEST = 0.3  # of a time limit, by which that may pass it


class Heights(NamedTuple):
    """Valid potentials by edge between free nodes and by label, in the user's `unit`."""

    rows: Integers
    unit: Fraction


def solve_sum(
    instance: Kind,
    watch: Watch,
    solve_summand: Callable[[Kind, Watch], Solution],
    start: Start | None = None,
) -> Solution:
    """As `solve_general`, but summand by summand where the metric and the costs allow it."""
    summands = [] if instance.tables is not None else _summands_of(instance)
    if not summands or (parts := _split(instance, summands)) is None:
        return general.solve_general(instance, watch, start)
    started, limit = time.monotonic(), watch.remaining()
    closing = _CLOSING_SECONDS * len(instance.edges.tails) * len(instance.metric.terminals)
    solutions = _solve_each(instance, summands, parts, watch.leaving_time(closing), solve_summand)
    labels = _joined(instance, summands, solutions, watch)
    solution = Solution(labels, Potentials([], [], labels), general.METHOD)
    if time.monotonic() + closing > watch.deadline + _LATEST * limit:
        return solution
    with watch.stopping_for_memory():
        proof, lower = _proved(instance, summands, parts, solutions, labels, watch)
        solution = Solution(proof.labels, proof, general.METHOD)
    is_late = watch.remaining() <= time.monotonic() - started
    if is_late or watch.is_close_enough(lower, instance.cost(solution.labels)):
        return solution
    whole = general.solve_general(instance, watch)
    labels = min(whole.labels, solution.labels, key=instance.cost)
    return (whole if whole.proof.lower_bound(instance) > lower else solution)._replace(
        labels=labels
    )


def _summands_of(instance: Instance) -> Sequence[AnySummand]:
    cells = (len(instance.terminal_of) + len(instance.edges.tails)) * len(instance.metric.terminals)
    is_named = instance.metric.table is None
    return [] if is_named or cells <= _SMALL else plan_for(instance.metric).parts


def _split(instance: Kind, summands: Sequence[AnySummand]) -> list[Kind] | None:
    """Each summand's own instance, or None if the costs are no sum of one for each."""
    parts, tied, costs = [], instance.terminal_of, instance.costs
    own_costs: Sequence[Costs | None] = [None] * len(summands)
    if costs is not None:
        is_product = math.prod(summand.size for summand in summands) == costs.shape[1]
        if not is_product or costs.forbidden is not None or costs.numerators is None:
            return None
        sample = costs.numerators[:: max(1, len(tied) // _SAMPLE)]
        if not (_shares(sample, summands) and (shares := _shares(costs.numerators, summands))):
            return None
        own_costs = [Costs.over(share, costs.denominator) for share in shares]
    for number, summand in enumerate(summands):
        part = replace(
            instance,
            metric=summand.metric(instance.metric.denominator),
            terminal_of=np.where(tied < 0, -1, summand.classes[tied]),
            costs=own_costs[number],
            constant=0 if number else instance.constant,
        )
        vars(part)["edges"] = instance.edges  # with the whole's stand-in for infinity
        parts.append(part)
    return parts


def _shares(costs: Integers, summands: Sequence[AnySummand]) -> list[Integers] | None:
    """The costs of each factor's points, read off where the other factors are as in the label 0."""
    left, shares = costs.astype(np.int64), []
    differs = np.array([summand.classes != summand.classes[0] for summand in summands])
    for summand, own in zip(summands, differs, strict=True):
        labels = np.flatnonzero(differs.sum(axis=0) == own)
        shares.append(left[:, labels[np.argsort(summand.classes[labels])]])
        left -= shares[-1][:, summand.classes]
    return None if left.any() else shares


def _solve_each(
    instance: Instance,
    summands: Sequence[AnySummand],
    parts: list[Kind],
    watch: Watch,
    solve: Callable[[Kind, Watch], Solution],
) -> list[Solution]:
    """Flows run side by side. The others use all threads in turn, with equal shares of the time."""
    bounds: list[Number | None] = [0 if instance.costs is None else None] * len(parts)
    searched = [i for i, summand in enumerate(summands) if isinstance(summand, Tabulated)]

    # A gap that is less than a summand's own unit may be many of the whole's.
    for number in searched:
        Units.refine(parts[number], Units.of(instance).unit / len(searched))

    def solved(number: int) -> Solution:
        def report(lower: Number | None, _: Number | None) -> None:
            if lower is not None:  # without costs, a method counts in its metric's denominator
                finer = instance.metric.denominator // parts[number].metric.denominator
                bounds[number] = lower * (finer if instance.costs is None else 1)
            if len(known := [bound for bound in bounds if bound is not None]) == len(bounds):
                watch.report(sum(known), None)

        share = 1 / len(searched[searched.index(number) :]) if number in searched else 1
        deadline = time.monotonic() + share * watch.remaining()
        return solve(parts[number], replace(watch, report=report, deadline=deadline, trace=None))

    by_flows = [number for number in range(len(parts)) if number not in searched]
    solutions = dict(zip(by_flows, each(solved, by_flows, len(instance.edges.tails)), strict=True))
    return [solutions.get(number) or solved(number) for number in range(len(parts))]


def _joined(
    instance: Instance, summands: Sequence[AnySummand], solutions: list[Solution], watch: Watch
) -> Indices:
    pairs = zip(summands, solutions, strict=True)
    tuples = Tuples.of(summands, [np.r_[s.classes, solution.labels] for s, solution in pairs])
    count, tied = len(instance.metric.terminals), instance.terminal_of
    placed = tuples.lifted(place_greedily(tuples, watch))
    labels = np.where(tied < 0, (tuples.settled() if placed is None else placed)[count:], tied)
    if placed is None:
        return general.solve_general(replace(instance, terminal_of=labels), watch.silent()).labels
    return labels


def _proved(
    instance: Instance,
    summands: Sequence[AnySummand],
    parts: Sequence[Instance],
    solutions: list[Solution],
    labels: Indices,
    watch: Watch,
) -> tuple[Potentials, Number]:
    """The proof, with labels that may be better than these, and its bound."""
    units, (energy, constant) = Units.of(instance), energy_of(instance)
    proofs = [(part, solution.proof) for part, solution in zip(parts, solutions, strict=True)]
    heights = each(lambda both: _heights(*both), proofs, len(energy.edges))
    scale, terms = _in_one_unit(heights, units.unit)
    size = _BYTES_A_HEIGHT * len(energy.edges) * energy.pairs.count
    if not fits_in_memory(size):
        raise MemoryError
    total = np.zeros((len(energy.edges), energy.pairs.count), terms[0].dtype)

    def add_up(first: int, end: int) -> None:
        for start in range(first, end, _EDGES_AT_ONCE):
            edges = slice(start, min(start + _EDGES_AT_ONCE, end))
            for summand, rows in zip(summands, terms, strict=True):
                total[edges] += rows[edges].take(summand.classes, axis=1)

    in_shares(add_up, len(total), len(total))
    dual, labels = (
        Dual(energy.scaled(scale), Cones(np.arange(len(total)), total)),
        labels[energy.nodes],
    )
    budget = Budget(watch, _LEAST_WORK + _WORK_A_CELL * total.size)
    regions = Confinement(dual, scale, labels, slack_of(dual, labels))
    cost = abs(Fraction(units.number(constant + regions.cost // scale, instance.constant)))
    regions.run(budget, int(watch.gap / (1 + Fraction(watch.gap)) * cost / units.unit))
    step = Step(energy.published(dual.cones), parts=regions.parts)
    proof = Potentials([], [Part(energy.nodes, scale, [step])], lifted(instance, regions.labels))
    return proof, units.number(constant - (-regions.bound // scale), instance.constant)


def _heights(part: Instance, proof: Proof) -> Heights:
    energy, _ = energy_of(part)
    if isinstance(proof, Layers):
        return _added([_of_a_multiflow(part, energy, layer) for layer in proof.layers])
    if isinstance(proof, PricingProof):
        proof = proof.potentials()
    assert isinstance(proof, Potentials)
    return _at_the_root(part, energy, proof)


def _of_a_multiflow(part: Instance, energy: Energy, layer: Layer) -> Heights:
    """A unit of flow from the terminal s takes the distances from s along as its potential."""
    flows = layer.flows.where(np.isin(layer.flows.edges, energy.edges))
    metric = layer.metric or part.metric
    table = metric.matrix() if layer.classes is None else metric.matrix()[:, layer.classes]
    unit = Fraction(1, flows.denominator * metric.denominator * part.network.denominator)
    return Heights(_carried(energy, flows.edges, flows.sources, flows.amounts, table), unit)


def _at_the_root(part: Instance, energy: Energy, proof: Potentials) -> Heights:
    """What the flows and the parts' first steps put in force, before any branch."""
    scale, unit = math.lcm(*(own.denominator for own in proof.parts)), Units.of(part).unit
    spare, _ = energy_of(part, proof.flows)
    rows: Integers = np.zeros((len(energy.edges), energy.pairs.count), np.int64)
    for _, denominator, (step, *_) in proof.parts:
        if step.cones is not None and len(step.cones.edges):
            cones = step.cones._replace(edges=places_in(energy.edges, step.cones.edges))
            gains = spare.scaled(denominator).shifts(cones, step.times, None).gains
            gains = times(gains, scale // denominator)
            rows = rows.astype(np.result_type(rows, gains), copy=False)
            rows[cones.edges] = gains
    terms = [Heights(rows, unit / scale)]
    if proof.flows:
        sources, edges, amounts = zip(*proof.flows, strict=True)
        entries = np.concatenate(edges), np.repeat(sources, list(map(len, edges)))
        terms.append(
            Heights(_carried(energy, *entries, np.concatenate(amounts), energy.metric.table), unit)
        )
    return _added(terms)


def _carried(
    energy: Energy, edges: Indices, sources: Indices, amounts: Integers, table: Integers
) -> Integers:
    """By edge and label: the sum of the amounts on it, each times its source's row of the table."""
    dtype = exact_type((int(np.abs(amounts).sum(dtype=object)) + 1) * (largest(table) + 1))
    rows: Integers = np.zeros((len(energy.edges), table.shape[1]), dtype)
    places, table = places_in(energy.edges, edges), table.astype(dtype)
    for some in batches(np.arange(len(edges)), table.shape[1]):
        add_rows(rows, places[some], amounts[some, None].astype(dtype) * table[sources[some]])
    return rows


def _added(terms: list[Heights]) -> Heights:
    scale, rows = _in_one_unit(terms, terms[0].unit)
    return Heights(np.asarray(sum(rows[1:], rows[0])), terms[0].unit / scale)


def _in_one_unit(terms: list[Heights], unit: Fraction) -> tuple[int, list[Integers]]:
    """How many times finer than this unit it is, and the rows in a type that holds their sum."""
    scale = math.lcm(*((term.unit / unit).denominator for term in terms))
    scaled = [times(term.rows, int(term.unit / unit * scale)) for term in terms]
    dtype = exact_type(sum(map(largest, scaled)))
    return scale, [rows.astype(dtype, copy=False) for rows in scaled]
