"""The token search: a forest of tokens that is kept, and repaired, as the multiflow changes.

A node needs at most two tokens (s1,·) and two tokens (p,p), since two different ones pass wherever
a third would. The node x owns the tokens numbered 4x to 4x + 3. Each came over its `arc` from its
`parent`, or is a root. Its `rank` is greater than its parent's, so when a step has been used up,
any neighbour of lower rank can take the parent's place without closing a cycle.
"""

from typing import NamedTuple

import numpy as np

from zeroext.flows.graph import Array, Graph, indices, is_terminal, records, slots, tail
from zeroext.flows.jit import NONE, inline, kernel, step
from zeroext.flows.ledger import S1, S2, Ledger, ends_of, residual
from zeroext.flows.tokens import NO_KIND, carried_on, gains_from_path, gains_from_terminal, kind_of
from zeroext.flows.worklist import Worklist, is_empty, new_worklist, put, take

RESIDUAL = -2  # in place of an entry: the step uses the edge's residual capacity


class Forest(NamedTuple):
    """The tokens, and the work that is waiting on them."""

    kinds: Array
    tokens: Array
    clock: Array
    changed: Worklist  # nodes whose edges have changed
    doubtful: Worklist  # tokens whose step may be gone
    vacated: Worklist  # nodes that may have room for tokens from their neighbours
    fresh: Worklist  # tokens to spread
    hopeful: Worklist  # tokens with a breakthrough


def new_forest(node_count: int) -> Forest:
    size = 4 * node_count
    tokens = records(size, rank=np.int64, parent=np.int32, arc=np.int32)
    lists = (new_worklist(count) for count in (node_count, size, node_count, size, size))
    return Forest(indices(size), tokens, np.zeros(1, np.int64), *lists)


@inline
def node_of(token: int) -> int:
    return token >> 2


@inline
def tokens_at(x: int) -> range:
    return range(4 * x, 4 * x + 4)


@inline
def find_token(forest: Forest, x: int, kind: int) -> int:
    first = 4 * x + (2 if kind < 0 else 0)
    if forest.kinds[first] == kind:
        return first
    return first + 1 if forest.kinds[first + 1] == kind else NONE


@inline
def _offer(forest: Forest, x: int, kind: int, parent: int, arc: int) -> None:
    """Give x the token, unless it has it already or has no need of it."""
    token = 4 * x + (2 if kind < 0 else 0)
    first, second = np.int64(forest.kinds[token]), np.int64(forest.kinds[token + 1])
    if kind in (NO_KIND, first, second) or NO_KIND not in (first, second):
        return
    if kind > 0 and S1 in (first, second):
        return
    if first != NO_KIND:
        token += 1
    forest.clock[0] += 1
    forest.kinds[token] = kind
    record = forest.tokens[token]
    record.rank, record.parent, record.arc = forest.clock[0], parent, arc
    put(forest.fresh, token)


@inline
def _root_from_terminal(graph: Graph, ledger: Ledger, arc: int) -> int:
    """The kind of token that a terminal sends along the arc, if it is that arc's tail."""
    t = tail(graph, arc)
    return kind_of(t, t) if is_terminal(graph, t) and residual(ledger, arc) > 0 else NO_KIND


@inline
def _root_from_entry(ledger: Ledger, i: int) -> int:
    entry = ledger.entries[i]
    return entry.high if entry.amount != 0 and entry.low == S1 and entry.high != S2 else NO_KIND


@step
def _plant(graph: Graph, ledger: Ledger, forest: Forest, x: int) -> None:
    """Give x the tokens that need no parent."""
    for slot in slots(graph, x):
        arc = graph.arc_in_slot[slot] ^ 1
        _offer(forest, x, _root_from_terminal(graph, ledger, arc), NONE, arc)
        i = arc >> 1
        while i != NONE:
            _offer(forest, x, _root_from_entry(ledger, i), NONE, arc)
            i = ledger.entries[i].next


@step
def _spread(graph: Graph, ledger: Ledger, forest: Forest, token: int) -> None:
    """Offer the token's successors, and note whether it has a breakthrough."""
    x, kind = node_of(token), forest.kinds[token]
    for slot in slots(graph, x):
        arc, y = graph.arc_in_slot[slot], graph.head_in_slot[slot]
        if residual(ledger, arc) > 0:
            if not is_terminal(graph, y):
                _offer(forest, y, kind, token, arc)
            elif gains_from_terminal(kind, y):
                put(forest.hopeful, token)
        i = arc >> 1
        while i != NONE:
            if ledger.entries[i].amount != 0:
                behind, ahead = ends_of(ledger, i, arc)
                if gains_from_path(kind, behind, ahead):
                    put(forest.hopeful, token)
                successor = carried_on(kind, behind, ahead)
                if not is_terminal(graph, y):
                    _offer(forest, y, successor, token, arc)
                if kind >= 0 and min(behind, ahead) > S2:
                    _offer(forest, x, successor, token, arc)
            i = ledger.entries[i].next


