"""The basic linear programme of a case, in HiGHS.

Each node has a share of each allowed label, and its shares add up to 1. Each edge pays for moving
its tail's shares onto its head's: straight from label to label, or through a hub at the price of
its dearest pair. Distant pairs of labels get their columns only when the duals ask for them.

HiGHS sees only the slack that exact potentials leave, magnified to the gap, and its duals are a
correction to those. So it is not trusted, and costs of any size are solved in a few rounds.
"""

from fractions import Fraction
from typing import NamedTuple

import highspy
import numpy as np

from zeroext.base.exact import Indices, Integers
from zeroext.energy.case import Case
from zeroext.energy.cones import SparseCones
from zeroext.energy.integers import Flags, Floats, as_floats, exact_type, power_of_two
from zeroext.kernels.highs import quiet_highs, run
from zeroext.model.arrays import largest
from zeroext.relaxations.interface import Effort

_GAP_BITS, _COST_BITS = 12, 26  # the size of the gap, and of the largest cost, as HiGHS sees them
_NOISE_BITS = 20  # below 1, to which its duals are good
_NEAREST = 7  # labels to which each has a column from the start
_TIGHTEST = 4  # the same under tables, where they are chosen by their slack
_WORTH_INTERRUPTING = 3000  # rows, below which a solve is over before a poll would pay
_PIVOTS_A_ROW = 0.4  # that a first solve usually takes


class Relaxed(NamedTuple):
    """A case with new potentials, and shares by node and label, which only guide the search."""

    case: Case
    shares: Floats


class Transfers(NamedTuple):
    """Columns that move a share along one of the case's edges, between two of its labels."""

    edges: Indices
    starts: Indices
    ends: Indices


