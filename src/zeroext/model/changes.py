"""Other capacities for some links of a network, for the question "what if?"."""

import math
from collections.abc import Callable, Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np

from zeroext.base.errors import InputError, note, quoted, some
from zeroext.base.exact import (
    Capacity,
    exact,
    integers,
    is_infinity,
    over_common_denominator,
    ratio,
)
from zeroext.model.capacities import with_infinity
from zeroext.model.edges import Edges
from zeroext.model.given import Given
from zeroext.model.names import hashable, plain

Find = Callable[[Hashable], int | None]


class NamedLink(NamedTuple):
    """A key of a user's mapping, with its nodes as numbers."""

    tail: int
    head: int
    key: tuple[Hashable, ...]  # one of the parallel edges, or empty for all of them

    def reversed(self) -> "NamedLink":
        return NamedLink(self.head, self.tail, self.key)


def by_link(values: Any, find: Find, what: str) -> dict[NamedLink, tuple[str, Any]]:
    """For each key `(u, v)` or `(u, v, key)` of the mapping, its text and its value."""
    if not hasattr(values, "items") or hasattr(values, "columns"):
        raise InputError(f"the {what} must be a mapping {{(u, v): value}}, not {quoted(values)}")
    links = {}
    for link, value in values.items():
        if not isinstance(link, tuple) or len(link) not in (2, 3):
            raise InputError(f"the {what} must be by pairs of nodes (u, v), not by {quoted(link)}")
        ends = [plain(hashable(end)) for end in link[:2]]
        tail, head = map(find, ends)
        if tail is None or head is None:
            unknown = quoted(ends[tail is not None])
            raise InputError(f"the {what} name the node {unknown}, which is not in the network")
        links[NamedLink(tail, head, link[2:])] = "-".join(map(quoted, ends)), value
    return links


class Changes:
    """The given records, whose capacities are changed one link after another.

    A link (u, v) of a bare list is an edge or an arc, whichever a later question takes it for. So
    there are two rows of capacities: those of the edges, and those of the arcs.
    """

    def __init__(self, given: Given, is_directed: bool) -> None:
        self._given, self._is_directed, self._records = given, is_directed, given.by_ends()
        self._has_opposites = any((y, x) in self._records for x, y in self._records if x != y)
        self._added: list[tuple[int, int]] = []
        self._edges: dict[int, Capacity] = {}
        self._arcs: dict[int, Capacity] = {}
        self.doubt: str | None = None  # about the arcs

    def set_all(self, capacities: Any, find: Find) -> None:
        links: dict[NamedLink, tuple[str, Capacity]] = {
            link: (text, math.inf if is_infinity(c) else exact(c, f"the capacity of {text}"))
            for link, (text, c) in by_link(capacities, find, "capacities").items()
        }
        new = [text for link, (text, _) in links.items() if self._add_if_new(link, text)]
        if new:
            note(f"links that the network lacks are added: {some(new)}")
        for link, (text, capacity) in links.items():
            self._set(link, text, capacity, links)

    def outcome(self, denominator: int, infinity: int | None) -> tuple[Given, int, int | None]:
        """The records, their denominator and their infinity, given those of the old ones."""
        given, more = self._given, len(self._added)
        arcs = given.edges.capacities if given.arc_capacities is None else given.arc_capacities
        old = np.pad(np.stack([given.edges.capacities, arcs]), ((0, 0), (0, more))).astype(object)
        is_infinite = np.asarray(old >= (infinity or math.inf), bool)
        changes = [(0, *item) for item in self._edges.items()]
        changes += [(1, *item) for item in self._arcs.items()]
        finite = [0 if isinstance(c, float) else c for _, _, c in changes]
        whole, common = over_common_denominator([*finite, ratio(1, denominator)], "the capacities")
        amounts = old * int(whole[-1])
        for (row, record, capacity), amount in zip(changes, whole.tolist(), strict=False):
            amounts[row, record], is_infinite[row, record] = amount, capacity == math.inf
        amounts[is_infinite] = 0
        both, _, infinity = with_infinity(amounts.ravel(), common, np.flatnonzero(is_infinite))
        edges, arcs = map(integers, both.reshape(2, -1))
        ends = np.hstack([given.edges[:2], np.array(self._added, np.int64).reshape(-1, 2).T])
        given = given._replace(
            edges=Edges(ends[0], ends[1], edges),
            listing="arcs" if self._is_directed else given.listing,  # a matrix may turn symmetric
            two_way=None if given.two_way is None else np.pad(given.two_way, (0, more)),
            arc_capacities=None if np.array_equal(edges, arcs) else arcs,
        )
        return given, common, infinity

    def _sides(self, link: NamedLink) -> tuple[list[int], list[int]]:
        """The records of the link that run along it, and those that run back."""
        given, (x, y, key) = self._given, link
        along, back = self._records.get((x, y), []), self._records.get((y, x), []) * (x != y)
        if self._is_directed:
            along, back = sorted([*along, *filter(self._is_two_way, back)]), []
        if not key:
            return along, back
        if given.is_joined:
            return given.with_key(along, *key), given.with_key(back, *key)
        return given.with_key(sorted(along + back), *key), []

    def _is_two_way(self, record: int) -> bool:
        marks = self._given.two_way
        return marks is not None and record < len(marks) and bool(marks[record])

    def _add_if_new(self, link: NamedLink, text: str) -> bool:
        if any(self._sides(link)):
            return False
        if link.key:
            raise InputError(f"no edge {text} has the key {quoted(link.key[0])}")
        # An input that lists its edges both ways must go on doing so, or they would add up.
        is_twice = self._given.is_joined and self._has_opposites and not self._is_directed
        for ends in dict.fromkeys([link[:2], link.reversed()[:2]][: 1 + is_twice]):
            self._records[ends] = [len(self._given.edges.tails) + len(self._added)]
            self._added.append(ends)
        return True

    def _set(
        self,
        link: NamedLink,
        text: str,
        capacity: Capacity,
        links: Mapping[NamedLink, tuple[str, Capacity]],
    ) -> None:
        along, back = self._sides(link)
        # Joined opposites count once, but an edge among arcs adds to them.
        is_joined = self._given.is_joined and not any(map(self._is_two_way, along + back))
        sides = [along, back] if is_joined else [sorted(along + back)]
        if (opposite := links.get(link.reversed())) is not None:
            if along and back and self._given.listing != "edges":
                sides = [along]
            elif opposite[1] != capacity and not self._is_directed:
                raise InputError(f"{text} and {opposite[0]} are one link, but get two capacities")
        for side in filter(None, sides):
            self._edges |= self._shared(side, text, capacity)
        self._arcs |= self._shared(along or back, text, capacity)
        if not along and self._given.listing == "list":
            self.doubt = (
                f"{text} was changed as an edge, since the list has it only the other way round. "
                "To add it as an arc, list it when you make the network"
            )

    def _shared(self, parallel: list[int], text: str, capacity: Capacity) -> dict[int, Capacity]:
        """Parallel records that are alike need no fair shares, so the first takes it all."""
        if len(parallel) == 1 or capacity in (0, math.inf):
            return dict.fromkeys(parallel, capacity)
        attributes, count = self._given.attributes, len(self._given.edges.tails)
        for heading in attributes.columns:
            cells = attributes.cells(heading, count)
            if len({str(cells[i]) for i in parallel}) > 1:
                raise InputError(
                    f"{text} has {len(parallel)} parallel edges that differ in {quoted(heading)}; "
                    "name one as (u, v, k), by its key or by its place among them from 0"
                )
        return {**dict.fromkeys(parallel, 0), parallel[0]: capacity}
