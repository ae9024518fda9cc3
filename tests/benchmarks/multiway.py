"""Multiway cut, beside gco's expansion moves and HiGHS's MIP solver on the plain model.

Times run from the network in memory to the result, with the kernels compiled. "check" is writing
the certificate and checking it. A peer that runs out of time is counted at its limit.
"""

import re
import tracemalloc
from functools import partial
from statistics import geometric_mean

import highspy
import networkx as nx
import numpy as np

import zeroext as zx
from tests.benchmarks import families
from tests.benchmarks.blocks import blocks, scattered
from tests.benchmarks.frames import book, nearby_trade, pinned_grid, prism, product
from tests.benchmarks.report import figure, require, row, table, timed
from tests.oracles import SHARED, real_cases
from zeroext.formats import read_pins
from zeroext.model.instance import Instance

PEER_LIMIT = 600.0
BLOCKS = {  # the number of blocks, and the share of the nodes in them
    "power": [(5, 0.1), (10, 0.2)],
    "airfoil1": [(5, 0.2), (10, 0.1)],
    "4elt": [(4, 0.2), (8, 0.2)],
    "delaunay_n15": [(5, 0.2), (10, 0.1)],
    "wing": [(4, 0.1), (8, 0.2)],
}


def plain_mip(problem, mu=None, time_limit=np.inf):
    """HiGHS's best cost, and whether it is proved.

    There is a binary x[v, t] for each node and terminal. Under the uniform metric an edge uv pays
    for each z[t] ≥ x[u, t] − x[v, t]. Under a matrix mu it pays for a table with these margins.
    """
    highs, count = highspy.Highs(), problem.terminal_count
    for option, value in {
        "output_flag": False,
        "mip_rel_gap": 0.0,
        "time_limit": time_limit,
    }.items():
        highs.setOptionValue(option, value)
    x = np.arange(problem.node_count * count).reshape(-1, count)
    prices = np.outer(problem.capacities, np.ones(count) if mu is None else np.ravel(mu))
    z = x.size + np.arange(prices.size).reshape(len(prices), -1)
    lower = np.zeros(x.size + z.size)
    lower[x.diagonal()] = 1
    highs.addVars(len(lower), lower, np.ones(len(lower)))
    highs.changeColsCost(z.size, z.ravel().astype(np.int32), prices.ravel().astype(float))
    highs.changeColsIntegrality(x.size, x.ravel().astype(np.int32), np.ones(x.size, np.uint8))

    def add_rows(columns, signs, least, most):
        columns = columns.reshape(-1, len(signs)).astype(np.int32)
        sides = (np.full(len(columns), float(side)) for side in (least, most))
        starts = np.arange(0, columns.size, len(signs), dtype=np.int32)
        values = np.tile(np.array(signs, float), len(columns))
        highs.addRows(len(columns), *sides, columns.size, starts, columns.ravel(), values)

    add_rows(x, [1] * count, 1, 1)
    if mu is None:
        add_rows(np.dstack([z, x[problem.tails], x[problem.heads]]), [1, -1, 1], 0, np.inf)
    else:
        tables = z.reshape(-1, count, count)
        for margins, ends in ((tables, problem.tails), (tables.swapaxes(1, 2), problem.heads)):
            add_rows(np.dstack([margins, x[ends]]), [1] * count + [-1], 0, 0)
    highs.run()
    is_proved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getInfo().objective_function_value, is_proved


def load(graph, pins, terminals):
    network = zx.read(graph, arcs="max")
    return network, terminals, read_pins(pins, network)


def checked(result):
    seconds, verdict = timed(partial(zx.verify, result.certificate))
    require((verdict.value, verdict.lower_bound) == (result.value, result.lower_bound), verdict)
    return seconds


