"""Models on a strip two cells high, whose optimum dynamic programming gives for any tables."""

import numpy as np

import zeroext as zx


def least_cost(costs, down, across):
    """The state of a column is its two labels. `down` and `across` have a table for each edge."""
    best = np.zeros((costs.shape[2],) * 2)
    for column in range(costs.shape[1]):
        if column:
            best = (best[:, None, :] + across[0, column - 1][:, :, None]).min(axis=0)
            best = (best[:, :, None] + across[1, column - 1][None]).min(axis=1)
        best = best + costs[0, column][:, None] + costs[1, column] + down[0, column]
    return best.min()


def shared_table(kind, count, rng):
    steps = np.arange(count)[None, :] - np.arange(count)[:, None]
    places = rng.integers(0, 9, (count, 3))
    return {
        "Potts": lambda: 7.0 * (steps != 0),
        "short path": lambda: 3.0 * np.minimum(abs(steps), 3),
        "long path": lambda: 1.0 * np.minimum(abs(steps), 9),
        "metric": lambda: (
            np.minimum(abs(places[:, None] - places).sum(axis=2), 9) + 1.0 * (steps != 0)
        ),
        "squares": lambda: 1.0 * np.minimum(steps**2, 14),
        "lopsided": lambda: 1.0 * np.minimum(np.where(steps < 0, 4 * steps**2, steps), 11),
        "ordered": lambda: np.where(steps < -2, np.inf, np.minimum(abs(steps), 5)),
        "random": lambda: 1.0 * rng.integers(-2, 4, (count, count)),
    }[kind]()


KINDS = [
    "Potts",
    "short path",
    "long path",
    "metric",
    "squares",
    "lopsided",
    "ordered",
    "random",
    "own",
]


def ladder(kind, count, length, seed, allowed=1.0):
    """The arguments of `label`, and the optimum. Label 0 is always allowed."""
    rng = np.random.default_rng(seed)
    costs = rng.integers(0, 40, (2, length, count)).astype(float)
    costs[..., 1:][rng.random((2, length, count - 1)) > allowed] = np.inf
    shapes = (1, length, count, count), (2, length - 1, count, count)
    if kind == "own":
        tables = tuple(rng.integers(0, 6, shape).astype(float) for shape in shapes)
        pairs = {"pairs": tables}
    else:
        table = shared_table(kind, count, rng)
        tables, pairs = [np.broadcast_to(table, shape) for shape in shapes], {"metric": table}
    arguments = {"network": zx.Network.grid((2, length)), "costs": costs, **pairs}
    return arguments, least_cost(costs, *tables)
