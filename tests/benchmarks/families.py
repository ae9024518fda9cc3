"""Four families of random (2,r) instances.

Each takes a size, r and a seed, and returns tails, heads and capacities. The nodes 0 and 1 are s1
and s2, and 2 to r + 1 are the t's. Capacities are even, so every instance is inner Eulerian.
"""

import numpy as np


def _network(*blocks):
    """Blocks of (tails, heads, weights) as a simple graph, with the weights doubled."""
    tails, heads, weights = (np.concatenate(column) for column in zip(*blocks, strict=True))
    ends = np.sort(np.stack([tails, heads])[:, tails != heads], axis=0)
    width = ends.max() + 1
    pairs, which = np.unique(ends[0] * width + ends[1], return_inverse=True)
    capacities = 2 * np.bincount(which, weights[tails != heads]).astype(np.int64)
    return *np.divmod(pairs, width), capacities


def _lattice(side, dimensions, first):
    """The nodes of a grid, numbered from `first`, their coordinates, and its edges' ends."""
    nodes = first + np.arange(side**dimensions).reshape((side,) * dimensions)
    lines = [np.moveaxis(nodes, axis, 0) for axis in range(dimensions)]
    tails = np.concatenate([line[:-1] for line in lines], axis=None)
    heads = np.concatenate([line[1:] for line in lines], axis=None)
    return nodes.ravel(), np.indices(nodes.shape).reshape(dimensions, -1).T, tails, heads


def image(size, r, seed):
    """Segmentation: Voronoi regions, of whose pixels three in five show a random label."""
    rng, labels, side = np.random.default_rng(seed), r + 2, int(size**0.5)
    pixels, places, tails, heads = _lattice(side, 2, labels)
    neighbours = tails, heads, rng.integers(5, 40, tails.size)
    sites = side * rng.random((3 * labels, 2))
    region = np.argmin([((places - site) ** 2).sum(axis=1) for site in sites], axis=0)
    is_noise = rng.random(pixels.size) < 0.6
    shown = np.where(is_noise, rng.integers(0, labels, pixels.size), region % labels)
    return _network(neighbours, (pixels, shown, rng.integers(1, 60, pixels.size)))


def noise(size, r, seed):
    """A square grid whose every node has edges to two random terminals."""
    rng, labels = np.random.default_rng(seed), r + 2
    nodes, _, tails, heads = _lattice(int(size**0.5), 2, labels)
    neighbours = tails, heads, rng.integers(1, 50, tails.size)
    targets = np.concatenate([rng.integers(0, labels, nodes.size) for _ in range(2)])
    return _network(neighbours, (np.tile(nodes, 2), targets, rng.integers(1, 100, targets.size)))


def cube(size, r, seed):
    """A solid grid whose surface is tied to the terminals in patches, so paths are long."""
    rng, labels, side = np.random.default_rng(seed), r + 2, round(size ** (1 / 3))
    nodes, places, tails, heads = _lattice(side, 3, labels)
    neighbours = tails, heads, rng.integers(1, 100, tails.size)
    outside = np.isin(places, (0, side - 1)).any(axis=1)
    directions = rng.normal(size=(2 * labels, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    patches = ((places[outside] - (side - 1) / 2) @ directions.T).argmax(axis=1) % labels
    return _network(neighbours, (nodes[outside], patches, np.full(patches.size, 300)))


def sparse(size, r, seed):
    """A random graph with two edges a node among inner nodes, and one a node to terminals."""
    rng, labels = np.random.default_rng(seed), r + 2
    tails, heads, pulled = (rng.integers(labels, labels + size, n * size) for n in (2, 2, 1))
    targets = rng.integers(0, labels, size)
    inner = tails, heads, rng.integers(1, 100, 2 * size)
    return _network(inner, (pulled, targets, rng.integers(1, 200, size)))


FAMILIES = {"image": image, "noise": noise, "cube": cube, "sparse": sparse}