def compare_uniform_rows():
    table("case", "nodes", "optimum", "zeroext", "check", "HiGHS MIP", "speed-up")
    rows = [(case.id, load(*case.values[:3]), case.values[3]) for case in real_cases("uniform")]
    for _, arguments, _ in rows:
        zx.multiway_cut(*arguments)  # compiles or loads the kernels
    ours = theirs = 0
    for name, (network, terminals, pins), optimum in rows:
        seconds, result = timed(partial(zx.multiway_cut, network, terminals, pins))
        problem, _ = Instance.of(network, zx.Metric.uniform(terminals), pins).problem()
        peer, (cost, is_proved) = timed(partial(plain_mip, problem, time_limit=PEER_LIMIT))
        require(result.value == result.lower_bound == optimum, f"{name}: {result!r}, not {optimum}")
        require(not is_proved or round(cost) == optimum, f"{name}: the peer got {cost}")
        ours, theirs, over = ours + seconds, theirs + peer, "" if is_proved else "> "
        beside = over + figure(peer), over + figure(peer / seconds)
        row(name, len(network.nodes), optimum, seconds, checked(result), *beside)
    row("total", "", "", ours, "", theirs, theirs / ours)


def mesh(name):
    """Its tails, heads and capacities, with the nodes numbered from 0."""
    return zx.read(SHARED / "data" / "metis" / f"{name}.graph").merged


def cut(edges, pins, **options):
    network, names = zx.Network.from_arrays(*edges), {x: f"T{t}" for x, t in pins.items()}
    terminals = [f"T{t}" for t in sorted(set(pins.values()))]
    return timed(partial(zx.multiway_cut, network, terminals, names, **options))


def gco(edges, pins):
    """The seconds that expansion takes to converge, and the cost of its cut."""
    from gco import cut_general_graph

    (tails, heads, capacities), count = edges, max(pins.values()) + 1
    unary = np.zeros((max(tails.max(), heads.max()) + 1, count))
    unary[list(pins)] = capacities.sum() * (1 - np.eye(count)[list(pins.values())])
    arrays = np.c_[tails, heads], capacities, unary, 1 - np.eye(count)
    options = {"n_iter": -1, "algorithm": "expansion", "down_weight_factor": 1}
    seconds, labels = timed(
        partial(cut_general_graph, *(a.astype(np.int32) for a in arrays), **options)
    )
    return seconds, int(capacities[labels[tails] != labels[heads]].sum())


def compare_blocks(seed=1):
    table("graph", "nodes", "blocks", "optimum", "zeroext", "gco's value", "gco", "ratio")
    ratios = []
    for name, settings in BLOCKS.items():
        edges = mesh(name)
        for count, share in settings:
            pins = blocks(*edges[:2], count, share, seed)
            (seconds, result), (peer, cost) = cut(edges, pins), gco(edges, pins)
            require(result.is_optimal and result.value <= cost, f"{name}: {result!r}, gco {cost}")
            ratios.append(seconds / peer)
            row(name, len(result.assignment), count, result.value, seconds, cost, peer, ratios[-1])
    row("geometric mean", *[""] * 6, geometric_mean(ratios))


def compare_cubes():
    table("`cube`, 10⁴ nodes", "optimum", "zeroext", "gco's value", "gco", "ratio")
    for seed in (1, 2, 3):
        edges, pins = families.cube(10**4, 3, seed), dict(enumerate(range(5)))
        (seconds, result), (peer, cost) = cut(edges, pins), gco(edges, pins)
        require(result.is_optimal and result.value <= cost, f"seed {seed}: {result!r}, gco {cost}")
        row(f"seed {seed}", result.value, seconds, cost, peer, seconds / peer)


def many_terminals():
    """The memory is the most that Python and NumPy hold, in a second run."""
    columns = "graph", "terminals", "value", "lower bound", "seconds", "memory, MB"
    table(*columns, "certificate, MB", "check")
    edges, pace = mesh("delaunay_n15"), SHARED / "data" / "pace2018" / "Track3_instance104.gr"
    cases = [("delaunay_n15", edges, scattered(2**15, count, 1), 0) for count in (300, 3000)]
    marked = [int(node) - 1 for node in re.findall(r"^T (\d+)", pace.read_text(), re.MULTILINE)]
    pins = dict(zip(marked, range(len(marked)), strict=True))
    cases.append(("PACE `Track3_instance104`, `gap=0.001`", zx.read(pace).merged, pins, 0.001))
    for name, edges, pins, gap in cases:
        seconds, result = cut(edges, pins, gap=gap, time_limit=PEER_LIMIT)
        tracemalloc.start()
        cut(edges, pins, gap=gap, time_limit=PEER_LIMIT)
        memory = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        size, bounds = len(result.certificate.to_bytes()) / 1e6, (result.value, result.lower_bound)
        row(name, len(pins), *bounds, seconds, memory, size, checked(result))


