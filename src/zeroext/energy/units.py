"""The largest unit in which every labelling's cost is whole. A bound within one of it is tight."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from zeroext.base.exact import Number, integers, ratio
from zeroext.energy.integers import Multiples, common_divisor
from zeroext.energy.paircost import PairCost
from zeroext.energy.tablecost import TableCost
from zeroext.energy.wholetables import WholeTables
from zeroext.model.instance import Instance


@dataclass(frozen=True)
class Units:
    """In the `unit`, edge e costs edges[e]·M, and a cost is its numerator·`cost_factor`.

    Under a metric, an edge between two nodes that are tied to one label has no capacity here.
    """

    unit: Fraction
    edges: Multiples
    pairs: PairCost | TableCost
    cost_factor: Fraction
    pair_unit: Fraction  # δ, in which M is counted

    @staticmethod
    def of(instance: Instance) -> Units:
        """They are kept with the instance, as a cached property of its own would be."""
        kept: dict[str, Units] = vars(instance)
        if "_units" not in kept:
            kept["_units"] = _units_of(instance)
        return kept["_units"]

    @staticmethod
    def refine(instance: Instance, unit: Fraction) -> None:
        """Have the instance counted in a unit that also divides this one, so that a search goes on
        until its gap is that small. No certificate can state its proof as it stands.
        """
        own = Units.of(instance)
        factor = int(own.unit / _common_unit(own.unit, unit))
        edges = Multiples(own.edges.counts, own.edges.factor * factor)
        finer = replace(
            own, unit=own.unit / factor, edges=edges, cost_factor=own.cost_factor * factor
        )
        vars(instance)["_units"] = finer

    def number(self, count: int, constant: Number = 0) -> Number:
        """So many units, and the constant, as the user's number."""
        return ratio(*(count * self.unit + constant).as_integer_ratio())


def _units_of(instance: Instance) -> Units:
    tails, heads, capacities = instance.edges
    tied, costs = instance.terminal_of, instance.costs
    if instance.tables is None and tied.max(initial=-1) >= 0:
        capacities = np.where((tied[tails] < 0) | (tied[tails] != tied[heads]), capacities, 0)
    pairs, delta = _pair_costs(instance)
    gamma = common_divisor(capacities)
    # The certificate's γ is 1 where all are 0, whatever the denominator.
    unit = on_edges = delta * Fraction(
        gamma, instance.network.denominator if capacities.any() else 1
    )
    cost_factor = Fraction(0)
    if costs is not None:
        divisor = 1 if costs.numerators is None else common_divisor(costs.numerators)
        unit = _common_unit(on_edges, Fraction(divisor, costs.denominator))
        cost_factor = 1 / (costs.denominator * unit)
    factor = on_edges / unit / gamma
    counts = capacities if factor.denominator == 1 else integers(capacities // factor.denominator)
    return Units(unit, Multiples(counts, factor.numerator), pairs, cost_factor, delta)


def _pair_costs(instance: Instance) -> tuple[PairCost | TableCost, Fraction]:
    """In whole numbers, and their unit."""
    if (tables := instance.tables) is not None:
        whole = WholeTables.of(tables, instance.infinity)
        labels = np.arange(len(instance.metric.terminals))
        return TableCost(whole, labels), Fraction(whole.divisor, tables.entries.denominator)
    pairs, delta = PairCost.of(instance.metric)
    return pairs, Fraction(delta, instance.metric.denominator if pairs.diameter else 1)


def _common_unit(a: Fraction, b: Fraction) -> Fraction:
    return Fraction(math.gcd(a.numerator, b.numerator), math.lcm(a.denominator, b.denominator))
