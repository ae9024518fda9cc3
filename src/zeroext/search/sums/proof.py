"""Turning the summands' proofs into potentials, and adding those up."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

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
from zeroext.model.instance import Instance
from zeroext.proofs.layers import Layer, Layers
from zeroext.proofs.potentials import Part, Potentials, Step
from zeroext.proofs.proof import PricingProof, Proof, Solution
from zeroext.search.budget import Budget
from zeroext.search.regions import Confinement
from zeroext.structure.summands import AnySummand

_LEAST_WORK, _WORK_A_CELL = 1_000_000, 0.5  # for the regions: less than sweeps on the whole take
_EDGES_AT_ONCE = 2000  # whose rows stay in the cache
_BYTES_A_HEIGHT = 16  # to hold it, and to write it


class Heights(NamedTuple):
    """Valid potentials by edge between free nodes and by label, in the user's `unit`."""

    rows: Integers
    unit: Fraction


def summed_proof(
    instance: Instance,
    summands: Sequence[AnySummand],
    parts: Sequence[Instance],
    solutions: list[Solution],
    labels: Indices,
    watch: Watch,
) -> tuple[Potentials, Number]:
    """The proof, with labels that may be better than these, and its bound."""
    units, (energy, constant) = Units.of(instance), energy_of(instance)
    if not fits_in_memory(_BYTES_A_HEIGHT * len(energy.edges) * energy.pairs.count):
        raise MemoryError  # so the run ends with its labelling, and without this proof
    proofs = [(part, solution.proof) for part, solution in zip(parts, solutions, strict=True)]
    heights = each(lambda both: _heights(*both), proofs, len(energy.edges))
    scale, terms = _in_one_unit(heights, units.unit)
    total = np.zeros((len(energy.edges), energy.pairs.count), terms[0].dtype)

    def add_up(first: int, end: int) -> None:
        for start in range(first, end, _EDGES_AT_ONCE):
            edges = slice(start, min(start + _EDGES_AT_ONCE, end))
            for summand, rows in zip(summands, terms, strict=True):
                total[edges] += rows[edges].take(summand.classes, axis=1)

    in_shares(add_up, len(total), len(total))
    dual = Dual(energy.scaled(scale), Cones(np.arange(len(total)), total))
    labels = labels[energy.nodes]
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
        carried = _carried(energy, *entries, np.concatenate(amounts), energy.metric.table)
        terms.append(Heights(carried, unit))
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
