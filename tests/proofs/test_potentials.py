"""The solver's own bound of any proof by potentials is the independent checker's."""

from fractions import Fraction

import numpy as np
import pytest

import zeroext as zx
from zeroext.base.errors import SolverError
from zeroext.energy import slack as slack_module
from zeroext.energy.piece import energy_of, lifted
from zeroext.model.instance import Instance
from zeroext.model.labelling import labelling_instance
from zeroext.proofs.labelling import Labelling
from zeroext.proofs.potentials import Cones, Flow, Part, Potentials, SparseCones, Step
from zeroext.proofs.potentials import proof as proof_module
from zeroext.proofs.proof import Solution
from zeroext.proofs.result import Result

NODES, LABELS = 9, 4
STEPS = np.abs(np.subtract.outer(range(LABELS), range(LABELS)))
PLACES = np.array([0, 2, 3, 7])
TABLES = [
    np.minimum(STEPS, 1),
    STEPS,
    3 * np.minimum(STEPS, 2),
    np.minimum(STEPS, LABELS - STEPS),
    np.minimum(np.abs(np.subtract.outer(PLACES, PLACES)), 5),
]


def random_instance(rng):
    ends = rng.integers(0, NODES, (2, 20))
    weights = [
        rng.integers(0, 6, 20) * 2,
        rng.random(20),
        np.exp(-200 * rng.random(20)),
        rng.integers(0, 6, 20).astype(object) * 10**30,
    ][rng.integers(4)]
    network = zx.Network.from_edges(zip(*ends, weights, strict=True), nodes=range(NODES))
    table = TABLES[rng.integers(len(TABLES))]
    if rng.random() < 0.3:
        names = list("abcd")
        metric = zx.Metric.from_matrix(names, table) if rng.random() < 0.4 else None
        pins = dict(zip(range(LABELS), names, strict=True))
        return Instance.of(network, metric or zx.Metric.uniform(names), pins)
    costs = [
        rng.integers(-9, 9, (NODES, LABELS)) * 2.0,
        rng.integers(-9, 9, (NODES, LABELS)) / 4,
        rng.normal(size=(NODES, LABELS)),
        rng.normal(size=(NODES, LABELS)).astype(np.float32),
    ][rng.integers(4)]
    costs[1:, 1:][rng.random((NODES - 1, LABELS - 1)) < 0.1] = np.inf
    pins = {0: 2} if rng.random() < 0.5 else None
    if rng.random() < 0.5:
        return labelling_instance(network, costs, table, pins)
    network = zx.Network.from_edges(
        zip(*ends, weights, strict=True), nodes=range(NODES), arcs="sum"
    )
    shape = (20, LABELS, LABELS)
    tables = [
        rng.integers(-9, 9, shape) * 3.0,
        rng.normal(size=shape),
        rng.normal(size=shape).astype(np.float32),
        np.minimum(STEPS**2, 3) * np.ones(shape),
    ][rng.integers(4)]
    tables[:, 1:, 1:][rng.random((20, LABELS - 1, LABELS - 1)) < rng.choice([0, 0.05])] = np.inf
    if rng.random() < 0.5:
        return labelling_instance(network, costs, tables[0], pins)
    return labelling_instance(network, costs, None, pins, pairs=tables)


