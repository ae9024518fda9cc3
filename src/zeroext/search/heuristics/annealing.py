"""Simulated annealing, for models whose relaxation says little about the best labelling.

In a sweep each node draws a label given its neighbours'. The least of the labels' costs less
Gumbel noise is such a draw from the Gibbs distribution, and needs no exponentials.
"""

from typing import NamedTuple

import numpy as np

from zeroext.base.exact import Indices
from zeroext.base.watch import Watch
from zeroext.energy.steering.floatpairs import Spare
from zeroext.energy.steering.rough import FloatCosts, Rough
from zeroext.energy.steering.rows import node_row, width_at
from zeroext.kernels.graph import Array
from zeroext.kernels.jit import kernel
from zeroext.kernels.lanes import LANES, load, splat, store
from zeroext.relaxations.messages.beliefs import add_edge_costs, best_label
from zeroext.relaxations.messages.office import Office

_HOTTEST, _COLDEST = 0.5, 0.02  # of a typical cost
_FROZEN_SWEEPS = 3  # at the end, with no noise
_NOISE_BITS = 14  # A node reads its noise from one of so many places in one list.
_SCRAMBLE = 0x5851F42D4C957F2D  # odd, with its bits well mixed


class Draws(NamedTuple):
    labels: Array
    noise: Array
    temperature: float
    seed: int


def annealed(rough: Rough, labels: Indices, sweeps: int, seed: int, watch: Watch) -> Indices:
    """The labels after so many ever colder sweeps. The same seed gives the same labels."""
    random, labels = np.random.default_rng(seed), labels.copy()
    noise = random.gumbel(size=(1 << _NOISE_BITS) + rough.costs.rows.width + LANES)
    temperatures = rough.typical * np.geomspace(_HOTTEST, _COLDEST, sweeps)
    office, this = Office(rough), Draws(labels, noise.astype(np.float32), 0.0, 0)
    for temperature in [*temperatures.tolist(), *[0.0] * _FROZEN_SWEEPS]:
        if watch.expired():
            break
        this = this._replace(temperature=temperature, seed=int(random.integers(1 << 62)))
        office.again_at_nodes(_sweep, rough.costs, this)
    return labels


@kernel
def _sweep(costs: FloatCosts, nodes: Array, spare: Spare, this: Draws) -> None:
    graph, row = costs.graph, spare.belief
    for i in range(len(nodes)):
        x = nodes[i]
        width, mixed = width_at(costs.rows, x), (x + this.seed) * _SCRAMBLE
        place = ((mixed ^ mixed >> 29) * _SCRAMBLE >> 40) & ((1 << _NOISE_BITS) - 1)
        for at in range(0, width, LANES):
            noise = splat(this.temperature) * load(this.noise, place + at)
            store(row, at, load(costs.unary, node_row(costs.rows, x, width) + at) - noise)
        for slot in range(graph.start[x], graph.start[x + 1]):
            add_edge_costs(costs, x, slot, this.labels[graph.neighbour[slot]], row)
        this.labels[x] = best_label(costs, x, row)
