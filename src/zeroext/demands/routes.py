"""Paths that meet every demand, on the user's links: checked, named and written down."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property, reduce
from itertools import pairwise
from typing import Any

import numpy as np

from zeroext.base.errors import SolverError
from zeroext.base.exact import Indices, Integers, Number, integers, ratio, totals
from zeroext.demands.lengths import added_flows, lengths_proof
from zeroext.demands.linear.paths import Paths
from zeroext.demands.question import Question
from zeroext.proofs.multiflow import MOST_EDGES_FOR_PATHS, Path, path_table
from zeroext.proofs.writing.lists import Grouped, Named, ObjectTable, Quotients


class Routes:
    """The path p carries weights[p] / denominator, in the user's units, for its commodity's demand.

    Each demand gets `factor` times its amount, or less if the question allows. They need not fit.
    """

    def __init__(
        self, question: Question, paths: Paths, weights: Integers, unit: Fraction, factor: Number
    ) -> None:
        # A weight of 1 stands for the amount `unit`.
        order = np.flatnonzero(weights)[np.argsort(paths.commodity[weights != 0], kind="stable")]
        divisor = math.gcd(*weights.tolist()) or 1
        unit *= divisor
        self.question, self.paths, self.factor = question, paths.where(order), factor
        self.weights = integers(weights[order].astype(object) // divisor * unit.numerator)
        self.denominator = unit.denominator
        self._check()

    @staticmethod
    def none(question: Question, factor: Number = 0) -> Routes:
        return Routes(question, Paths.of([], []), integers([]), Fraction(1), factor)

    def scaled_to(self, factor: Number) -> Routes:
        if factor == self.factor:
            return self
        unit = Fraction(factor) / self.factor / self.denominator
        return Routes(
            self.question, self.paths, self.weights * bool(factor), unit or Fraction(1), factor
        )

    @cached_property
    def loads(self) -> Integers:
        """The load of each link, as an integer over the denominator."""
        return self.paths.loads(self.weights, len(self.question.links.tails))

    def most_factor(self) -> Fraction | None:
        """The largest factor at which these paths fit. None if they use only infinite links."""
        question = self.question
        used = np.flatnonzero((self.loads > 0) & ~question.is_infinite)
        if not len(used):
            return None
        pairs = zip(
            question.links.capacities[used].tolist(), self.loads[used].tolist(), strict=True
        )
        least = Fraction(*reduce(lambda a, b: a if a[0] * b[1] <= b[0] * a[1] else b, pairs))
        return least * self.denominator * self.factor / question.network.denominator

    @property
    def fits(self) -> bool:
        most = self.most_factor()
        return most is None or most >= self.factor

    def named(self) -> list[Path]:
        names, over = self.question.instance.nodes, self.denominator
        return [
            Path(tuple(map(names.__getitem__, nodes)), ratio(weight, over))
            for nodes, weight in zip(self._walks(), self.weights.tolist(), strict=True)
        ]

    def as_multiflow(self) -> dict[str, Any]:
        """For a proof of the kind "demands"."""
        question, document = self.question, {"denominator": self.denominator}
        nodes, terminals = question.instance.names
        if len(question.links.tails) <= MOST_EDGES_FOR_PATHS:
            return {**document, "paths": path_table(nodes, list(self._walks()), self.weights)}
        demands, arcs = self._flows(self.paths.commodity)
        sources = Named(terminals, question.sources[demands])
        sinks = Named(terminals, question.sinks[demands])
        return {**document, "flows": ObjectTable({"from": sources, "to": sinks, "arcs": arcs})}

    def with_lengths(self, lengths: Integers) -> dict[str, Any]:
        """The proof of the kind "lengths"."""
        question, over = self.question, self.denominator
        flows = self._flows(question.sources[self.paths.commodity])
        proof = lengths_proof(question.instance, question.arc_rows, flows, over, Quotients(lengths))
        if question.has_infinity:
            proof["infinity"] = int(self.loads[question.is_infinite].max(initial=0)) // over + 1
        return proof

    def _flows(self, owners: Indices) -> tuple[Indices, Grouped]:
        sizes = np.diff(self.paths.start)
        columns = np.repeat(owners, sizes), self.paths.arcs, np.repeat(self.weights, sizes)
        return added_flows(self.question.arc_rows, *columns)

    def _ends(self) -> tuple[Indices, Indices]:
        """Where each arc of each path comes from and goes to."""
        return self.question.links.ends_of(self.paths.arcs)

    def _walks(self) -> Iterator[list[int]]:
        """A path that crosses a group has the nodes where it enters and where it leaves."""
        tails, heads = self._ends()
        is_listed = np.ones((len(tails), 2), np.bool_)
        is_listed[1:, 0] = tails[1:] != heads[:-1]
        is_listed[self.paths.start[:-1], 0] = True
        nodes = np.column_stack([tails, heads])[is_listed].tolist()
        start = np.append(0, np.cumsum(is_listed.sum(axis=1)))[self.paths.start]
        return (nodes[first:last] for first, last in pairwise(start.tolist()))

    def _check(self) -> None:
        question, (start, arcs, commodity) = self.question, self.paths
        tails, heads = (question.image[ends] for ends in self._ends())
        is_later = np.ones(len(arcs), np.bool_)
        is_later[start[:-1]] = False
        delivered = totals(commodity, self.weights, len(question.amounts)).astype(object)
        wanted = question.amounts.astype(object) * (self.factor.numerator * self.denominator)
        excess = delivered * (self.factor.denominator * question.denominator) - wanted
        if (
            (tails[start[:-1]] != question.sources[commodity]).any()
            or (heads[start[1:] - 1] != question.sinks[commodity]).any()
            or (tails != np.roll(heads, 1))[is_later].any()
            or np.isin(tails[is_later], question.image[question.zones]).any()
            or (question.is_directed and (arcs & 1).any())
            or (self.weights < 0).any()
            or (excess > 0 if question.may_fall_short else excess != 0).any()
        ):
            raise SolverError("the routing does not meet the demands")
