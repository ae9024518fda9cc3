"""The number of threads changes no answer."""

import threading

import numpy as np
import pytest

import zeroext as zx
from zeroext.base import threads
from zeroext.energy import terms
from zeroext.energy.steering import adjacency
from zeroext.search import listing


@pytest.fixture(autouse=True)
def _with_many_small_tasks(monkeypatch):
    monkeypatch.setattr(threads, "WORTH_A_THREAD", 0)
    monkeypatch.setattr(adjacency, "_CELLS_IN_A_BLOCK", 1000)
    monkeypatch.setattr(adjacency, "_SEAM_SHARE", 0.6)
    monkeypatch.setattr(terms, "_CELLS_IN_A_BLOCK", 1000)
    monkeypatch.setattr(terms, "_NODES_IN_A_BLOCK", 100)
    monkeypatch.setattr(listing, "_FEWEST_CELLS", 0)


@pytest.mark.parametrize(
    ("count", "power", "is_float"), [(6, 1, False), (9, 2, True), (70, 1, True)]
)
def test_one_two_and_eight_threads_write_the_same_certificate(count, power, is_float):
    rng = np.random.default_rng(count)
    costs = rng.random((30, 24, count)) * 4 * count
    table = np.minimum(abs(np.arange(count)[:, None] - np.arange(count)) ** power, 2 * power + 1)
    arguments = (
        zx.Network.grid((30, 24), diagonals=power == 2),
        costs if is_float else costs // 1,
        table,
    )
    results = [zx.label(*arguments, threads=size) for size in (1, 2, 8)]
    assert results[0].is_optimal
    assert zx.verify(results[2].certificate).is_valid
    assert len({result.certificate.to_bytes() for result in results}) == 1


@pytest.mark.parametrize("seed", range(5))
def test_no_edge_joins_two_stages_of_a_phase(seed):
    rng = np.random.default_rng(seed)
    tails = rng.integers(0, 460, 900)
    heads = tails + rng.integers(1, 8 * seed + 3, 900)
    graph, stages = adjacency.adjacency(500, tails, heads, 16)
    phase = np.concatenate([np.full(len(each), i) for i, each in enumerate(stages.phases)])
    ends = graph.stage[tails], graph.stage[heads]
    assert len(stages.phases[1]) >= 4
    assert ((ends[0] == ends[1]) | (phase[ends[0]] != phase[ends[1]])).all()
    assert sorted(stages.nodes) == list(range(500))


def test_tasks_nest_and_keep_their_order():
    with threads.using_threads(3):
        found = threads.each(lambda i: threads.each(lambda j: i * j, range(4)), range(9))
    assert found == [[i * j for j in range(4)] for i in range(9)]


def test_so_many_threads_work_at_once():
    barrier = threading.Barrier(4, timeout=20)
    with threads.using_threads(4):
        assert sorted(threads.each(lambda _: barrier.wait(), range(4))) == [0, 1, 2, 3]


def test_an_error_in_any_thread_reaches_the_caller():
    with threads.using_threads(3), pytest.raises(ZeroDivisionError):
        threads.each(lambda i: 1 // (i - 5), range(50))


@pytest.mark.parametrize("name", ["NUMBA_NUM_THREADS", "OMP_NUM_THREADS"])
@pytest.mark.parametrize(("setting", "count"), [("3", 3), ("2,1", 2), ("99", 6), ("", 6), ("0", 6)])
def test_the_environment_limits_the_threads(name, setting, count, monkeypatch):
    monkeypatch.setattr(threads, "core_count", lambda: 6)
    for other in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS"):
        monkeypatch.delenv(other, raising=False)
    monkeypatch.setenv(name, setting)
    assert (threads.thread_count(), threads.thread_count(7)) == (count, 7)
