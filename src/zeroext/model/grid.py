"""The edges between neighbouring cells of an array, such as the pixels of an image."""

import math
import numbers
from collections.abc import Callable, Hashable, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zeroext.base.errors import InputError, quoted
from zeroext.base.exact import Indices
from zeroext.model.arrays import Numbers, alike, number_array

Shape = tuple[int, ...]
Step = tuple[int, ...]  # from a cell to a neighbour: -1, 0 or 1 along each axis

MAX_DIAGONAL_AXES = 6


class Grid(NamedTuple):
    """Where a network's nodes lie. A cell is numbered row by row, as by `numpy.ravel`."""

    shape: Shape
    cells: Indices | None = None  # of each node, if a mask leaves some out

    @staticmethod
    def of(shape: Any, mask: Any, check_count: Callable[[int], None]) -> "Grid":
        sizes = tuple(shape) if np.iterable(shape) else (shape,)
        if not sizes or not all(_is_whole(size) and size > 0 for size in sizes):
            raise InputError(f"a grid's shape is a tuple of positive integers, not {quoted(shape)}")
        sizes = tuple(map(int, sizes))
        check_count(math.prod(sizes))
        if mask is None:
            return Grid(sizes)
        kept = np.asarray(mask)
        if kept.shape != sizes:
            raise InputError(f"the mask has the shape {kept.shape}, but the grid has {sizes}")
        if kept.dtype.kind not in "biuf" or len(np.unique(kept[kept != 0])) > 1:
            raise InputError("the mask must be True for the cells to keep, and False for the rest")
        if not kept.any():
            raise InputError("the mask keeps no cell")
        return Grid(sizes, None if kept.all() else np.flatnonzero(kept))

    @property
    def nodes(self) -> Sequence[int]:
        return range(math.prod(self.shape)) if self.cells is None else tuple(self.cells.tolist())

    def name_of(self, place: Hashable) -> Hashable:
        """The node at a place such as (row, column). Anything else is a name already."""
        if not isinstance(place, tuple) or len(place) != len(self.shape):
            return place
        if all(_is_whole(i) and 0 <= i < size for i, size in zip(place, self.shape, strict=True)):
            return int(np.ravel_multi_index(place, self.shape))
        return place

    def place_of(self, node: int) -> Shape:
        """The place of the node with this number."""
        cell = node if self.cells is None else self.cells[node]
        return tuple(map(int, np.unravel_index(cell, self.shape)))

    def spread(self, values: NDArray[Any], outside: object) -> NDArray[Any]:
        """A value for each node as a new array in the grid's shape."""
        result = np.full(math.prod(self.shape), outside, values.dtype)
        result[slice(None) if self.cells is None else self.cells] = values
        return result.reshape(self.shape)


def grid_edges(grid: Grid, weights: Any, diagonals: Any) -> tuple[Indices, Indices, Numbers]:
    """Tails, heads and weights, sorted by tail and then by head. One weight may stand for all.

    Each cell has a slot for each step, and reading the slots in use gives that order unsorted.
    """
    by_step = _weights_by_step(grid.shape, weights, diagonals)
    steps = sorted(by_step)
    is_used = _slots_in_use(grid, steps)
    cells = np.arange(math.prod(grid.shape), dtype=np.int32).reshape(grid.shape)
    if grid.cells is not None:
        cells = grid.spread(np.arange(len(grid.cells), dtype=np.int32), -1)
    tails, heads = (
        _by_edge(is_used, steps, [cells[end(step)] for step in steps]).astype(np.int64)
        for end in (_tails_of, _heads_of)
    )
    arrays = alike([by_step[step] for step in steps])
    if all(array.ndim == 0 and array == arrays[0] for array in arrays):
        return tails, heads, arrays[0].reshape(1)
    return tails, heads, _by_edge(is_used, steps, arrays)


def in_order_of_edges(grid: Grid, by_step: dict[Step, Numbers]) -> Numbers:
    """Numbers of one type that lie as the weights of these directions would, with one an edge."""
    steps = sorted(by_step)
    values = [_fitted(by_step[step], step, grid.shape) for step in steps]
    return _by_edge(_slots_in_use(grid, steps), steps, values)