class CaseProgramme:
    """The columns are the shares, one to or from the hub for each edge's row, and the pairs.

    The rows are each edge's for its tail's labels, then those for its head's, then the nodes'. Only
    edges between two nodes with a choice take part.
    """

    def __init__(self, case: Case, gap: int, effort: Effort) -> None:
        self._effort = effort
        has_choice = case.allowed.sum(axis=1) > 1
        self._is_share = case.allowed & has_choice[:, None]
        is_open = has_choice[case.ends].all(axis=0)
        self._is_row = case.allowed[case.ends] & is_open[:, None]  # (2, m, c)
        self._row = np.cumsum(self._is_row).reshape(self._is_row.shape) - 1
        self._row_count = int(self._is_row.sum())
        self._pairs, self._is_complete = self._first_pairs(case)
        self._allowed = case.allowed
        self._highs = _simplex()
        self._aim_at(case, gap)
        self._pass_model(case)

    def solve(self, case: Case, gap: int) -> Relaxed | None:
        """Improve on potentials that leave this gap. None if HiGHS found nothing."""
        if case is not self._base:
            self._aim_at(case, gap)
            costs = self._costs()
            self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
            self._restrict(case.allowed)
        while (solution := self._run()) is not None:
            values, duals = solution
            wanted = self._corrected(duals)
            rows = np.flatnonzero(self._is_row[0].any(axis=1))
            improved = case.with_cones(cones_at_tails(case, rows, wanted[0, rows]))
            if self._effort.is_spent() or not self._add_missing_pairs(improved, wanted):
                shares = case.allowed.astype(np.float64)
                shares[self._is_share] = values[: int(self._is_share.sum())]
                return Relaxed(improved, shares)
        return None

    def _aim_at(self, case: Case, gap: int) -> None:
        self._base, self._shift = case, gap.bit_length() - _GAP_BITS

    def _first_pairs(self, case: Case) -> tuple[Transfers, bool]:
        if case.has_tables:
            return _tightest_pairs(case, self._is_row), False
        distances = case.metric.table
        is_short = distances < case.pairs.diameter
        is_near = np.zeros_like(is_short)
        nearest = np.argsort(distances, axis=1, kind="stable")[:, :_NEAREST]
        np.put_along_axis(is_near, nearest, True, axis=1)
        starts, ends = np.nonzero(is_short & is_near)
        edges, pairs = np.nonzero(self._is_row[0][:, starts] & self._is_row[1][:, ends])
        return Transfers(edges, starts[pairs], ends[pairs]), len(starts) == is_short.sum()

    def _costs(self) -> Floats:
        base, edges = self._base, np.arange(len(self._base.edges))
        is_apex, highest = base.allowed[base.tails], largest(base.losses)
        lowest = base.losses.min(axis=1, keepdims=True, where=is_apex, initial=highest)
        to_hub = np.maximum(base.losses - lowest, 0)
        from_hub = (base.weights * base.spans(edges))[:, None] - (base.potentials - lowest)
        at_nodes = np.maximum(base.margins[self._is_share], 0)
        groups = at_nodes, to_hub[self._is_row[0]], from_hub[self._is_row[1]]
        return np.concatenate([*map(self._magnified, groups), self._pair_costs(self._pairs)])

    def _pair_costs(self, pairs: Transfers) -> Floats:
        return self._magnified(_slack(self._base, pairs))

    def _magnified(self, slack: Integers) -> Floats:
        """Cut off where it dwarfs the gap. Lower costs still give valid potentials."""
        ceiling = min(largest(slack), 1 << self._shift + _COST_BITS)
        return as_floats(np.clip(slack, 0, ceiling), power_of_two(-self._shift))

    def _pass_model(self, case: Case) -> None:
        sides, edges, labels = np.nonzero(self._is_row)
        share = np.cumsum(self._is_share).reshape(self._is_share.shape) - 1
        owners, _ = np.nonzero(self._is_share)
        node_rows = self._row_count + np.unique(owners, return_inverse=True)[1]
        shares, rows = len(owners), np.arange(self._row_count)
        first_pair = shares + self._row_count
        pairs = first_pair + np.arange(len(self._pairs.edges))
        entries = [
            (node_rows, np.arange(shares), 1.0),
            (rows, share[case.ends[sides, edges], labels], -1.0),
            (rows, shares + rows, 1.0),
            *((pair_rows, pairs, 1.0) for pair_rows in self._rows_of(self._pairs)),
        ]
        columns = np.concatenate([columns for _, columns, _ in entries])
        order, costs = np.argsort(columns, kind="stable"), self._costs()
        sums = np.repeat([0.0, 1.0], [self._row_count, len(np.unique(owners))])
        self._highs.passModel(
            *(len(costs), len(sums), len(columns)),
            *(int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0),
            *(costs, np.zeros(len(costs)), np.full(len(costs), np.inf), sums, sums),
            np.searchsorted(columns[order], np.arange(len(costs))).astype(np.int32),
            np.concatenate([rows for rows, _, _ in entries])[order].astype(np.int32),
            np.concatenate([np.full(len(rows), value) for rows, _, value in entries])[order],
            np.zeros(len(costs), np.int32),
        )

    def _rows_of(self, pairs: Transfers) -> tuple[Indices, Indices]:
        return self._row[0, pairs.edges, pairs.starts], self._row[1, pairs.edges, pairs.ends]

    def _restrict(self, allowed: Flags) -> None:
        changed = np.flatnonzero((allowed != self._allowed)[self._is_share]).astype(np.int32)
        upper = np.where(allowed[self._is_share][changed], np.inf, 0.0)
        self._highs.changeColsBounds(len(changed), changed, np.zeros(len(changed)), upper)
        self._allowed = allowed

    def _run(self) -> tuple[Floats, Floats] | None:
        highs, effort = self._highs, self._effort
        per_pivot = _effort_a_pivot(self._row_count)
        effort.left -= 500 + 2 * self._row_count
        pivots = min(max(effort.left, 0) / per_pivot, 2**31 - 1)
        highs.setOptionValue("simplex_iteration_limit", int(pivots))
        run(highs, effort.watch.expired if self._row_count >= _WORTH_INTERRUPTING else None)
        effort.left -= per_pivot * (1 + highs.getInfo().simplex_iteration_count)
        solution = highs.getSolution()
        if not (solution.dual_valid and solution.value_valid):
            return None
        values, duals = np.array(solution.col_value), np.array(solution.row_dual)
        return (values, duals) if np.isfinite(duals).all() and np.isfinite(values).all() else None

    def _corrected(self, duals: Floats) -> Integers:
        """What the duals make of each edge's potential at its tail and at its head: (2, m, c)."""
        rises = np.zeros(self._is_row.shape)
        # An unfinished solve may leave duals of any size.
        rises[self._is_row] = duals[: self._row_count].clip(-(2.0**32), 2.0**32)
        rises[0] *= -1
        kept = min(self._shift, 28)
        whole = np.rint(np.ldexp(rises, kept)).astype(np.int64)
        factor, base = 1 << self._shift - kept, np.stack([self._base.losses, self._base.potentials])
        dtype = exact_type((largest(whole) + 1) * factor + largest(base))
        return np.asarray(base.astype(dtype) + whole.astype(dtype) * factor)

    def _add_missing_pairs(self, case: Case, wanted: Integers) -> bool:
        """Where a head gets less than the duals promised, add the pair whose cone is to blame."""
        if self._is_complete:
            return False
        noise = 1 + (1 << max(0, self._shift - _NOISE_BITS))
        is_short = wanted[1] - case.potentials > noise
        edges, ends = np.nonzero(is_short & self._is_row[1] & case.allowed[case.ends[1]])
        count = case.pairs.count
        lengths = case.lengths(edges[:, None], np.arange(count), ends[:, None])
        cones = wanted[0, edges] + case.weights[edges, None] * lengths
        starts = np.where(case.allowed[case.ends[0, edges]], cones, largest(cones) + 1).argmin(
            axis=1
        )
        shape = (len(case.edges), count, count)
        asked = np.ravel_multi_index((edges, starts, ends), shape)
        keys = np.setdiff1d(asked, np.ravel_multi_index(self._pairs, shape))
        new, count = Transfers._make(np.unravel_index(keys, shape)), len(keys)
        if count:
            costs, lower, upper = self._pair_costs(new), np.zeros(count), np.full(count, np.inf)
            begins = np.arange(0, 2 * count, 2, dtype=np.int32)
            rows = np.stack(self._rows_of(new), axis=1).astype(np.int32).ravel()
            self._highs.addCols(
                count, costs, lower, upper, len(rows), begins, rows, np.ones(len(rows))
            )
            self._pairs = Transfers(*map(np.concatenate, zip(self._pairs, new, strict=True)))
        return count > 0


