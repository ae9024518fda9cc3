"""Directed cuts, convex tables and solving again, beside PyMaxflow.

Each time runs from the NumPy arrays to the labels, and so includes building the graph. Only
zeroext's includes an exact value and bound.
"""

from functools import partial

import numpy as np
from scipy.sparse import csr_array

import zeroext as zx
from tests.benchmarks import images
from tests.benchmarks.report import clocked, require, row, table, timed

REPEATS = 5


def pymaxflow_graph(tails, heads, ahead, back, costs, kind=int):
    """The source side has the label 1."""
    import maxflow

    graph = maxflow.Graph[kind](len(costs), len(tails))
    nodes = graph.add_nodes(len(costs))
    graph.add_edges(tails, heads, ahead, back)
    graph.add_grid_tedges(nodes, costs[:, 0], costs[:, 1])
    return graph, nodes


def pymaxflow_cut(*arrays):
    graph, nodes = pymaxflow_graph(*arrays)
    return graph.maxflow(), ~graph.get_grid_segments(nodes)


def ends_and_weights(model):
    pairs, weights = model.edges()
    return *np.ascontiguousarray(pairs.T), weights


def directed_forms(model):
    """The same cut in each form that zeroext takes. An arc back has twice the capacity."""
    shape, costs = model.costs.shape[:2], model.costs.reshape(-1, 2)
    (tails, heads, weights), count = ends_and_weights(model), len(costs)
    cells, source = np.arange(count), np.full(count, count)
    ends = np.r_[tails, heads, source, cells], np.r_[heads, tails, cells, source + 1]
    matrix = csr_array((np.r_[weights, 2 * weights, costs.T.ravel()], ends), (count + 2,) * 2)
    shared = np.array([[0, 2], [1, 0]], np.int32)
    tables = tuple(side.astype(np.int32)[..., None, None] * shared for side in model[1:3])
    return {
        "one table": lambda **options: zx.label(
            zx.Network.grid(shape, model[1:3]), model.costs, shared, **options
        ),
        "a table for each edge": lambda **options: zx.label(
            zx.Network.grid(shape), model.costs, pairs=tables, **options
        ),
        "a sparse matrix": partial(zx.multiway_cut, matrix, [count, count + 1]),
    }


def compare_directed():
    columns = "optimum", "seconds", "processor", "one thread", "PyMaxflow", "ratio"
    table("directed, 1000 × 1000", "given as", *columns)
    for name, noise, weight in (("clean", 12, 20), ("noisy", 60, 20), ("noisy, smooth", 60, 70)):
        model = images.segmentation(images.scene((1000, 1000), noise=noise), 2, weight).rounded()
        tails, heads, weights = ends_and_weights(model)
        arrays = tails, heads, weights, 2 * weights, model.costs.reshape(-1, 2)
        peer, (optimum, _) = timed(partial(pymaxflow_cut, *arrays), 3)
        for form, solve in directed_forms(model).items():
            alone, _ = timed(partial(solve, threads=1), 3)
            seconds, processor, result = clocked(solve, 3)
            require(result.value == result.lower_bound == optimum, f"{name}: {result!r}")
            row(name, form, optimum, seconds, processor, alone, peer, seconds / peer)


