"""Column generation in floats: HiGHS solves a restriction, which then gains links and paths."""

from __future__ import annotations

from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from zeroext.base.watch import Watch
from zeroext.demands.linear.balancing import is_spread
from zeroext.demands.linear.bounds import BestSoFar
from zeroext.demands.linear.dijkstra import shortest_paths
from zeroext.demands.linear.paths import Paths
from zeroext.demands.linear.programme import Floats, Programme
from zeroext.demands.linear.restricted import Basis, Restricted
from zeroext.kernels.highs import basic_variables, pass_model, quiet_highs, run, start_from

# HiGHS's tolerance. An overload or a saving counts only at ten times this, or rounding could loop.
_TOLERANCE = 1e-9
# A link this busy gets its row before it is overloaded, which saves rounds.
_NEARLY_FULL = 0.9
# A round looks for at least so many new paths, since each round has its cost of setting up.
_FEWEST_NEW = 200
# To find them, it searches again for each commodity at most so many times.
_MOST_SEARCHES = 30
# The cheapest routing takes a new path for so many commodities, since a price moves many at once.
_COMMODITIES_FOR_A_PATH = 32
# With more entries than this, interior points are quicker than the simplex from a cold start.
_INTERIOR_FROM = 10_000


class _Vertex(NamedTuple):
    basis: Basis
    flows: Floats
    lengths: Floats
    full: float  # the utilisation that the rows allow


def generate(
    programme: Programme, best: BestSoFar, prices: Floats, watch: Watch, last: Basis | None = None
) -> Basis | None:
    """A basis that is optimal as far as floats can tell, or else the last that HiGHS gave."""
    capacities = programme.float_capacities
    utilisation = best.paths.loads(best.flows, len(capacities)) / capacities
    basis = last or _first_basis(programme, best, utilisation)
    # Demands are scaled to about the limit, where HiGHS's tolerances mean the most.
    amounts = programme.float_amounts * (best.lower if programme.is_concurrent else 1)
    scale = amounts[0] / programme.float_amounts[0]
    while not best.is_enough:
        if (vertex := _solved(programme, basis, amounts, last is not None, watch)) is None:
            break
        last, paths = vertex.basis, vertex.basis.paths
        utilisation = paths.loads(vertex.flows, len(capacities)) / capacities
        best.offer_flow(paths, vertex.flows / scale, utilisation / scale)
        is_free = ~last.is_row & (utilisation > 0)
        is_overloaded = (utilisation[is_free] > vertex.full * (1 + 10 * _TOLERANCE)).any()
        basis = last.with_rows(is_free & (utilisation > vertex.full * _NEARLY_FULL))
        if not is_overloaded:
            # Within HiGHS's tolerance, a row may be many times as full as the fullest.
            fullness = np.minimum(utilisation / max(vertex.full, 1e-100), 2)
            crowding = np.exp(8 * (fullness - 1)) / capacities
            more = _improving(
                programme,
                vertex,
                prices / max(prices.max(), 1e-100) + crowding / crowding.max(),
                best,
            )
            basis = _with_new(basis, more)
            if basis.paths.size == paths.size:
                break
    return last


def _first_basis(programme: Programme, best: BestSoFar, utilisation: Floats) -> Basis:
    """A basis for a cold start, of which only the key paths and the rows matter.

    With many paths for each commodity, the optimum fills far more links than the first flow does.
    Adding their rows later would take longer than having them all.
    """
    paths, is_basic = best.paths, np.zeros(best.paths.size, np.bool_)
    if programme.has_demands:
        is_basic[paths.keys(best.flows)] = True
    full = utilisation.max() if programme.is_concurrent else min(utilisation.max(), 1)
    is_row = utilisation > (0 if is_spread(programme, paths) else _NEARLY_FULL * full)
    is_row[np.where(programme.is_finite, utilisation, -1).argmax()] = True
    return Basis(paths, is_basic, is_row, *np.zeros((2, len(is_row)), np.bool_))