def random_cones(rng, energy, nodes, size):
    edges = energy.edges[energy.edges_among(np.isin(energy.nodes, nodes))]
    edges = edges[rng.random(len(edges)) < 0.8]
    heights, times = rng.integers(-8, 9, (len(edges), LABELS)), max(1, size // 8)
    if rng.random() < 0.5:
        return Cones(edges, heights), times
    is_listed = rng.random(heights.shape) < 0.5
    is_listed[:, rng.integers(LABELS)] = True
    start = np.concatenate([[0], np.cumsum(is_listed.sum(axis=1))])
    rest = rng.integers(-8, 9, len(edges)) if rng.random() < 0.5 else None
    return SparseCones(edges, start, np.nonzero(is_listed)[1], heights[is_listed], rest), times


def random_part(rng, energy, nodes, scale, depth=0):
    denominator = int(rng.choice([1, 2, 3, 16]))
    scale *= denominator
    size = energy.slopes.ceiling * scale

    def leaf():
        inner = np.array_split(rng.permutation(nodes), 3)[: rng.integers(3) if depth < 2 else 0]
        parts = [random_part(rng, energy, np.sort(n), scale, depth + 1) for n in inner if len(n)]
        drop = int(rng.integers(1, 5)) * max(1, size) if rng.random() < 0.3 else None
        return Step(*random_cones(rng, energy, nodes, size), drop, None, parts)

    node = nodes[0]
    if depth == 0 and rng.random() < 0.4 and energy.terms.allowed()[energy.nodes == node].all():
        first = Step(*random_cones(rng, energy, nodes, size), branch=(node, [1, 3]))
        return Part(nodes, denominator, [first, leaf(), leaf()])
    return Part(nodes, denominator, [leaf()])


def result_of(instance, proof):
    solution = Solution(proof.labels, proof, "lp")
    if type(instance) is Instance:
        return Result(instance, solution, "")
    return Labelling(instance, solution)


@pytest.mark.parametrize("is_large", [False, True])
def test_the_bound_of_a_random_proof_is_the_checkers(is_large, monkeypatch):
    if is_large:
        monkeypatch.setattr(proof_module, "_LARGE", 0)
        monkeypatch.setattr(slack_module, "_WORTH_A_KERNEL", 0)
    for seed in range(250):
        rng = np.random.default_rng(seed)
        instance = random_instance(rng)
        (energy, _), flows = energy_of(instance), []
        if rng.random() < 0.3 and instance.tables is None:
            edges = np.flatnonzero(energy.slopes.whole > 1)[::2]
            amounts = energy.slopes.at(edges) // 2 * rng.choice([-1, 1], len(edges))
            flows = [Flow(1, energy.edges[edges], amounts)]
            energy, _ = energy_of(instance, flows)
        allowed = energy.terms.allowed()
        labels = lifted(instance, (allowed * (1 + rng.random(allowed.shape))).argmax(axis=1))
        free = energy.nodes[rng.integers(2) :]
        result = result_of(instance, Potentials(flows, [random_part(rng, energy, free, 1)], labels))
        verdict = zx.verify(result.certificate)
        if result.lower_bound < 0 and type(instance) is Instance:
            continue  # which such a claim cannot state
        assert verdict.is_valid, (seed, verdict.message)
        assert verdict.lower_bound == result.lower_bound


def test_the_filter_sees_a_difference_below_its_precision(monkeypatch):
    monkeypatch.setattr(slack_module, "_WORTH_A_KERNEL", 0)
    costs = [[10**30 + 1, 10**30], [Fraction(1, 3), 5]]
    instance = labelling_instance(zx.Network.from_edges([(0, 1, 0)]), costs)
    assert Potentials([], [], np.zeros(2, int)).lower_bound(instance) == 10**30 + Fraction(1, 3)


PATH = labelling_instance(zx.Network.from_edges([(0, 1, 2), (1, 2, 2)]), np.eye(3, dtype=int))
ALL, CONES = np.arange(3), Cones(np.array([1]), np.zeros((1, 3), int))
FLAWS = {
    "leaves out a case": ([], [Part(ALL, 1, [Step(branch=(0, [0])), Step()])]),
    "after its last case": ([], [Part(ALL, 1, [Step(), Step()])]),
    "no label": ([], [Part(ALL, 1, [Step(branch=(0, [0, 1, 2])), Step(), Step()])]),
    "overlap": ([], [Part(ALL, 1, [Step(parts=[Part(ALL[1:], 1, [Step()])] * 2)])]),
    "outside its part": ([], [Part(ALL[:2], 1, [Step(CONES)])]),
    "two potentials": ([], [Part(ALL, 1, [Step(CONES.where(np.array([0, 0])))])]),
    "overfills": ([Flow(0, ALL[:1], np.array([-3]))], []),
}


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize("fault", FLAWS)
def test_a_flawed_proof_gives_no_bound(fault, is_large, monkeypatch):
    monkeypatch.setattr(proof_module, "_LARGE", 0 if is_large else 100)
    with pytest.raises(SolverError, match=fault):
        Potentials(*FLAWS[fault], np.zeros(3, int)).lower_bound(PATH)
