"""Column generation in exact arithmetic, which confirms HiGHS's basis or corrects it."""

from __future__ import annotations

import numpy as np

from zeroext.base.exact import integers
from zeroext.base.watch import Watch
from zeroext.demands.linear.bounds import ExactSolution
from zeroext.demands.linear.dijkstra import exact_shortest_paths
from zeroext.demands.linear.programme import Programme
from zeroext.demands.linear.restricted import Basis, Restricted
from zeroext.demands.linear.simplex import optimise


def optimum(programme: Programme, basis: Basis, watch: Watch) -> ExactSolution:
    """An optimal flow and optimal lengths. Raises `UnsolvedError` if the time runs out."""
    capacities, amounts = programme.capacities.astype(object), programme.amounts.astype(object)
    link_costs = 0 * capacities if programme.costs is None else programme.costs.astype(object)
    while True:
        lp = Restricted(programme, basis)
        costs, sides = lp.costs(amounts, link_costs), lp.sides(capacities, amounts)
        wide = lp.congestion_column(capacities) if lp.has_congestion else None
        is_basic, values, duals = optimise(lp.matrix, costs, sides, lp.is_basic, wide, watch)
        basis, over = lp.basis(is_basic), values.denominator
        weights = lp.flows(values.numerators, amounts * over)
        paths, weights = basis.paths.where(weights > 0), integers(weights[weights > 0])
        full = values.numerators[0] if programme.is_concurrent else over
        loads = paths.loads(integers(weights), len(capacities))
        is_free = programme.is_finite & ~basis.is_row
        if (is_overloaded := is_free & (loads > capacities * full)).any():
            basis = basis.with_rows(is_overloaded)
            continue
        lengths = integers(lp.lengths(duals.numerators))
        with_costs = integers(lengths + link_costs * duals.denominator)
        if programme.has_demands:
            bars = paths.lengths(with_costs)[paths.keys(np.zeros(paths.size))]
        else:
            bars = amounts * duals.denominator
        shorter = exact_shortest_paths(programme, with_costs, bars, watch)[1]
        if not shorter.size:
            return ExactSolution(paths, weights, over, lengths, duals.denominator)
        basis = basis.with_paths(shorter)
