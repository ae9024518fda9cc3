"""Pair costs that are no metric, beside gco's swap moves and toulbar2."""

import lzma
import math
import tempfile
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import numpy as np

import zeroext as zx
from tests.benchmarks import images
from tests.benchmarks.certificates import alone
from tests.benchmarks.labelling import gap_of, size_of
from tests.benchmarks.report import clocked, figure, require, row, table, timed
from tests.oracles import SHARED
from zeroext.base.watch import watch_for
from zeroext.formats.labelling.read import ModelFiles
from zeroext.labelling import label_instance

PROVED = [
    *(f"Segmentation_{number}" for number in (11, 15, 17, 20)),
    *(f"ImageAlignment_{number}" for number in (12, 14, 15)),
    *(f"pdb{name}" for name in ("1i24", "1kwh", "1m3y", "1b25")),
]
GRIDS, GRID_LIMIT, PEER_LIMIT = ["Grids_19", "Grids_30"], 10, 60


class Squared(images.Model):
    """The same, under min((i - j)², limit)."""

    def distances(self):
        labels = np.arange(self.costs.shape[-1])
        return np.minimum((labels[:, None] - labels) ** 2, self.limit)


class Tenths(images.Model):
    """The same costs, with a table that is 0.1 times the metric as floats multiply."""

    def distances(self):
        return 0.1 * super().distances()


def squared_models():
    """With the gap that is asked for."""
    if SHARED.is_dir():
        for name, gap in (("venus_squared", 1e-4), ("penguin", 5e-4)):
            costs, across, down, distances = images.shared()[name]()
            yield name, Squared(costs, down, across, int(distances.max())), gap
    costs, down, across, *_ = images.stereo(count=24, seed=3).rounded()
    yield "stereo", Squared(costs, down // 2 + 1, across // 2 + 1, 6), 1e-4
    grey = images.scene((150, 180), seed=4, noise=30).mean(axis=2, keepdims=True).round() // 2
    costs, down, across = (
        (grey - np.arange(128)) ** 2,
        np.full((149, 180), 6),
        np.full((150, 179), 6),
    )
    yield "denoising", Squared(costs, down, across, 60).rounded(), 5e-4


def swap_moves(model):
    from gco import cut_general_graph

    arrays = *model.edges(), model.costs.reshape(-1, model.costs.shape[2]), model.distances()
    arrays = [np.ascontiguousarray(array, np.int32) for array in arrays]
    options = {"n_iter": -1, "algorithm": "swap", "down_weight_factor": 1}
    seconds, labels = timed(partial(cut_general_graph, *arrays, **options))
    return seconds, int(model.energy(labels))


def compare_with_swap_moves():
    headings = "model", "pixels × labels", "value", "gap", "seconds", "processor"
    table(*headings, "swap moves' value", "gco", "ratio")
    for name, model, gap in squared_models():
        peer, energy = swap_moves(model)
        *times, result = clocked(partial(model.solve, gap=gap, time_limit=10 * peer), 2)
        require(result.lower_bound <= result.value == model.energy(result.labels), name)
        row(
            name,
            size_of(model),
            result.value,
            gap_of(result),
            *times,
            energy,
            peer,
            times[0] / peer,
        )


def compare_with_the_metric():
    table("stereo, truncated at", "metric, seconds", "0.1 times the metric", "ratio")
    for limit in (4, 8, 19):
        model = images.stereo(limit=limit, seed=5).rounded()
        tenths = Tenths(model.costs, 10 * model.down, 10 * model.across, limit)
        (exact, first), (near, second) = (timed(each.solve, 2) for each in (model, tenths))
        require(second.is_optimal and abs(first.value - second.value) < 1e-6, repr(second))
        row(limit, exact, near, near / exact)


def stitch():
    costs, pairs = images.shared()["pano"]()
    solve = partial(zx.label, zx.Network.grid(costs.shape[:2]), costs, pairs=pairs, time_limit=300)
    *times, result = clocked(partial(solve, gap=0.03))
    table("seven photographs", "value", "lower bound", "gap", "seconds", "processor")
    row("pano", result.value, result.lower_bound, gap_of(result), *times)


def solve_file(path, limit):
    watch = watch_for(limit)
    with watch.running():
        return label_instance(ModelFiles(path).model().instance(), watch)


def toulbar2(path, limit):
    """Its seconds with reading, and minus the natural logarithm of its best product."""
    import pytoulbar2

    problem = pytoulbar2.CFN(resolution=7, vac=1)

    def read_and_solve():
        problem.Read(str(path))
        return problem.Solve(timeLimit=limit)

    seconds, answer = timed(read_and_solve)
    return seconds, ModelFiles(path).model().instance().cost(np.array(answer[0]))


def uai():
    """Public UAI models beside toulbar2. Both times include reading the unpacked file."""
    if not SHARED.is_dir():
        return
    with tempfile.TemporaryDirectory() as folder:
        paths = {name: Path(folder, f"{name}.uai") for name in PROVED + GRIDS}
        for name, path in paths.items():
            path.write_bytes(lzma.decompress((SHARED / f"data/uai/{name}.uai.xz").read_bytes()))
        table("model", "optimum, log₁₀", "seconds", "processor", "toulbar2", "ratio")
        ratios = []
        for name in PROVED:
            *times, result = clocked(partial(solve_file, paths[name], PEER_LIMIT), 2)
            peer, value = alone(toulbar2, paths[name], PEER_LIMIT)
            require(result.is_optimal and result.value <= value, f"{name}: {result!r}")
            ratios.append(times[0] / peer)
            row(name, f"{-result.value / math.log(10):.6f}", *times, peer, ratios[-1])
        row("geometric mean", "", "", "", "", geometric_mean(ratios))
        table(
            f"spin glass, {GRID_LIMIT} s",
            "value",
            "lower bound",
            "toulbar2's value",
            "ours is lower by",
        )
        for name in GRIDS:
            result = solve_file(paths[name], GRID_LIMIT)
            _, value = alone(toulbar2, paths[name], GRID_LIMIT)
            numbers = (
                f"{float(number):.2f}" for number in (result.value, result.lower_bound, value)
            )
            row(name, *numbers, f"{figure(float(100 * (value - result.value) / abs(value)))}%")


def squares():
    """Truncated squares beside gco's swap moves, and tables that miss a metric by rounding."""
    compare_with_swap_moves()
    compare_with_the_metric()


def panorama():
    """Stitching, with a table for each of a million edges."""
    if SHARED.is_dir():
        stitch()


SECTIONS = squares, uai, panorama
