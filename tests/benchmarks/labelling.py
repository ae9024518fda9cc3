"""Metric labelling beside gco's alpha-expansion, PyMaxflow and toulbar2.

Each time runs from the NumPy arrays to the labels, with the kernels compiled. gco's and toulbar2's
leave out making their input. Only zeroext's and toulbar2's answers come with a bound.
"""

import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import networkx as nx
import numpy as np

from tests.benchmarks import images
from tests.benchmarks.report import figure, require, row, table, timed
from tests.oracles import SHARED

PATIENCE = 10  # times gco's time, after which zeroext gives the bounds that it has
PEER_LIMIT = 60  # seconds for toulbar2

# The optimum, a lower bound on it, or None for a model that has larger factors than pairs.
FILES = {
    "opengm/snail.npz": "13104.90219",
    "opengm/ring.npz": "484.59067",
    "opengm/ring-inverse.npz": "≥ 411.59",
    "uai/Segmentation_12.uai": "51.150653",
    "uai/Segmentation_13.uai": "49.858745",
    "uai/Segmentation_14.uai": "92.333556",
    "uai/Segmentation_11.uai.xz": "312.75966",
    "uai/GeomSurf-7-gm256.uai.xz": None,
}


def models():
    """Names, models in integers, and their optima where these are known from elsewhere."""
    if SHARED.is_dir():
        yield "Tsukuba", images.middlebury("tsukuba"), 369218
        yield "Tsukuba, Potts", images.middlebury("tsukuba", 1), 292893
        yield "Venus", images.venus(), None
        yield "Venus, Potts", images.venus(1), None
        for name, count in (("tsukuba", 4), ("venus", 12), ("teddy", 22)):
            model = images.segmentation(images.middlebury_photograph(name), count)
            yield f"colours of {name.title()}", model.rounded(), None
    yield "stereo", images.stereo().rounded(), None
    yield "stereo, Potts", images.stereo(count=12, limit=1, seed=1).rounded(), None
    yield "stereo, truncated at 4", images.stereo(count=22, limit=4, seed=2).rounded(), None
    yield "colours", images.segmentation(images.scene(), 12).rounded(), None
    yield "colours, diagonals", images.segmentation(images.scene(seed=1), 4, 12, 8).rounded(), None
    yield "denoising, path", images.denoising().rounded(), None


def gco(model):
    """The seconds that expansion takes to converge, and its labelling's energy."""
    from gco import cut_general_graph

    arrays = *model.edges(), model.costs.reshape(-1, model.costs.shape[2]), model.distances()
    arrays = [np.ascontiguousarray(array, np.int32) for array in arrays]
    options = {"n_iter": -1, "algorithm": "expansion", "down_weight_factor": 1}
    seconds, labels = timed(partial(cut_general_graph, *arrays, **options))
    return seconds, int(model.energy(labels))


def pymaxflow(model):
    import maxflow

    graph = maxflow.Graph[int](model.costs[..., 0].size, 2 * model.costs[..., 0].size)
    nodes = graph.add_grid_nodes(model.costs.shape[:2])
    graph.add_grid_edges(nodes, np.pad(model.down, ((0, 1), (0, 0))), _towards(2, 1), True)
    graph.add_grid_edges(nodes, np.pad(model.across, ((0, 0), (0, 1))), _towards(1, 2), True)
    graph.add_grid_tedges(nodes, model.costs[..., 1], model.costs[..., 0])
    graph.maxflow()
    return graph.get_grid_segments(nodes).astype(int)


def _towards(y, x):
    structure = np.zeros((3, 3))
    structure[y, x] = 1
    return structure


def toulbar2(model):
    """Its seconds, and the optimum if it proves one in time. It keeps state, so it runs apart."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_run_toulbar2, model).result()


def _run_toulbar2(model):
    import pytoulbar2

    problem, count = pytoulbar2.CFN(vac=1), model.costs.shape[2]
    for node, costs in enumerate(model.costs.reshape(-1, count).tolist()):
        problem.AddVariable(f"x{node}", range(count))
        problem.AddFunction([node], costs)
    distances = model.distances().ravel()
    for pair, weight in zip(*model.edges(), strict=True):
        problem.AddFunction(pair.tolist(), (weight * distances).tolist())
    seconds, answer = timed(partial(problem.Solve, timeLimit=PEER_LIMIT))
    return seconds, round(answer[1]) if answer and seconds < PEER_LIMIT else None


def solved(model, **options):
    """zeroext's seconds and result. A corner of the model goes first, to load the kernels."""
    model.middle(100, 100).solve(time_limit=30)
    seconds, result = timed(partial(model.solve, **options))
    if seconds < 2:
        seconds, result = timed(partial(model.solve, **options), 3)
    energy = model.energy(result.labels)
    require(abs(energy - result.value) <= 1e-4 * energy * (model.costs.dtype.kind == "f"), result)
    return seconds, result


def gap_of(result):
    share = Fraction(result.value - result.lower_bound) / result.value
    return "proved" if result.is_optimal else f"{figure(float(100 * share))}%"


def size_of(model):
    return f"{model.costs[..., 0].size:,} × {model.costs.shape[2]}"


def compare_with_gco():
    columns = "model", "pixels × labels", "value", "gap", "seconds", "gco's value", "gco", "ratio"
    table(*columns, "value at gap=0.001", "ratio")
    for name, model, optimum in models():
        peer, energy = gco(model)
        seconds, result = solved(model, time_limit=PATIENCE * peer)
        quick, near = solved(model, gap=0.001, time_limit=PATIENCE * peer)
        for found in (result, near):
            require(found.lower_bound <= (optimum or energy), f"{name}: {found!r}")
            require(found.value >= (optimum or result.lower_bound), f"{name}: {found!r}")
        ours = result.value, gap_of(result), seconds
        row(name, size_of(model), *ours, energy, peer, seconds / peer, near.value, quick / peer)