def compare_floats():
    """Capacities times a random factor near 1, as they are and rounded to whole numbers."""
    table("graph", "integers", "floats", "ratio")
    cases = {f"`cube`, seed {seed}": (families.cube(10**4, 3, seed), None) for seed in (1, 2, 3)}
    for name in ("4elt", "delaunay_n15") if SHARED.is_dir() else ():
        tails, heads, _ = mesh(name)
        pins = blocks(tails, heads, *BLOCKS[name][0], 1)
        cases[name] = (tails, heads, np.full(len(tails), 100)), pins
    for name, ((tails, heads, capacities), pins) in cases.items():
        floats = capacities * np.random.default_rng(0).uniform(0.5, 1.5, len(tails))
        ties = pins or {terminal: terminal for terminal in range(5)}
        runs = [cut((tails, heads, each), ties) for each in (np.rint(floats).astype(int), floats)]
        require(all(result.is_optimal for _, result in runs), f"{name}: {runs}")
        row(name, runs[0][0], runs[1][0], runs[1][0] / runs[0][0])


def warm_up():
    """Compile or load the kernels."""
    tails, heads, capacities = families.cube(3000, 3, 1)
    for factor, count in ((1, 5), (np.pi, 5), (1, 40)):
        cut(
            (tails, heads, capacities * factor),
            dict(enumerate(range(count))),
            gap=0.01 * (count > 5),
        )


def multiway():
    """Multiway cut. The public graphs are used where they are beside the checkout."""
    warm_up()
    compare_cubes()
    compare_floats()
    if SHARED.is_dir():
        compare_blocks()
        many_terminals()
        compare_uniform_rows()


def many_places():
    """Many terminals under straight distances, to a gap of 10⁻⁴. Memory is what NumPy holds."""
    table("facilities", "places", "seconds", "memory, MB", "certificate, MB", "check")
    zx.solve(*nearby_trade(4000, 400, seed=0), gap=0.001)  # loads the kernels
    for count, place_count in [(6000, 250), (6000, 500), (6000, 1000)]:
        run = partial(zx.solve, *nearby_trade(count, place_count, seed=1), gap=1e-4)
        seconds, result = timed(run)
        tracemalloc.start()
        run()
        memory = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        size = len(result.certificate.to_bytes()) / 1e6
        row(count, place_count, seconds, memory, size, checked(result))


def stopping_with_pins():
    """How long `solve` takes under a time limit, less the time to load and price a labelling."""
    names = range(5)
    k23, uniform = zx.Metric.k2r(names[:2], names[2:]), zx.Metric.uniform(names)
    questions = {
        "book of 8": lambda size: pinned_grid(book(8), size),
        "K₂,₃ × K₂": lambda size: pinned_grid(prism(), size),
        "book of 3 × a path of 4": lambda size: pinned_grid(
            product(book(3), nx.path_graph(4)), size
        ),
        "`image`, K₂,₃": lambda size: (zx.Network.from_arrays(*families.image(size, 3, 1)), k23),
        "`cube`, K₂,₃": lambda size: (zx.Network.from_arrays(*families.cube(size, 3, 1)), k23),
        "`cube`, uniform": lambda size: (
            zx.Network.from_arrays(*families.cube(size, 3, 1)),
            uniform,
        ),
    }
    table("3·10⁵ nodes", "limit", "times the limit", "gap, %")
    for name, question_of in questions.items():
        for limit in (None, 0.02):  # loads the kernels of a whole run, and of a stopped one
            zx.solve(*question_of(3 * 10**4), time_limit=limit, gap=0.01)
        question = question_of(3 * 10**5)
        loading, instance = timed(partial(Instance.of, *question))
        loading += timed(partial(instance.cost, np.maximum(instance.terminal_of, 0)))[0]
        for limit in (1, 3):
            seconds, result = timed(partial(zx.solve, *question, time_limit=limit))
            gap = float(100 * (1 - result.lower_bound / result.value))
            row(name, limit, (seconds - loading) / limit, gap)
