"""What the check of one network confirms, and what it refuses."""

import networkx as nx
import pytest

import zeroext as zx
from tests.oracles import k2r
from zeroext.exhaustive.models import problems
from zeroext.exhaustive.networks import network_sweep
from zeroext.exhaustive.symmetry import automorphisms, with_free_nodes
from zeroext.exhaustive.trial import Setting
from zeroext.structure.classification import Classification

EULERIAN = [(0, 5, 1), (2, 5, 1), (3, 5, 1), (4, 5, 1)]


def faults(outcome):
    return [finding.reason for finding in outcome.findings if finding.kind != "exhibit"]


def test_the_sweep_of_k33_meets_a_network_that_needs_branching():
    """Three inner nodes in a ring, each tied to one edge of a perfect matching."""
    metric = zx.Metric.from_graph(nx.complete_bipartite_graph(3, 3))
    ring = [(6, 7), (7, 8), (6, 8), *((t, 6 + t % 3) for t in range(6))]
    group = with_free_nodes(automorphisms(Setting(metric, 3).mu), 3).tolist()
    images = {frozenset((*sorted((g[x], g[y])), 1) for x, y in ring) for g in group}
    sweep = network_sweep(metric, 3, 1, "none")
    (case,) = (case for case in sweep.cases(0) if frozenset(case[0]) in images)
    outcome = sweep.check(case)
    assert sorted(outcome.counted) == [
        "branched",
        "certificates",
        "inner_eulerian",
        "nu_below_tau",
        "tau_star_below_tau",
    ]
    assert not faults(outcome)


@pytest.mark.parametrize(("error", "statement"), [(-1, "Theorem 1.1 fails"), (1, "(1.5) fails")])
def test_a_false_theorem_would_be_reported(error, statement, monkeypatch):
    monkeypatch.setattr(problems, "largest_integer_multiflow", lambda _, __, tau: tau + error)
    outcome = network_sweep(k2r(3), 1, 1).check((EULERIAN,))
    assert statement in faults(outcome)[0]
    assert "theorem_1_1" not in outcome.counted


def test_a_metric_that_is_wrongly_called_minimizable_is_caught(monkeypatch):
    monkeypatch.setattr(Classification, "is_minimizable", True)
    sweep = network_sweep(zx.Metric.uniform(range(3)), 1, 1)
    assert "called minimizable" in faults(sweep.check(([(t, 3, 1) for t in range(3)],)))[0]


def test_half_integers_are_refused_where_theorem_1_1_promises_integers(monkeypatch):
    monkeypatch.setattr(problems, "is_inner_eulerian", lambda *_: True)
    outcome = network_sweep(k2r(3), 1, 1, methods=["paper"]).check((EULERIAN[1:],))
    assert "no integer multiflow" in faults(outcome)[0]


def test_inner_nodes_never_take_the_name_of_a_terminal():
    assert Setting(zx.Metric.path(["x1", "x3"]), 2).names == ["x1", "x3", "x2", "x4"]