def _improving(programme: Programme, vertex: _Vertex, tie_breaks: Floats, best: BestSoFar) -> Paths:
    """Paths that are shorter than those in use, the best first.

    Most links have length 0, so it matters how ties are broken. Where commodities are few, each is
    searched again and again, with the links of its earlier paths made a little longer.
    """
    costs, amounts, known = programme.float_costs, programme.float_amounts, vertex.basis.paths
    lengths = costs + vertex.lengths
    bars = (
        known.lengths(lengths)[known.keys(vertex.basis.is_basic)]
        if programme.has_demands
        else amounts
    )
    bars = bars - 10 * _TOLERANCE * bars.max()
    wanted = max(_FEWEST_NEW, int(vertex.basis.is_row.sum()) // 4)
    nudged = lengths + tie_breaks * (_TOLERANCE * bars.max() / tie_breaks.sum())
    distances, found = shortest_paths(programme, nudged, bars)
    best.offer_lengths(np.maximum(nudged - costs, 0), distances)
    more = found
    for _ in range(_MOST_SEARCHES):
        if not more.lengths(tie_breaks).any() or found.size >= wanted or best.is_enough:
            break
        uses = more.loads(np.ones(more.size), len(lengths))
        nudged = nudged + tie_breaks * uses * (1e-3 * bars.max() / more.lengths(tie_breaks).max())
        more = shortest_paths(programme, nudged, bars, np.sort(more.commodity))[1]
        found = found.followed_by(more)
    savings = bars[found.commodity] - found.lengths(lengths)
    merit = savings * amounts[found.commodity] if programme.has_demands else savings
    most = max(
        2 * wanted, 0 if programme.costs is None else len(amounts) // _COMMODITIES_FOR_A_PATH
    )
    return found.where(np.argsort(-merit, kind="stable")[:most])


def _with_new(basis: Basis, more: Paths) -> Basis:
    """Add the paths that the basis lacks. None comes twice, so rounding cannot cause a loop."""
    known = basis.paths.size
    first = basis.paths.followed_by(more).first_copies(len(basis.is_row))[known:]
    return basis.with_paths(more.where(first == known + np.arange(more.size)))


def _solved(
    programme: Programme, basis: Basis, amounts: Floats, is_warm: bool, watch: Watch
) -> _Vertex | None:
    lp = Restricted(programme, basis)
    highs = _highs_for(lp, programme, amounts, watch)
    if is_warm:
        start_from(highs, lp.is_basic)
    elif lp.matrix.nnz > _INTERIOR_FROM:
        highs.setOptionValue("solver", "ipm")
    run(highs, watch.expired)
    if (is_basic := basic_variables(highs)) is None and not watch.expired():
        highs = _highs_for(lp, programme, amounts, watch)
        _set_tolerances(highs, 100 * _TOLERANCE)  # the exact stage makes up for that
        run(highs, watch.expired)
        is_basic = basic_variables(highs)
    if is_basic is None or (lp.has_congestion and not is_basic[0]):
        return None
    solution = highs.getSolution()
    values = np.array(solution.col_value)
    flows = np.maximum(lp.flows(values, amounts), 0)
    full = values[0] if lp.has_congestion else 1.0
    return _Vertex(lp.basis(is_basic), flows, lp.lengths(np.array(solution.row_dual)), full)


def _highs_for(
    lp: Restricted, programme: Programme, amounts: Floats, watch: Watch
) -> highspy.Highs:
    capacities = programme.float_capacities
    matrix, (rows, columns) = lp.matrix.astype(np.float64), lp.matrix.shape
    lowest = np.zeros(columns)
    if lp.has_congestion:
        first = sparse.csc_array(lp.congestion_column(capacities)[:, None])
        matrix, lowest[0] = sparse.hstack([first, matrix[:, 1:]], format="csc"), -np.inf
    highs = quiet_highs()
    highs.setOptionValue("time_limit", watch.remaining())
    highs.setOptionValue("simplex_strategy", 0)  # primal after new paths, and dual after new rows
    _set_tolerances(highs, _TOLERANCE)
    sides = np.full(rows, -np.inf), lp.sides(capacities, amounts)
    pass_model(highs, matrix, lp.costs(amounts, programme.float_costs), lowest, *sides)
    return highs


def _set_tolerances(highs: highspy.Highs, tolerance: float) -> None:
    highs.setOptionValue("primal_feasibility_tolerance", tolerance)
    highs.setOptionValue("dual_feasibility_tolerance", tolerance)
