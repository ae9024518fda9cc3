"""Labelling on real machines: memory, threads, solving again and time limits."""

import heapq
import time
from functools import partial

import numpy as np

import zeroext as zx
from tests.benchmarks import images
from tests.benchmarks.certificates import alone, peak
from tests.benchmarks.labelling import gap_of, gco, size_of
from tests.benchmarks.report import clocked, require, row, table, timed
from tests.benchmarks.tables import Squared
from tests.oracles import SHARED
from zeroext.base.threads import Team, using_threads
from zeroext.model.labelling import labelling_instance

MANY_LABELS = {
    "classifier": (partial(images.classifier, 150, 512), 0),
    "classifier, a megapixel": (partial(images.classifier, 150, 1024), 0),
    "stereo": (lambda: images.stereo(count=128).rounded(), 0.003),
}


def models():
    if SHARED.is_dir():
        yield "Tsukuba", images.middlebury("tsukuba"), 0
        yield "Venus", images.venus(), 0
        yield "Teddy", images.middlebury("teddy"), 0.001
    yield "stereo", images.stereo().rounded(), 0
    yield "colours", images.segmentation(images.scene((600, 720)), 12).rounded(), 0
    yield "squares", Squared(*images.stereo(count=24, seed=3).rounded()[:3], 6), 1e-4
    yield "21 classes", images.classifier(21, 512), 0
    yield "150 classes", images.classifier(150, 512), 0


def solve_and_check(name):
    make, gap = MANY_LABELS[name]
    model = make()
    *times, result = clocked(partial(model.solve, gap=gap))
    solving = peak()
    checking, verdict = timed(partial(zx.verify, result.certificate))
    require(verdict.exit_code == (0 if result.is_optimal else 3), verdict.message)
    return size_of(model), gap_of(result), *times, solving, checking, peak()


def guess(name):
    model = MANY_LABELS[name][0]()
    costs = model.costs
    if costs.dtype.kind == "f":  # gco takes integers, made here with no second copy of the costs
        whole = costs.view(np.int32)
        for y, costs_in_a_row in enumerate(costs):
            whole[y] = np.rint(1000 * costs_in_a_row)
        model = images.Model(whole, 1000 * model.down, 1000 * model.across)
    return gco(model)[0], peak()


def memory():
    """Many labels. Each peak is that of a whole process, with its input."""
    headings = "model", "pixels × labels", "gap", "seconds", "processor", "peak GB"
    table(*headings, "check, seconds", "peak with it", "gco", "gco's peak")
    alone(solve_and_check, "stereo")  # which compiles the kernels
    for name in MANY_LABELS:
        peer = ("", "") if "megapixel" in name else alone(guess, name)
        row(name, *alone(solve_and_check, name), *peer)


class Projecting(Team):
    """Runs the tasks of so many threads one by one, and adds up what running at once would save.

    Each task goes to the thread that is free first. Tasks within a task save nothing more.
    """

    def __init__(self, size):
        super().__init__(size)
        self.saved, self._is_busy = 0.0, False

    def each(self, task, items):
        if self._is_busy:
            return [task(item) for item in items]
        self._is_busy, ends, outcomes = True, [0.0] * self.size, []
        for item in items:
            seconds, outcome = timed(partial(task, item))
            heapq.heapreplace(ends, ends[0] + seconds)
            outcomes.append(outcome)
        self.saved, self._is_busy = self.saved + sum(ends) - max(ends), False
        return outcomes


def projected(work, size):
    with using_threads(Projecting(size)) as team:
        seconds, result = timed(work)
    return seconds / (seconds - team.saved), result


def threads():
    """The speed-up of two threads, and that which the longest chain of tasks allows for more."""
    headings = "model", "1 thread", "2 threads", "their processor time", "speed-up"
    table(*headings, "projected, 2", "projected, 8", "projected, 32")
    for name, model, gap in models():
        work = partial(model.solve, gap=gap)
        repeats = 5 if timed(work)[0] < 1 else 1
        runs = [clocked(partial(work, threads=size)) for _ in range(repeats) for size in (1, 2)]
        (one, _, first), (two, used, second) = (
            min(runs[i::2], key=lambda run: run[0]) for i in (0, 1)
        )
        speed_ups, results = zip(*(projected(work, size) for size in (2, 8, 32)), strict=True)
        require(all((other.labels == first.labels).all() for other in (second, *results)), name)
        row(name, one, two, used, one / two, *speed_ups)


def again():
    """After a scribble of 4 × 60 pixels on 512 × 512. The times are the median of five."""
    table("21 classes", "cold", "again", "ratio", "in processor time")
    network, rng = zx.Network.grid((512, 512), 2), np.random.default_rng(0)
    floats = images.classifier(21, 512).costs
    for kind, costs in (("float32", floats), ("integers", np.rint(4 * floats).astype(np.int32))):
        first, times = zx.label(network, costs), {"costs": [], "pins": []}
        for (y, x), how in zip(rng.integers(440, size=(10, 2)), [*times] * 5, strict=True):
            pins, changed = np.full((512, 512), -1), costs.copy()
            pins[y : y + 4, x : x + 60] = label = (first.labels[y, x] + 1) % 21
            changed[pins >= 0] = 100 * (np.arange(21) != label)
            work = partial(
                zx.label, network, *((costs, None, pins) if how == "pins" else (changed,))
            )
            (*cold, expected), (*warm, result) = clocked(work), clocked(partial(work, start=first))
            require(result.is_optimal and result.value == expected.value, repr(result))
            times[how].append((*cold, *warm))
        for how, runs in times.items():
            cold, cold_used, warm, warm_used = np.median(runs, axis=0).tolist()
            row(f"{kind}, {how}", cold, warm, warm / cold, warm_used / cold_used)


def limits():
    """What a run takes beyond loading and pricing one labelling, over its time limit."""
    seconds = 0.1, 0.3, 1, 2
    table("model", "loading and pricing", *(f"limit {limit} s" for limit in seconds))
    hard = "stereo, 128 labels", images.stereo(count=128).rounded(), 0
    for name, model, _ in (*models(), hard):
        model.solve(time_limit=5, gap=0.01)

        def load_and_price(model=model):
            grid = zx.Network.grid(model.costs.shape[:2], (model.down, model.across))
            instance = labelling_instance(grid, model.costs, model.distances())
            instance.cost(model.costs.argmin(axis=2).ravel())

        base, cells = timed(load_and_price)[0], []
        for limit in seconds:
            started, result = time.perf_counter(), model.solve(time_limit=limit)
            share = (time.perf_counter() - started - base) / limit
            cells.append(f"{share:.2f}, {gap_of(result)}")
        row(name, base, *cells)


SECTIONS = memory, threads, again, limits
