"""The search of a component in which only the nodes next to terminals pay anything of their own.

Closing its gap takes flow from far terminals, which messages do not find, so the primal–dual method
sweeps it. What that leaves may lie in many small regions, which one tree would multiply, or in a
wide area, which the simplex cannot handle. So a tree on the whole takes turns with the regions.
"""

from collections.abc import Iterator
from math import inf

import numpy as np

from zeroext.base.errors import note
from zeroext.base.memory import fits_in_memory, require_memory
from zeroext.energy.piece import Energy
from zeroext.energy.steering.rough import Rough
from zeroext.proofs.potentials import Step
from zeroext.relaxations.interface import Polish
from zeroext.relaxations.primaldual import PrimalDual, bytes_needed
from zeroext.search.component import FAIR_TRY, ComponentSearch
from zeroext.search.listing import FEWEST_LABELS
from zeroext.search.tree import Proved, Tree

MAX_VARIABLES = 50_000_000  # edges times labels, past which many terminals are not swept whole
_OFTEN_LINKED = 1 / 8  # of the nodes. With fewer links, sweeps close the gap sooner than messages.
MANY_TERMINALS = 32  # next to one component, from which each keeps to a territory

_ALL_CYCLES = 20  # of expansion moves, which is mostly more than they need
# Beside a tree, the regions get this much work, and a share of all the sweeps'. The share is larger
# while they have the best bound, and grows with the seconds that the tree would take to check.
_LEAST_WORK, _LEAST_SHARE, _LEADING_SHARE, _SHARE_A_SECOND = 20_000, 0.25, 4, 0.4
_NEXT_TURN = 3  # times the work so far
# To round the sweeps' potentials, to judge them and to price the proof takes so long for each edge
# and label. The rest of an edge's work is that of so many more labels.
_CLOSING_SECONDS, _LABELS_AN_EDGE = 4e-8, 8


def suits_messages(energy: Energy) -> bool:
    """Whether a component with no costs is better searched as if its links were costs.

    Only then can nodes have shortlists of labels. The rest of the labels must be dear at a node for
    that, so lists stay short where many nodes have links. A uniform metric has its territories.
    """
    if energy.is_uniform:
        return False
    linked = int(np.count_nonzero(np.diff(energy.terms.links.nodes, prepend=-1)))
    is_dense = energy.pairs.count >= FEWEST_LABELS and linked >= _OFTEN_LINKED * len(energy.nodes)
    return is_dense or not _can_sweep(energy)


def _can_sweep(energy: Energy) -> bool:
    """With every label at every node."""
    count, edges = energy.pairs.count, len(energy.edges)
    size = bytes_needed(len(energy.nodes), edges, count)
    return (count <= MANY_TERMINALS or edges * count <= MAX_VARIABLES) and fits_in_memory(size)


class SearchWithPins(ComponentSearch):
    _tree: Tree | None = None

    def run(self) -> Iterator[None]:
        """Pause whenever a bound may have moved. It ends only if the component is too large."""
        energy, count = self._energy, self._energy.pairs.count
        can_sweep = not energy.is_uniform or _can_sweep(energy)
        if energy.is_uniform and (count > MANY_TERMINALS or not can_sweep):
            yield from self._widen(can_sweep)
        if not can_sweep:
            note(f"a gap is left: {count} terminals are too many to branch on")
            return
        while True:  # each returns only if its floats have come to be of the wrong scale
            yield from self._sweep(self._focus.renewed())

    def proved(self) -> Proved:
        with self._budget.watch.stopping_for_memory():
            if self._tree is not None and self._tree.lower > self._proved.lower:
                self._keep(self._tree.proved())
        self._tree = None
        return super().proved()

    def _closing_seconds(self) -> float:
        cells = len(self._energy.edges) * (self._energy.pairs.count + _LABELS_AN_EDGE)
        return 0.0 if self._unproved is None else _CLOSING_SECONDS * cells

    def _widen(self, can_branch: bool) -> Iterator[None]:
        from zeroext.search.territories import Widening  # loads SciPy

        size = bytes_needed(len(self._energy.nodes), len(self._energy.edges), 1)
        require_memory(size, f"a multiway cut of {len(self._energy.edges)} edges")
        widening = Widening(self._energy, self.best, self._budget.watch, MAX_VARIABLES)
        for _ in widening.run():
            if (dual := widening.dual) is not None:
                self._keep_step(Step(dual.cones, dual.times), widening.denominator, widening.lower)
            yield
        if widening.dual is not None:
            work = widening.work if can_branch else inf
            self._search_regions(widening.dual, widening.denominator, work)
            yield

    def _sweep(self, rough: Rough) -> Iterator[None]:
        if self._budget.is_spent():
            yield
        best, method = self.best, PrimalDual(rough, self.best.labels, self.best.cost)
        self._unproved = method
        self._reserve_time()
        while not method.has_stalled(best.cost):
            gap = self._advance(method)
            if self._looks_closed(gap):
                self._prove(method)
            yield
            if self._focus.has_moved():
                return
            if gap < method.doubt:
                break
        everywhere = np.ones(len(best.labels), np.bool_)
        moves = Polish(best.labels, lambda _: everywhere, _ALL_CYCLES)
        best.polish(rough, moves, self._budget.watch.leaving_time(self._closing_seconds()))
        if not rough.is_faithful:
            self._search_regions(method.dual(best.labels), method.denominator, FAIR_TRY)
            yield
            if self._focus.has_moved() or self._focus.turns_to_huge_costs(self.lower):
                return
        yield from self._branch(method)

    def _branch(self, method: PrimalDual) -> Iterator[None]:
        """Grow a tree from where the sweeps have stalled, and give the root's regions turns."""
        allowed, at_root, next_turn = self._energy.terms.allowed(), method.state(), 0.0
        self._tree = tree = Tree(method, self.best, allowed, self._floor, self._budget)
        self._unproved, self._budget.ledger.reserved = None, 0
        while True:
            tree.advance()
            self.estimate = self.lower = max(self.lower, tree.lower)
            yield
            if method.work >= next_turn or not self._focus.can_see(self.lower):
                share = _LEADING_SHARE if self.lower > tree.lower else _LEAST_SHARE
                work = _LEAST_WORK + max(share, _SHARE_A_SECOND * tree.seconds) * method.work
                settling = self._budget.of(_LEAST_WORK + _LEAST_SHARE * method.work)
                method.restart(allowed, at_root)
                method.settle(settling, self.best.labels)
                at_root, next_turn = method.state(), _NEXT_TURN * method.work
                self._search_regions(method.dual(self.best.labels), method.denominator, work)
                yield
