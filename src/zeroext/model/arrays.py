"""Users' numbers as arrays, with none of the rounding that NumPy does to a mixed list."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zeroext.base.errors import InputError
from zeroext.base.exact import SAFE_BITS
from zeroext.base.threads import each

Numbers = NDArray[Any]  # integers, float32, float64, or objects that `exact` may read

_BLOCK = 1 << 19  # numbers for one thread at a time


def number_array(values: Any, what: str) -> Numbers:
    """The array, or the nested lists, in one of the types of `Numbers`. True counts as 1."""
    if isinstance(values, list | tuple):
        return _from_lists(values, what)
    if isinstance(values, np.ma.MaskedArray) and values.mask.any():
        raise InputError(f"{what} have masked entries; say what they mean with .filled(...)")
    if hasattr(values, "columns") and hasattr(values, "iloc") and values.shape[1]:  # a DataFrame
        columns = [number_array(values.iloc[:, j], what) for j in range(values.shape[1])]
        return np.stack(alike(columns), axis=1)
    array = np.asarray(values.toarray() if hasattr(values, "tocoo") else values)
    if array.dtype.kind == "b":
        return array.astype(np.uint8)
    if array.dtype.kind == "f" and array.itemsize == 2:  # each of these prints as a short decimal
        distinct, places = np.unique(array, return_inverse=True)
        return distinct.astype(str).astype(np.float64)[places].reshape(array.shape)
    if array.dtype.kind in "iuf" and array.itemsize <= 8:
        return array.astype(array.dtype.newbyteorder("="), copy=False)
    if array.dtype.kind not in "fOUT":
        raise InputError(f"{what} must be real numbers, but their type is {array.dtype}")
    return _as_objects(array)


def alike(arrays: Sequence[Numbers]) -> list[Numbers]:
    """The arrays converted to one common type, without changing the value of any number."""
    types = {array.dtype for array in arrays}
    if len(types) <= 1:
        return list(arrays)
    floats = {kind for kind in types if kind.kind == "f"}
    if len(floats) <= 1 and np.dtype(object) not in types:
        common: np.dtype[Any] = floats.pop() if floats else np.dtype(np.int64)
        limit = 2 ** np.finfo(common).nmant if common.kind == "f" else 2**63
        if all(largest(array) < limit for array in arrays if array.dtype != common):
            return [array.astype(common, copy=False) for array in arrays]
    return [_as_objects(array) for array in arrays]


def largest(integers: Numbers) -> int:
    """The greatest absolute value."""
    if integers.size > _BLOCK and integers.flags.c_contiguous and integers.dtype != object:
        flat = integers.reshape(-1)  # A block is read twice while it is in a core's cache.
        return max(each(lambda at: largest(flat[at : at + _BLOCK]), range(0, len(flat), _BLOCK)))
    return max(int(integers.max(initial=0)), -int(integers.min(initial=0)))


def repeated(value: int, count: int) -> Numbers:
    """An array of `count` equal integers, in the type that `exact.integers` would choose."""
    return np.full(count, value, np.int64 if value * count < 2**SAFE_BITS else object)


def _as_objects(array: Numbers) -> Numbers:
    if (
        array.dtype.kind == "f"
    ):  # a float32 would gain digits as a Python float, so it stays NumPy's
        return np.fromiter(array.flat, object, array.size).reshape(array.shape)
    return array.astype(object, copy=False)


def _from_lists(values: Sequence[Any], what: str) -> Numbers:
    if any(isinstance(item, np.ndarray) for item in values):
        rows = alike([number_array(item, what) for item in values])
        if len({row.shape for row in rows}) > 1:
            raise _uneven(what, [row.shape for row in rows])
        return np.array(rows)
    cells = np.array(values, object)
    types = set(map(type, cells.flat))
    if types & {list, tuple}:
        raise _uneven(what, [np.array(cell, object).shape for cell in cells.flat])
    if types <= {int, bool} and largest(cells) < 2**63:
        return cells.astype(np.int64)
    if types <= {int, float} and all(type(c) is float or abs(c) < 2**52 for c in cells.flat):
        return cells.astype(np.float64)
    return cells


def _uneven(what: str, shapes: list[tuple[int, ...]]) -> InputError:
    i = next((i for i, shape in enumerate(shapes) if shape != shapes[0]), 0)
    return InputError(
        f"the rows of {what} differ in shape: row 0 has {shapes[0]}, but row {i} has {shapes[i]}"
    )
