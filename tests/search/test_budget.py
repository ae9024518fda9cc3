"""A search whose gap will not close keeps its proof small, says so, and ends before memory does."""

import gc
import logging
import time

import numpy as np
import pytest

import zeroext as zx
from tests.benchmarks import labelling
from tests.search.test_labelling import noisy_image, proved
from zeroext.base.watch import Watch
from zeroext.energy.cones import Cones
from zeroext.energy.steering.rounding import Rounding
from zeroext.model.labelling import labelling_instance
from zeroext.proofs.potentials import proof
from zeroext.search import budget, report, solve_general, tree
from zeroext.search.budget import Budget
from zeroext.search.regions import Confinement


def frustrated():
    costs, ends = labelling.frustrated(400, 1)
    return zx.Network.from_arrays(*ends), costs


@pytest.fixture
def _little_memory(monkeypatch):
    monkeypatch.setattr(budget, "memory_limit", lambda: 20 << 20)


@pytest.mark.usefixtures("_little_memory")
def test_a_search_without_a_limit_ends_before_its_proof_fills_the_memory():
    result = proved(*frustrated(), None)
    assert (result.status, result.stop_reason) == ("bounded", "memory")


@pytest.mark.usefixtures("_little_memory")
@pytest.mark.parametrize("error", [MemoryError(), RuntimeError("can't start new thread")])
@pytest.mark.parametrize(
    ("owner", "name"), [(Confinement, "run"), (Rounding, "heights"), (proof, "_gains")]
)
def test_want_of_memory_leaves_the_labels_so_far_and_a_proof(owner, name, error, monkeypatch):
    def fail(*_):
        raise error

    network, costs = frustrated()
    first_guess = zx.label(network, costs, time_limit=0).value
    monkeypatch.setattr(owner, name, fail)
    result = proved(network, costs, None)
    assert result.stop_reason == "memory"
    assert result.value < 0.9 * first_guess


@pytest.mark.usefixtures("_little_memory")
def test_subtrees_that_do_not_pay_are_left_out(monkeypatch):
    whole = proved(*frustrated(), None)
    monkeypatch.setattr(tree, "_FREE_SECONDS", 0)
    monkeypatch.setattr(tree, "_GAIN_A_SECOND", 1000)
    pruned = proved(*frustrated(), None)
    assert pruned.lower_bound < whole.lower_bound
    assert len(pruned.certificate.to_bytes()) < len(whole.certificate.to_bytes()) / 4


@pytest.mark.usefixtures("_little_memory")
def test_a_stall_is_noted_once(monkeypatch, caplog):
    monkeypatch.setattr(report, "_PATIENCE", 0.05)
    monkeypatch.setattr(report, "_LITTLE", 0.9)
    with caplog.at_level(logging.INFO, "zeroext"):
        zx.label(*frustrated())
    assert caplog.text.count("the gap has stalled") == 1


def test_a_proof_counts_against_the_time_for_as_long_as_it_is_held():
    limited = Budget(Watch(time.monotonic() + 100))
    cones = Cones(np.arange(9), np.zeros((9, 4), np.int32))
    assert limited.keep(cones, 10**10) > 100
    assert limited.of(10**6).is_spent()
    del cones
    gc.collect()
    assert not limited.is_spent()


def test_the_heights_of_an_image_fit_in_16_bits():
    instance = labelling_instance(zx.Network.grid((60, 60), 9), (10 * noisy_image(60, 8)).round())
    proof = solve_general(instance, Watch()).proof
    assert proof.lower_bound(instance) == instance.cost(proof.labels)
    assert 2**10 < proof.parts[0].steps[0].cones.highest < 2**15
