"""After `zeroext compile`, nothing compiles. If these fail, add to src/zeroext/rehearsals/."""

import importlib
import math
import re
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest

import zeroext as zx
from tests.oracles import ROOT
from zeroext.kernels import jit
from zeroext.rehearsals import REHEARSALS
from zeroext.rehearsals.instances import pinned_grid

NAMES = list("ABCDEF")
METRICS = [
    zx.Metric.uniform(NAMES[:2]),
    zx.Metric.uniform(NAMES),
    zx.Metric.path(NAMES),
    zx.Metric.path(NAMES, truncate=2),
    zx.Metric.k2r(NAMES[:2], NAMES[2:]),
    zx.Metric.from_graph(nx.cycle_graph(NAMES)),
]
STOP = {"gap": 0.05, "time_limit": 5}


def calls_of(*runs):
    """Each kernel that they call, with each layout of its arguments."""
    calls, usual = set(), jit.Kernel.code_for

    def call(kernel, *arguments):
        calls.add((kernel, jit.layout_of(arguments)))
        return usual(kernel, *arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(jit.Kernel, "code_for", call)
        for run in runs:
            run()
    assert calls
    return calls


@pytest.fixture(scope="module")
def rehearsed():
    return calls_of(*REHEARSALS.values())


def every_kernel():
    for path in (ROOT / "src").rglob("*.py"):
        if re.search(r"^\s*@kernel|\bkernel\(", path.read_text("utf-8"), re.M):
            name = ".".join(path.relative_to(ROOT / "src").with_suffix("").parts)
            values = vars(importlib.import_module(name.removesuffix(".__init__"))).values()
            yield from (value for value in values if isinstance(value, jit.Kernel))


def test_every_kernel_is_reached(rehearsed):
    missed = set(every_kernel()) - {kernel for kernel, _ in rehearsed}
    assert not missed, " ".join(sorted(kernel.__name__ for kernel in missed))


def partitions():
    for metric, scale in product(METRICS, (1, 2**40, math.pi)):
        network, pins = pinned_grid(24, metric, scale, share=0.1, seed=1)
        zx.solve(network, metric, pins, **STOP)
    many = zx.Metric.uniform([f"T{i}" for i in range(150)])
    network, pins = pinned_grid(40, many, math.pi, share=0.1)
    zx.solve(network, many, pins, **STOP)


def labellings():
    random = np.random.default_rng(1)
    wide = [zx.Metric.uniform(range(20)), zx.Metric.path(range(20), truncate=3)]
    for metric, kind in product(METRICS + wide, (np.uint8, np.float32, np.float64)):
        side = 55 if metric in wide else 100
        values = (40 * random.random((side, side, len(metric.terminals)))).astype(kind, order="F")
        if kind is np.float32:
            values[0, :, 0] = np.inf
        network = zx.Network.grid((side, side), 0.7 if kind is np.float64 else 2)
        zx.label(network, values, metric, **STOP)


def tables():
    random, steps = np.random.default_rng(2), abs(np.subtract.outer(range(70), range(70)))
    for count, side, kind in ((12, 50, np.float32), (20, 40, np.int16), (70, 180, np.float64)):
        costs = (40 * count * random.random((side, side, count))).astype(kind)
        for table in (np.minimum(steps**2, 9), 0.1 * np.minimum(steps, 4), np.minimum(steps, 20)):
            first = zx.label(zx.Network.grid((side, side)), costs, table[:count, :count], **STOP)
        zx.label(
            zx.Network.grid((side, side)), costs + 1, table[:count, :count], start=first, **STOP
        )


def routings():
    graph = nx.circulant_graph(12, [1, 5])
    for directed, amount in product((False, True), (1, math.pi)):
        demands = dict.fromkeys(combinations(range(0, 12, 2), 2), amount)
        zx.route(graph.to_directed() if directed else graph, demands, directed=directed)
    for metric in METRICS:
        network, pins = pinned_grid(8, metric)
        zx.max_multiflow(network, metric, pins)


@pytest.mark.parametrize("run", [partitions, labellings, tables, routings])
def test_other_inputs_need_no_other_layouts(run, rehearsed):
    missed = calls_of(run) - rehearsed
    assert not missed, "\n".join(sorted(f"{kernel.__name__} {layout}" for kernel, layout in missed))
