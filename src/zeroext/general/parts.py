"""Splitting a problem into parts that meet only at terminals, and so can be solved apart."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from zeroext.edges import Edges
from zeroext.errors import InputError
from zeroext.exact import Indices
from zeroext.general.energy import Energy, pulled_terms
from zeroext.general.palette import Palette
from zeroext.problem import Problem

MAX_CELLS = 50_000_000  # edges times labels, in one part
# Rounding the potentials loses about a unit an edge. The denominator makes that 1/64 in all.
_SPARE_BITS = 6


class Part(NamedTuple):
    """A component of the free nodes, which are `nodes` in the whole problem.

    `problem` has it with its palette's labels as terminals, and `energy` without terminals.
    The energy's edges are `origins` among the user's.
    """

    nodes: Indices
    origins: Indices
    problem: Problem
    energy: Energy


def split(problem: Problem, palette: Palette) -> Iterator[Part]:
    """The components that have an edge to a terminal. Any other costs nothing under one label."""
    root = _components(problem)
    owner = root[np.maximum(problem.tails, problem.heads)]
    is_anchored = np.zeros(problem.node_count, np.bool_)
    is_anchored[owner[np.minimum(problem.tails, problem.heads) < problem.terminal_count]] = True
    is_anchored[: problem.terminal_count] = False
    edges = np.flatnonzero(is_anchored[owner])
    edges = edges[np.argsort(owner[edges], kind="stable")]
    for group in np.split(edges, np.flatnonzero(np.diff(owner[edges])) + 1):
        if len(group):
            yield _part(problem, group, palette)


def _components(problem: Problem) -> Indices:
    """The least node of each node's component, once the terminals' edges are removed."""
    is_inner = np.minimum(problem.tails, problem.heads) >= problem.terminal_count
    tails, heads = problem.tails[is_inner], problem.heads[is_inner]
    root = np.arange(problem.node_count)
    while len(tails):
        np.minimum.at(root, np.maximum(tails, heads), np.minimum(tails, heads))
        while not np.array_equal(higher := root[root], root):
            root = higher
        apart = root[tails] != root[heads]
        tails, heads = root[tails[apart]], root[heads[apart]]
    return root


def _part(whole: Problem, edges: Indices, palette: Palette) -> Part:
    ends = np.stack([whole.tails[edges], whole.heads[edges]])
    is_terminal = ends < whole.terminal_count
    palette, nodes = palette.narrowed(ends[is_terminal]), np.unique(ends[~is_terminal])
    count = len(palette.terminals)
    if len(edges) * count > MAX_CELLS:
        raise InputError(
            f"a component with {len(edges)} edges and {count} terminals is past this metric's "
            f"limit of {MAX_CELLS} for their product"
        )
    local = np.searchsorted(nodes, ends) + count
    local[is_terminal] = palette.classes[ends[is_terminal]]
    (tails, heads), capacities, origins = local, whole.capacities[edges], whole.origins[edges]
    problem = Problem(count, count + len(nodes), tails, heads, capacities, origins)

    outer = is_terminal[0] | is_terminal[1]
    labels, pulled = np.sort(local[:, outer], axis=0)
    terms = pulled_terms(len(nodes), pulled - count, labels, capacities[outer], palette.mu)
    inner = Edges(tails - count, heads - count, capacities).where(~outer)
    denominator = 1 << (len(inner.tails).bit_length() + _SPARE_BITS)
    return Part(nodes, origins[~outer], problem, Energy(terms, inner, palette, denominator))
