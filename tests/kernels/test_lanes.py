import numpy as np

from zeroext.kernels import lanes
from zeroext.kernels.jit import inline, kernel
from zeroext.kernels.lanes import LANES, aligned_zeros, load, store


@inline
def blend(a, b):
    a += b
    return a * lanes.splat(2) - b / lanes.splat(4.0)


@kernel
def everything(given, out):
    a, b = load(given, 0), load(given, LANES)
    store(out, 0, blend(a, b))
    store(out, LANES, lanes.minimum(a, b) + lanes.maximum(a, b) * lanes.splat(3))
    store(out, 2 * LANES, lanes.least(a) + lanes.greatest(b) * lanes.total(b))
    store(out, 3 * LANES, lanes.where_below(a, b, b, lanes.splat(lanes.first(a))))
    store(out, 4 * LANES, lanes.predecessors(a, b))
    store(out, 5 * LANES, lanes.successors(a, b))
    return lanes.bits_below(a, b), lanes.lowest_bit(lanes.bits_below(a, b))


def test_lanes_agree_with_numpy():
    given = np.random.default_rng(1).integers(-50, 50, 2 * LANES).astype(np.float32)
    a, b = given.reshape(2, -1)
    out = aligned_zeros(6 * LANES)
    bits, lowest = everything(given, out)
    assert out.ctypes.data % 64 == 0
    assert out.reshape(6, -1).tolist() == [
        ((a + b) * 2 - b / 4).tolist(),
        (np.minimum(a, b) + 3 * np.maximum(a, b)).tolist(),
        [a.min() + b.max() * b.sum()] * LANES,
        np.where(a < b, b, a[0]).tolist(),
        given[LANES - 1 : -1].tolist(),
        given[1 : LANES + 1].tolist(),
    ]
    assert bits == sum(1 << i for i in np.flatnonzero(a < b).tolist())
    assert lowest == (a < b).argmax()


@kernel
def in_halves(given, out):
    a, b = lanes.load_half(given, 0), lanes.load_half(given, lanes.HALF)
    store(out, 0, lanes.least(a) + lanes.maximum(a, b) * lanes.total(b) - lanes.splat_half(2))
    return lanes.bit_count(lanes.bits_below(a, b))


def test_half_vectors_agree_with_numpy_and_write_eight_floats():
    given = np.random.default_rng(2).integers(-50, 50, LANES).astype(np.float32)
    (a, b), out = given.reshape(2, -1), aligned_zeros(LANES)
    assert in_halves(given, out) == (a < b).sum()
    assert out.tolist() == (a.min() + np.maximum(a, b) * b.sum() - 2).tolist() + [0] * 8
