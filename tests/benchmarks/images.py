"""Labelling models of images: stereo, colour segmentation and denoising.

The scenes are made here from a seed. The Middlebury ones come from the shared folder.
"""

import runpy
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.cluster.vq import kmeans2

import zeroext as zx
from tests.oracles import SHARED


class Model(NamedTuple):
    """Costs (rows, columns, labels), and the metric min(|i - j|, limit), which is Potts at 1."""

    costs: np.ndarray
    down: np.ndarray
    across: np.ndarray
    limit: int = 1
    diagonal: int = 0  # the weight of each diagonal edge, if there are any

    def distances(self):
        labels = np.arange(self.costs.shape[-1])
        return np.minimum(abs(labels[:, None] - labels), self.limit)

    def edges(self):
        """The pairs (edges, 2) and their weights, made without zeroext."""
        cell = np.arange(self.costs[..., 0].size).reshape(self.costs.shape[:2])
        kinds = [(cell[:-1], cell[1:], self.down), (cell[:, :-1], cell[:, 1:], self.across)]
        if self.diagonal:
            kinds += [(cell[:-1, :-1], cell[1:, 1:], self.diagonal)]
            kinds += [(cell[:-1, 1:], cell[1:, :-1], self.diagonal)]
        pairs = [np.column_stack([first.ravel(), second.ravel()]) for first, second, _ in kinds]
        weights = [np.broadcast_to(weight, first.shape).ravel() for first, _, weight in kinds]
        return np.concatenate(pairs), np.concatenate(weights)

    def energy(self, labels):
        labels, (pairs, weights) = np.ravel(labels), self.edges()
        own = self.costs.reshape(len(labels), -1)[np.arange(len(labels)), labels]
        return own.sum() + weights @ self.distances()[tuple(labels[pairs].T)]

    def solve(self, **options):
        """All that a user does between having the arrays and having the labels."""
        weights, diagonals = (self.down, self.across), self.diagonal or False
        grid = zx.Network.grid(self.costs.shape[:2], weights, diagonals=diagonals)
        result = zx.label(grid, self.costs, self.distances(), **options)
        assert result.labels.shape == self.costs.shape[:2]
        return result

    def middle(self, rows, columns):
        top, left = (np.array(self.costs.shape[:2]) - (rows, columns)) // 2
        costs, down, across = (array[top:, left:] for array in self[:3])
        parts = costs[:rows, :columns], down[: rows - 1, :columns], across[:rows, : columns - 1]
        return Model(*parts, *self[3:])

    def rounded(self):
        return type(self)(*(np.rint(array).astype(np.int64) for array in self[:3]), *self[3:])

    def unrounded_costs(self, kind):
        return self.rounded()._replace(costs=self.costs.astype(kind))

    def unrounded(self, kind):
        return Model(*(array.astype(kind) for array in self[:3]), *self[3:])


def clouds(rng, shape, size):
    """Noise of variance 1 whose features are about so large."""
    noise = ndimage.gaussian_filter(rng.normal(size=shape), size, axes=(0, 1))
    return (noise - noise.mean()) / noise.std()


def objects(rng, shape, count):
    """Which of so many ragged ellipses is in front at each pixel. 0 is the background."""
    y, x = np.indices(shape) + 3 * np.stack([clouds(rng, shape, 6) for _ in range(2)])
    front = np.zeros(shape, int)
    for number in range(1, count):
        (top, left), (high, wide) = rng.random(2) * shape, rng.uniform(0.05, 0.25, 2) * shape
        front[((y - top) / high) ** 2 + ((x - left) / wide) ** 2 < 1] = number
    return front


def photograph(rng, front):
    """Each object has a colour, shading, and from hardly any texture to much."""
    count, shape = front.max() + 1, (*front.shape, 3)
    colours, roughness = rng.uniform(30, 225, (count, 3)), rng.uniform(1, 16, (count, 1))
    return colours[front] + roughness[front] * clouds(rng, shape, 1) + 10 * clouds(rng, shape, 15)


