"""Reading the packed lists of an instance file, which docs/certificate.md specifies.

No size that a file declares is believed: an array must have the bytes that its shape calls for, and
ranges, which take no room, have a limit.
"""

import base64
import math
from collections.abc import Hashable, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from zeroext.base.errors import InputError
from zeroext.base.exact import Indices, Integers, as_json, ratio
from zeroext.formats.text.jsondata import shown

_SHORT_TYPES = ("uint8", "uint16", "uint32", "int8", "int16", "int32", "int64")
_LONG_SIZES = {f"int{8 * size}": size for size in range(16, 2049, 8)}  # in bytes
_ARRAY_FIELDS, _NUMBER_FIELDS = {"type", "shape", "base64"}, {"denominator", "exponents", "inf"}
_MOST_EXPONENT = 999
_MOST_BITS = 10_000  # of an entry: no instance has more, and Python would refuse to print them
_FREE_ENTRIES = 10_000_000  # of a range, which may have one more for each character of the file


def is_packed(value: object) -> bool:
    """Whether it is one of the four forms, and not an object of pins or costs by name."""
    if not isinstance(value, dict):
        return False
    if value.keys() == {"sizes", "items"}:
        return isinstance(value["sizes"], list | dict)
    if value.keys() in ({"range"}, {"columns"}):
        return isinstance(next(iter(value.values())), list)
    return isinstance(value.get("base64"), str) and "shape" in value


