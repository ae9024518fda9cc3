"""Two-flow steps, which move the bulk of the multiflow.

Take two 1-Lipschitz functions a and b on the terminals. The pair uv is *served* by a if
|a(u) − a(v)| = μ(uv). A step freezes the pairs that neither function serves, and re-solves all the
others exactly in the capacity that is left, by Hu's two-commodity method:

1. f_a and f_b are the sums of the served flows, directed from high to low.
2. g = f_a + f_b is maximised for the potential a + b, and h = f_a − f_b for a − b.
3. Both are given the parity of the capacity.
4. (g + h) / 2 and (g − h) / 2 are then integer flows that fit together. They are split by pair.

The value never falls, but these steps alone usually stall just short of the optimum.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from zeroext.flows.graph import Array, Graph
from zeroext.flows.jit import NONE, kernel
from zeroext.flows.ledger import Ledger, absorbed, mu, shift, tidy
from zeroext.flows.maxflow import maximise, push
from zeroext.flows.split import split_apart, split_into
from zeroext.watch import Watch

_WORTH_A_THREAD = 20_000  # arcs

T = TypeVar("T")


def two_flow_step(graph: Graph, ledger: Ledger, a: Array, b: Array, watch: Watch) -> Ledger:
    """Re-solve the pairs that the potentials a and b serve."""
    g, h = np.empty((2, len(graph.head)), np.int64)
    _withdraw_served(graph, ledger, a, b, g, h)
    both = _in_parallel if len(graph.head) > _WORTH_A_THREAD else _in_turn
    flow_g, flow_h = both(
        lambda: _maximised(graph, g, a + b, watch), lambda: _maximised(graph, h, a - b, watch)
    )
    with_a, only_b = both(
        lambda: split_into(graph, ledger, (flow_g + flow_h) >> 1),
        lambda: split_apart(graph, (flow_g - flow_h) >> 1),
    )
    return absorbed(with_a, only_b, len(flow_g))


def _in_turn(first: Callable[[], T], second: Callable[[], T]) -> tuple[T, T]:
    return first(), second()


def _in_parallel(first: Callable[[], T], second: Callable[[], T]) -> tuple[T, T]:
    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(second)
        return first(), other.result()


def _maximised(graph: Graph, room: Array, potential: Array, watch: Watch) -> Array:
    """The flow on each edge that is maximum for the potential, and has its capacity's parity."""
    # The minimum cuts of the thresholds are nested, so each flow leaves the earlier cuts full.
    for threshold in np.unique(potential)[1:]:
        maximise(graph, room, potential >= threshold, watch)
    _even_out(graph, room, graph.start.copy())
    return np.asarray((room[1::2] - room[::2]) >> 1)


@kernel
def _withdraw_served(graph: Graph, ledger: Ledger, a: Array, b: Array, g: Array, h: Array) -> None:
    """Take the served flows out of the ledger, and write the room that g and h leave."""
    for edge in range(len(graph.head) // 2):
        flow_a = flow_b = 0
        i = edge
        while i != NONE:
            entry = ledger.entries[i]
            distance = mu(entry.low, entry.high)
            drop_a, drop_b = a[entry.low] - a[entry.high], b[entry.low] - b[entry.high]
            if entry.amount != 0 and distance in (abs(drop_a), abs(drop_b)):
                if abs(drop_a) == distance:
                    flow_a += entry.amount if drop_a > 0 else -entry.amount
                else:
                    flow_b += entry.amount if drop_b > 0 else -entry.amount
                if entry.low in (graph.head[2 * edge], graph.head[2 * edge + 1]):
                    ledger.totals[0].value -= distance * abs(entry.amount)
                shift(ledger, edge, i, -entry.amount)
            i = entry.next
        tidy(ledger, edge)
        free = ledger.entries[edge].residual
        g[2 * edge], g[2 * edge + 1] = free - flow_a - flow_b, free + flow_a + flow_b
        h[2 * edge], h[2 * edge + 1] = free - flow_a + flow_b, free + flow_a - flow_b


@kernel
def _even_out(graph: Graph, room: Array, scan: Array) -> None:
    """Push one unit along trails of the edges with odd room, until there are none.

    Every inner node has an even number of them. The trails from terminals go first, so all the
    others close. None changes the value: an odd edge has room both ways, and the flow is maximum.
    """
    for first in range(len(graph.start) - 1):
        while scan[first] < graph.start[first + 1]:
            x = first
            while scan[x] < graph.start[x + 1]:
                arc = graph.arc_in_slot[scan[x]]
                scan[x] += 1
                if room[arc] & 1:
                    push(room, arc, 1)
                    x = graph.head[arc]
