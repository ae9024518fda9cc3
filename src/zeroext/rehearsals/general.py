"""The methods for every other metric, and for unary costs."""

import numpy as np

from zeroext.labelling import label
from zeroext.model.metric import Metric
from zeroext.model.network import Network
from zeroext.rehearsals.instances import pinned_grid
from zeroext.solver import solve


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
