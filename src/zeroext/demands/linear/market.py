"""The kernels of `balancing`: moving flow from dear paths to cheap ones.

Each path trades flow with its commodity's *key*. For a demand, that is the path that carries the
most. In a multiflow there is none, and flow that is not sent costs μ.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from zeroext.base.exact import Indices
from zeroext.demands.linear.dijkstra import Pool, append
from zeroext.demands.linear.programme import Array, Digraph, Floats
from zeroext.demands.linear.trees import ARCS_SEEN, Hubs, PathTree, best_way, grow
from zeroext.kernels.jit import NONE, inline, kernel, step

# Flow is moved only for this relative saving. Less would fill the pool with paths of no use.
_WORTHWHILE = 1e-4
# One move changes the logarithm of a price by at most this, since Newton's step can overshoot.
_MOST_RISE = 1.5


class Market(NamedTuple):
    """What the kernels work on."""

    price: Floats  # by link, with its cost
    cost: Floats  # by link: the part of its price that does not move
    slope: Floats  # by link: of the logarithm of the other part, against the load
    sign: Array  # by link: 0, but during a trade +1 on the path alone and -1 on the key alone
    key: Indices  # by commodity, or NONE
    worth: Floats  # by commodity: μ, or 0 for a demand
    sources: Indices
    sinks: Indices


@kernel
def visit(
    digraph: Digraph, hubs: Hubs, tree: PathTree, market: Market, pool: Pool, first: int, arcs: int
) -> int:
    """Move flow to the shortest paths of the commodities from `first` on.

    Returns the commodity at which it stopped, for want of room or after looking at so many arcs.
    """
    pause = tree.counts[ARCS_SEEN] + arcs
    for k in range(first, len(market.sources)):
        if k == first or market.sources[k] != market.sources[k - 1]:
            if tree.counts[ARCS_SEEN] > pause:
                return k
            grow(digraph, market.price, hubs, tree, market.sources, market.sinks, k)
        cost = market.worth[k] + _cost(market, pool, market.key[k])
        distance, hub = best_way(hubs, tree, market.sinks[k])
        if distance < cost * (1 - _WORTHWHILE):
            if not append(digraph, hubs, tree, hub, market.sinks[k], k, pool):
                return k
            _trade(market, pool, pool.used[0] - 1)
            if pool.flow[pool.used[0] - 1] == 0:
                pool.used[0] -= 1
    return len(market.sources)


@kernel
def sweep(market: Market, pool: Pool, times: int) -> None:
    """Move flow among the paths that there are."""
    for _ in range(times):
        for path in range(pool.used[0]):
            if path != market.key[pool.commodity[path]]:
                _trade(market, pool, path)


@step
def _trade(market: Market, pool: Pool, path: int) -> None:
    """One step of Newton's method toward equal costs of the path and its key, in logarithms."""
    k = pool.commodity[path]
    key = market.key[k]
    _mark(market, pool, path, 1)
    _mark(market, pool, key, -1)
    own, own_slope, own_steepest = _side(market, pool, path)
    other, other_slope, other_steepest = _side(market, pool, key)
    other += market.worth[k]
    amount = 0.0
    if abs(own - other) > _WORTHWHILE * other:
        amount = math.log(other / own) / (own_slope / own + other_slope / other)
        amount = max(min(amount, _MOST_RISE / own_steepest), -_MOST_RISE / other_steepest)
        amount = max(amount, -pool.flow[path])
        if key != NONE:
            amount = min(amount, pool.flow[key])
            pool.flow[key] -= amount
        pool.flow[path] += amount
    _settle(market, pool, path, amount)
    _settle(market, pool, key, amount)
    if key != NONE and pool.flow[path] > pool.flow[key]:
        market.key[k] = path


@inline
def _places(pool: Pool, path: int) -> range:
    """Where the path's arcs are. NONE has none."""
    return range(pool.start[max(path, 0)], pool.start[path + 1])


@inline
def _cost(market: Market, pool: Pool, path: int) -> float:
    cost = 0.0
    for place in _places(pool, path):
        cost += market.price[pool.arcs[place] >> 1]
    return cost


@inline
def _mark(market: Market, pool: Pool, path: int, sign: int) -> None:
    for place in _places(pool, path):
        market.sign[pool.arcs[place] >> 1] += sign


@inline
def _side(market: Market, pool: Pool, path: int) -> tuple[float, float, float]:
    """The price of the path's unshared links, its slope, and the largest slope among them."""
    price, slope, steepest = 1e-100, 1e-200, 1e-100  # none is 0, even on infinite links
    for place in _places(pool, path):
        link = pool.arcs[place] >> 1
        if market.sign[link]:
            price += market.price[link]
            slope += max(market.price[link] - market.cost[link], 0.0) * market.slope[link]
            steepest = max(steepest, market.slope[link])
    return price, slope, steepest


@inline
def _settle(market: Market, pool: Pool, path: int, amount: float) -> None:
    for place in _places(pool, path):
        link = pool.arcs[place] >> 1
        if amount and market.sign[link]:
            rise = math.exp(market.sign[link] * amount * market.slope[link])
            market.price[link] = market.cost[link] + (market.price[link] - market.cost[link]) * rise
        market.sign[link] = 0
