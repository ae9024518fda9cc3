"""The exact bound of a large piece's potentials, and where a labelling falls short of it.

The bound is the labelling's cost less its slack. Slack is mostly zero, so a quick pass settles
where it is, and only the rest is worked out in integers of any size.
"""

from typing import NamedTuple

import numpy as np

from zeroext.base.errors import SolverError
from zeroext.base.exact import Indices, Integers, dot, integers, totals
from zeroext.energy.cones import SparseCones
from zeroext.energy.dual import Dual
from zeroext.energy.integers import exact_type
from zeroext.energy.terms import Links

_WORTH_A_KERNEL = 50_000  # heights and terms


class Slack(NamedTuple):
    """What a labelling costs beyond a dual's `bound`, listed only where it is positive.

    Edges with no cones are not counted.
    """

    bound: int
    nodes: Indices
    at_nodes: Integers
    rows: Indices
    on_rows: Integers


def slack_of(dual: Dual, labels: Indices, may_overstate: bool = False) -> Slack:
    """Given an allowed label for each node.

    If it `may_overstate` the slack by a float's rounding, few long integers are needed.
    """
    terms, (tails, heads) = dual.energy.terms, dual.ends
    if terms.forbidden is not None and terms.forbidden[np.arange(len(labels)), labels].any():
        raise SolverError("a node has a label that it is not allowed")
    energy = dual.energy
    cut = np.flatnonzero((labels[tails] != labels[heads]) | energy.has_tables)
    slopes = energy.pairs.widened(dual.slopes(cut))
    lengths = energy.lengths(dual.cones.edges[cut], labels[tails[cut]], labels[heads[cut]])
    nodes, at_nodes, loose = _screened(dual, labels, cut, may_overstate)
    on_rows = slopes[loose] * lengths[loose] - _rises(dual, cut[loose], labels)
    cost = terms.total(labels) + dot(integers(slopes), lengths)
    bound = cost - sum(at_nodes.tolist()) - sum(on_rows.tolist())
    is_slack, is_loose = at_nodes > 0, on_rows > 0
    return Slack(
        bound, nodes[is_slack], at_nodes[is_slack], cut[loose][is_loose], on_rows[is_loose]
    )


def _is_sparse(dual: Dual) -> bool:
    """Whether the totals are a default and a few exceptions."""
    terms = dual.energy.terms
    has_few = isinstance(dual.cones, SparseCones) or len(dual.cones.edges) == 0
    return has_few and terms.pairs.is_uniform and terms.costs is None and terms.forbidden is None


def _screened(
    dual: Dual, labels: Indices, cut: Indices, may_overstate: bool
) -> tuple[Indices, Integers, Indices]:
    """The nodes that may have slack, how much they have, and which cut edges may be loose."""
    everyone = np.arange(len(labels))
    if _is_sparse(dual):
        return everyone, _sparse_margins(dual, labels), np.arange(len(cut))
    cells = (len(labels) + len(dual.cones.edges)) * dual.energy.pairs.count
    if cells < _WORTH_A_KERNEL:
        return everyone, dual.margins(everyone, labels), np.arange(len(cut))
    from zeroext.energy.screen import screened  # loads numba

    nodes, at_nodes, is_doubtful = screened(dual, labels, may_overstate)
    if at_nodes is None:
        at_nodes = dual.margins(nodes, labels)
    return nodes, at_nodes, np.flatnonzero(is_doubtful[cut])


def _rises(dual: Dual, rows: Indices, labels: Indices) -> Integers:
    if not _is_sparse(dual) or len(rows) == 0:
        return dual.rises(rows, labels)
    entries, (tails, heads) = _exceptions(dual, rows), dual.ends
    at_heads, at_tails = (entries.labels == labels[e[rows]][entries.nodes] for e in (heads, tails))
    signs = at_heads.astype(np.int64) - at_tails
    return totals(entries.nodes, entries.weights * signs, len(rows))


def _exceptions(dual: Dual, rows: Indices) -> Links:
    """Under a uniform metric: by how much each listed label's potential exceeds the others'."""
    assert isinstance(dual.cones, SparseCones)
    cones, energy = dual.cones.where(rows), dual.energy
    size = (cones.highest + 1) * dual.times + energy.slopes.ceiling
    dtype = exact_type(size * (2 * len(rows) + 2))
    heights, slopes = cones.heights.astype(dtype) * dual.times, dual.slopes(rows).astype(dtype)
    lowest = np.minimum.reduceat(heights, cones.start[:-1])
    if cones.rest is None:
        others = cap = lowest + slopes
    else:
        rest, has_rest = cones.rest.astype(dtype), np.diff(cones.start) < energy.pairs.count
        cap = np.where(has_rest, np.minimum(lowest, rest * dual.times), lowest) + slopes
        others = np.minimum(rest * dual.times, cap)
    owners = cones.rows
    return Links(owners, cones.labels, np.minimum(heights, cap[owners]) - others[owners])


def _sparse_margins(dual: Dual, labels: Indices) -> Integers:
    links, label_count = dual.energy.terms.links, dual.energy.pairs.count
    groups = [links._replace(weights=-links.weights)]
    if len(dual.cones.edges):
        owners, listed, excess = _exceptions(dual, np.arange(len(dual.cones.edges)))
        tails, heads = dual.ends
        groups += [Links(tails[owners], listed, -excess), Links(heads[owners], listed, excess)]
    nodes, listed, excess = Links.added_up(groups, label_count)
    is_own = listed == labels[nodes]
    own = totals(nodes[is_own], excess[is_own], len(labels))
    # A label with no exception has the default, which counts as 0.
    least = np.where(np.bincount(nodes, minlength=len(labels)) < label_count, 0, own)
    np.minimum.at(least, nodes, excess)
    return np.asarray(own - least)
