"""From the factors of a graphical model to costs and a table for each pair of variables.

A labelling then costs minus the natural logarithm of the product of the factors. Logarithms are
irrational, so each is rounded to a number of decimal places. Everything after that is exact.
"""

from fractions import Fraction

import numpy as np

from zeroext.base.errors import InputError, note
from zeroext.base.exact import SAFE_BITS, Indices, Integers, ratio
from zeroext.formats.labelling.model import Model
from zeroext.formats.labelling.uai import Factors, Floats
from zeroext.model.costs import Costs
from zeroext.model.costtable import CostTable
from zeroext.model.edges import Edges
from zeroext.model.floats import in_lowest_terms
from zeroext.model.network import Network
from zeroext.model.pairtables import PairTables, reshaped

PLACES = 9  # the decimals to which logarithms are rounded
_ROUND_UP = 1.06  # so that a bound that is printed with two digits is never rounded down


def as_model(factors: Factors, places: int = PLACES) -> Model:
    """It uses up the factors' energies, so that a large model is not held twice."""
    is_zero = np.isinf(factors.energies)
    arities = (factors.scopes >= 0).sum(axis=1)
    for factor in np.flatnonzero((arities == 0) & is_zero[factors.starts])[:1].tolist():
        raise InputError(f"factor {factor} is 0, so every labelling is impossible")
    factors.energies[is_zero] = 0
    terms = _Terms(factors, _rounded(factors.energies, places, len(arities)), is_zero, 10**places)
    edges, tables = terms.pairs(np.flatnonzero(arities == 2))
    network = Network(range(len(factors.domains)), edges, 1)
    table = CostTable(network, terms.own_costs(np.flatnonzero(arities == 1)), (len(network.nodes),))
    note(
        f"costs are minus the natural logarithms of the tables, to {places} decimal places; a "
        f"labelling's cost is within {_ROUND_UP * len(arities) / 2 / 10**places:.1e} of the "
        "unrounded one"
    )
    return Model(table, pairs=tables, constant=terms.constant(np.flatnonzero(arities == 0)))


def _rounded(energies: Floats, places: int, count: int) -> Integers:
    """In units of the last place, and in a type in which any `count` of them can be added up."""
    size = max(energies.max(initial=0), -energies.min(initial=0))
    if float(size) * count * 10**places < 2**SAFE_BITS:
        energies *= 10**places
        return np.rint(energies, out=energies).astype(np.int64)
    distinct, kinds = np.unique(energies, return_inverse=True)
    whole = [round(Fraction(str(energy)) * 10**places) for energy in distinct.tolist()]
    return np.array(whole, object)[kinds]


class _Terms:
    """The factors' entries as whole numbers over a `denominator`, and which of them forbid."""

    def __init__(
        self, factors: Factors, whole: Integers, is_zero: Integers, denominator: int
    ) -> None:
        self._domains, self._scopes, self._starts = factors[:3]
        self._whole, self._is_zero, self._denominator = whole, is_zero, denominator

    def constant(self, factors: Indices) -> Fraction | int:
        return ratio(int(self._whole[self._starts[factors]].sum()), self._denominator)

    def own_costs(self, factors: Indices) -> Costs:
        """A variable with a smaller domain than others has their further labels forbidden."""
        labels, variables = np.arange(self._domains.max()), self._scopes[factors, 0]
        forbidden = labels >= self._domains[:, None]
        sizes = self._domains[variables]
        along = np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
        entries = np.repeat(self._starts[factors], sizes) + along
        cells = np.repeat(variables * len(labels), sizes) + along
        costs = np.zeros(forbidden.shape, self._whole.dtype)
        np.add.at(costs.reshape(-1), cells, self._whole[entries])
        forbidden.flat[cells[self._is_zero[entries]]] = True
        return self._costs(costs, forbidden)

    def pairs(self, factors: Indices) -> tuple[Edges, PairTables]:
        """One table for each pair. Its factors as parallel edges would have a weaker relaxation."""
        ends = self._scopes[factors]
        keys = ends.min(axis=1) * len(self._domains) + ends.max(axis=1)
        _, firsts, pair_of = np.unique(keys, return_index=True, return_inverse=True)
        is_first = firsts[pair_of] == np.arange(len(factors))
        for later in np.flatnonzero(~is_first).tolist():
            self._multiply(factors[firsts[pair_of[later]]], factors[later])
        factors, ends = factors[is_first], ends[is_first]
        shapes = self._domains[ends]
        starts, sizes = self._starts[factors], shapes.prod(axis=1)
        # The entries fall into runs, of which every second is one of these tables.
        bounds = np.stack([starts, starts + sizes], axis=1).ravel()
        runs = np.diff(bounds, prepend=0, append=len(self._whole))
        is_kept = np.repeat(np.arange(len(runs)) % 2 == 1, runs)
        entries = self._costs(self._whole[is_kept][None], self._is_zero[is_kept][None])
        edges = Edges(ends[:, 0].copy(), ends[:, 1].copy(), np.ones(len(ends), np.int64))
        of_edge = None if len(ends) == 1 else np.arange(len(ends))
        return edges, PairTables(reshaped(entries, -1, 1), shapes, of_edge)

    def _multiply(self, factor: int, other: int) -> None:
        """Make the first factor's table the product of the two, which are on the same pair."""
        is_turned = self._scopes[factor, 0] != self._scopes[other, 0]
        for entries in (self._whole, self._is_zero):  # adding flags takes their "or"
            table, others = (self._table(entries, f) for f in (factor, other))
            table += others.T if is_turned else others

    def _table(self, entries: Integers, factor: int) -> Integers:
        rows, columns = self._domains[self._scopes[factor]]
        return entries[self._starts[factor] :][: rows * columns].reshape(rows, columns)

    def _costs(self, whole: Integers, forbidden: Integers) -> Costs:
        whole[forbidden] = 0
        return Costs.over(
            *in_lowest_terms(whole, self._denominator), forbidden if forbidden.any() else None
        )
