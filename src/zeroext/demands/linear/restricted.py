"""The programme on some of the paths and some of the links: least cost·x with Ax ≤ b and x ≥ 0.

For a multiflow, each path is a column of cost −μ, and each link a row.

For demands, the first column is the congestion z = 1/h, which is the cost. Each commodity has a
*key* path, which carries whatever its other paths do not. So a column is a path less its key, a
link's row says load ≤ z·c, and a commodity with columns has a row whose slack is its key's flow.
Most commodities have one path, and so cost the programme nothing.

The cheapest routing has keys too, but no congestion. A column costs what its path does, less its
key. Each link's row says load ≤ c + overload, and the overloads are the last columns.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from zeroext.base.exact import Indices
from zeroext.demands.linear.paths import Paths
from zeroext.demands.linear.programme import Array, Mask, Programme


class Basis(NamedTuple):
    """A vertex of the programme, in terms that outlast any one restriction of it."""

    paths: Paths
    is_basic: Mask  # by path
    is_row: Mask  # by link: whether its capacity is enforced yet
    is_tight: Mask  # by link: whether its slack is out of the basis
    is_over: Mask  # by link: whether its overload is in the basis

    def with_paths(self, more: Paths) -> Basis:
        is_basic = np.append(self.is_basic, np.zeros(more.size, np.bool_))
        return self._replace(paths=self.paths.followed_by(more), is_basic=is_basic)

    def with_rows(self, more: Mask) -> Basis:
        return self._replace(is_row=self.is_row | more)


class Restricted:
    """The variables are the columns, and then a slack for each row. The links' rows come first.

    Attributes
    ----------
    matrix
        A, with entries 0, 1 and -1. The congestion's column is left empty: see `congestion_column`.
    is_basic
        By variable.
    """

    def __init__(self, programme: Programme, basis: Basis) -> None:
        self.has_congestion, self._has_keys = programme.is_concurrent, programme.has_demands
        basis = basis if self._has_keys else _bounded(programme, basis)
        self._basis, paths = basis, basis.paths
        self._links = np.flatnonzero(basis.is_row)
        self._keys = paths.keys(basis.is_basic) if self._has_keys else np.zeros(0, np.int64)
        self._columns = np.delete(np.arange(paths.size), self._keys)
        self._commodity = paths.commodity[self._columns]
        self._split = np.unique(self._commodity) if self._has_keys else self._keys
        self._overloads = self._links[: 0 if programme.costs is None else None]
        self._penalty = programme.penalty
        self.matrix = self._matrix()
        self.is_basic = np.concatenate(
            [
                np.ones(int(self.has_congestion), np.bool_),
                basis.is_basic[self._columns],
                basis.is_over[self._overloads],
                ~basis.is_tight[self._links],
                basis.is_basic[self._keys[self._split]],
            ]
        )

    def costs(self, amounts: Array, link_costs: Array) -> Array:
        """The columns' costs. Here and below, floats give floats and integers give integers."""
        if not self._has_keys:
            return np.asarray(-amounts[self._commodity])
        if not self.has_congestion:
            paths, penalty = self._basis.paths, self._penalty * max(link_costs.max(), 1)
            own = paths.where(self._columns).lengths(link_costs)
            keys = paths.where(self._keys[self._commodity]).lengths(link_costs)
            return np.append(own - keys, np.full(len(self._overloads), penalty, link_costs.dtype))
        costs = np.zeros(self.matrix.shape[1], amounts.dtype)
        costs[0] = 1
        return costs

    def sides(self, capacities: Array, amounts: Array) -> Array:
        """The right-hand sides b."""
        if not self._has_keys:
            return np.asarray(capacities[self._links])
        on_keys = self._basis.paths.where(self._keys).loads(amounts, len(capacities))
        room = (0 if self.has_congestion else capacities[self._links]) - on_keys[self._links]
        return np.concatenate([room, amounts[self._split]])

    def congestion_column(self, capacities: Array) -> Array:
        return np.append(-capacities[self._links], np.zeros(len(self._split), capacities.dtype))

    def flows(self, values: Array, amounts: Array) -> Array:
        """The flow on each path, given the values of the variables."""
        first = int(self.has_congestion)
        flows = np.zeros(self._basis.paths.size, values.dtype)
        flows[self._columns] = values[first : first + len(self._columns)]
        if self._has_keys:
            flows[self._keys] = amounts
            np.subtract.at(flows, self._keys[self._commodity], flows[self._columns])
        return flows

    def lengths(self, duals: Array) -> Array:
        """The length of each link, given the rows' duals."""
        lengths = np.zeros(len(self._basis.is_row), duals.dtype)
        lengths[self._links] = np.maximum(-duals[: len(self._links)], 0)
        return lengths

    def basis(self, is_basic: Mask) -> Basis:
        """The basis of these variables."""
        sizes = int(self.has_congestion), len(self._columns), len(self._overloads), len(self._links)
        _, columns, overloads, links, keys = np.split(is_basic, np.cumsum(sizes))
        by_path = np.ones(self._basis.paths.size, np.bool_)
        is_tight, is_over = np.zeros((2, len(self._basis.is_row)), np.bool_)
        by_path[self._columns], by_path[self._keys[self._split]] = columns, keys
        is_tight[self._links], is_over[self._overloads] = ~links, overloads
        return self._basis._replace(is_basic=by_path, is_tight=is_tight, is_over=is_over)

    def _matrix(self) -> sparse.csc_array:
        on_links = self._incidence(self._columns)
        if not self._has_keys:
            return on_links
        on_links -= self._incidence(self._keys[self._commodity])
        count = len(self._columns)
        entries = np.ones(count, np.int64), np.searchsorted(self._split, self._commodity)
        shares = sparse.csc_array((*entries, np.arange(count + 1)), (len(self._split), count))
        both = sparse.vstack([on_links, shares], format="csc")
        if not self.has_congestion:
            overloads = sparse.eye_array(both.shape[0], len(self._overloads), dtype=np.int64)
            return sparse.hstack([both, -overloads], format="csc")
        columns = both.data, both.indices, np.append(0, both.indptr)
        return sparse.csc_array(columns, (both.shape[0], count + 1))

    def _incidence(self, chosen: Indices) -> sparse.csc_array:
        paths, is_row = self._basis.paths.where(chosen), self._basis.is_row
        is_kept = is_row[paths.arcs >> 1]
        rows = (np.cumsum(is_row) - 1)[paths.arcs[is_kept] >> 1]
        start = np.append(0, np.cumsum(is_kept))[paths.start]
        entries = np.ones(len(rows), np.int64), rows, start
        return sparse.csc_array(entries, (len(self._links), paths.size))


def _bounded(programme: Programme, basis: Basis) -> Basis:
    """Without a row a multiflow's path would be unbounded, so its narrowest links get theirs."""
    loose = basis.paths.where(basis.paths.lengths(basis.is_row.astype(np.int64)) == 0)
    narrowest = np.repeat(loose.least(programme.float_capacities), np.diff(loose.start))
    links = loose.arcs >> 1
    chosen = links[programme.float_capacities[links] == narrowest]
    return basis.with_rows(np.bincount(chosen, minlength=len(basis.is_row)) > 0)
