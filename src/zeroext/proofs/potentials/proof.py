"""The whole proof, and its bound, which is worked out afresh from the instance."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from zeroext.base.errors import SolverError
from zeroext.base.exact import Indices, Number
from zeroext.base.threads import each
from zeroext.energy.case import Case
from zeroext.energy.cones import AnyCones
from zeroext.energy.dual import Dual
from zeroext.energy.integers import Flags, places_in
from zeroext.energy.piece import Energy, Piece, energy_of
from zeroext.energy.slack import slack_of
from zeroext.energy.terms import CELLS_AT_ONCE
from zeroext.energy.units import Units
from zeroext.model.instance import Instance
from zeroext.proofs.potentials.document import proof_document
from zeroext.proofs.potentials.steps import Flow, Part

_LARGE = 20_000  # nodes times labels, from which a part of one step is not held whole


class Potentials(NamedTuple):
    """A `Proof`. `labels` gives each node an allowed label: the better they are, the quicker."""

    flows: Sequence[Flow]
    parts: Sequence[Part]
    labels: Indices

    def lower_bound(self, instance: Instance) -> Number:
        energy, total = energy_of(instance, self.flows)
        labels = self.labels[energy.nodes]
        is_large = [_is_one_large_step(part, energy.pairs.count) for part in self.parts]
        large = [part for part, flag in zip(self.parts, is_large, strict=True) if flag]
        small = [part for part, flag in zip(self.parts, is_large, strict=True) if not flag]
        _taken(energy, self.parts)
        is_left = ~_taken(energy, large)
        if instance.costs is None:  # a node with no link has no term
            is_left &= np.bincount(energy.terms.links.nodes, minlength=len(labels)) > 0
        if is_left.any():
            left = np.flatnonzero(is_left)
            total += slack_of(Dual.bare(energy.inside(left, left[:0])), labels[left]).bound
        total += sum(_large_worth(energy, part, labels) for part in large)
        total += sum(gains_of(Dual.bare(energy), small))
        return Units.of(instance).number(total, instance.constant)

    def document(self, instance: Instance) -> dict[str, Any]:
        return proof_document(instance, self.flows, self.parts)


def _is_one_large_step(part: Part, label_count: int) -> bool:
    is_plain = len(part.steps) == 1 and part.steps[0].drop is None and not part.steps[0].branch
    return is_plain and len(part.nodes) * label_count >= _LARGE


def _large_worth(around: Energy, part: Part, labels: Indices) -> int:
    (step,), is_inside = part.steps, _taken(around, [part])
    if not is_inside.all():
        around = around.inside(np.flatnonzero(is_inside), around.edges_among(is_inside))
    energy = around.scaled(part.denominator)
    dual = Dual.bare(energy)
    if step.cones is not None:
        dual = Dual(energy, _local(energy, step.cones), step.times)
    _taken(energy, step.parts)
    total = slack_of(dual, labels[is_inside]).bound + sum(gains_of(dual, step.parts))
    return -(-total // part.denominator)


def gains_of(around: Dual, parts: Sequence[Part]) -> list[int]:
    """How much more each of the disjoint parts is worth than its nodes' least totals."""
    energy = around.energy

    def of_batch(batch: Sequence[Part]) -> list[int]:
        nodes = places_in(energy.nodes, np.sort(np.concatenate([part.nodes for part in batch])))
        edges = places_in(energy.edges, np.unique(np.concatenate([part.edges() for part in batch])))
        return _gains(around.case(nodes, edges), batch)

    batches = list(_batches(parts, CELLS_AT_ONCE // energy.pairs.count))
    return [gain for gains in each(of_batch, batches) for gain in gains]


def _batches(parts: Sequence[Part], most_nodes: int) -> Iterator[Sequence[Part]]:
    numbers = np.cumsum([len(part.nodes) for part in parts]) // max(1, most_nodes)
    for members in np.split(np.arange(len(parts)), np.flatnonzero(np.diff(numbers)) + 1):
        if len(members):
            yield parts[members[0] : members[-1] + 1]


def _gains(case: Case, parts: Sequence[Part]) -> list[int]:
    if not parts:
        return []
    _taken(case, parts)
    insides = zip(
        _each_placed(case.nodes, [part.nodes for part in parts]),
        _each_placed(case.edges, [part.edges() for part in parts]),
        strict=True,
    )
    cases = (case.inside(nodes, edges) for nodes, edges in insides)
    return [_worth(own, part) - own.bound for own, part in zip(cases, parts, strict=True)]


def _each_placed(items: Indices, lists: list[Indices]) -> list[Indices]:
    ends = np.cumsum([len(some) for some in lists])
    return np.split(places_in(items, np.concatenate(lists)), ends[:-1])


def _worth(first: Case, part: Part) -> int:
    """The least that the part's nodes add up to, at the scale of their first case."""
    waiting, worths = [first.scaled(part.denominator)], []
    for step in part.steps:
        if not waiting:
            raise SolverError("a proof has steps after its last case")
        case = waiting.pop()
        if step.cones is not None:
            case = case.with_cones(_local(case, step.cones), step.times)
        if step.drop is not None:
            worths.append(case.bound + step.drop)
            case = case.dropping(step.drop)
        if step.branch is None:
            worths.append(case.bound + sum(_gains(case, step.parts)))
        else:
            (node,) = places_in(case.nodes, np.array([step.branch[0]]))
            is_chosen = np.isin(case.labels, step.branch[1])
            for side in (~is_chosen, is_chosen):
                allowed = case.allowed.copy()
                allowed[node] &= side
                waiting.append(case.allowing(allowed))
    if waiting:
        raise SolverError("a proof leaves out a case")
    return -(-min(worths) // part.denominator)


def _local(piece: Piece, cones: AnyCones) -> AnyCones:
    """The cones, with the piece's numbers for their edges."""
    edges = places_in(piece.edges, cones.edges)
    if (edges[1:] <= edges[:-1]).any() and np.bincount(edges).max() > 1:
        raise SolverError("a step has two potentials on one edge")
    return cones._replace(edges=edges)


def _taken(piece: Piece, parts: Sequence[Part]) -> Flags:
    """Marks the nodes of the parts, which must be disjoint."""
    nodes = np.concatenate([piece.nodes[:0], *(part.nodes for part in parts)])
    is_taken = np.zeros(len(piece.nodes), np.bool_)
    is_taken[places_in(piece.nodes, nodes)] = True
    if np.count_nonzero(is_taken) < len(nodes):
        raise SolverError("the parts of a proof overlap")
    return is_taken
