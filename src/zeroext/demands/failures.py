"""The headroom with each link out, one at a time.

No failure raises the headroom. So it stays as it is if, in a routing at the limit, the link's load
can be sent round it through the room that the other links have left. That takes one maximum flow,
and settles most links. Only the rest are solved anew.
"""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import maximum_flow

from zeroext.base.exact import Capacity, Indices
from zeroext.base.threads import each
from zeroext.base.watch import Watch
from zeroext.demands.evidence import Evidence, evidence_for
from zeroext.demands.question import Question
from zeroext.demands.routes import Routes

Failures = dict[tuple[Hashable, Hashable], Capacity | None]

# Loads are rounded up, and room down, to so many bits. SciPy's maximum flow counts in 32.
_BITS = 29
# A failure that is solved in vain gives a further routing at the limit. The last so many are kept.
_TRIED = 4


def failures(
    question: Question, evidence: Evidence | None, both_ways: bool, watch: Watch
) -> Failures:
    """None stands for a headroom that the watch left no time for.

    `evidence` is that of the whole network, if it is at hand.
    """
    quiet = watch.silent()
    if evidence is None or evidence.bounds[0] != evidence.bounds[1]:
        evidence = evidence_for(question, "lp", quiet, is_eager=False)
    elif evidence.method != "lp" and watch.deadline < math.inf:  # its paths would not be watched
        evidence = evidence_for(question, evidence.method, quiet, is_eager=True)
    whole, most = evidence.bounds
    if whole != most:
        evidence = None
    # The threads may find these in any order, which changes the work but no headroom.
    known = [_Detours(question, evidence.routes_at_limit())] if evidence else []
    method = evidence.method if evidence else "lp"

    def headroom(links: tuple[int, ...]) -> Capacity | None:
        if watch.expired():
            return None
        if known and any(detours.can_spare(links) for detours in known[::-1]):
            return whole
        without = evidence_for(replace(question, closed=links), method, quiet, is_eager=False)
        lower, upper = without.bounds
        # On five terminals, a routing at the limit would take far longer than its headroom.
        if known and lower == whole and without.method == "lp":
            known.append(_Detours(question, without.routes_at_limit()))
            del known[:-_TRIED]
        if not isinstance(upper, float):
            watch.report(None, upper)
        return lower if lower == upper else None

    outages = _outages(question, both_ways)
    distinct = list(dict.fromkeys(outages))
    size = len(outages) * len(np.unique(question.sources))
    found = dict(zip(distinct, each(headroom, distinct, size), strict=True))
    names = question.network.named(question.links)
    return {(u, v): found[links] for (u, v, _), links in zip(names, outages, strict=True)}


def _outages(question: Question, both_ways: bool) -> list[tuple[int, ...]]:
    """For each link, those that fail with it. The two arcs of an undirected edge always do."""
    pairs = list(zip(*(end.tolist() for end in question.links[:2]), strict=True))
    if not question.is_directed:
        return [(link,) for link in range(len(pairs))]
    number, given = {pair: link for link, pair in enumerate(pairs)}, question.network.given
    together = set(pairs) if both_ways or question.network.given_arcs is None else set()
    if given.two_way is not None:
        edges = given.edges.where(given.two_way)
        together |= set(zip(edges.tails.tolist(), edges.heads.tolist(), strict=True))
    return [
        tuple(sorted({link, number.get((y, x), link)})) if {(x, y), (y, x)} & together else (link,)
        for link, (x, y) in enumerate(pairs)
    ]


class _Detours:
    """The room that a routing leaves, in which the load of a link may find another way."""

    def __init__(self, question: Question, routes: Routes) -> None:
        self._question = question
        loads = routes.loads.astype(object) * question.network.denominator
        room = question.links.capacities.astype(object) * routes.denominator - loads
        unit = int(loads.max(initial=0) >> _BITS) + 1
        self._loads = (-(-loads // unit)).astype(np.int64)
        room = np.where(question.is_infinite, 2**_BITS, np.minimum(room // unit, 2**_BITS))
        # An unbounded headroom stays so only if the detours are on infinite links too.
        self._is_unbounded = routes.most_factor() is None and routes.paths.size > 0
        self._room = np.where(self._is_unbounded & ~question.is_infinite, 0, room).astype(np.int64)
        self._tails, self._heads = (question.image[end] for end in question.links[:2])
        self._is_zone = np.isin(
            np.arange(question.problem.node_count), question.image[question.zones]
        )

    def can_spare(self, links: tuple[int, ...]) -> bool:
        """Links that fail together take their detours in turn, each in the room that is left."""
        room = self._room.copy()
        room[list(links)] = 0
        loaded = [link for link in links if self._loads[link]]
        return all(self._send_round(link, room, link != loaded[-1]) for link in loaded)

    def _send_round(self, link: int, room: Indices, takes_room: bool) -> bool:
        """Whether the load has a detour, which passes no zone."""
        start, end, count = self._tails[link], self._heads[link], len(self._is_zone)
        is_open = (room > 0) & ~(self._is_zone[self._tails] & (self._tails != start))
        tails, heads, amounts = self._tails[is_open], self._heads[is_open], room[is_open]
        if not self._question.is_directed:
            tails, heads, amounts = (
                np.append(tails, heads),
                np.append(heads, tails),
                np.tile(amounts, 2),
            )
        # A further node feeds the start with the load, so that the flow goes no further than that.
        ends = np.append(tails, count), np.append(heads, start)
        load = self._loads[link]
        graph = sparse.csr_array((np.append(amounts, load), ends), (count + 1, count + 1))
        graph.data = np.minimum(graph.data, load)
        found = maximum_flow(_in_32_bits(graph), count, int(end))
        if takes_room:
            room -= np.clip(np.ravel(found.flow[self._tails, self._heads]), 0, room)
        return bool(found.flow_value == load)


def _in_32_bits(graph: sparse.csr_array) -> sparse.csr_array:
    columns = (column.astype(np.int32) for column in (graph.data, graph.indices, graph.indptr))
    return sparse.csr_array(tuple(columns), graph.shape)
