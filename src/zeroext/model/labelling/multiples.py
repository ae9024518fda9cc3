"""Tables that are all multiples of one, as contrast weights make them.

The factors then go into the weights. What is left is one shared table, which takes less memory,
and has quicker methods if it is a metric, or banded, or convex.
"""

from __future__ import annotations

import math

import numpy as np

from zeroext.base.exact import Integers, integers
from zeroext.model.arrays import Numbers, largest
from zeroext.model.costs import Costs
from zeroext.model.floats import in_lowest_terms
from zeroext.model.labelling.orders import with_records
from zeroext.model.network import Network
from zeroext.model.pairtables import PairTables, reshaped

_SAMPLE = 64  # tables that are tried first, which rules out nearly all that are no multiples
_ENTRIES_AT_ONCE = 2**18  # a block of so many stays in the cache


def as_multiples(network: Network, tables: PairTables, count: int) -> tuple[Network, Costs] | None:
    """The network with each weight times its table's factor, and the (k, k) table that is left."""
    entries = tables.entries
    if not len(tables.shapes) or tables.shapes.min() < count:
        return None
    if tables.of_edge is None:
        return network, reshaped(entries, count, count)
    rows = entries.values.reshape(len(tables.shapes), -1)
    if entries.forbidden is not None or network.infinite is not None:
        return None  # where a factor of 0 would change which pairs are allowed
    sample = rows[:: len(rows) // _SAMPLE | 1]
    if not sample.any():
        sample = rows[[(rows != 0).any(axis=1).argmax()]]
    model = sample[np.abs(sample).max(axis=1).argmax()]
    if _factors(sample, model, entries.denominator) is None:
        return None
    if (found := _factors(rows, model, entries.denominator)) is None:
        return None
    factors, table = found
    factors, denominator = in_lowest_terms(factors, entries.denominator)
    weights = network.records.capacities
    if largest(weights) * largest(factors) >= 2**63:
        weights = weights.astype(object)
    weights, denominator = in_lowest_terms(
        weights * factors[tables.of_edge], network.denominator * denominator
    )
    records = network.records._replace(capacities=integers(weights))
    weighted = with_records(network, records, denominator=denominator, infinity=None)
    return weighted, Costs.over(table.reshape(count, count), 1)


def _factors(rows: Numbers, model: Numbers, denominator: int) -> tuple[Integers, Integers] | None:
    """Each row's numerators as a factor of at least 0 times the model's, in their lowest terms."""

    def exactly(values: Numbers) -> Integers:
        return Costs(values, denominator).rows(slice(None))

    distinct, firsts, kinds = np.unique(model, return_index=True, return_inverse=True)
    table = exactly(distinct[None])[0]
    table = table // (math.gcd(*table.tolist()) or 1)
    pivot = int(np.abs(table).argmax())
    factors, step = [], max(1, _ENTRIES_AT_ONCE // len(model))
    for first in range(0, len(rows), step):
        block = rows[first : first + step]
        values = block[:, firsts]
        if (block != values[:, kinds]).any():  # equal entries of the model stay equal
            return None
        numerators = exactly(values)
        factor = numerators[:, pivot] // (table[pivot] or 1)
        if largest(factor) * largest(table) >= 2**63:
            factor = factor.astype(object)
        if (factor < 0).any() or (numerators != factor[:, None] * table).any():
            return None
        factors.append(factor)
    return np.concatenate(factors), table[kinds]