def restoration(side=256):
    """Noisy grey levels with a hole in them. Costs and pair costs are squares, as for a house."""
    grey = images.scene((side, side), noise=25).mean(axis=2).clip(0, 255).astype(np.int32)
    costs = (grey[..., None] - np.arange(256, dtype=np.int32)) ** 2
    costs[side // 3 : side // 2, side // 4 : 3 * side // 4] = 0
    return costs


def pymaxflow_descent(costs, weight):
    """Steps of 32, 8, 2 and 1 up and down, each one cut, while any gains. Returns the cost."""
    tails, heads, _ = zx.Network.grid(costs.shape[:2]).records
    costs = costs.reshape(-1, costs.shape[2])
    nodes, labels = np.arange(len(costs)), costs.argmin(axis=1)

    def cost(labels):
        return int(
            costs[nodes, labels].sum() + weight * ((labels[heads] - labels[tails]) ** 2).sum()
        )

    def moved(labels, step):
        # The linear part of an edge's cost goes to its ends, which leaves equal capacities.
        slopes = 2 * weight * step * (labels[heads] - labels[tails])
        tilts = np.bincount(heads, slopes, len(nodes)) - np.bincount(tails, slopes, len(nodes))
        after = (labels + step).clip(0, costs.shape[1] - 1)
        rises = costs[nodes, after] - costs[nodes, labels] + tilts.astype(int)
        rises[after != labels + step] = 2**30
        arrays = [np.full(len(tails), weight * step**2)] * 2
        own = np.column_stack([-rises, rises]).clip(0)
        return labels + step * pymaxflow_cut(tails, heads, *arrays, own)[1]

    least = cost(labels)
    for step in (32, -32, 8, -8, 2, -2, 1, -1):
        while (lower := cost(better := moved(labels, step))) < least:
            labels, least = better, lower
    return least


def compare_convex():
    costs, squares = restoration(), (np.arange(256) - np.arange(256)[:, None]) ** 2
    solve = partial(zx.label, zx.Network.grid(costs.shape[:2], 5), costs, squares)
    peer, optimum = timed(partial(pymaxflow_descent, costs, 5))
    seconds, processor, result = clocked(solve, 2)
    require(result.value == result.lower_bound == optimum, f"not {optimum}: {result!r}")
    again, _ = timed(partial(solve, scribble(costs.shape[:2], 200), start=result))
    columns = "seconds", "processor", "PyMaxflow's moves", "ratio", "after a scribble"
    table("squares", "optimum", *columns)
    row("65,536 × 256", optimum, seconds, processor, peer, seconds / peer, again)


def scribble(shape, label, turn=0):
    pins, top = np.full(shape, -1), shape[0] // 2 + 20 * turn
    pins[top : top + 5, shape[1] // 4 : shape[1] // 4 + 150] = label
    return pins


def pymaxflow_again(model, costs):
    """The seconds that it takes with its search trees kept, which uses the earlier graph up."""
    tails, heads, weights = ends_and_weights(model)
    before = model.costs.reshape(-1, 2)
    kind = int if before.dtype.kind == "i" else float
    graph, nodes = pymaxflow_graph(tails, heads, weights, weights, before, kind)
    graph.maxflow()

    def again():
        added = costs.reshape(-1, 2) - before
        changed = np.flatnonzero(added) >> 1
        graph.add_grid_tedges(changed, *added[changed].T)
        graph.mark_grid_nodes(changed)
        graph.maxflow(reuse_trees=True)
        return graph.get_grid_segments(nodes)

    return timed(again)[0]


def compare_solving_again():
    columns = "from nothing, ms", "again, ms", "share", "share on one thread", "PyMaxflow again, ms"
    table("512 × 512", "scribble", *columns)
    for name, noise in (("clean", 12), ("noisy", 60)):
        floats = images.segmentation(images.scene((512, 512), noise=noise), 2)
        for kind, model in (("whole", floats.rounded()), ("float", floats.unrounded_costs(float))):
            grid = zx.Network.grid((512, 512), model[1:3])
            earlier = zx.label(grid, model.costs)
            pins = scribble((512, 512), label := 1 - earlier.labels[256, 200])
            costs = model.costs.copy()
            costs[pins >= 0, 1 - label] += 1000
            peer = pymaxflow_again(model, costs)
            for form, question in (("pins", (model.costs, None, pins)), ("costs", (costs,))):
                runs = [
                    timed(partial(zx.label, grid, *question, start=start, threads=threads), REPEATS)
                    for threads in (None, 1)
                    for start in (None, earlier)
                ]
                (cold, warm, cold_alone, warm_alone), results = zip(*runs, strict=True)
                bounds = {bound for found in results for bound in (found.value, found.lower_bound)}
                require(len(bounds) == 1, f"{name}: {results}")
                figures = 1000 * cold, 1000 * warm, warm / cold, warm_alone / cold_alone
                row(f"{name}, {kind}", form, *figures, 1000 * peer)


def cuts():
    """A directed megapixel in three forms, a convex restoration, and a scribble."""
    compare_directed()
    compare_convex()
    compare_solving_again()
