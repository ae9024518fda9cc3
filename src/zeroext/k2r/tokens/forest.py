"""The forest of tokens, which is kept and repaired as the multiflow changes.

A node takes a token only if that narrows the ends which all its tokens have in common. So two are
enough, and a third clashes. The node x owns the tokens numbered 3x to 3x + 2. Each came over its
`arc` from its `parent`, or is a root. Its `depth` is greater than its parent's, so when a step has
been used up, any shallower neighbour can take the parent's place without closing a cycle. Depths
are spaced out, so that a token can also move below a deeper neighbour and displace few descendants.
"""

from typing import NamedTuple

import numpy as np

from zeroext.k2r.flows.arcflows import S2
from zeroext.k2r.tokens.flowtable import FlowTable, ends_of, residual
from zeroext.k2r.tokens.rules import ANY, NO_KIND, SIDES, carried_on, common, only
from zeroext.kernels.graph import Array, Graph, is_terminal, records, slots, tail
from zeroext.kernels.jit import NONE, inline
from zeroext.kernels.span import prefetch
from zeroext.kernels.worklist import Worklist, new_worklist, put

RESIDUAL = -2  # in place of an entry: the step uses the edge's residual capacity
PLACES = 3  # for tokens at a node
LEVEL = 16  # the depth of one step as the forest grows


class Forest(NamedTuple):
    """The tokens, and the work that is waiting on them."""

    allowed: Array  # by node: the ends that all its tokens have
    tokens: Array
    changed: Worklist  # edges whose flows have changed
    orphans: Worklist  # tokens that have lost their step or their parent
    vacated: Worklist  # nodes that may have turned away a token that they now need
    fresh: Worklist  # tokens to spread
    hopeful: Worklist  # tokens with a breakthrough


def new_forest(node_count: int, edge_count: int) -> Forest:
    fields = dict.fromkeys(("kind", "depth", "parent", "arc"), np.int32)
    tokens = records(PLACES * node_count, **fields)
    return forest_of(np.full(node_count, ANY, np.int32), tokens, edge_count)


def forest_of(allowed: Array, tokens: Array, edge_count: int) -> Forest:
    """These tokens, with no work waiting."""
    size = len(tokens)
    counts = edge_count, size, len(allowed), size, size
    return Forest(allowed, tokens, *map(new_worklist, counts))


def partition(forest: Forest, terminal_count: int) -> Array:
    """The T-partition of Lemma 2.1, read off a complete forest without a breakthrough.

    Each node goes to s2 if it may, and to s1 only if it must.
    """
    allowed = forest.allowed
    labels = np.where(allowed & (1 << S2), S2, allowed >> 2).astype(np.int64)
    labels[:terminal_count] = np.arange(terminal_count)
    return labels


@inline
def node_of(token: int) -> int:
    return token // PLACES


@inline
def tokens_at(x: int) -> range:
    return range(PLACES * x, PLACES * x + PLACES)


@inline
def find_token(forest: Forest, x: int, kind: int) -> int:
    for token in tokens_at(x):
        if forest.tokens[token].kind == kind:
            return token
    return NONE


@inline
def depth_below(forest: Forest, parent: int) -> int:
    return 0 if parent == NONE else forest.tokens[parent].depth + LEVEL


@inline
def offer(forest: Forest, x: int, kind: int, parent: int, arc: int) -> None:
    """Give x the token, unless it has it already or has no need of it."""
    allowed = forest.allowed[x]
    if (kind != NO_KIND) & (common(allowed, kind) != allowed):
        _add(forest, x, kind, parent, arc)


@inline
def _add(forest: Forest, x: int, kind: int, parent: int, arc: int) -> None:
    token, allowed = find_token(forest, x, NO_KIND), common(forest.allowed[x], kind)
    record, forest.allowed[x] = forest.tokens[token], allowed
    record.kind, record.parent, record.arc = kind, parent, arc
    record.depth = depth_below(forest, parent)
    put(forest.hopeful if allowed == NO_KIND else forest.fresh, token)


@inline
def remove(forest: Forest, token: int) -> None:
    x, allowed = node_of(token), ANY
    if not (forest.allowed[x] & SIDES and forest.allowed[x] > SIDES):  # (s,p) turns nothing away
        put(forest.vacated, x)
    forest.tokens[token].kind = NO_KIND
    for other in tokens_at(x):
        if forest.tokens[other].kind != NO_KIND:
            allowed = common(allowed, forest.tokens[other].kind)
    forest.allowed[x] = allowed


@inline
def root_from_terminal(graph: Graph, table: FlowTable, arc: int) -> int:
    """The kind of token that the arc's tail sends along it, if that is a terminal."""
    t = tail(graph, arc)
    return only(t) if is_terminal(graph, t) and residual(table, arc) > 0 else NO_KIND


@inline
def root_from_entry(table: FlowTable, i: int) -> int:
    """The kind (s,p) if the entry is of an s–p flow."""
    entry = table.entries[i]
    is_root = (entry.amount != 0) & (entry.low <= S2) & (entry.high > S2)
    return only(entry.low) | only(entry.high) if is_root else NO_KIND


@inline
def step_to(
    graph: Graph, table: FlowTable, tokens: Array, parent: int, arc: int, token: int
) -> int:
    """What takes the parent over the arc to the token: the widest entry, RESIDUAL, or NONE."""
    kind = tokens[token].kind
    before = NO_KIND if parent == NONE else tokens[parent].kind
    if parent != NONE and before == NO_KIND:
        return NONE
    best, most, i = NONE, 0, arc >> 1
    carrier = root_from_terminal(graph, table, arc) if parent == NONE else before
    if carrier == kind and residual(table, arc) > 0:
        best, most = RESIDUAL, residual(table, arc) >> 1
    while i != NONE:
        if abs(table.entries[i].amount) > most:
            behind, ahead = ends_of(table, i, arc)
            after = (
                root_from_entry(table, i) if parent == NONE else carried_on(before, behind, ahead)
            )
            if after == kind:
                best, most = i, abs(table.entries[i].amount)
        i = table.entries[i].next
    return best


@inline
def plant_over(graph: Graph, table: FlowTable, forest: Forest, arc: int) -> None:
    """Offer the arc's head the roots that the arc gives it."""
    x, i = graph.head[arc], arc >> 1
    offer(forest, x, root_from_terminal(graph, table, arc), NONE, arc)
    while i != NONE:
        offer(forest, x, root_from_entry(table, i), NONE, arc)
        i = table.entries[i].next


@inline
def look_ahead(graph: Graph, table: FlowTable, forest: Forest, x: int, upcoming: int) -> None:
    """Have the memory around x and of the upcoming token fetched at once, not piece by piece."""
    for slot in slots(graph, x):
        prefetch(table.entries, graph.arc_in_slot[slot] >> 1)
        prefetch(graph.head, graph.arc_in_slot[slot])
        prefetch(graph.start, graph.head_in_slot[slot])
        prefetch(forest.fresh, PLACES * graph.head_in_slot[slot])
        prefetch(forest.allowed, graph.head_in_slot[slot])
        prefetch(forest.tokens, PLACES * graph.head_in_slot[slot])
    if upcoming != NONE:
        prefetch(graph.arc_in_slot, graph.start[node_of(upcoming)])
        prefetch(graph.head_in_slot, graph.start[node_of(upcoming)])
        prefetch(forest.tokens, upcoming)
    for slot in slots(graph, x):
        prefetch(table.entries, table.entries[graph.arc_in_slot[slot] >> 1].next)
