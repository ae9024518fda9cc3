"""The proved checker beside the Python one. `make proofs` builds it."""

import itertools
import random
import statistics
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import zeroext as zx
from tests.benchmarks import families, images, routing
from tests.benchmarks.report import require, row, span, table, timed
from tests.oracles import ROOT, k2r

NODES, SIDE, ROUNDS = 10**5, 316, 5
CHECKERS = (
    [sys.executable, ROOT / "verify/zeroext_verify.py"],
    [ROOT / "build/proved/zeroext-verify-proved"],
)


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


def both_times(path):
    """One run right after the other, since the machine's speed drifts."""
    runs = [partial(subprocess.run, [*c, path], capture_output=True) for c in CHECKERS]
    (python, first), (coq, second) = map(timed, runs)
    require(first.returncode == second.returncode in (0, 3), f"{first}\n{second}")
    return python, coq


def proved():
    """Whole processes, on certificates of about 10⁵ nodes. The aim is a ratio of at most 3."""
    if not CHECKERS[1][0].exists():
        print("\nSkipped: run `make proofs` first.")
        return
    table("certificate", "MB", "Python", "proved", "ratio", "its range")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "cert.json"
        for name, solve in CASES.items():
            solve().certificate.save(path)
            pythons, coqs = zip(*(both_times(path) for _ in range(ROUNDS)), strict=True)
            ratios = [coq / python for python, coq in zip(pythons, coqs, strict=True)]
            medians = map(statistics.median, (pythons, coqs, ratios))
            row(name, path.stat().st_size / 1e6, *medians, span(ratios))