def _slack(case: Case, pairs: Transfers) -> Integers:
    edges, starts, ends = pairs
    rises = case.potentials[edges, ends] - case.losses[edges, starts]
    return np.asarray(case.weights[edges] * case.lengths(edges, starts, ends) - rises)


def _tightest_pairs(case: Case, is_row: Flags) -> Transfers:
    """For each label at either end of an edge, the few partners that leave it the least slack."""
    edges, starts = np.nonzero(is_row[0])
    chosen, ends = np.nonzero(is_row[1][edges])
    pairs = Transfers(edges[chosen], starts[chosen], ends)
    is_short = case.lengths(*pairs) < case.spans(pairs.edges)
    pairs = Transfers._make(column[is_short] for column in pairs)
    slack = _slack(case, pairs)
    order = np.argsort(as_floats(slack, Fraction(1, largest(slack) or 1)), kind="stable")
    is_kept = np.zeros(len(order), np.bool_)
    for labels in (pairs.starts, pairs.ends):
        owners = (pairs.edges * case.pairs.count + labels)[order]
        by_owner = np.argsort(owners, kind="stable")
        ranks = np.arange(len(order)) - np.searchsorted(owners[by_owner], owners[by_owner])
        is_kept[order[by_owner[ranks < _TIGHTEST]]] = True
    return Transfers._make(column[is_kept] for column in pairs)


def _effort_a_pivot(rows: int) -> float:
    return 10 + rows / 400


def is_affordable(case: Case, effort: Effort) -> bool:
    """A large programme proves nothing until it is nearly solved, and is slow to give up."""
    rows = row_count(case)
    needed, seconds = _effort_a_pivot(rows) * rows * _PIVOTS_A_ROW, effort.watch.remaining()
    return rows < _WORTH_INTERRUPTING or needed <= min(effort.left, 1e6 * seconds)


def row_count(case: Case) -> int:
    """How many rows the edges have in the case's programme."""
    choices = case.allowed.sum(axis=1)[case.ends]
    return int(choices[:, (choices > 1).all(axis=0)].sum())


def cones_at_tails(case: Case, rows: Indices, heights: Integers) -> SparseCones:
    """Only a label that the tail may have needs a cone. The heights are by row and label."""
    is_apex = case.allowed[case.ends[0, rows]]
    start = np.concatenate([[0], np.cumsum(is_apex.sum(axis=1))])
    labels = np.nonzero(is_apex)[1]
    return SparseCones(rows, start, labels, heights[is_apex])


def _simplex() -> highspy.Highs:
    highs = quiet_highs()
    highs.setOptionValue("solver", "simplex")
    highs.setOptionValue("simplex_scale_strategy", 0)  # every entry is 1 or −1
    highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)  # Devex, which starts at once
    return highs
