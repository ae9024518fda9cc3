"""JSON laid out for people, one edge or path a line, and quick to write by the million."""

from __future__ import annotations

import json
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zeroext.base.exact import Indices, Integers

Characters = NDArray[np.uint8]  # the last axis is one text, padded with zero bytes anywhere
_FEWEST_CELLS, _CELLS_AT_ONCE, _LONGEST_TEXT = 300, 50_000, 100


class Names(NamedTuple):
    """The JSON text of each node and of each terminal, by number."""

    nodes: Texts
    terminals: list[str]


class Text(NamedTuple):
    """A value that is JSON text already."""

    text: str


class Rows(NamedTuple):
    """A list whose items are JSON text already, to be written one a line."""

    items: Iterable[str]


class Texts:
    """JSON texts to pick from many times: a range of integers, and then any others.

    The range may be of millions, so it is never made into strings. NumPy writes its digits.
    """

    def __init__(self, others: Iterable[str], integers: range = range(0)) -> None:
        self._integers, self._others = integers, list(others)

    def __len__(self) -> int:
        return len(self._integers) + len(self._others)

    def __getitem__(self, index: int) -> str:
        beyond = index - len(self._integers)
        return str(self._integers[index]) if beyond < 0 else self._others[beyond]

    def __iter__(self) -> Iterator[str]:
        return chain(map(str, self._integers), self._others)

    @cached_property
    def characters(self) -> Characters | None:
        """One row for each text, unless some are so long that padding the others would be dear."""
        integers, width = self._integers, max(map(len, self._others), default=1)
        if width > _LONGEST_TEXT:
            return None
        others = np.array(self._others, f"S{width}").view(np.uint8).reshape(-1, width)
        if not integers:
            return others
        digits = _digits(np.arange(integers.start, integers.stop, integers.step))
        rows = np.zeros((len(self), max(width, digits.shape[1])), np.uint8)
        rows[: len(digits), : digits.shape[1]], rows[len(digits) :, :width] = digits, others
        return rows

    def array(self, indices: Indices | None = None) -> str:
        """The JSON list of those at the indices, or of all."""
        indices = np.arange(len(self)) if indices is None else indices
        if len(indices) < _FEWEST_CELLS:
            return array(map(self.__getitem__, indices.tolist()))
        return array(Columns("{}", Picked(self, indices)).batches(", "))


class Picked(NamedTuple):
    """A column of the texts at these indices."""

    texts: Texts | list[str]
    indices: Indices


class Columns:
    """A list of rows, one a line, which NumPy writes several times as fast as Python would.

    Each `{}` in the template takes a row's entry in one column: an array of integers, or `Picked`
    texts. An array has the shape (rows,), or (rows, k) for k entries with commas between them.

    >>> tails = Picked(['"a"', '"b"'], np.array([1, 0]))
    >>> list(Columns("[{}, [{}]]", tails, np.array([[3, -4], [0, 12]])).items)
    ['["b", [3, -4]]', '["a", [0, 12]]']
    """

    def __init__(self, template: str, *columns: Integers | Picked) -> None:
        self._template = template
        self._texts = [_texts_of(column) for column in columns]
        arrays = (c.indices if isinstance(c, Picked) else c for c in columns)
        self._arrays = [a if a.ndim == 2 else a[:, None] for a in arrays]

    @property
    def items(self) -> Iterator[str]:
        """The rows one by one, written by Python."""
        return map(self._template.format, *map(_entries, self._texts, self._arrays))

    def batches(self, separator: str) -> Iterator[str]:
        """The rows, many at a time, with the separator between those of a batch."""
        count, width = len(self._arrays[0]), sum(a.shape[1] for a in self._arrays)
        if count * width < _FEWEST_CELLS or not all(map(_fits, self._texts, self._arrays)):
            yield from _batches(self.items, separator)
            return
        literals, step = (self._template + separator).split("{}"), _CELLS_AT_ONCE // width + 1
        for start in range(0, count, step):
            cells = [
                _characters(texts, column[start : start + step])
                for texts, column in zip(self._texts, self._arrays, strict=True)
            ]
            padded = _interleaved(literals, cells).tobytes()
            yield padded.translate(None, b"\0")[: -len(separator)].decode("ascii")


def _texts_of(column: Integers | Picked) -> Texts | None:
    if not isinstance(column, Picked):
        return None
    return column.texts if isinstance(column.texts, Texts) else Texts(column.texts)