class PackedList:
    """Reads the lists that make up one field. Its errors name that field."""

    def __init__(self, field: str, file_size: int) -> None:
        self._field, self._most_entries = field, _FREE_ENTRIES + file_size

    def new_names(self, value: Any) -> Sequence[Hashable]:
        """The nodes or the labels, whose entries are the names themselves."""
        return self._range(value) if "range" in value else self._integers(value).tolist()

    def names(self, value: Any, known: Sequence[Hashable]) -> list[Any]:
        """A plain list holds names, and a packed one their positions among the known ones."""
        if isinstance(value, list):
            return value
        return [known[position] for position in self.positions(value, len(known)).tolist()]

    def positions(self, value: Any, count: int) -> Indices:
        positions = self._integers(value)
        if positions.min() < 0 or positions.max() >= count:
            raise self._fault(f"has a position that is not among the {count} that are named")
        return positions.astype(np.int64)

    def numbers(self, value: Any, axes: int = 1) -> Integers:
        """An array of integers, or else of objects: the numbers as a plain list has them."""
        if isinstance(value, list):
            return np.fromiter(value, object, len(value))
        if not isinstance(value, dict) or _NUMBER_FIELDS.isdisjoint(value):
            return self._integers(value, axes)
        entries, denominator, is_infinite = self.quotients(value, axes)
        if "exponents" in value:
            exponents = self._array(value["exponents"], axes)
            least, most = int(exponents.min()), int(exponents.max())
            if exponents.shape != entries.shape or max(most, -least) > _MOST_EXPONENT:
                raise self._fault(f"needs an exponent within ±{_MOST_EXPONENT} for each entry")
            cells = np.frompyfunc(_number, 3, 1)(entries.astype(object), denominator, exponents)
        else:
            distinct, places = np.unique(entries, return_inverse=True)
            texts = np.array([_number(n, denominator, 0) for n in distinct.tolist()], object)
            cells = texts[places].reshape(entries.shape)
        if is_infinite is not None:
            cells[is_infinite] = "inf"
        return np.asarray(cells)

    def quotients(self, value: Any, axes: int = 1) -> tuple[Integers, int, Integers | None]:
        """An array's numerators, their denominator, and which of them are 0 in place of "inf"."""
        entries = self._array({k: v for k, v in value.items() if k not in _NUMBER_FIELDS}, axes)
        denominator, inf = value.get("denominator", 1), value.get("inf", 0)
        if type(denominator) is not int or denominator < 1 or type(inf) is not int:
            raise self._fault('needs integers for "denominator" and "inf", the first positive')
        if denominator.bit_length() > _MOST_BITS:
            raise self._fault("has a denominator with too many digits")
        if "inf" not in value or not (is_infinite := entries == inf).any():
            return entries, denominator, None
        entries[is_infinite] = 0
        return entries, denominator, is_infinite

    def lists_of_numbers(self, value: Any) -> Integers | list[Any]:
        """An array with two axes, or else plain lists."""
        if "sizes" not in value:
            return self.numbers(value, axes=2)
        items, sizes = self.numbers(value["items"]).tolist(), value["sizes"]
        sizes = sizes if isinstance(sizes, list) else self._integers(sizes).tolist()
        if not all(type(size) is int and size >= 0 for size in sizes) or sum(sizes) != len(items):
            raise self._fault('has "sizes" that do not add up to its "items"')
        return [items[first:last] for first, last in pairwise(accumulate(sizes, initial=0))]

    def columns(self, table: Any, count: int) -> list[Any]:
        """The columns as they are written."""
        if not isinstance(table.get("columns"), list) or len(table["columns"]) != count:
            raise self._fault(f'must be a list of rows, or a table of {count} "columns"')
        return list(table["columns"])

    def rows(self, table: Any, *known: Sequence[Hashable] | None) -> list[Any]:
        """The plain rows. Each column has names among its `known` ones, or else numbers."""
        columns = [
            self.numbers(column).tolist() if names is None else self.names(column, names)
            for column, names in zip(self.columns(table, len(known)), known, strict=True)
        ]
        self.check_lengths(*columns)
        return list(map(list, zip(*columns, strict=True)))

    def check_lengths(self, *columns: Sequence[Any] | Integers) -> None:
        if len(set(map(len, columns))) > 1:
            raise self._fault("has columns of different lengths")

    def _integers(self, value: Any, axes: int = 1) -> Integers:
        if axes == 1 and isinstance(value, dict) and "range" in value:
            entries = self._range(value)
            return entries.start + entries.step * np.arange(len(entries))
        return self._array(value, axes)

    def _range(self, value: dict[str, Any]) -> range:
        match value:
            case {"range": [int(start), int(stop), int(step)], **others} if not others:
                if 0 <= start < stop < 2**63 and 0 < step < 2**63:
                    if len(entries := range(start, stop, step)) > self._most_entries:
                        raise self._fault(f"has a range of over {self._most_entries} entries")
                    return entries
        raise self._fault("has a range that is not [start, a greater stop, a positive step]")

    def _array(self, value: Any, axes: int) -> Integers:
        if not isinstance(value, dict) or value.keys() != _ARRAY_FIELDS:
            raise self._fault(f'has {shown(value)} for an array of "type", "shape" and "base64"')
        kind, shape = value["type"], value["shape"]
        if kind not in (*_SHORT_TYPES, *_LONG_SIZES):
            raise self._fault(f"has an array of the unknown type {shown(kind)}")
        is_shape = isinstance(shape, list) and all(type(n) is int and n > 0 for n in shape)
        if not is_shape or len(shape) != axes:
            wanted = "[rows, columns]" if axes == 2 else "[entries]"
            raise self._fault(f"has an array of the shape {shown(shape)}, and needs {wanted}")
        try:
            data = base64.b64decode(value["base64"], validate=True)
        except (TypeError, ValueError):
            raise self._fault("has an array whose base64 is damaged") from None
        size = _LONG_SIZES.get(kind) or np.dtype(kind).itemsize
        if len(data) != size * math.prod(shape):
            raise self._fault(f"has {len(data)} bytes for an array of {kind} and {shown(shape)}")
        if kind in _SHORT_TYPES:
            return np.frombuffer(data, np.dtype(kind).newbyteorder("<")).astype(kind).reshape(shape)
        pieces = (data[at : at + size] for at in range(0, len(data), size))
        entries = [int.from_bytes(piece, "little", signed=True) for piece in pieces]
        if max(map(abs, entries)).bit_length() > _MOST_BITS:
            raise self._fault("has a number with too many digits")
        return np.array(entries, object).reshape(shape)

    def _fault(self, complaint: str) -> InputError:
        return InputError(f"the packed list {self._field} {complaint}")


def _number(entry: int, denominator: int, exponent: int) -> int | str:
    """The entry as a plain list would have it."""
    if denominator == 1 and exponent:  # the text of a float, which is read fastest
        return str(Decimal(f"{entry}e{exponent}")).lower()
    value = Fraction(entry, denominator) * Fraction(10) ** exponent
    return as_json(ratio(*value.as_integer_ratio()))
