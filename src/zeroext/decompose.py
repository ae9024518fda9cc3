"""Turning the edge flows of one terminal pair into paths."""

from collections import defaultdict
from collections.abc import Iterator, Sequence


def decompose(
    tails: Sequence[int], heads: Sequence[int], amounts: Sequence[int]
) -> Iterator[tuple[list[int], int]]:
    """Simple paths, as lists of arc numbers with a weight, from the flow's sources to its sinks.

    Arc i carries the positive amounts[i] from tails[i] to heads[i]. Cycles are dropped.
    """
    left = list(amounts)
    leaving: dict[int, list[int]] = defaultdict(list)
    supply: dict[int, int] = defaultdict(int)
    for arc, (x, y, amount) in enumerate(zip(tails, heads, amounts, strict=True)):
        leaving[x].append(arc)
        supply[x] += amount
        supply[y] -= amount

    def take(arcs: list[int], limit: int) -> int:
        weight = min(limit, *(left[arc] for arc in arcs))
        for arc in arcs:
            left[arc] -= weight
        return weight

    def walk_to_sink(x: int) -> list[int]:
        path: list[int] = []
        place = {x: 0}
        while supply[x] >= 0:
            while left[leaving[x][-1]] == 0:
                leaving[x].pop()
            path.append(leaving[x][-1])
            x = heads[path[-1]]
            if x in place:
                cycle, path = path[place[x] :], path[: place[x]]
                take(cycle, left[cycle[0]])
                for arc in cycle[1:]:
                    del place[tails[arc]]
            place[x] = len(path)
        return path

    for source in sorted(x for x, amount in supply.items() if amount > 0):
        while supply[source] > 0:
            path = walk_to_sink(source)
            sink = heads[path[-1]]
            weight = take(path, min(supply[source], -supply[sink]))
            supply[source] -= weight
            supply[sink] += weight
            yield path, weight
