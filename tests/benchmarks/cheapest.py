"""The cheapest routing and the failures of a backbone, beside HiGHS on the edge programme.

Times are with the kernels loaded and the files read. HiGHS works in floating point, with a flow for
each source, and its time includes building the programme.
"""

import lzma
import math
import multiprocessing
import os
import resource
from functools import partial
from typing import NamedTuple

import numpy as np

import zeroext as zx
from tests.benchmarks.report import clocked, require, row, table
from tests.demands.programmes import lp_headroom, lp_least_cost
from tests.oracles import SHARED

DATA = SHARED / "data"
# As published, in floating point: grid15's is 2 parts in 10⁹ too high. planar1000 has none here.
OPTIMA = {
    "planar30": 44350624,
    "grid7": 25864036.571,
    "planar300": 689979137.991,
    "grid15": 3593521779.918,
}
# HiGHS is stopped at so many times our own time, on the instances that it cannot finish.
PATIENCE = 10


class PublicInstance(NamedTuple):
    network: zx.Network
    costs: np.ndarray
    demands: dict

    def solve(self, **options):
        return zx.min_cost_routing(self.network, self.demands, self.costs, directed=True, **options)

    def by_highs(self):
        arcs = list(zip(*(column.tolist() for column in self.network.given.edges), strict=True))
        return lp_least_cost(arcs, self.costs, self.demands, directed=True)


def public_instance(name):
    """Three counts, then `tail head cost capacity` by arc, and `from to amount` by demand."""
    text = lzma.decompress((DATA / "mincost" / f"{name}.xz").read_bytes())
    numbers = np.array(text.split(), np.int64)
    arcs, rows = np.split(numbers[3:], [4 * numbers[1]])
    tails, heads, costs, capacities = arcs.reshape(-1, 4).T
    demands = {}
    for a, b, amount in rows.reshape(-1, 3).tolist():
        demands[a, b] = demands.get((a, b), 0) + amount
    return PublicInstance(zx.Network.from_arrays(tails, heads, capacities), costs, demands)


def proved(name):
    """The instance, its least cost, and our times on the clock and the processors and to check."""
    instance = public_instance(name)
    *times, plan = clocked(instance.solve)
    check, _, verdict = clocked(partial(zx.verify, plan.certificate))
    require(verdict.is_valid and verdict.lower_bound == verdict.value, f"{name}: {verdict.message}")
    is_published = math.isclose(plan.value, OPTIMA.get(name, plan.value), rel_tol=1e-8)
    require(is_published, f"{name}: {plan.value} is not the published optimum")
    return instance, plan.value, [*times, check]


def has_data():
    if DATA.exists():
        public_instance("planar30").solve()  # loads the kernels
    else:
        print("\nThe public files are not beside the checkout.")
    return DATA.exists()


def cheapest():
    """The least cost of the planar and grid instances, beside HiGHS where that finishes soon."""
    if not has_data():
        return
    table("instance", "demands", "least cost", "solve", "processor", "check", "HiGHS", "ratio")
    for name in ("planar30", "grid7", "planar300", "grid15", "planar1000"):
        instance, value, times = proved(name)
        peer = ["", ""]
        if name in ("planar30", "grid7"):
            seconds, _, found = clocked(instance.by_highs)
            require(math.isclose(found, value, rel_tol=1e-8), f"{name}: HiGHS finds {found}")
            peer = [seconds, seconds / times[0]]
        row(name, len(instance.demands), f"{float(value):.3f}", *times, *peer)


def within_memory(work):
    """Run out of memory before the machine does."""
    most = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") * 3 // 4
    resource.setrlimit(resource.RLIMIT_AS, (most, most))
    work()


def cheapest_large(names=("planar300", "grid15", "planar1000")):
    """The larger instances, and HiGHS with ten times as long. It takes 5 minutes and some GB."""
    if not has_data():
        return
    table("instance", "solve", "HiGHS")
    for name in names:
        instance, _, (seconds, *_) = proved(name)
        # A process of its own can be stopped while it presolves, and can run out of memory.
        peer = multiprocessing.get_context("spawn").Process(
            target=within_memory, args=[instance.by_highs]
        )
        peer.start()
        waited = clocked(partial(peer.join, PATIENCE * seconds))[0]
        outcome = {None: "unfinished after", 0: "finished in"}.get(peer.exitcode, "failed after")
        peer.kill()
        row(name, seconds, f"{outcome} {waited:.0f}")


def failures():
    """The headroom with each link out, beside HiGHS on each of these programmes."""
    if not has_data():
        return
    table("network", "links", "unchanged", "all failures", "processor", "HiGHS", "ratio")
    for name in ("germany50", "cost266", "india35"):
        network = zx.read(DATA / f"sndlib/{name}.txt", capacity="module", all_paths=True)
        routing = zx.route(network, opposite="sum")
        whole = lambda n=network: zx.route(n, opposite="sum").failures()  # noqa: E731
        *times, headrooms = clocked(whole, repeats=2)
        edges, peer = list(network.edges()), 0.0
        for i, (u, v, _) in enumerate(edges):
            others = edges[:i] + edges[i + 1 :]
            seconds, _, found = clocked(partial(lp_headroom, others, routing.demands))
            require(
                math.isclose(found, headrooms[u, v], rel_tol=1e-6, abs_tol=1e-9), f"{name}: {u}-{v}"
            )
            peer += seconds
        unchanged = sum(headroom == routing.headroom for headroom in headrooms.values())
        row(name, len(edges), unchanged, *times, peer, peer / times[0])


SECTIONS = cheapest, cheapest_large, failures
