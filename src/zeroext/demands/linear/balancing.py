"""A nearly optimal flow in floats, by the exponential method of multipliers.

Each link has a price, which grows exponentially with its load. Flow moves from dear paths to cheap
ones until each commodity's paths cost the same, as in traffic assignment. Between rounds the links
with room get cheaper and the overfull ones dearer, so the prices tend to optimal lengths.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from zeroext.base.watch import Watch
from zeroext.demands.linear.bounds import BestSoFar
from zeroext.demands.linear.dijkstra import Pool, hubs_of, shortest_paths
from zeroext.demands.linear.market import Market, sweep, visit
from zeroext.demands.linear.paths import Paths
from zeroext.demands.linear.programme import Floats, Programme
from zeroext.demands.linear.trees import PathTree
from zeroext.kernels.jit import NONE

# The linear programme takes over after so many rounds, if the flow is not near the optimum sooner.
_ROUNDS = 60
# The sweeps over all known paths that end a round. They are cheap beside its searches.
_SWEEPS = 3
# The least price of a link, relative to the dearest. It must be able to rise again in good time.
_CHEAPEST = 1e-7
# In the cheapest routing, a link's first price and its least, relative to a typical cost.
_FIRST_PRICE, _LEAST_PRICE = 1e-2, 1e-4
# While a link is this full, the cheapest routing spares most of the searches that give its bound.
_OVERLOADED = 1.1
# The arcs that are looked at between two looks at the watch: some hundredths of a second.
_ARCS_AT_ONCE = 5_000_000


class _Schedule(NamedTuple):
    """How hard a round pushes."""

    steepness: float  # the rise of a price's logarithm from an empty link to a full one
    damping: float  # the share of that which is applied between rounds
    visits: int  # to each source in a round


# Most demands need a path or two. Where commodities have many each, as in a multiflow or on a mesh,
# a round needs more searches and still ends further from balance, so it must push less.
_FOR_FEW_PATHS, _FOR_MANY_PATHS = _Schedule(8, 0.7, 1), _Schedule(3, 0.15, 12)


def balance(programme: Programme, best: BestSoFar, watch: Watch) -> Floats:
    """Offer ever better flows and lengths. Returns the last prices."""
    capacities, amounts = programme.float_capacities, programme.float_amounts
    costs = programme.float_costs
    prices = np.where(programme.costs is None, 1 / capacities, _FIRST_PRICE * programme.is_finite)
    distances, paths = shortest_paths(programme, costs + prices, np.full(len(amounts), np.inf))
    best.offer_lengths(prices, distances)
    if programme.has_demands:
        flows = amounts[paths.commodity]
    else:
        flows, prices = np.zeros(len(amounts)), prices * 0.1 * np.median(amounts / distances)
    for number in range(_ROUNDS):
        utilisation = paths.loads(flows, len(capacities)) / capacities
        best.offer_flow(paths, flows, utilisation)
        if best.is_near or best.is_enough:
            break
        schedule = _FOR_MANY_PATHS if is_spread(programme, paths) else _FOR_FEW_PATHS
        steepness = min(schedule.steepness, 2 * 1.3**number)
        full = utilisation.max() if programme.is_concurrent else 1.0
        prices = _repriced(
            programme, prices, schedule.damping * steepness * (utilisation / full - 1)
        )
        if programme.has_bypass:  # which no search would find
            paths = paths.followed_by(Paths.bypasses(programme, np.arange(len(amounts))))
            flows = np.append(flows, 0 * amounts)
        market = _market(programme, prices, steepness / full / capacities, paths, flows)
        paths, flows = _traded(programme, market, Pool.of(paths, flows, programme), schedule, watch)
        prices = np.maximum(market.price - costs, 0)
        is_due = programme.costs is None or utilisation.max() < _OVERLOADED or number % 4 == 0
        if is_due and not watch.expired():
            best.offer_lengths(prices, shortest_paths(programme, market.price, 0 * amounts)[0])
    return prices


def is_spread(programme: Programme, paths: Paths) -> bool:
    """Whether the commodities have many paths each."""
    return not programme.has_demands or paths.size > 3 * len(programme.amounts)


def _repriced(programme: Programme, prices: Floats, rise: Floats) -> Floats:
    """A link's weight is its price times its capacity. For demands, only their ratios matter."""
    capacities = programme.float_capacities
    if programme.costs is not None:
        most = programme.penalty * max(programme.float_costs.max(), 1)
        moved = np.clip(prices * np.exp(np.minimum(rise, 2)), _LEAST_PRICE, most)
        return np.asarray(moved * programme.is_finite)
    weights = prices * np.exp(np.minimum(rise, 2)) * np.where(programme.is_finite, capacities, 0)
    if programme.is_concurrent:
        weights /= weights.max()
    return np.asarray(np.maximum(weights, _CHEAPEST * weights.max()) / capacities)


def _market(
    programme: Programme, prices: Floats, slopes: Floats, paths: Paths, flows: Floats
) -> Market:
    count = len(programme.amounts)
    if programme.has_demands:
        keys, worth = paths.keys(flows), np.zeros(count)
    else:
        keys, worth = np.full(count, NONE), programme.float_amounts
    signs = np.zeros(len(prices), np.int8)
    costs, ends = programme.float_costs, (programme.sources, programme.sinks)
    return Market(costs + prices, costs, slopes, signs, keys, worth, *ends)


def _traded(
    programme: Programme, market: Market, pool: Pool, schedule: _Schedule, watch: Watch
) -> tuple[Paths, Floats]:
    """The paths that carry flow after one round, each once."""
    tree = PathTree.of(programme.digraph)
    for number in range(1, schedule.visits + 1):
        done = 0
        while done < len(programme.sources) and not watch.expired():
            # The hubs' trees age as the prices move. Half the work goes into renewing them.
            hubs, pool = hubs_of(programme, market.price), pool.with_room(programme)
            arcs = len(hubs.nodes) * len(programme.digraph.tail) or _ARCS_AT_ONCE
            done = visit(programme.digraph, hubs, tree, market, pool, done, arcs)
        if number % 4 == 0:
            sweep(market, pool, 1)
    sweep(market, pool, _SWEEPS)
    paths = pool.paths()
    flows = np.bincount(paths.first_copies(len(market.price)), pool.flows(), paths.size)
    return paths.where(flows > 0), flows[flows > 0].astype(np.float64)
