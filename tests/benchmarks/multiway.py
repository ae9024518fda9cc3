"""Multiway cut on the public graphs, beside HiGHS's MIP solver on the plain model.

    python -m tests.benchmarks.multiway [--peer-limit 600] [--wing-limit 30]

Times are processor seconds from the network in memory to the result, with the kernels compiled.
The wing row is on the clock, since it is about a time limit. "check" is writing the certificate
and checking it. A peer that runs out of time is counted at its limit, which can only flatter it.
"""

import argparse
import logging
import time

import highspy
import numpy as np

import zeroext as zx
from tests.oracles import SHARED, real_cases
from zeroext.formats import read_pins
from zeroext.instance import Instance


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
        for table, ends in ((tables, problem.tails), (tables.swapaxes(1, 2), problem.heads)):
            add_rows(np.dstack([table, x[ends]]), [1] * count + [-1], 0, 0)
    highs.run()
    is_proved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getInfo().objective_function_value, is_proved


def timed(function, *arguments, clock=time.process_time, **options):
    start = clock()
    return function(*arguments, **options), clock() - start


def load(graph, pins, terminals):
    network = zx.read(graph)
    return network, terminals, read_pins(pins, network)


def checked(result):
    verdict, seconds = timed(zx.verify, result.certificate)
    if (verdict.value, verdict.lower_bound) != (result.value, result.lower_bound):
        raise SystemExit(verdict.message)
    return seconds


def compare_uniform_rows(peer_limit):
    print("| case | nodes | optimum | zeroext | check | HiGHS MIP | ratio |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    rows = [(case.id, load(*case.values[:3]), case.values[3]) for case in real_cases("uniform")]
    for _, arguments, _ in rows:
        zx.multiway_cut(*arguments)  # compiles or loads the kernels
    ours = theirs = 0
    for name, (network, terminals, pins), optimum in rows:
        result, seconds = timed(zx.multiway_cut, network, terminals, pins)
        problem, _ = Instance.of(network, zx.Metric.uniform(terminals), pins).problem()
        (cost, is_proved), peer = timed(plain_mip, problem, time_limit=peer_limit)
        if (
            not result.is_optimal
            or result.value != optimum
            or (is_proved and round(cost) != optimum)
        ):
            raise SystemExit(f"{name}: {result!r} and the peer's {cost}, but {optimum} is listed")
        ours, theirs, over = ours + seconds, theirs + peer, "" if is_proved else "> "
        print(
            f"| {name} | {len(network.nodes)} | {optimum} | {seconds:.2f} | {checked(result):.2f} "
            f"| {over}{peer:.2f} | {over}{peer / seconds:.1f} |",
            flush=True,
        )
    print(f"| total | | | {ours:.2f} | | {theirs:.2f} | {theirs / ours:.1f} |")


def run_wing(limit):
    files = SHARED / "data" / "metis" / "wing.graph", SHARED / "cases" / "wing-5.csv"
    arguments = load(*files, [f"T{i}" for i in range(5)])
    result, seconds = timed(zx.multiway_cut, *arguments, time_limit=limit, clock=time.monotonic)
    gap = (result.value - result.lower_bound) / result.value
    print("\n| case | nodes | limit | zeroext | check | value | lower bound | gap |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    print(
        f"| wing-5 | {len(arguments[0].nodes)} | {limit:g} | {seconds:.2f} | {checked(result):.2f} "
        f"| {result.value} | {result.lower_bound} | {gap:.2%} |"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--peer-limit", type=float, default=600.0, help="seconds a case")
    parser.add_argument("--wing-limit", type=float, default=30.0)
    args = parser.parse_args()
    if not SHARED.is_dir():
        raise SystemExit("the public graphs and their optima are not beside the checkout")
    logging.getLogger("zeroext").setLevel(logging.ERROR)
    compare_uniform_rows(args.peer_limit)
    run_wing(args.wing_limit)


if __name__ == "__main__":
    main()