@inline
def step_between(
    graph: Graph, ledger: Ledger, forest: Forest, parent: int, arc: int, token: int
) -> int:
    """What takes the parent over the arc to the token: an entry, RESIDUAL, or NONE if nothing does."""
    kind = forest.kinds[token]
    if parent == NONE:
        return _root_step(graph, ledger, arc, kind)
    before, stays = forest.kinds[parent], node_of(parent) == node_of(token)
    if before == NO_KIND:
        return NONE
    best, most, i = NONE, 0, arc >> 1
    if before == kind and not stays and residual(ledger, arc) > 0:
        best, most = RESIDUAL, residual(ledger, arc) >> 1
    while i != NONE:
        if abs(ledger.entries[i].amount) > most:
            behind, ahead = ends_of(ledger, i, arc)
            if carried_on(before, behind, ahead) == kind:
                best, most = i, abs(ledger.entries[i].amount)
        i = ledger.entries[i].next
    return best


@inline
def _root_step(graph: Graph, ledger: Ledger, arc: int, kind: int) -> int:
    if _root_from_terminal(graph, ledger, arc) == kind:
        return RESIDUAL
    i = arc >> 1
    while i != NONE and _root_from_entry(ledger, i) != kind:
        i = ledger.entries[i].next
    return i


@inline
def _may_hang(
    graph: Graph, ledger: Ledger, forest: Forest, parent: int, arc: int, token: int
) -> bool:
    if parent != NONE and forest.tokens[parent].rank >= forest.tokens[token].rank:
        return False
    return step_between(graph, ledger, forest, parent, arc, token) != NONE


@step
def holds(graph: Graph, ledger: Ledger, forest: Forest, token: int) -> bool:
    """Whether the token still has a step from a parent, old or new. If not, it is removed."""
    record, x = forest.tokens[token], node_of(token)
    if _may_hang(graph, ledger, forest, record.parent, record.arc, token):
        return True
    for slot in slots(graph, x):
        arc, y = graph.arc_in_slot[slot] ^ 1, graph.head_in_slot[slot]
        for parent in range(4 * y - 1, 4 * y + 4):
            candidate = NONE if parent < 4 * y else parent
            if candidate != NONE and forest.kinds[candidate] == NO_KIND:
                continue
            if _may_hang(graph, ledger, forest, candidate, arc, token):
                record.parent, record.arc = candidate, arc
                return True
    _remove(graph, forest, token)
    return False


@inline
def _remove(graph: Graph, forest: Forest, token: int) -> None:
    x = node_of(token)
    forest.kinds[token] = NO_KIND
    put(forest.vacated, x)
    _doubt_children(forest, x, token)
    for slot in slots(graph, x):
        _doubt_children(forest, graph.head_in_slot[slot], token)


@inline
def _doubt_children(forest: Forest, x: int, parent: int) -> None:
    for token in tokens_at(x):
        if forest.kinds[token] != NO_KIND and forest.tokens[token].parent == parent:
            put(forest.doubtful, token)


@inline
def _put_tokens(forest: Forest, x: int, worklist: Worklist) -> None:
    for token in tokens_at(x):
        if forest.kinds[token] != NO_KIND:
            put(worklist, token)


@kernel
def search_afresh(graph: Graph, ledger: Ledger, forest: Forest) -> None:
    """Forget all tokens, and plant the roots."""
    for token in range(len(forest.kinds)):
        forest.kinds[token] = NO_KIND
    for x in range(graph.terminal_count, len(graph.start) - 1):
        _plant(graph, ledger, forest, x)


@kernel
def repair(graph: Graph, ledger: Ledger, forest: Forest) -> int:
    """Remove the tokens that the changes have cut off, and grow the forest until it is complete."""
    work = 0
    while not is_empty(forest.changed):
        x = take(forest.changed)
        _put_tokens(forest, x, forest.doubtful)
        _put_tokens(forest, x, forest.fresh)
        _plant(graph, ledger, forest, x)
    while not is_empty(forest.doubtful):
        token = take(forest.doubtful)
        if forest.kinds[token] != NO_KIND:
            holds(graph, ledger, forest, token)
    while not is_empty(forest.vacated):
        x = take(forest.vacated)
        _put_tokens(forest, x, forest.fresh)
        _plant(graph, ledger, forest, x)
        for slot in slots(graph, x):
            _put_tokens(forest, graph.head_in_slot[slot], forest.fresh)
    while not is_empty(forest.fresh):
        token = take(forest.fresh)
        if forest.kinds[token] != NO_KIND:
            _spread(graph, ledger, forest, token)
            work += 1
    return work


def partition(forest: Forest, terminal_count: int) -> Array:
    """The T-partition of Lemma 2.1, read off a complete forest without a breakthrough."""
    first, second, circuit, other_circuit = forest.kinds.reshape(-1, 4).T.astype(np.int64)
    labels = np.full(len(first), S2, np.int64)
    for kinds in (other_circuit, circuit, second, first):
        labels = np.where(kinds == NO_KIND, labels, np.abs(kinds))
    labels[(first != NO_KIND) & (second != NO_KIND)] = S1
    labels[:terminal_count] = np.arange(terminal_count)
    return labels
