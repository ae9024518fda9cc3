"""The proved checker beside the Python one. `make proofs` builds it."""

import itertools
import random
import statistics
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from unittest import mock

import networkx as nx
import numpy as np

import zeroext as zx
from tests.benchmarks import families, images, routing
from tests.benchmarks.report import require, row, table, timed
from tests.oracles import ROOT, k2r
from zeroext.proofs.writing import text

NODES, SIDE, ROUNDS = 10**5, 316, 3
PYTHON = [sys.executable, ROOT / "verify/zeroext_verify.py"]
PROVED = [ROOT / "build/proved/zeroext-verify-proved"]


def demands(count):
    return dict.fromkeys(itertools.combinations(range(count), 2), 1)


def scattered(count):
    return random.Random(0).sample(range(SIDE**2), count)


def image(r, family=families.image):
    return zx.Network.from_arrays(*family(NODES, r, 0))


def roads():
    return routing.grid(SIDE, random.Random(0))


CASES = {
    "layers: (2,3), image": lambda: zx.solve(image(3), k2r(3)),
    "layers: (2,3), sparse": lambda: zx.solve(image(3, families.sparse), k2r(3)),
    "layers: path of 8": lambda: zx.solve(image(6), zx.Metric.path(range(8))),
    "potentials: multiway cut": lambda: zx.multiway_cut(image(6), range(8), time_limit=20),
    "potentials: 3,000 terminals": lambda: zx.multiway_cut(roads(), scattered(3000), time_limit=20),
    "potentials: stereo": lambda: images.stereo().rounded().solve(time_limit=20),
    "potentials: colours": lambda: images.segmentation(images.scene(), 12).solve(time_limit=20),
    "potentials: denoising": lambda: images.denoising().rounded().solve(),
    "demands: 5 terminals": lambda: zx.route(roads(), demands(5)),
    "lengths: multiflow, (2,3)": lambda: zx.max_multiflow(image(3), k2r(3)),
    "lengths: multiflow, uniform": lambda: zx.max_multiflow(
        image(14), zx.Metric.uniform(range(16)), time_limit=20
    ),
    "lengths: 12 terminals": lambda: zx.route(roads(), demands(12), time_limit=20),
}


def restoration(side, count, limit):
    """Squared errors on so many grey levels, and squared differences up to the limit."""
    labels, grey = np.arange(count), images.scene((side, side)).mean(axis=2, keepdims=True)
    costs = ((grey * count / 256).astype(int) - labels) ** 2
    squares = np.minimum((labels[:, None] - labels) ** 2, limit)
    return zx.label(zx.Network.grid((side, side), 2), costs, squares, gap=0.001, time_limit=10)


def table_for_each_edge(side=50, count=20):
    rng = np.random.default_rng(0)
    shapes = (side - 1, side), (side, side - 1)
    tables = tuple(rng.integers(0, 20, (*shape, count, count)) for shape in shapes)
    costs = rng.integers(0, 200, (side, side, count))
    return zx.label(zx.Network.grid((side, side)), costs, pairs=tables, gap=0.001, time_limit=10)


def one_way_image():
    graph, arcs = nx.DiGraph(), np.column_stack(families.image(NODES, 3, 0)).tolist()
    graph.add_weighted_edges_from(arcs + [(y, x, c // 2) for x, y, c in arcs], "capacity")
    return graph


def cheapest_routing(side=30, count=400):
    rng = np.random.default_rng(0)
    ends = rng.choice(side**2, (count, 2), replace=False).tolist()
    costs = rng.integers(1, 100, 2 * side * (side - 1))
    network = zx.Network.grid((side, side), 20)
    return zx.min_cost_routing(network, dict.fromkeys(map(tuple, ends), 1), costs, time_limit=10)


ORDERED_CASES = {
    "tables: a band, 20 labels": lambda: restoration(SIDE, 20, 7),
    "tables: a band, 256 labels": lambda: restoration(80, 256, 200),
    "tables: convex, 256 labels": lambda: restoration(80, 256, 255**2),
    "tables: one for each edge": table_for_each_edge,
    "layers: directed cut": lambda: zx.solve(one_way_image(), zx.Metric.uniform([0, 1])),
    "prices: 400 demands": cheapest_routing,
}


def seconds_to_accept(checker, path):
    seconds, run = timed(partial(subprocess.run, [*checker, path], capture_output=True))
    require(run.returncode in (0, 3), run)
    return seconds


def compare(cases):
    if not PROVED[0].exists():
        print("\nSkipped: run `make proofs` first.")
        return
    table("certificate", "MB", "Python", "proved", "ratio", "MB, plain", "proved, plain")
    with tempfile.TemporaryDirectory() as folder:
        packed, plain = Path(folder, "packed.json"), Path(folder, "plain.json")
        for name, solve in cases.items():
            certificate = solve().certificate
            certificate.save(packed)
            with mock.patch.object(text, "SMALL_DOCUMENT", sys.maxsize):
                certificate.save(plain)
            # The three take turns, since the machine's speed drifts.
            runs = (PYTHON, packed), (PROVED, packed), (PROVED, plain)
            rounds = [[seconds_to_accept(*run) for run in runs] for _ in range(ROUNDS)]
            python, coq, coq_on_plain = map(statistics.median, zip(*rounds, strict=True))
            size, plain_size = (path.stat().st_size / 1e6 for path in (packed, plain))
            row(name, size, python, coq, coq / python, plain_size, coq_on_plain)


def proved():
    """Whole processes, on certificates of about 10⁵ nodes, and on the same with nothing packed."""
    compare(CASES)


def proved_ordered():
    """The same where edges keep their order. Each labelling has about 2 million numbers."""
    compare(ORDERED_CASES)
