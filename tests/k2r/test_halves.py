"""Searching two halves at once changes no answer, whatever the boundary between them cuts."""

import pytest

import zeroext as zx
from tests.benchmarks.families import FAMILIES
from tests.k2r.networks import assert_optimal, random_network
from tests.oracles import k2r
from zeroext.base import threads
from zeroext.k2r import engine, reductions
from zeroext.k2r.tokens import halves, search


@pytest.fixture
def fences(monkeypatch):
    """Any boundary will do. Lists how much was set aside at each, and whether that was all."""
    seen, set_aside = [], halves.set_aside
    monkeypatch.setattr(halves, "WORTH_A_THREAD", 0)
    monkeypatch.setattr(halves, "THIN", 1e30)
    monkeypatch.setattr(reductions, "WORTH_CONTRACTING", 1)
    monkeypatch.setattr(halves, "set_aside", lambda *a: seen.append(set_aside(*a)) or seen[-1])
    return seen


def begin_with_tokens(self):
    """In place of the two-flow steps, which would leave a small network's halves nothing to do."""
    self.searching().advance(40)
    self.end_search()


@pytest.mark.parametrize("tangles_tried", [0, 8])
def test_small_networks_get_the_papers_partition(tangles_tried, fences, monkeypatch):
    monkeypatch.setattr(engine.Engine, "move_bulk", begin_with_tokens)
    monkeypatch.setattr(search, "TANGLES_TRIED", tangles_tried)
    for seed in range(150 if tangles_tried else 20):
        network, metric = random_network(seed)
        expected = zx.solve(network, metric, method="paper").assignment
        assert assert_optimal(network, metric).assignment == expected
    assert sum(count > 0 and is_all for count, is_all in fences) >= 10


@pytest.mark.parametrize("family", FAMILIES)
def test_the_families_get_the_same_partition(family, request):
    network = zx.Network.from_arrays(*FAMILIES[family](900, 5, 4))
    expected = assert_optimal(network, k2r(5)).assignment
    fences = request.getfixturevalue("fences")
    assert assert_optimal(network, k2r(5)).assignment == expected
    assert fences[0][1]


def test_paths_that_find_no_room_aside_leave_the_search_whole(fences, monkeypatch):
    network = zx.Network.from_arrays(*FAMILIES["sparse"](900, 5, 4))
    expected = assert_optimal(network, k2r(5)).assignment
    monkeypatch.setattr(halves, "_MOST_ASIDE", 1000)
    assert assert_optimal(network, k2r(5)).assignment == expected
    assert fences[0][1]
    assert not fences[-1][1]


def test_threads_leave_no_mark_on_the_certificate(monkeypatch):
    network, made = zx.Network.from_arrays(*FAMILIES["noise"](4000, 5, 4)), []
    monkeypatch.setattr(search, "Halves", lambda *a: made.append(1) or halves.Halves(*a))
    with_threads = assert_optimal(network, k2r(5)).certificate.to_bytes()
    monkeypatch.setattr(threads, "WORTH_A_THREAD", 10**9)
    assert zx.solve(network, k2r(5)).certificate.to_bytes() == with_threads
    assert made