def _by_edge(is_used: NDArray[np.bool_], steps: list[Step], values: list[Numbers]) -> Numbers:
    slots = np.empty(is_used.shape, values[0].dtype)
    for i, step in enumerate(steps):
        slots[..., i][_tails_of(step)] = values[i]
    return slots.reshape(-1)[is_used.reshape(-1)]


def edge_count(grid: Grid, steps: list[Step]) -> int:
    return int(np.count_nonzero(_slots_in_use(grid, steps)))


def _slots_in_use(grid: Grid, steps: list[Step]) -> NDArray[np.bool_]:
    is_used = np.zeros((*grid.shape, len(steps)), bool)
    kept = None if grid.cells is None else grid.spread(np.ones(len(grid.cells), bool), False)
    for i, step in enumerate(steps):
        here, there = _tails_of(step), _heads_of(step)
        is_used[..., i][here] = True if kept is None else kept[here] & kept[there]
    return is_used


def _tails_of(step: Step) -> tuple[slice, ...]:
    """The cells from which the step stays in the grid."""
    return tuple(slice(1 if move < 0 else 0, -1 if move > 0 else None) for move in step)


def _heads_of(step: Step) -> tuple[slice, ...]:
    return _tails_of(tuple(-move for move in step))


def grid_steps(count: int, has_diagonals: bool) -> list[Step]:
    """The directions of a grid with so many axes, in the order in which users give their values."""
    axes = [tuple(int(axis == i) for i in range(count)) for axis in range(count)]
    return axes + _diagonal_steps(count) if has_diagonals else axes


def _weights_by_step(shape: Shape, weights: Any, diagonals: Any) -> dict[Step, Numbers]:
    count = len(shape)
    axes = grid_steps(count, has_diagonals=False)
    is_flag = diagonals is None or isinstance(diagonals, bool | np.bool_)
    slanted = [] if is_flag and not diagonals else _diagonal_steps(count)
    if is_flag:
        return _shared_out(weights, axes + slanted, shape, "weights")
    return _shared_out(weights, axes, shape, "weights") | _shared_out(
        diagonals, slanted, shape, "diagonals"
    )


def _diagonal_steps(count: int) -> list[Step]:
    """One of each two opposite steps along several axes: in the plane, (1, 1) and (1, -1)."""
    if count > MAX_DIAGONAL_AXES:
        raise InputError(f"a grid with diagonals has at most {MAX_DIAGONAL_AXES} axes")
    steps = product((1, 0, -1), repeat=count)
    return [step for step in steps if step > (0,) * count and sum(map(abs, step)) > 1]


def _shared_out(given: Any, steps: list[Step], shape: Shape, what: str) -> dict[Step, Numbers]:
    is_stack = isinstance(given, np.ndarray) and (
        given.ndim == len(shape) + 1 or (len(shape) > 1 and given.ndim == 1)
    )
    is_list = isinstance(given, list | tuple) and (len(shape) > 1 or len(given) == 1)
    if not (is_stack or is_list):
        given = [given] * len(steps)
    elif len(given) != len(steps):
        raise InputError(
            f"{what} has {len(given)} entries, but needs one for each of the {len(steps)} "
            f"directions {quoted(steps, 100)}, or one number for all"
        )
    pairs = zip(steps, given, strict=True)
    return {step: _fitted(number_array(one, "the weights"), step, shape) for step, one in pairs}


def _fitted(weights: Numbers, step: Step, shape: Shape) -> Numbers:
    """A weight for each edge of the step. An array as large as the grid has them at their tails."""
    expected = tuple(size - abs(move) for size, move in zip(shape, step, strict=True))
    if weights.shape == shape:
        return weights[_tails_of(step)]
    sizes = zip(weights.shape, expected, strict=False)
    if weights.ndim in (0, len(shape)) and all(size in (1, wanted) for size, wanted in sizes):
        return weights
    raise InputError(
        f"the weights in the direction {step} have the shape {weights.shape}; expected "
        f"{expected}, or the grid's own {shape}, or one number"
    )


def _is_whole(value: object) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool)
