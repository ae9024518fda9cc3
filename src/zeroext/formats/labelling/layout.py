"""Which row of a file's costs is which node's. The network is renumbered to follow the rows."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from zeroext.base.errors import InputError, note, quoted, some
from zeroext.base.exact import Indices
from zeroext.formats.text.parsed import Place
from zeroext.model.arrays import Numbers, number_array
from zeroext.model.costcolumns import Labels
from zeroext.model.costtable import CostTable, check_rows_follow
from zeroext.model.doubts import refuse
from zeroext.model.edges import Edges
from zeroext.model.instance import nearest
from zeroext.model.network import Network, check_node_count

# What a float may not hold exactly: a fraction, or an exponent of three digits.
_NOT_SHORT = re.compile(r"[^0-9.eE+\n-]|[eE][+-]?\d{3}")


def exact_array(texts: Sequence[str]) -> Numbers:
    """The numbers as floats if the shortest decimals of these are the texts, or else as text.

    Text is exact too, but takes twenty times as long.
    """
    joined = "\n".join(texts).lower().replace("infinity", "").replace("inf", "")
    try:
        if not _NOT_SHORT.search(joined):
            floats = list(map(float, texts))
            if all(len(x) <= 15 or x == repr(y) for x, y in zip(texts, floats, strict=True)):
                return np.array(floats)
    except ValueError:
        pass
    return np.array(texts, object)


def by_position(network: Network, costs: Numbers, columns: Labels | None = None) -> CostTable:
    """Rows with no names. Numbered nodes go by their numbers, and others by the file's order."""
    costs = number_array(costs, "the costs")
    if costs.ndim < 2 or not costs.size:
        raise InputError(f"the costs have the shape {costs.shape}; expected (nodes, labels)")
    rows, nodes = costs.reshape(-1, costs.shape[-1]), network.nodes
    count = len(rows)
    numbers = [name for name in nodes if type(name) is int] if len(nodes) <= count else []
    is_numbered = len(numbers) == len(nodes)
    order: Sequence[Hashable]
    if count == len(nodes):
        order = sorted(numbers) if is_numbered else nodes
        if not is_numbered and not _are_sorted(nodes):
            refuse(network.doubts.order)
            check_rows_follow(nodes)
            note(f"the rows of costs follow the nodes in their file's order: {_few(nodes)}")
    elif is_numbered and _may_count_from_zero(nodes, numbers, count):
        order = range(count)
        if 0 not in numbers:
            raise InputError(
                f"no edge ends at 0, so the {count} rows of costs may be those of the nodes from 0 "
                "or from 1; save them as a table with a first column 'node'"
            )
    else:
        hint = "; numpy.moveaxis(costs, 0, -1) puts the labels last"
        raise InputError(
            f"the costs have the shape {costs.shape}, but this network of {len(nodes)} nodes needs "
            f"({len(nodes)}, labels){hint if costs.size == len(costs) * len(nodes) else ''}"
        )
    return CostTable(_renumbered(network, order), rows, costs.shape[:-1], columns)


def _are_sorted(nodes: Sequence[Hashable]) -> bool:
    """Whether they are in the order of the alphabet, with n2 before n10."""
    padded = [re.sub(r"\d+", lambda digits: digits[0].zfill(20), str(name)) for name in nodes]
    return padded == sorted(padded)


def _may_count_from_zero(nodes: Sequence[Hashable], numbers: list[int], count: int) -> bool:
    """A file that declares the nodes 1 to n has no node 0."""
    if isinstance(nodes, range) and nodes.start:
        return False
    return min(numbers, default=0) >= 0 and max(numbers, default=0) < count


def by_name(
    network: Network, names: list[Hashable], costs: Numbers, columns: Labels | None, place: Place
) -> CostTable:
    """Rows that name their nodes. A name that the network lacks is a node on no edge."""
    first: dict[Hashable, int] = {}
    for i, name in enumerate(names):
        if first.setdefault(name, i) != i:
            raise InputError(
                f"the node {quoted(name)} has costs twice: {place(first[name])} and {place(i)}"
            )
    strangers = [name for name in names if network.find(name) is None]
    if len(names) - len(strangers) < len(network.nodes):
        missing = [name for name in network.nodes if name not in first]
        raise InputError(
            f"no costs for {len(missing)} of {len(network.nodes)} nodes: {_few(missing)}"
            f"{nearest(missing[0], strangers)}"
        )
    if strangers:
        note(f"nodes with costs but no edge: {_few(strangers)}")
    return CostTable(_renumbered(network, names), costs, (len(names),), columns)


def _few(names: Sequence[Hashable]) -> str:
    return some([quoted(name) for name in names[:5]] + [""] * (len(names) - 5))


def _renumbered(network: Network, order: Sequence[Hashable]) -> Network:
    """The network on the nodes in this order, which has all of its own."""
    check_node_count(len(order))
    if all(type(name) is int and name == i for i, name in enumerate(order)):
        order = range(len(order))
    nodes = order if isinstance(order, range) else tuple(order)
    place = {name: i for i, name in enumerate(nodes)}
    image: Indices = np.array([place[name] for name in network.nodes], np.int64)

    def moved(edges: Edges) -> Edges:
        return Edges(image[edges.tails], image[edges.heads], edges.capacities)

    # The ids stay usable in the file of pins.
    aliases = {str(a): b for a, b in zip(network.ids, network.nodes, strict=False)}
    return replace(
        network,
        nodes=nodes,
        records=moved(network.records),
        aliases={**network.aliases, **aliases},
        given_arcs=None if network.given_arcs is None else moved(network.given_arcs),
        source=network.given._replace(edges=moved(network.given.edges)),
        ids=(),
    )
