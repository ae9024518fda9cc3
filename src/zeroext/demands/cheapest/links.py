"""The links of a cheapest routing: the network's edges or arcs, each with its cost."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from zeroext.base.errors import InputError, note, quoted, some
from zeroext.base.exact import Indices, Integers, totals
from zeroext.model.capacities import column, scaled
from zeroext.model.changes import by_link
from zeroext.model.edgecolumns import EdgeColumns, is_blank, product
from zeroext.model.edges import Edges
from zeroext.model.network import Network


class CostedLinks(NamedTuple):
    """One link for each pair of nodes and cost, in that order. Pairs are ordered if directed."""

    edges: Edges
    costs: Integers
    denominator: int  # of the costs


def costed_links(network: Network, costs: Any, is_directed: bool) -> CostedLinks:
    """`costs` is the argument of `min_cost_routing`."""
    given = network.given
    records = np.arange(len(given.edges.tails))
    if not is_directed:
        edges = given.edges
    elif given.listing == "edges":
        edges, records = given.edges.followed_by(given.edges.reversed()), np.tile(records, 2)
    else:
        edges = given.as_arcs()
        records = records if given.two_way is None else np.append(records, records[given.two_way])
    is_link = edges.tails != edges.heads
    edges, records = edges.where(is_link), records[is_link]
    describe = partial(_link_name, network, edges)
    values = _values(network, costs, edges, records, is_directed)
    if gaps := [i for i, value in enumerate(values) if is_blank(value)] * (values.dtype == object):
        named = [*map(describe, gaps[:5]), *[""] * (len(gaps) - 5)]
        raise InputError(f"no cost on {len(gaps)} of {len(values)} links: {some(named)}")
    numerators, denominator = scaled(values, None, describe, "cost")
    if isinstance(costs, str) and len(values) and not numerators.any():
        note(f"every link's {quoted(costs)} is 0")
    # Of two opposite records that make one edge, each way has a side. Any other record adds up.
    side = np.full(len(records), 2)
    if given.is_joined and (not is_directed or given.listing == "edges"):
        is_back = given.edges.tails[records] > given.edges.heads[records]
        side = is_back if given.two_way is None else np.where(given.two_way[records], 2, is_back)
    edges = edges if is_directed else edges.oriented()
    return CostedLinks(*_grouped(network, edges, numerators, side), denominator)


def _grouped(
    network: Network, edges: Edges, costs: Integers, side: Indices
) -> tuple[Edges, Integers]:
    """Add up the records of each pair and cost. Of the sides 0 and 1, the larger counts."""
    distinct, rank = np.unique(costs, return_inverse=True)
    _, pair_of = np.unique(edges.keys(len(network.nodes)), return_inverse=True)
    keys = pair_of * len(distinct) + rank
    _, first, link_of = np.unique(keys, return_index=True, return_inverse=True)
    forth, back, own = (
        totals(link_of, edges.capacities * (side == i), len(first)) for i in range(3)
    )
    links = Edges(edges.tails[first], edges.heads[first], np.maximum(forth, back) + own)
    pairs = pair_of[first]
    for i in np.flatnonzero((forth > back) & np.isin(pairs, pairs[forth < back]))[:1].tolist():
        raise InputError(
            f"{_link_name(network, links, i)} is listed both ways, at different costs. Give "
            '--directed (directed=True) for an arc each way, or --arcs sum (arcs="sum" where '
            "Python makes the network) for two links that both directions share"
        )
    return links, costs[first]


def _values(
    network: Network, costs: Any, edges: Edges, records: Indices, is_directed: bool
) -> Integers:
    """The cost of each of the `edges` as the user gave it. They come from these given `records`."""
    count = len(network.given.edges.tails)
    if costs is None:
        raise InputError("the costs are None; leave them out for 1 on each link")
    if isinstance(costs, str):
        return column(_named_column(network, costs))[records]
    if hasattr(costs, "items") and not _is_series_in_order(costs):
        return column(_mapped(network, costs, edges, records, is_directed))
    is_series = isinstance(costs, Sequence) or hasattr(costs, "__array__")
    values = column(costs if hasattr(costs, "__array__") else list(costs) if is_series else [costs])
    if not is_series or values.ndim == 0:
        scaled(values.reshape(1), None, lambda _: "every link", "cost")
        return np.repeat(values, len(records))
    if values.shape != (count,):
        raise InputError(
            f"the costs have the shape {values.shape}, but the network was given {count} edges"
        )
    return values[records]


def _is_series_in_order(costs: Any) -> bool:
    """Whether it is a column of a DataFrame, and not one that is indexed by the links' ends."""
    is_series = hasattr(costs, "to_numpy") and not hasattr(costs, "columns")
    return is_series and not (len(costs) and isinstance(costs.index[0], tuple))


def _named_column(network: Network, name: str) -> Any:
    given = network.given
    attributes, describe = given.attributes, partial(_link_name, network, given.edges)
    assumed = attributes.assumed_capacity
    headings = [*attributes.columns, *[assumed] * (assumed is not None)]
    columns = EdgeColumns(headings, lambda _: (), describe)
    chosen = [headings[i] for i in columns.named(name) or columns.named(f"{name}_cost")]
    if assumed in chosen:
        raise InputError(
            f"{quoted(assumed)} was taken as the capacity. If it is the cost too, name it with "
            "--capacity (capacity= where Python makes the network). For links with no limit, give "
            "--capacity none --default-capacity inf, or for a networkx graph "
            "Network.from_networkx(graph, None, default_capacity=math.inf)"
        )
    if not chosen:
        listed = some([*map(quoted, attributes.columns)], 12) or "none"
        raise InputError(
            f"the cost is {quoted(name)}, under which the edges have no numbers; those that "
            f"can be costs are: {listed}"
        )
    count = len(given.edges.tails)
    return product([attributes.numbers(heading, count, describe) for heading in chosen], describe)


def _mapped(
    network: Network, costs: Any, edges: Edges, records: Indices, is_directed: bool
) -> list[Any]:
    """A key names an arc in its direction, and an edge either way round."""
    given, values = network.given, [None] * len(records)
    by_ends = given._replace(edges=edges).by_ends()
    listed = given.by_ends()
    named = by_link(costs, network.find, "costs")
    for link, (text, value) in named.items():
        x, y, key = link
        along, back = by_ends.get((x, y), []), by_ends.get((y, x), [])
        if link.reversed() not in named:
            along = along + back * (not is_directed or given.listing == "edges")
        elif not along and not is_directed and x != y:
            if (opposite := named[link.reversed()])[1] != value:
                raise InputError(f"{text} and {opposite[0]} are one link, but get two costs")
            continue
        if key:
            sides = [listed.get((x, y), []), listed.get((y, x), [])]
            if not (given.is_joined or network.is_directed):
                sides = [sorted(sides[0] + sides[1])]
            chosen = {record for side in sides for record in given.with_key(side, *key)}
            along = [i for i in along if records[i] in chosen]
        if not along and x != y:
            raise InputError(f"the costs name {text}, which is no link of the network")
        for i in along:  # the cost of one of the parallel edges prevails over that of them all
            values[i] = value if key or values[i] is None else values[i]
    return values


def _link_name(network: Network, edges: Edges, i: int) -> str:
    ends: tuple[Hashable, ...] = network.nodes[edges.tails[i]], network.nodes[edges.heads[i]]
    return "-".join(map(quoted, ends))
