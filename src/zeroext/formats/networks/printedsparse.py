"""A sparse matrix as SciPy prints it: a line `(row, column)  value` for each entry."""

import re

import numpy as np

from zeroext.base.errors import InputError, note
from zeroext.formats.text.numberedlines import malformed
from zeroext.formats.text.numerals import amounts, is_number
from zeroext.formats.text.parsed import Parsed, on_lines

_ENTRY = re.compile(r"\s*+\((\d{1,18}),\s(\d{1,18})\)\s++([^\s(,]++)\s*+")
_HEADER = re.compile(
    r"\s*+<[^<>]*?with\s(\d{1,18})\sstored[^<>]*?shape\s\((\d{1,18}),\s(\d{1,18})\)>\s++(?=Coords)"
)
_HEADINGS = re.compile(r"^[^\S\n]*+Coords\s++Values\s++\(", re.MULTILINE)
_HEAD = 1 << 14  # the characters that are looked at
_OMISSION = [":", ":"]


def is_printed(text: str) -> bool:
    """Without the header, every line must fit: networkx too writes a node as (0, 1)."""
    if _HEADINGS.search(text, 0, 1000):
        return True
    lines = filter(str.strip, text[:_HEAD].split("\n"))
    entries = [_ENTRY.fullmatch(line) for line in lines if line.split() != _OMISSION]
    whole = entries[:-1] if len(text) >= _HEAD else entries
    return bool(whole) and all(entry and is_number(entry[3]) for entry in whole)


def parse(text: str) -> Parsed:
    """SciPy before 1.14 prints no header, so nodes that have no entry are unknown."""
    header = _HEADER.match(text, 0, 1000)
    start = header.end() if header else 0
    ends, cells, lines = [], [], []
    for number, line in enumerate(text[start:].split("\n"), text.count("\n", 0, start) + 1):
        if found := _ENTRY.fullmatch(line):
            ends.append((int(found[1]), int(found[2])))
            cells.append(found[3])
            lines.append(number)
        elif line.split() == _OMISSION:
            raise InputError(
                f"line {number}: SciPy left out entries when it printed the matrix; save it with "
                "scipy.sparse.save_npz"
            )
        elif line.split() not in ([], ["Coords", "Values"]):
            raise malformed(number, line.split(), "`(row, column) value`")
    pairs, place = np.array(ends, np.int64).reshape(-1, 2), on_lines(lines)
    values = amounts(cells, place, ".")
    if header is None:
        note("it is read as a printed sparse matrix; if (i, j) is a node, head it `source target`")
        names, numbers = np.unique(pairs.ravel(), return_inverse=True)
        tails, heads = numbers.reshape(-1, 2).T.copy()
        return Parsed(tuple(names.tolist()), tails, heads, values, place, is_matrix=True)
    count, size, width = map(int, header.groups())
    if size != width or pairs.max(initial=0) >= size:
        raise InputError(f"the matrix must be square and hold its entries, but is {size} × {width}")
    if count != len(cells):
        raise InputError(f"the header promises {count} entries, but {len(cells)} follow")
    tails, heads = pairs.T.copy()
    return Parsed(range(size), tails, heads, values, place, is_matrix=True)