def contrast_weights(image, weight):
    """(down, across): from twice the weight between equal colours to half of it at an edge."""
    steps = [(np.diff(image, axis=axis) ** 2).sum(axis=2) for axis in (0, 1)]
    return [weight * (0.5 + 1.5 * np.exp(-step / (2 * step.mean()))) for step in steps]


def stereo(shape=(300, 360), count=20, limit=2, seed=0):
    """Slanted objects seen by two noisy cameras, with occlusions. The numbers are floats."""
    rng = np.random.default_rng(seed)
    front, (y, x) = objects(rng, shape, 14), np.indices(shape)
    depths, slants = np.sort(rng.uniform(1, count - 2, 14)), rng.normal(0, 0.01, 14)
    disparity = np.rint(depths[front] + slants[front] * (y - shape[0] / 2)).clip(0, count - 1)
    left, right = photograph(rng, front), photograph(rng, front)
    for shift in range(count):  # the nearest come last, and hide the others
        seen = (disparity == shift) & (x >= shift)
        right[y[seen], x[seen] - shift] = left[seen]
    left, right = (image + rng.normal(0, 3, image.shape) for image in (left, right))
    differences = [abs(left - np.roll(right, shift, axis=1)).sum(axis=2) for shift in range(count)]
    costs = 60 * np.tanh(np.stack(differences, axis=2) / 60)
    return Model(costs, *contrast_weights(left, 8), limit)


def segmentation(image, count, weight=20, diagonal=0):
    """Each pixel pays its distance from its label's colour, one of `count` typical ones."""
    image = np.asarray(image, float)
    colours, _ = kmeans2(image.reshape(-1, 3)[::37], count, minit="++", seed=0)
    costs = np.stack([np.linalg.norm(image - colour, axis=2) for colour in colours], axis=2)
    return Model(costs, *contrast_weights(image, weight), 1, diagonal)


def scene(shape=(300, 360), seed=0, noise=12):
    rng = np.random.default_rng(seed)
    return photograph(rng, objects(rng, shape, 30)) + rng.normal(0, noise, (*shape, 3))


def denoising(shape=(300, 360), count=32):
    """Total variation with absolute errors, on so many grey levels."""
    grey = (scene(shape, noise=30).mean(axis=2) * count / 256).clip(0, count - 1).round()
    costs = 3 * abs(grey[..., None] - np.arange(count))
    return Model(costs, *(np.full_like(np.diff(grey, axis=a), 2) for a in (0, 1)), count - 1)


def classifier(count, side, seed=0):
    """Minus the logarithms of a network's softmax, in single precision, with Potts of weight 2.

    Scores are made at an eighth of the size and enlarged, as such networks do.
    """
    rng, small = np.random.default_rng(seed), (side // 8, side // 8)
    truth = rng.integers(count, size=25)[objects(rng, small, 25)]
    costs = np.empty((side, side, count), np.float32)
    for label in range(count):
        scores = 6 * ndimage.gaussian_filter(1.0 * (truth == label), 1) + 1.5 * clouds(
            rng, small, 1.5
        )
        costs[..., label] = -ndimage.zoom(scores, 8, order=1)
    for row in costs:
        row += np.log(np.exp(-row).sum(axis=1, keepdims=True))
    return Model(costs, np.full((side - 1, side), 2), np.full((side, side - 1), 2))


@cache
def shared():
    return runpy.run_path(str(SHARED / "labelling.py"))


def middlebury(name, *arguments):
    """Tsukuba's or Teddy's energy in the benchmark of Szeliski and others (2008)."""
    costs, across, down, distances = shared()[name](*arguments)
    return Model(costs, down, across, int(distances.max()))


def venus(limit=2):
    """Venus under Tsukuba's kind of energy, since its own truncated square is no metric."""
    left, right = shared()["pair"]("venus")
    across, down = shared()["weights"](left, 20, 8, 2)
    return Model(shared()["matching_costs"](left, right, 20, 765), down, across, limit)


def middlebury_photograph(name):
    return shared()["pair"](name)[0]
