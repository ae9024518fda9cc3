"""Numbers, lists and paths as a summary shows them."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Hashable, Iterator, Sequence, Sized
from decimal import Context
from typing import TYPE_CHECKING, Any, TypeVar, cast

if TYPE_CHECKING:
    from zeroext.base.exact import Capacity, Number
    from zeroext.model.instance import Instance
    from zeroext.proofs.multiflow import Path
    from zeroext.proofs.result import Result

Rows = Iterator[tuple[str, str]]
Item = TypeVar("Item")

_MOST_ROWS = 12  # of links, demands or paths in the summary


def grain(paths: list[Path]) -> str:
    denominators = {weight.denominator for _, weight in paths}
    if denominators <= {1}:
        return "integer"
    return "half-integer" if denominators <= {1, 2} else "fractional"


def listed_paths(paths: list[Path], joint: str) -> Rows:
    def line(path: Path) -> str:
        return f"{brief(path.weight)} along {_along(path.nodes, joint)}"

    return listed(paths, line, lambda path: path.weight, "--paths FILE.csv")


def listed(
    items: Sequence[Item], line: Callable[[Item], str], size: Callable[[Item], Number], option: str
) -> Rows:
    """All of a few items, and the largest of many."""
    is_few = len(items) <= _MOST_ROWS
    for item in items if is_few else heapq.nlargest(_MOST_ROWS, items, key=size):
        yield "", f"  {line(item)}"
    if not is_few:
        yield "", f"  and {len(items) - _MOST_ROWS} more, which {option} lists"


def terminal_text(result: Result, terminal: Any) -> Hashable:
    """A terminal's name. A point of the rectilinear metric has its coordinates as decimals."""
    if result.metric_class != "rectilinear":
        return cast(Hashable, terminal)
    return f"({', '.join(map(text, terminal))})"


def network_text(instance: Instance) -> str:
    """The size of the network, as the question sees it."""
    network = instance.network
    if not instance.is_directed:
        return f"{len(network.nodes)} nodes, {network.edge_count} edges"
    source, sink = instance.metric.terminals
    arcs = count(network.merged_arcs.tails, "arc")
    return f"{len(network.nodes)} nodes, {arcs}, directed from {source} to {sink}"


def network_fields(instance: Instance) -> dict[str, object]:
    """The same for JSON. A directed network's "edges" are its arcs."""
    network = instance.network
    if instance.is_directed:
        return {
            "nodes": len(network.nodes),
            "edges": len(network.merged_arcs.tails),
            "directed": True,
        }
    return {"nodes": len(network.nodes), "edges": network.edge_count}


def count(items: Sized, noun: str) -> str:
    return f"{len(items)} {noun}{'' if len(items) == 1 else 's'}"


def text(value: Capacity) -> str:
    from zeroext.base.exact import as_text

    return as_text(value)


def brief(value: Capacity) -> str:
    """Exact, unless that is too long to read. A rounded number says so."""
    from zeroext.base import exact

    return exact.brief(value)


def about(value: Number) -> str:
    """As `brief`, with a decimal beside a fraction."""
    short = brief(value)
    return f"{short} (about {rounded(value)})" if "/" in short else short


def rounded(value: Number) -> str:
    """To a few digits, though a whole number that is short enough keeps all of its own."""
    if value.denominator == 1 and abs(value.numerator) < 10**15:
        return str(value)
    return f"{Context(prec=6).divide(value.numerator, value.denominator):g}"


def _along(nodes: Sequence[Hashable], joint: str) -> str:
    names = list(map(str, nodes))
    if len(names) > 9:
        names[4:-4] = [f"({len(names) - 8} more)"]
    return joint.join(names)
