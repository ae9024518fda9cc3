"""The sweep of labelling problems: it passes, and it would not if `label` were wrong."""

import json
import math
import random
from itertools import product
from pathlib import Path

import pytest

import zeroext as zx
from zeroext.exhaustive.labellings import labelling_sweep, table_sweep
from zeroext.exhaustive.models.labelling import LabellingModel

POTTS = ((0, 1), (1, 0))
TUG = LabellingModel([[0, 2], [3, 0]], [(0, 1, 1)], POTTS, {})


def test_z3_finds_the_least_cost_of_brute_force():
    sweep = labelling_sweep(zx.Metric.path(range(3)), 2, 1)
    cases = random.Random(0).sample(list(sweep.cases(0)), 30)
    for energy in (variant for case in cases for variant in case[1:]):
        least = min(map(energy.at, product(range(3), repeat=2)))
        assert energy.least() == (None if least == math.inf else least)


def test_all_problems_of_two_nodes_and_two_labels_pass(zeroext):
    run = zeroext("exhaust", "--labelling", "--terminals", 2, "--workers", 1, "--json")
    report = json.loads(run.out)
    assert (run.code, report["status"], report["checked"]) == (0, "passed", 81)
    assert report["counts"]["certificates"] + report["counts"]["refused"] == 3 * 81
    assert report["counts"]["infeasible"] > 0
    assert 0 < report["counts"]["refused"] < 81


def test_all_tables_on_two_nodes_and_two_labels_pass(zeroext):
    run = zeroext("exhaust", "--labelling", "--tables", "--workers", 1, "--json")
    report = json.loads(run.out)
    assert (run.code, report["checked"], report["counts"]["certificates"]) == (0, 81, 2 * 81)
    assert len({str(plain.pairs) for plain, _ in table_sweep(2, 2, 1).cases(0)}) == 81


def test_squares_are_swept_as_they_are(zeroext):
    run = zeroext("exhaust", "--labelling", "--metric", "squared", "--count", "--json")
    assert json.loads(run.out)["parameters"]["distances"] == ["0 1 4", "1 0 1", "4 1 0"]


def test_a_solver_that_turns_tables_round_is_caught(monkeypatch, zeroext):
    def turning(*arguments, pairs, label=zx.label, **options):
        return label(*arguments, pairs=[list(zip(*t, strict=True)) for t in pairs], **options)

    energy = TUG._replace(pairs=[[[5, math.inf], [0, 5]]], pins={0: 1, 1: 0})
    with monkeypatch.context() as planted:
        planted.setattr(zx, "label", turning, raising=False)
        (finding,) = table_sweep(2, 2, 1).check((energy,)).findings
    assert "no cost is finite, but z3 finds the cost 5" in finding.reason
    Path("case.json").write_bytes(finding.instance)
    assert json.loads(zeroext("label", "case.json", "--json").out)["value"] == 5


def test_a_triangle_that_the_relaxation_cannot_settle_passes():
    """Each node forbids one label, and half of each other label would cost 3."""
    sweep, inf = labelling_sweep(zx.Metric.uniform(range(3)), 3, 1), math.inf
    costs, edges = [[inf, 0, 0], [0, inf, 0], [0, 0, inf]], [(0, 1, 2), (1, 2, 2), (0, 2, 2)]
    energy = LabellingModel(costs, edges, ((0, 1, 1), (1, 0, 1), (1, 1, 0)), {})
    outcome = sweep.check((energy,))
    assert (energy.least(), outcome.findings) == (4, [])
    assert "certificates" in outcome.counted


def refusing(*_, **__):
    raise zx.InputError("no")


def ignoring_edges(network, *arguments, label=zx.label, **options):
    return label(zx.Network.from_edges([], nodes=network.nodes), *arguments, **options)


@pytest.mark.parametrize(
    ("wrong", "reason"), [(refusing, "z3 finds the cost 1"), (ignoring_edges, "z3 proves 1")]
)
def test_a_wrong_solver_is_caught_and_its_case_can_be_run(wrong, reason, monkeypatch, zeroext):
    with monkeypatch.context() as planted:
        planted.setattr(zx, "label", wrong, raising=False)
        (finding,) = labelling_sweep(zx.Metric.uniform([0, 1]), 2, 1).check((TUG,)).findings
    assert reason in finding.reason
    Path("case.json").write_bytes(finding.instance)
    assert json.loads(zeroext("label", "case.json", "--json").out)["value"] == 1


@pytest.mark.parametrize(
    "options",
    [("--recognisers",), ("--method", "lp"), ("--inner", 0), ("--tables", "--metric", "path")],
)
def test_options_that_do_not_apply_are_refused(options, zeroext):
    assert zeroext("exhaust", "--labelling", *options).code == 2
