"""The methods for every other metric, and for unary costs."""

from fractions import Fraction

import numpy as np

from zeroext.base.watch import Watch
from zeroext.energy.piece import energy_of
from zeroext.energy.slack import slack_of
from zeroext.energy.steering.rough import Magnitudes, Rough
from zeroext.kernels.graph import Array
from zeroext.kernels.lanes import LANES
from zeroext.labelling import label
from zeroext.model.labelling import labelling_instance
from zeroext.model.metric import Metric
from zeroext.model.network import Network
from zeroext.rehearsals.instances import pinned_grid
from zeroext.relaxations.interface import Effort
from zeroext.relaxations.messages import Messages
from zeroext.search.guessing import Guessing
from zeroext.search.incumbent import Incumbent
from zeroext.solver import solve

_STEPS = np.abs(np.arange(20)[:, None] - np.arange(20))


def multiway_cut() -> None:
    names = [f"T{i}" for i in range(40)]
    for metric in Metric.uniform(names[:5]), Metric.uniform(names), Metric.path(names[:5], 2):
        network, pins = pinned_grid(30, metric, share=0.05)
        solve(network, metric, pins)


def labelling_by_cuts() -> None:
    random = np.random.default_rng(0)
    for count in (2, 5):
        costs = random.integers(20, size=(100, 100, count))
        label(Network.grid((100, 100), 3), costs, Metric.path(range(count)))


def labelling_by_messages() -> None:
    """Noise against strong smoothing keeps the messages going until they are polished."""
    costs = np.random.default_rng(0).integers(20, size=(40, 40, 8))
    label(Network.grid((40, 40), 8), costs, gap=0.001)
    label(Network.grid((120, 120)), np.tile(costs, (3, 3, 1)), gap=0.1)  # which has several blocks
    _by_messages(_STEPS > 0, has_shortlists=False)


def labelling_with_tables() -> None:
    _by_messages(np.minimum(_STEPS**2, 5), has_shortlists=False)
    tables = np.random.default_rng(0).integers(9, size=(2, 20, 20, 12, 12))
    pairs = tables[0, 1:], tables[1, :, 1:]
    label(Network.grid((20, 20)), 9 * tables[0, :, :, 0], pairs=pairs, gap=0.1)


def shortlists() -> None:
    _by_messages(_STEPS > 0, has_shortlists=True)


def shortlists_with_tables() -> None:
    _by_messages(np.minimum(_STEPS**2, 5), has_shortlists=True)


def _by_messages(table: Array, has_shortlists: bool) -> None:
    """Every step that a search may take, since which it does depends on the instance.

    A very heavy edge needs longer heights, and so other code.
    """
    costs, watch = np.random.default_rng(0).integers(20, size=(900, len(table))), Watch()
    for heaviest in (1, 2**40):
        weights = np.full((29, 30), 2)
        weights[0, 0] = heaviest
        energy, _ = energy_of(
            labelling_instance(Network.grid((30, 30), (weights, 2)), costs, table)
        )
        best = Incumbent(energy, energy.terms.cheapest())
        magnitudes = Magnitudes.of(energy, best.labels, best.cost)
        rough = Rough(energy, magnitudes, best.labels if has_shortlists else None)
        messages = Messages(rough)
        for _ in range(8):
            best.advance(messages, Effort(watch), best.cost)
        if has_shortlists:
            messages.wanting_labels(best.labels)
            messages.widen(energy.nodes, np.full_like(energy.nodes, 2 * LANES), best.labels)
        Guessing(best, Effort(watch)).take_turns(rough, 1e9, 1, Fraction(best.cost))
        best.advance(messages, Effort(watch), best.cost)
        slack_of(messages.dual(best.labels), best.labels)
        Messages(rough, messages.dual(best.labels))