def run_teddy():
    model = images.middlebury("teddy")
    peer, energy = gco(model)
    table("Teddy, 168,750 × 60", "value", "lower bound", "gap", "seconds", "ratio to gco")
    row("gco", energy, "", "", peer, "")
    for name, gap in (("gap=0.001", 0.001), ("gap=0", 0)):
        seconds, result = solved(model, gap=gap, time_limit=PATIENCE * peer)
        row(name, result.value, result.lower_bound, gap_of(result), seconds, seconds / peer)


def compare_with_pymaxflow():
    table("two labels, 1000 × 1000", "optimum", "seconds", "PyMaxflow", "ratio")
    for name, noise, weight in (("clean", 12, 20), ("noisy", 60, 20), ("noisy, smooth", 60, 100)):
        model = images.segmentation(images.scene((1000, 1000), noise=noise), 2, weight).rounded()
        peer, labels = timed(partial(pymaxflow, model), 3)
        seconds, result = solved(model)
        require(result.lower_bound == result.value == model.energy(labels), f"{name}: {result!r}")
        row(name, result.value, seconds, peer, seconds / peer)


def compare_with_toulbar2():
    table("middle of", "pixels × labels", "optimum", "seconds", "toulbar2", "speed-up")
    whole = {"stereo": images.stereo(), "colours": images.segmentation(images.scene(), 12)}
    if SHARED.is_dir():
        whole["Tsukuba"] = images.middlebury("tsukuba")
    for name, model in whole.items():
        part = model.rounded().middle(60, 80)
        (seconds, result), (peer, optimum) = solved(part), toulbar2(part)
        require(result.is_optimal and optimum in (None, result.value), f"{name}: not {optimum}")
        beside = (("" if optimum else "> ") + figure(time) for time in (peer, peer / seconds))
        row(name, size_of(part), result.value, seconds, *beside)


def compare_floats():
    """The last two columns have unrounded weights too."""
    table("unrounded", "integers, seconds", "float32 costs", "float64 costs", "all 32", "all 64")
    for name, model in {
        "stereo": images.stereo(),
        "colours": images.segmentation(images.scene(), 12),
        "two labels": images.segmentation(images.scene((1000, 1000), noise=60), 2),
    }.items():
        base, _ = solved(model.rounded())
        forms = (model.unrounded_costs, model.unrounded)
        variants = (form(kind) for form in forms for kind in (np.float32, np.float64))
        runs = [solved(variant, time_limit=PATIENCE * base + 5) for variant in variants]
        row(name, base, *(f"{figure(seconds / base)}×, {gap_of(found)}" for seconds, found in runs))


def command(*arguments):
    """The exit code, the output and the peak gigabytes of `zeroext label`."""
    line = [sys.executable, "-m", "zeroext", "label", *map(str, arguments), "--json"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    unit = 1 if sys.platform == "darwin" else 1024
    return os.waitstatus_to_exitcode(status), output, usage.ru_maxrss * unit / 1e9


def frustrated(nodes, seed):
    """A Potts model whose gap no search will close: each node likes three of six labels."""
    rng = np.random.default_rng(seed)
    ends = np.array(nx.random_regular_graph(6, nodes, seed=seed).edges).T
    is_liked = rng.permuted(np.tile(np.arange(6) < 3, (nodes, 1)), axis=1)
    return np.where(is_liked, rng.integers(0, 2, (nodes, 6)), 12), ends


def run_frustrated():
    """The whole command, which also writes and checks the certificate."""
    table("frustrated, 2,000 nodes, 20 s", "value", "lower bound", "whole command", "its peak GB")
    for seed in (1, 2):
        costs, ends = frustrated(2000, seed)
        # A child's peak starts at its parent's size, so a small process is put in between.
        with (
            tempfile.TemporaryDirectory() as folder,
            ProcessPoolExecutor(1, get_context("spawn")) as pool,
        ):
            np.savez(file := Path(folder, "model.npz"), costs=costs, edges=ends.T)
            seconds, (_, output, peak) = timed(
                pool.submit(command, file, "--time-limit", 20).result
            )
        report = json.loads(output)
        row(f"seed {seed}", report["value"], report["lower_bound"], seconds, peak)


def run_files():
    table("file", "known", "value", "lower bound", "whole command")
    for name, known in FILES.items():
        seconds, (code, output, _) = timed(
            partial(command, SHARED / "data" / name, "--time-limit", 20)
        )
        require((code == 2) == (known is None), f"{name}: the exit code is {code}")
        if known is None:
            row(name, "larger factors", "refused", "", seconds)
            continue
        report = json.loads(output)
        value, bound = (float(Fraction(report[key])) for key in ("value", "lower_bound"))
        least = float(known.removeprefix("≥"))
        require(value > least - 1e-5 and ("≥" in known or bound < least + 1e-5), f"{name}: {value}")
        row(name, known, f"{value:.6f}", "proved" if value == bound else f"{bound:.6f}", seconds)


def labelling():
    """Metric labelling. The public models are left out unless they are beside the checkout."""
    compare_with_gco()
    compare_with_pymaxflow()
    compare_with_toulbar2()
    compare_floats()
    run_frustrated()
    if SHARED.is_dir():
        run_teddy()
        run_files()
