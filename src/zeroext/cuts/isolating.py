"""Tying a minimum isolating cut to each terminal.

Some optimal partition gives the terminal that whole side, under any metric. The proof is the
maximum flow inside the side, which brings the terminal's full weight to every edge that leaves it.

All k cuts take ⌈log₂ k⌉ + 1 maximum flows (Li and Panigrahi 2020). Each bit of the terminals'
numbers gives a minimum cut. Together these leave each terminal in a piece of its own, which holds
an isolating cut, and one more flow finds the cuts in all the pieces at once.
"""

import numpy as np

from zeroext.base.exact import SAFE_BITS, Indices, Integers
from zeroext.base.threads import each
from zeroext.base.watch import Watch
from zeroext.kernels.graph import Graph, graph_of
from zeroext.kernels.maxflow import SINK, minimum_cut
from zeroext.model.problem import Problem
from zeroext.proofs.potentials import Flow


def isolate(problem: Problem, watch: Watch) -> tuple[Indices, list[Flow]]:
    """The terminal to which each node can be tied, or -1, and the flows that justify it."""
    count, tails, heads = problem.terminal_count, problem.tails, problem.heads
    graph = graph_of(problem.node_count, tails, heads)
    piece = _pieces(problem, graph, watch)
    crossing = np.where(piece[tails] != piece[heads], problem.capacities, 0)
    within = problem.capacities - crossing
    excess = -problem.with_capacities(crossing).degrees()
    excess[:count] = problem.degrees()[:count] + 1
    residual = np.repeat(within, 2)
    is_inside = minimum_cut(graph, residual, excess, watch, least=SINK)
    if watch.expired():
        return np.where(np.arange(problem.node_count) < count, np.arange(len(piece)), -1), []
    tied = np.where(is_inside, piece, -1)
    # Where two sides touch, the tail's flow takes the edge, and meets the other at the head.
    amounts = within - residual[::2] + np.where(is_inside[tails], crossing, -crossing)
    return tied, _flows(problem, np.where(is_inside[tails], tied[tails], tied[heads]), amounts)


def _pieces(problem: Problem, graph: Graph, watch: Watch) -> Indices:
    """The terminal whose piece each node is in, or a higher number.

    Only the last flow is part of the proof, so these cuts may go by the capacities' leading bits.
    """
    shift = max(0, int(problem.capacities.sum()).bit_length() - SAFE_BITS)
    rough = problem.with_capacities((problem.capacities >> shift).astype(np.int64))
    terminals = np.arange(problem.terminal_count)
    supplies = rough.degrees()[terminals] + 1

    def digit(bit: int) -> Indices:
        excess = np.zeros(problem.node_count, np.int64)
        excess[terminals] = np.where(terminals >> bit & 1, supplies, -supplies)
        return minimum_cut(graph, np.repeat(rough.capacities, 2), excess, watch)

    piece = np.zeros(problem.node_count, np.int64)
    bits = range((len(terminals) - 1).bit_length())
    for bit, is_high in enumerate(each(digit, bits, len(problem.tails))):
        piece[is_high] += 1 << bit
    return piece


def _flows(problem: Problem, owners: Indices, amounts: Integers) -> list[Flow]:
    # An edge at a terminal needs no flow: its whole capacity is in the terms anyway.
    is_inner = np.minimum(problem.tails, problem.heads) >= problem.terminal_count
    used = np.flatnonzero(is_inner & (owners >= 0) & (amounts != 0))
    used = used[np.argsort(owners[used], kind="stable")]
    groups = np.split(used, np.flatnonzero(np.diff(owners[used])) + 1)
    return [Flow(int(owners[g[0]]), problem.origins[g], amounts[g]) for g in groups if len(g)]
