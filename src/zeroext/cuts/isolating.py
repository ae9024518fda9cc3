"""Tying a minimum isolating cut to each terminal.

Some optimal partition gives the terminal that whole side, under any metric. The proof is the
maximum flow inside the side, which brings the terminal's full weight to every edge that leaves it.

All k cuts take little more than log₂ k maximum flows (Li and Panigrahi 2020). Each bit of the
terminals' codes gives a minimum cut. Together these leave each terminal in a piece of its own,
which holds an isolating cut, and one more flow finds the cuts in all the pieces at once.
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

    codes, bit_count = _codes(len(terminals))

    def digit(bit: int) -> Indices:
        excess = np.zeros(problem.node_count, np.int64)
        excess[terminals] = np.where(codes >> bit & 1, supplies, -supplies)
        return minimum_cut(graph, np.repeat(rough.capacities, 2), excess, watch, least=SINK)

    word = np.zeros(problem.node_count, np.int64)
    for bit, is_high in enumerate(each(digit, range(bit_count), len(problem.tails))):
        word[is_high] += 1 << bit
    owner = np.full(1 << bit_count, len(terminals))
    owner[codes] = terminals
    owner[-1] = 0  # Nodes that no terminal can reach have all bits set, and go to the first.
    return owner[word]


def _codes(count: int) -> tuple[Indices, int]:
    """A word for each terminal, and the number of their bits, of which at most a third are set.

    A flow between two halves of the terminals must even out their chance differences over the whole
    network. One from a third of them to the rest stays near its sources, and is much quicker.
    """
    ones, bit_count = np.zeros(1, np.int64), 0  # in each word
    while len(ones) < count or 3 * np.sort(ones)[:count].sum() > count * bit_count:
        ones, bit_count = np.r_[ones, ones + 1], bit_count + 1
    words = np.random.default_rng(0).permutation(len(ones))  # so that all bits are set as often
    return words[np.argsort(ones[words], kind="stable")[:count]], bit_count


def _flows(problem: Problem, owners: Indices, amounts: Integers) -> list[Flow]:
    # An edge at a terminal needs no flow: its whole capacity is in the terms anyway.
    is_inner = np.minimum(problem.tails, problem.heads) >= problem.terminal_count
    used = np.flatnonzero(is_inner & (owners >= 0) & (amounts != 0))
    used = used[np.argsort(owners[used], kind="stable")]
    groups = np.split(used, np.flatnonzero(np.diff(owners[used])) + 1)
    return [Flow(int(owners[g[0]]), problem.origins[g], amounts[g]) for g in groups if len(g)]