def _entries(texts: Texts | None, column: Integers) -> Iterator[str]:
    text = str if texts is None else texts.__getitem__
    if column.shape[1] == 1:
        return map(text, column[:, 0].tolist())
    return (", ".join(map(text, row)) for row in column.tolist())


def _fits(texts: Texts | None, column: Integers) -> bool:
    is_short = texts is None or texts.characters is not None
    return is_short and column.dtype != object and column.size > 0


def _characters(texts: Texts | None, column: Integers) -> Characters:
    """Each row's entries, with commas between them."""
    cells = _digits(column) if texts is None else np.take(texts.characters, column, axis=0)  # type: ignore[arg-type]
    if column.shape[1] == 1:
        return cells[:, 0]
    with_commas = _interleaved(["", ", "], [cells.reshape(column.size, -1)])
    return with_commas.reshape(len(column), -1)[:, :-2]


def _digits(values: Integers) -> Characters:
    is_negative, rest = values < 0, values.astype(np.uint64)
    np.negative(rest, out=rest, where=is_negative)
    largest = int(rest.max())
    rest = rest.astype(np.min_scalar_type(largest))  # narrow integers divide faster
    places = len(str(largest))
    cells = np.empty((*values.shape, int(is_negative.any()) + places), np.uint8)
    cells[..., 0] = is_negative * np.uint8(ord("-"))  # or the first digit takes this place
    for place in range(1, places + 1):
        higher = rest // 10
        digit = (rest - 10 * higher).astype(np.uint8) + np.uint8(ord("0"))
        cells[..., -place], rest = digit if place == 1 else digit * (rest > 0), higher
    return cells


def _interleaved(literals: list[str], cells: list[Characters]) -> Characters:
    """In each row, the first literal, the first cell, and so on up to the last literal."""
    gaps = ["\0" * cell.shape[1] for cell in cells]
    blank = "".join(map(str.__add__, literals, [*gaps, ""])).encode("ascii")
    rows, end = np.tile(np.frombuffer(blank, np.uint8), (len(cells[0]), 1)), 0
    for literal, cell in zip(literals, cells, strict=False):
        end += len(literal) + cell.shape[1]
        whole = f"V{cell.shape[1]}"  # NumPy copies one item faster than a short row of bytes
        rows[:, end - cell.shape[1] : end].view(whole)[:] = cell.view(whole)
    return rows


def json_names(nodes: Sequence[Hashable], more: Sequence[Hashable] = ()) -> Texts:
    """Strings and integers stand for themselves. Any other name is its `str`, made unique."""
    integers = range(0)
    if isinstance(nodes, range) and max(map(abs, (nodes.start, nodes.stop, nodes.step))) < 2**58:
        integers = nodes
    names = more if integers else (*nodes, *more)
    taken = {name for name in names if type(name) is str}
    texts: list[str] = []
    for name in names:
        if type(name) not in (str, int):
            text = str(name)
            if text in taken:
                text += f" #{len(integers) + len(texts)}"
            while text in taken:
                text += "'"
            taken.add(text)
            name = text
        texts.append(str(name) if type(name) is int else json.dumps(name))
    return Texts(texts, integers)


def array(items: Iterable[str]) -> str:
    return f"[{', '.join(items)}]"


def pieces(value: object, indent: str = "") -> Iterator[str]:
    """The text of the value, in pieces."""
    inner = indent + " "
    if isinstance(value, Text):
        yield value.text
    elif isinstance(value, Rows | Columns):
        yield from _rows(value, indent)
    elif isinstance(value, dict) and any(
        isinstance(v, dict | list | tuple | Columns) for v in value.values()
    ):
        for i, (key, item) in enumerate(value.items()):
            yield f"{',' if i else '{'}\n{inner}{json.dumps(key)}: "
            yield from pieces(item, inner)
        yield f"\n{indent}}}"
    elif isinstance(value, list) and any(isinstance(item, dict) for item in value):
        for i, item in enumerate(value):
            yield ", " if i else "["
            yield from pieces(item, indent)
        yield "]"
    else:
        yield json.dumps(value)


def _rows(rows: Rows | Columns, indent: str) -> Iterator[str]:
    opening, separator = "[", f",\n{indent} "
    for batch in (
        rows.batches(separator) if isinstance(rows, Columns) else _batches(rows.items, separator)
    ):
        yield f"{opening}\n{indent} "
        yield batch
        opening = ","
    yield "[]" if opening == "[" else f"\n{indent}]"


def _batches(items: Iterable[str], separator: str) -> Iterator[str]:
    remaining = iter(items)
    while batch := list(islice(remaining, 10_000)):
        yield separator.join(batch)
