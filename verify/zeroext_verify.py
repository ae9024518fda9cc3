#!/usr/bin/env python3
# /// script
# requires-python = ">=3.11"
# dependencies = ["numpy>=2.0"]
# ///
"""Check a zeroext certificate:  python zeroext_verify.py [--unlimited] CERTIFICATE

This file needs only NumPy, and trusts nothing of the solver. It recomputes a claim's bounds in
exact arithmetic. Its sections and the rules' numbers are those of docs/certificate.md.
A file that asks for work out of all proportion to its size is refused, except with --unlimited.

Exit codes: 0 proved, 1 rejected, 2 unreadable or out of memory, 3 bounds proved but a gap remains.
"""

# How to read this file. Every list of the certificate, plain or packed, becomes an array, and a
# rule is one expression on whole columns. Nodes and terminals are known by their positions. No
# float is ever made: fractions are integers over a common denominator, and `integer_type` alone
# decides whether integers are the machine's or Python's. The way in is `check`, at the end.
# The calls on `BUDGET` can only refuse a file as too large, so a reader may skip them.

import binascii
import gc
import heapq
import io
import json
import math
import sys
import zlib
from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Container, Iterator, Mapping, Sequence, Sized
from contextlib import suppress
from contextvars import ContextVar
from decimal import Context
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from itertools import accumulate, chain, count, groupby, pairwise, takewhile
from operator import eq, itemgetter
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar, cast

try:
    import numpy as np
except ImportError:
    if __name__ != "__main__":
        raise
    print("UNREADABLE: this checker needs NumPy (pip install numpy)")
    sys.exit(2)  # a traceback would exit with 1, as a rejection does

PROVED, REJECTED, UNREADABLE, BOUNDED = 0, 1, 2, 3
LATEST_VERSION = 3

# The limits on a stranger's file. Those in pairs are a free allowance, and one for each byte.
MAX_DIGITS, MAX_DENOMINATOR_BITS = 4200, 32_000  # Python reads integers of up to 4,300 digits
MAX_EXPANSION, SMALL_FILE = 100, 1 << 22  # gzip may expand 100 times, and by 4 MiB more
FREE_ENTRIES, ENTRIES_A_BYTE = 10_000_000, 1  # of all ranges together
FREE_STEPS, STEPS_A_BYTE = 5_000_000_000, 50_000  # a step takes about a nanosecond
FREE_ROOM, ROOM_A_BYTE = 200_000_000, 200  # bytes of memory
FREE_GRAPH = 5000  # the distances of a graph metric on so many points have their own allowance
# The prices, in steps. One operation on one machine integer in an array is one step.
LONG_STEPS = 40  # the same on a Python integer, besides one for each 32 of its bits
CALL_STEPS = 1000  # a call of NumPy, however short its arrays
SEARCH_STEPS = 100  # a node or an edge that a search for shortest paths visits

# These choose between ways to the same verdict.
BLOCK = 1 << 16  # so many numbers are worked on at a time, to stay in the processor's cache
PIECE = 1 << 21  # a part with more nodes times labels is worked on in pieces, to save memory
FEW = 32  # Python goes through so many numbers sooner than NumPy gets started
MANY_LABELS = 16  # among more, one label stands for all that the file does not name at a node

Number: TypeAlias = Fraction | int
Name: TypeAlias = str | int
Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]  # of integers or flags
Kind: TypeAlias = Literal["partition", "labelling", "location", "multiflow", "headroom", "routing"]
Near: TypeAlias = dict[int, list[tuple[int, int]]]  # each node's neighbours, with the lengths
Read = TypeVar("Read", bound=Sized)
Value = TypeVar("Value")


class MalformedError(Exception):
    """The file is not a certificate, or is past a limit."""


class RejectedError(Exception):
    """The certificate breaks a rule. The arguments are the rule's number and the fault."""


class Verdict(NamedTuple):
    """What was proved, with its bounds, or why nothing was. It is true only if it is valid.

    The optimum lies between `lower_bound` and `upper_bound`. Both are None if it is unbounded or
    there is no solution, and the second if none is known. `value` is the upper bound too. If the
    claim is about a partition, a labelling or a placement, then that is its cost, and `assignment`
    gives each node's terminal, label or coordinates in it.
    """

    exit_code: int
    message: str
    value: Number | None = None
    lower_bound: Number | None = None
    assignment: "Assignment | Placement | None" = None

    @property
    def upper_bound(self) -> Number | None:
        return self.value

    @property
    def is_valid(self) -> bool:
        return self.exit_code in (PROVED, BOUNDED)

    def __bool__(self) -> bool:
        return self.is_valid


def expect(holds: object, fault: str, *values: Any) -> None:
    """A requirement of the syntax. The values stand for the fault's %s."""
    if not holds:
        raise MalformedError(fault % tuple(map(show, values)))


def require(rule: int, holds: object, fault: str, *values: Any) -> None:
    """A numbered rule. The values stand for the fault's %s."""
    if not holds:
        raise RejectedError(rule, fault % tuple(map(show, values)))


def show(value: Any) -> str:
    """A value from the file as short, plain ASCII, so that it cannot forge a verdict line."""
    if type(value) not in (Fraction, int):
        text = json.dumps(value)
        return text if len(text) <= 60 else text[:57] + "..."
    if max(abs(value.numerator), value.denominator).bit_length() * 3 // 10 <= MAX_DIGITS:
        return str(value)
    return f"about {Context(prec=7).divide(value.numerator, value.denominator):e}"


# ---- Exact arithmetic on arrays -----------------------------------------------------------------
# An array rests in whatever type holds it. Before any sum or product is taken, its result is
# bounded from the sizes of its inputs, and `integer_type` gives a type that holds that bound.
INT32, INT64, LONG = np.dtype(np.int32), np.dtype(np.int64), np.dtype(object)
NOTHING: Array = np.zeros(0, np.intp)


def integer_type(bound: int, size: int = 0) -> np.dtype[Any]:
    """A type for `size` integers from -bound to bound. Python's own are paid for."""
    if bound < 1 << 63:
        return INT32 if bound < 1 << 31 else INT64
    BUDGET.get().pay_for_long_numbers(size, bound)
    return LONG


def product_type(a: int, b: int, size: int) -> np.dtype[Any]:
    """The same for products of integers up to a and up to b, and for those integers too."""
    if a >> 63 and b >> 63:
        BUDGET.get().pay_for_long_products(size, a, b)
    return integer_type(max(a, 1) * max(b, 1), size)


def widened(values: Array, bound: int) -> Array:
    """The same values, in a type that holds the bound. They must be within it themselves."""
    return values.astype(integer_type(bound, values.size), copy=False)


def extremes(values: Array) -> tuple[int, int]:
    """The least and the greatest, or zeros if there are none."""
    if values.size > FEW:
        return int(values.min()), int(values.max())
    few = values.ravel().tolist() or [0]
    return min(few), max(few)


def largest(values: Array) -> int:
    """The largest absolute value."""
    least, greatest = extremes(values)
    return max(-least, greatest)


def as_array(values: Sequence[int]) -> Array:
    try:
        return np.array(values, INT64)
    except OverflowError:
        return np.array(values, LONG)


def scaled(values: Array, factor: int) -> Array:
    if factor == 1:
        return values
    kind = product_type(largest(values), abs(factor), values.size)
    result: Array = values.astype(kind, copy=False) * factor
    return result


def product(a: Array, b: Array) -> Array:
    kind = product_type(largest(a), largest(b), np.broadcast(a, b).size)
    result: Array = a.astype(kind, copy=False) * b.astype(kind, copy=False)
    return result


def plus(a: Array, b: Array) -> Array:
    bound = largest(a) + largest(b)
    result: Array = widened(a, bound) + widened(b, bound)
    return result


def total(values: Array) -> int:
    if values.size <= FEW:
        return sum(values.tolist())
    return int(values.sum(dtype=integer_type(largest(values) * values.size)))


def dot(a: Array, b: Array) -> int:
    return sum(total(product(a[block], b[block])) for block in blocks(len(a)))


def for_sums(places: Array, values: Array) -> Array:
    """The values, in a type that holds the sum of any that have the same place."""
    bound = largest(values) * len(values)
    if bound >= 1 << 63:  # it is worth finding how many share a place
        bound = largest(values) * int(np.unique(places, return_counts=True)[1].max())
    return widened(values, bound)


def sums(places: Array, values: Array, size: int) -> Array:
    """For each of the places 0 to size - 1, the sum of the values that have it."""
    values = for_sums(places, values)
    result = np.zeros(size, values.dtype)
    np.add.at(result, places, values)
    return result


def pair_keys(a: Array, b: Array, shape: tuple[int, int]) -> Array:
    """One integer for each pair (a, b) of positions in a table of this shape."""
    bound = max(shape[0], 1) * shape[1]
    keys: Array = widened(a, bound) * shape[1] + widened(b, bound)
    return keys


def pair_sums(a: Array, b: Array, values: Array, shape: tuple[int, int]) -> tuple[Array, ...]:
    """The different pairs (a, b) in order, each with the sum of its values, unless that is 0."""
    keys, size = pair_keys(a, b, shape), shape[0] * shape[1]
    if size <= 8 * len(keys) + 1000:  # a table is quicker than sorting
        table = sums(keys, values, size)
        keys = where(table != 0)
        values = table[keys]
    else:
        keys, places = np.unique(keys, return_inverse=True)
        values = sums(places, values, len(keys))
        keys, values = keys[values != 0], values[values != 0]
    a = keys // max(shape[1], 1)
    return a.astype(np.intp, copy=False), (keys - a * shape[1]).astype(np.intp, copy=False), values


def common_divisor(values: Array) -> int:
    """The greatest, or 0 if all the values are 0."""
    divisor = 0
    for start in range(0, len(values), 1000):
        if (divisor := math.gcd(divisor, *values[start : start + 1000].tolist())) == 1:
            break
    return divisor


# ---- Positions in arrays ------------------------------------------------------------------------
def where(flags: Array) -> Array:
    return flags.nonzero()[0]


def first(flags: Array) -> list[int]:
    """The position of the first true flag, in a list that is empty if there is none."""
    found: list[int] = where(flags)[:1].tolist()
    return found


def first_repeat(values: Array) -> list[int]:
    """The same for the first value that equals an earlier one."""
    if not has_repeats(values):
        return []
    is_repeat = np.ones(len(values), bool)
    is_repeat[np.unique(values, return_index=True)[1]] = False
    return first(is_repeat)


def has_repeats(values: Array) -> bool:
    if len(values) <= FEW:
        return len(set(values.tolist())) < len(values)
    if (values[1:] > values[:-1]).all():
        return False
    ordered = np.sort(values)
    return bool((ordered[1:] == ordered[:-1]).any())


def blocks(length: int, width: int = 1, least: int = 1) -> list[slice]:
    """Slices through so many rows of this width, each of about `BLOCK` numbers or `least` rows."""
    step = max(BLOCK // max(width, 1), least)
    return [slice(start, start + step) for start in range(0, length, step)]


def starts_of(sizes: Array) -> Array:
    """Where each of some groups starts when they stand in a row, and where the last one ends."""
    starts = np.zeros(len(sizes) + 1, np.intp)
    np.add.accumulate(sizes, dtype=np.intp, out=starts[1:])
    return starts


def owners(sizes: Array) -> Array:
    """The group of each item, when groups of these sizes stand in a row."""
    return np.arange(len(sizes)).repeat(sizes)


def runs(begins: Array, sizes: Array) -> Array:
    """So many positions in a row from each of the beginnings, one run after another."""
    shifts: Array = (begins + sizes - sizes.cumsum()).repeat(sizes)
    return shifts + np.arange(len(shifts))


def members(starts: Array, groups: Array) -> tuple[Array, Array]:
    """The positions of the items of some groups, one group after another, and the groups' sizes."""
    begins = starts[groups]
    sizes = starts[groups + 1] - begins
    return runs(begins, sizes), sizes


def distinct(values: Array) -> Array:
    """In order. This is quicker than NumPy's `unique`."""
    ordered: Array = np.sort(values)
    return np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])


def joined(arrays: Sequence[Array]) -> Array:
    arrays = [array for array in arrays if len(array)] or [NOTHING]
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)


# ---- Syntax. Each section below reads its fields with these, before any rule is applied ---------
NAME = {str, int}  # types are compared exactly throughout, since isinstance takes true for 1


def unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(result := dict(pairs)) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise MalformedError(f"the key {show(key)} is repeated")
    return result


def an_object(value: Any, what: str) -> dict[str, Any]:
    if type(value) is not dict:
        raise MalformedError(f"{what} is not an object")
    return value


def fields(value: Any, what: str, required: str, optional: str = "") -> dict[str, Any]:
    """An object with all the required fields, and no others than the optional ones."""
    given, known = an_object(value, what), f"{required} {optional}".split()
    for key in required.split():
        if key not in given:
            raise MalformedError(f'{what} lacks the field "{key}"')
    for key in given:
        if key not in known:
            raise MalformedError(f"{what} has the unknown field {show(key)}")
    return given


def listed(value: Any, what: str, length: int | None = None) -> list[Any]:
    """A plain list."""
    if type(value) is list and length in (None, len(value)):
        return value
    size = "" if length is None else f" of {length}"
    raise MalformedError(f"{what}: {show(value)} is not a list{size}")


def lists(value: Any, what: str, length: int | None = None) -> list[list[Any]]:
    """A plain list of plain lists."""
    rows = listed(value, what)
    if all_are({list}, rows) and (length is None or set(map(len, rows)) <= {length}):
        return rows
    return [listed(row, what, length) for row in rows]


def all_are(types: set[type], values: Sequence[Any]) -> bool:
    return set(map(type, values)) <= types


def integer(value: Any, what: str, least: int | None = 1) -> int:
    if type(value) is int and (least is None or value >= least):
        return value
    limit = "" if least is None else f" of at least {least}"
    raise MalformedError(f"{what}: {show(value)} is not an integer{limit}")


def one_of(value: Any, what: str, known: str) -> Any:
    expect(value in known.split(), f"{what} %s is not one of: {', '.join(known.split())}", value)
    return value


def equally_long(what: str, *columns: Sized) -> None:
    expect(len(set(map(len, columns))) == 1, f"{what}: the columns are not equally long")


def are_digits(text: str, most: int = MAX_DIGITS) -> bool:
    return text.isdigit() and text.isascii() and len(text) <= most


def spelt_ratio(text: str, may_have_exponent: bool) -> tuple[int, int] | None:
    """The numerator and denominator of a number in a string, or None if it is no number."""
    top, slash, bottom = text.partition("/")
    if slash:
        is_fraction = are_digits(top) and are_digits(bottom) and bottom[0] != "0"
        return (int(top), int(bottom)) if is_fraction else None
    mantissa, e, exponent = text.partition("e")
    whole, point, decimals = mantissa.partition(".")
    if not are_digits(whole) or (point and not are_digits(decimals)):
        return None
    denominator = 10 ** len(decimals)
    numerator = int(whole) * denominator + (int(decimals) if point else 0)
    if not e:
        return numerator, denominator
    unsigned = exponent[1:] if exponent.startswith(("+", "-")) else exponent
    if not may_have_exponent or not are_digits(unsigned, 3):
        return None
    power = 10 ** int(unsigned)
    return (numerator, denominator * power) if "-" in exponent else (numerator * power, denominator)


def simplest(top: int, bottom: int) -> Number:
    return top // bottom if top % bottom == 0 else Fraction(top, bottom)


class Numbers:
    """The fractions numerators / denominator. Where `infinite` is true, the numerator is 0.

    `infinite` has the shape of the numerators, or is None if no number is infinite.
    """

    def __init__(self, numerators: Array, denominator: int = 1, infinite: Array | None = None):
        self.stored, self.denominator, self.infinite = numerators, denominator, infinite

    @property
    def numerators(self) -> Array:
        return self.stored

    @cached_property
    def bound(self) -> int:
        """No numerator is larger, with either sign."""
        return largest(self.stored)

    @property
    def is_finite(self) -> Array:
        return np.ones(self.stored.shape, bool) if self.infinite is None else ~self.infinite

    def __len__(self) -> int:
        return len(self.stored)

    def __getitem__(self, index: Any) -> "Numbers":
        return self.rearranged(itemgetter(index))

    def reshaped(self, *shape: int) -> "Numbers":
        return self.rearranged(lambda array: array.reshape(shape))

    def rearranged(self, move: Callable[[Array], Array]) -> "Numbers":
        infinite = None if self.infinite is None else move(self.infinite)
        return Numbers(move(self.stored), self.denominator, infinite)


class Decimals(Numbers):
    """Numbers whose numerators are digits times powers[exponent], and are within the bound.

    These take far more memory than the file's arrays, so they are worked out only on demand.
    """

    def __init__(self, digits: Numbers, exponents: Array, powers: Array, bound: int) -> None:
        super().__init__(digits.stored, digits.denominator, digits.infinite)
        self.exponents, self.powers, self.bound = exponents, powers, bound

    @cached_property
    def numerators(self) -> Array:
        numerators: Array = widened(self.stored, self.bound) * self.powers.take(self.exponents)
        return numerators

    def rearranged(self, move: Callable[[Array], Array]) -> "Decimals":
        return Decimals(super().rearranged(move), move(self.exponents), self.powers, self.bound)


class Names:
    """Distinct names in order. `listed` is a range if they are 0, 1, 2 and so on."""

    def __init__(self, names: Sequence[Name]) -> None:
        if not isinstance(names, range) and all(map(eq, names, count())):
            names = range(len(names))
        self.listed, self.are_positions = names, names == range(len(names))

    def __len__(self) -> int:
        return len(self.listed)

    def __iter__(self) -> Iterator[Name]:
        return iter(self.listed)

    def __contains__(self, name: object) -> bool:
        return self.get(name) is not None

    def __getitem__(self, position: Any) -> Name:
        return self.listed[int(position)]

    @cached_property
    def index(self) -> dict[Name, int]:
        return dict(zip(self.listed, count()))

    def get(self, name: Any) -> int | None:
        """The position of a name, or None if it is not among these."""
        if isinstance(self.listed, range):
            return self.listed.index(name) if type(name) is int and name in self.listed else None
        return self.index.get(name) if type(name) in NAME else None

    def position(self, name: Any, what: str) -> int:
        if (position := self.get(name)) is None:
            raise stranger(name, what)
        return position

    def positions(self, names: list[Any], what: str) -> Array:
        """Those of a plain list of names. All but the last line only saves time."""
        if self.are_positions:
            if all_are({int}, names) and self.has_positions(numbers := as_array(names)):
                return numbers
        elif isinstance(self.listed, list) and all_are(NAME, names):
            with suppress(KeyError):
                return np.array(list(map(self.index.__getitem__, names)), np.intp)
        return np.array([self.position(name, what) for name in names], np.intp)

    def has_positions(self, numbers: Array) -> bool:
        least, greatest = extremes(numbers)
        return least >= 0 and greatest < len(self)


def stranger(name: Any, what: str) -> MalformedError:
    return MalformedError(f"{what}: {show(name)} is not among the names allowed there")


def repeated(name: Any, what: str) -> MalformedError:
    return MalformedError(f"{what}: {show(name)} is repeated, or is no string or integer")


# ---- Lists, plain or packed ---------------------------------------------------------------------
SHORT_TYPES = ("uint8", "uint16", "uint32", "int8", "int16", "int32", "int64")
WIDTHS = {name: np.dtype(name).itemsize for name in SHORT_TYPES}  # in bytes
WIDTHS |= {f"int{bits}": bits // 8 for bits in range(128, 16384 + 1, 64)}
OF_NUMBERS = "denominator exponents inf"


def unpack_range(value: Any, what: str) -> range:
    ends = listed(fields(value, what, "range")["range"], what, 3)
    start, stop, step = (integer(end, what, 0) for end in ends)
    is_range = start < stop and step >= 1 and max(stop, step) < 1 << 63
    expect(is_range, f"{what}: %s is not a range with an entry", ends)
    BUDGET.get().pay_for_range(what, len(entries := range(start, stop, step)))
    return entries


def shape_of(value: Any, what: str, rank: int, optional: str) -> list[int]:
    """An array's shape, which is believed only if the text has just its length."""
    given = fields(value, what, "type shape base64", optional)
    kind, text = given["type"], given["base64"]
    expect(type(kind) is str and kind in WIDTHS, f"{what}: %s is no type of array", kind)
    shape = [integer(size, what) for size in listed(given["shape"], what, rank)]
    letters = 4 * -(-math.prod(shape) * WIDTHS[kind] // 3)
    fits = type(text) is str and len(text) == letters
    expect(fits, f"{what}: the base64 text does not have the length for the shape %s", shape)
    return shape


def unpack_array(value: Any, what: str, optional: str = "") -> Array:
    (length,), kind = shape_of(value, what, 1, optional), value["type"]
    try:  # the text is taken out of the document, to free its memory
        data = binascii.a2b_base64(value.pop("base64"), strict_mode=True)
    except ValueError:
        data = b""
    width = WIDTHS[kind]
    expect(len(data) == length * width, f"{what}: the text is not the base64 of its entries")
    if kind in SHORT_TYPES:
        return np.frombuffer(data, np.dtype(kind).newbyteorder("<"))
    # Often few entries need the whole width. In the others, all words after the first are its sign.
    words = np.frombuffer(data, INT64.newbyteorder("<")).reshape(length, -1)
    long = np.unique(where((words[:, 1:] != words[:, :1] >> 63).ravel()) // (width // 8 - 1))
    entries: Array = words[:, 0].astype(LONG if len(long) else INT64)
    pieces = (data[start : start + width] for start in (long * width).tolist())
    entries[long] = [int.from_bytes(piece, "little", signed=True) for piece in pieces]
    return entries


def unpack_numbers(value: Any, what: str) -> Numbers:
    """An array's entry v stands for v * 10**e / D, or for "inf"."""
    entries, infinite = unpack_array(value, what, OF_NUMBERS), None
    denominator = integer(value.get("denominator", 1), what)
    if "inf" in value and (is_marked := entries == integer(value["inf"], what, None)).any():
        entries, infinite = np.where(is_marked, 0, entries), is_marked
    if "exponents" not in value:
        return Numbers(entries, BUDGET.get().common_denominator({denominator}), infinite)
    exponents = unpack_array(value["exponents"], what)
    equally_long(what, entries, exponents)
    expect(largest(exponents) <= 999, f"{what}: an exponent has over three digits")
    places = max(0, -extremes(exponents)[0])
    digits = Numbers(entries, BUDGET.get().common_denominator({denominator * 10**places}), infinite)
    return Decimals(digits, exponents, *powers_of_ten(digits, exponents, places))


def powers_of_ten(digits: Numbers, exponents: Array, places: int) -> tuple[Array, int]:
    """10**(e + places) at the index e, which may be negative, and a bound on the numerators.

    Entries with many digits tend to have low exponents, so each exponent has its own bound.
    """
    possible = [*range(max(extremes(exponents)[1], 0) + 1), *range(-places, 0)]
    tops = np.zeros(len(possible), integer_type(digits.bound))
    for block in blocks(len(digits)):
        np.maximum.at(tops, exponents[block], abs(digits.stored[block].astype(tops.dtype)))
    powers = [10 ** (e + places) if tops[e] else 0 for e in possible]
    bound = max(top * power for top, power in zip(tops.tolist(), powers, strict=True))
    return np.array(powers, integer_type(bound)), bound


class Reader:
    """The syntax that depends on the file's version. `what` names the place in a message."""

    def __init__(self, version: int) -> None:
        self.version = version

    def since_2(self, words: str) -> str:
        """These fields or kinds, unless the file has version 1."""
        return words if self.version >= 2 else ""

    def has_new(self, value: dict[str, Any], field: str) -> bool:
        """Whether the object has this field, and the file's version 3 allows it."""
        return self.version >= 3 and field in value

    def is_packed(self, value: Any) -> bool:
        return self.version >= 3 and type(value) is dict

    def ratio(self, what: str, is_signed: bool, value: Any) -> tuple[int, int]:
        """A number's numerator and denominator, in lowest terms."""
        if type(value) is int and (is_signed or value >= 0):
            return value, 1
        if type(value) is str:
            sign = -1 if is_signed and value.startswith("-") else 1
            if found := spelt_ratio(value[1:] if sign < 0 else value, self.version >= 2):
                divisor = math.gcd(*found)
                return sign * found[0] // divisor, found[1] // divisor
        number = "number" if is_signed else "nonnegative number"
        raise MalformedError(f"{what}: {show(value)} is no {number}, or is too long")

    def number(self, value: Any, what: str, is_signed: bool = False) -> Number:
        return simplest(*self.ratio(what, is_signed, value))

    def integers(self, value: Any, what: str, least: int | None = 1) -> Array:
        if not self.is_packed(value):
            if not all_are({int}, listed(value, what)):
                value = [integer(item, what, least) for item in value]
            result = as_array(value)
        elif "range" in value:
            entries = unpack_range(value, what)
            result = entries.start + entries.step * np.arange(len(entries), dtype=INT64)
        else:
            result = unpack_array(value, what)
        if least is not None and len(result):
            integer(extremes(result)[0], what, least)
        return result

    def numbers(
        self, value: Any, what: str, is_signed: bool = False, may_be_infinite: bool = False
    ) -> Numbers:
        if self.is_packed(value) and "range" not in value:
            numbers = unpack_numbers(value, what)
        elif self.is_packed(value) or all_are({int}, listed(value, what)):
            numbers = Numbers(self.integers(value, what, None))
        else:
            numbers = self.spelt_numbers(value, what, is_signed)
        if numbers.infinite is not None and not (may_be_infinite and self.version >= 2):
            self.ratio(what, is_signed, "inf")  # which refuses it
        if not is_signed and (least := extremes(numbers.numerators)[0]) < 0:
            fault = f"{what}: %s is no nonnegative number, or is too long"
            raise MalformedError(fault % show(Fraction(least, numbers.denominator)))
        return numbers

    def spelt_numbers(self, values: list[Any], what: str, is_signed: bool) -> Numbers:
        infinite, ratio = None, partial(self.ratio, what, is_signed)
        if "inf" in values:
            infinite = np.array([value == "inf" for value in values])
            values = [0 if value == "inf" else value for value in values]
        is_worth_caching = len(values) > FEW and all_are(NAME, values)
        ratios = list(map(lru_cache(1024)(ratio) if is_worth_caching else ratio, values))
        common = BUDGET.get().common_denominator(set(map(itemgetter(1), ratios)))
        BUDGET.get().spend(what, len(ratios), len(ratios), common)
        numerators = as_array([top * (common // bottom) for top, bottom in ratios])
        return Numbers(numerators, common, infinite)

    def names(self, value: Any, what: str) -> Names:
        """A list that introduces distinct names."""
        if self.is_packed(value) and "range" in value:
            return Names(unpack_range(value, what))
        names = unpack_array(value, what).tolist() if self.is_packed(value) else listed(value, what)
        if not all_are(NAME, names) or len(set(names)) < len(names):
            seen = dict[Name, int]()
            for i, name in enumerate(names):
                if type(name) not in NAME or seen.setdefault(name, i) != i:
                    raise repeated(name, what)
        return Names(names)

    def positions(self, value: Any, what: str, among: Names) -> Array:
        """A plain list holds names, and a packed one their positions."""
        if not self.is_packed(value):
            return among.positions(listed(value, what), what)
        positions = self.integers(value, what, None)
        expect(among.has_positions(positions), f"{what}: a position lies outside the list of names")
        return positions.astype(np.intp, copy=False)

    def distinct_positions(self, value: Any, what: str, among: Names) -> Array:
        positions = self.positions(value, what, among)
        for i in first_repeat(positions):
            raise repeated(among[positions[i]], what)
        return positions

    def groups(
        self, value: Any, what: str, read: Callable[[Any], Read], size: int | None = None
    ) -> tuple[Array, Read]:
        """A list of lists, maybe all of one size: their sizes, and all their items as `read`."""
        if not self.is_packed(value):
            rows = lists(value, what, size)
            return np.array(list(map(len, rows)), np.intp), read(list(chain.from_iterable(rows)))
        if "sizes" in value:
            given = fields(value, what, "sizes items")
            sizes, items = self.integers(given["sizes"], what, 0), read(given["items"])
            expect(len(sizes), f"{what}: a packed list is empty")
            expect(total(sizes) == len(items), f"{what}: the sizes do not add up to the items")
        else:  # an array with two axes is read as one with a single axis
            height, width = shape = shape_of(value, what, 2, OF_NUMBERS)
            if "exponents" in value:
                is_alike = shape_of(value["exponents"], what, 2, "") == shape
                expect(is_alike, f"{what}: the exponents have another shape")
                value["exponents"]["shape"] = [height * width]
            value["shape"] = [height * width]
            sizes, items = np.broadcast_to(width, height), read(value)
        expect(size is None or extremes(sizes) == (size, size), f"{what}: a list is not of {size}")
        return sizes.astype(np.intp, copy=False), items

    def matrix(self, value: Any, what: str, shape: tuple[int, int], read: Any) -> Numbers:
        """A list of lists of numbers, which `read` reads."""
        sizes, cells = self.groups(value, what, read, shape[1])
        expect(len(sizes) == shape[0], f"{what}: there are not {shape[0]} rows")
        matrix: Numbers = cells.reshaped(*shape)
        return matrix

    def columns(self, value: Any, what: str, width: int) -> list[Any]:
        """A list of rows as its columns. Who reads them sees to it that they are equally long."""
        if not self.is_packed(value):
            rows = lists(value, what, width)
            return [list(map(itemgetter(i), rows)) for i in range(width)]
        columns = listed(fields(value, what, "columns")["columns"], what, width)
        expect([] not in columns, f"{what}: a packed list is empty")
        return columns

    def triples(self, value: Any, what: str, among: Names, read: Any) -> "Triples":
        """Rows [name, name, number], whose numbers `read` reads."""
        *ends, amounts = self.columns(value, what, 3)
        tails, heads = (self.positions(end, what, among) for end in ends)
        equally_long(what, tails, heads, numbers := read(amounts, what))
        return tails, heads, numbers


Triples: TypeAlias = tuple[Array, Array, Numbers]


def in_runs(
    read: Callable[[Any, str], Read], values: Mapping[int, Any], name: Callable[[int], str]
) -> Iterator[tuple[list[int], Read]]:
    """Read many numbered lists. Plain ones in a row are read as one, which is far quicker.

    Each result comes with the numbers of the lists that have gone into it.
    """
    for is_plain, group in groupby(values, lambda i: type(values[i]) is list):
        run = list(group)
        if is_plain and len(run) > 1:
            with suppress(MalformedError):  # it comes again below, with the name of its list
                yield run, read([item for i in run for item in values[i]], "")
                continue
        yield from (([i], read(values[i], name(i))) for i in run)


# ---- Metrics ------------------------------------------------------------------------------------
class Metric:
    """The points 0 to size - 1, of which i and j are between(i, j) / denominator apart.

    `form` is "k2r", "uniform", "path", "truncated", "distances" or "graph". `reach` is T if the
    form says that the distance is min(|i - j|, T), and else 0. If it `is_one_way`, as in a directed
    cut, the distance from a later point to an earlier one is 0.
    """

    def __init__(self, reader: Reader, value: Any, points: Names, is_sum: bool = False) -> None:
        """A matrix that `is_sum` is to be shown a sum of metrics by rule 9, so it skips rule 1."""
        size, what = len(points), "the metric"
        self.size, self.denominator, self.reach, self.is_sum = size, 1, 0, is_sum
        self.is_one_way = False
        if type(value) is str:
            self.form: str = one_of(value, what, "k2r uniform path")
            self.reach = {"k2r": 0, "uniform": 1, "path": max(size, 1)}[self.form]
        elif "truncated" in an_object(value, what) and reader.version >= 2:
            self.form, reach = "truncated", fields(value, what, "truncated")["truncated"]
            self.reach = min(integer(reach, what), max(size, 1))
        elif "graph" in value:
            self.form, rows = "graph", fields(value, what, "graph")["graph"]
            tails, heads, lengths = reader.triples(rows, f"{what}'s graph", points, reader.numbers)
            self.denominator = lengths.denominator
            self.near = neighbours(tails, heads, lengths.numerators, is_directed=False)
        else:
            self.form, rows = "distances", fields(value, what, "distances")["distances"]
            read = partial(reader.numbers, what="distances")
            cells = reader.matrix(rows, "distances", (size, size), read)
            bound, self.denominator = largest(cells.numerators), cells.denominator
            BUDGET.get().spend("distances", 0 if is_sum else size**3, size**2, bound)
            self.table = widened(cells.numerators, bound)

    @cached_property
    def table(self) -> Array:
        """All the distances. Those of a graph may be asked for only if it is connected."""
        if self.form != "graph":
            return self.between(np.arange(self.size)[:, None], np.arange(self.size))
        return all_distances(self.near, self.size)

    def between(self, i: Array, j: Array) -> Array:
        """The distances between the points of two arrays, which are broadcast together."""
        distances: Array
        if self.form == "k2r":
            distances = np.where(i == j, 0, np.where((i < 2) == (j < 2), 2, 1))
        else:
            distances = np.minimum(abs(i - j), self.reach) if self.reach else self.table[i, j]
        return np.where(i < j, distances, 0) if self.is_one_way else distances

    @cached_property
    def diameter(self) -> int:
        if self.form == "k2r":
            return 2 if self.size > 1 else 0
        return min(self.reach, max(self.size - 1, 0)) if self.reach else largest(self.table)

    def check(self) -> None:
        if self.form == "graph" and self.size:
            reached = sum(1 for _ in dijkstra(self.near, 0))
            require(1, reached == self.size, "the metric's graph is not connected")
        elif self.form == "distances" and not self.is_sum:
            for i, row in enumerate(self.table):
                fault = "distances: row %s is not symmetric, or not 0 on the diagonal"
                require(1, row[i] == 0 and (row == self.table[:, i]).all(), fault, i)
                # No distance is negative, so their differences fit their type.
                for j in first(abs(self.table[:i] - row).max(axis=1) > row[:i]):
                    fault = f"distances: rows {j} and {i} break the triangle inequality"
                    raise RejectedError(1, fault)


def neighbours(tails: Array, heads: Array, lengths: Array, is_directed: bool) -> Near:
    near = defaultdict(list)
    for x, y, length in zip(tails.tolist(), heads.tolist(), lengths.tolist(), strict=True):
        near[x].append((y, length))
        if not is_directed:
            near[y].append((x, length))
    return near


def dijkstra(near: Near, start: int, zones: Container[int] = ()) -> Iterator[tuple[int, int]]:
    """Each node that a path reaches without passing a zone, and its distance, nearest first."""
    best, heap = {start: 0}, [(0, start)]
    while heap:
        distance, x = heapq.heappop(heap)
        if distance == best[x]:
            yield x, distance
            for y, length in near.get(x, ()) if x == start or x not in zones else ():
                if y not in best or distance + length < best[y]:
                    best[y] = distance + length
                    heapq.heappush(heap, (distance + length, y))


def all_distances(near: Near, size: int) -> Array:
    """Between the nodes of a connected, undirected graph."""
    budget, what = BUDGET.get(), "the metric's graph"
    from_first = dict(dijkstra(near, 0))
    lengths = [length for links in near.values() for _, length in links]
    farthest = 2 * max(from_first.values())
    budget.allow_for_graph(size)
    budget.spend(what, size**2, size**2, bound := farthest + max(lengths, default=0))
    table = np.full((size, size), farthest, integer_type(bound))
    if size <= FEW or table.dtype == LONG:
        budget.spend(what, size * (2 * size + len(lengths)), 0, bound, each=SEARCH_STEPS)
        for x, row in enumerate(table):
            distances = dict(dijkstra(near, x))
            row[list(distances)] = list(distances.values())
        return table
    # Bellman and Ford's method from all nodes at once, sweeping away from the first one and back.
    np.fill_diagonal(table, 0)
    order, improved = list(from_first), set(from_first)
    while improved:
        order.reverse()
        for x in filter(improved.__contains__, order):
            improved.remove(x)
            budget.spend(what, len(near[x]) * (size + 3 * CALL_STEPS), 0, bound)
            for y, length in near[x]:
                if ((through := table[x] + length) < table[y]).any():
                    np.minimum(table[y], through, out=table[y])
                    improved.add(y)
    return table


# ---- The instance -------------------------------------------------------------------------------
class Pairs:
    """Capacities, demands or lengths: amounts[e] / denominator between tails[e] and heads[e].

    The rows are the file's. A pair's number e is its last row, which holds the sum of all its rows,
    while its other rows hold 0. But rows that `stay_apart` are each a pair of their own. `infinite`
    lists the numbers of the infinite pairs, in order. Their amount is the proof's `infinity`, or 0.
    """

    def __init__(self, rows: Triples, size: int, is_directed: bool, stay_apart: bool = False):
        self.tails, self.heads, numbers = rows
        self.amounts, self.denominator = numbers.numerators, numbers.denominator
        self.size, self.is_directed = size, is_directed
        self.has_repeats = not stay_apart and has_repeats(self.keys(self.tails, self.heads))
        if self.has_repeats:
            self.amounts = sums(self.number_of_row, self.amounts, len(self))
        self.infinite = NOTHING
        if numbers.infinite is not None:
            self.infinite = np.unique(self.of_rows(where(numbers.infinite)))

    def __len__(self) -> int:
        return len(self.tails)

    def set_infinity(self, infinity: Number) -> None:
        common = BUDGET.get().common_denominator({self.denominator, infinity.denominator})
        amounts, amount = scaled(self.amounts, common // self.denominator), int(infinity * common)
        self.amounts = widened(amounts, max(largest(amounts), amount)).copy()
        self.amounts[self.infinite], self.denominator = amount, common

    def close(self, is_closed: Array) -> None:
        self.amounts = np.where(is_closed, 0, self.amounts)
        self.infinite = self.infinite[~is_closed[self.infinite]]

    def keys(self, tails: Array, heads: Array) -> Array:
        """One integer for each pair."""
        if not self.is_directed:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        return pair_keys(tails, heads, (self.size, self.size))

    @cached_property
    def sorted_rows(self) -> tuple[Array, Array]:
        """The rows in the order of their keys, and those keys."""
        keys = self.keys(self.tails, self.heads)
        order = keys.argsort(kind="stable")
        return order, keys[order]

    @cached_property
    def number_of_row(self) -> Array:
        order, keys = self.sorted_rows
        lasts = where(np.concatenate([keys[1:] != keys[:-1], [True]]))
        numbers = np.empty_like(order)
        numbers[order] = order[lasts].repeat(lasts - np.concatenate([[-1], lasts[:-1]]))
        return numbers

    def of_rows(self, rows: Array) -> Array:
        """The number of each of these rows' pairs."""
        return self.number_of_row[rows] if self.has_repeats else rows

    def find(self, tails: Array, heads: Array) -> Array:
        """The number of each of these pairs, or -1 if it has no row."""
        if not len(tails) or not len(self):
            return np.full(len(tails), -1)
        (order, keys), wanted = self.sorted_rows, self.keys(tails, heads)
        places = keys.searchsorted(wanted, "right") - 1
        return np.where(keys[places] == wanted, order[places], -1)

    def positive(self) -> Array:
        """The numbers of the pairs of two different ends whose amount is not 0."""
        return where((self.amounts != 0) & (self.tails != self.heads))

    def weigh(self, metric: Metric, points: Array) -> Fraction:
        """The sum of each amount times the distance between the points of its ends."""
        weight, points = 0, widened(points, metric.size)
        for block in blocks(len(self)):
            i, j = points[self.tails[block]], points[self.heads[block]]
            cut = where(i != j)
            weight += dot(self.amounts[block][cut], metric.between(i[cut], j[cut]))
        return Fraction(weight, self.denominator * metric.denominator)


class Tables:
    """Pair tables. The table i has shapes[i] rows and columns, and the `entries` from starts[i] on.

    The edge e has the table of_edge[e].
    """

    def __init__(self, reader: Reader, value: Any, edges: int, labels: int) -> None:
        given, what = fields(value, "pairs", "shapes entries", "of_edge"), "the tables' shapes"
        _, sides = reader.groups(given["shapes"], what, partial(reader.integers, what=what), 2)
        expect(largest(sides) <= labels, f"{what}: a table has more rows or columns than labels")
        self.shapes = sides.astype(np.intp).reshape(-1, 2)
        self.heights, self.widths = self.shapes.T
        self.entries = reader.numbers(given["entries"], "an entry", True, may_be_infinite=True)
        fits = dot(self.heights, self.widths) == len(self.entries)
        expect(fits, f"{what} do not add up to the entries")
        self.sizes = self.heights * self.widths
        self.starts, self.of_edge = starts_of(self.sizes), np.zeros(edges, np.intp)
        if len(self.shapes) != 1 or "of_edge" in given:
            numbers = fields(given, "pairs", "shapes entries of_edge")["of_edge"]
            self.of_edge = reader.positions(numbers, "of_edge", Names(range(len(self.shapes))))
            expect(len(self.of_edge) == edges, "of_edge does not have a table for each edge")

    def place(self, tables: Array, rows: Array, columns: Array | int) -> Array:
        """Where these entries of these tables are."""
        places: Array = self.starts[tables] + rows * self.widths[tables] + columns
        return places

    def of_each(self, choose: np.ufunc, values: Array) -> Array:
        """For each table, the least or the greatest of the values that stand for its entries."""
        chosen: Array = choose.reduceat(values, self.starts[:-1])
        return chosen


class Instance:
    """The question that a certificate answers. Its arrays hold positions in `nodes` or `terminals`.

    kind         what is asked for: the cheapest "partition", "labelling", "location" or "routing",
                 the largest "multiflow", or the "headroom" of demands
    nodes        `Names`
    terminals    `Names` of the terminals, or of a labelling's labels
    node_of      the node of each terminal; empty for a labelling
    tied         for each node, the terminal that it is, or is pinned to, or else -1
    links        the tails, heads and `Numbers` of the edges as listed; arcs if `is_directed`
    edges        the same as `Pairs`, in which the closed pairs of a directed cut have the amount 0
    metric       `Metric` on the terminals. With demands, coordinates or tables it plays no part
    tables       `Tables` for a labelling that has them, and else None
    coordinates  `Numbers` of the shape (terminals, axes) for a location, and else None
    costs        `Numbers` of the shape (nodes, labels) for a labelling, and else None. They may be
                 very many, so take some rows before asking for their numerators
    constant     the number that a labelling's cost starts from, and else 0
    demands      `Pairs` of terminals; empty unless a headroom or a routing is asked for
    zones        nodes, which may be repeated
    link_costs   `Numbers`, one for each link, for a routing, and else None
    unmet        the cost of a unit that a routing does not deliver, or None
    infinity     the number that the proof takes for "inf", or 0
    """

    def __init__(self, reader: Reader, value: Any, proof: dict[str, Any]) -> None:
        self.kind = kind_of(reader, an_object(value, "the instance"), proof)
        self.is_one_way = self.kind in ("partition", "multiflow") and reader.has_new(value, "arcs")
        has_arcs = "demands" in value and reader.version >= 2 and "arcs" in value
        self.is_directed = self.is_one_way or has_arcs
        pair_costs = "pairs" if reader.has_new(value, "pairs") else "metric"
        required, optional = {
            "headroom": ("terminals demands", reader.since_2("pins zones")),
            "routing": ("terminals demands link_costs", "pins zones unmet"),
            "labelling": (f"labels {pair_costs} costs", "pins constant"),
        }.get(self.kind, ("terminals metric", "pins zones" if self.is_one_way else "pins"))
        links = "arcs" if self.is_directed else "edges"
        given = fields(value, "the instance", f"{required} nodes {links}", optional)

        self.nodes = reader.names(given["nodes"], "nodes")
        self.read_terminals(reader, given, proof.get("layers"))
        self.tied = np.full(len(self.nodes), -1)
        self.tied[self.node_of] = np.arange(len(self.node_of))
        if "pins" in given:
            self.read_pins(reader, given["pins"])
        self.zones = NOTHING
        if "zones" in given:
            self.zones = reader.positions(given["zones"], "zones", self.nodes)
        read = partial(reader.numbers, may_be_infinite=True)
        self.links = reader.triples(given[links], "an edge", self.nodes, read)
        self.read_edges(reader, given, proof)
        self.demands = NO_PAIRS
        if "demands" in given:
            demands = reader.triples(given["demands"], "a demand", self.terminals, reader.numbers)
            self.demands = Pairs(demands, len(self.terminals), self.is_directed)
        self.unmet = reader.number(given["unmet"], "unmet") if "unmet" in given else None
        self.constant = reader.number(given.get("constant", 0), "the constant", is_signed=True)
        self.costs = self.read_costs(reader, given["costs"]) if "costs" in given else None

    def read_terminals(self, reader: Reader, given: dict[str, Any], layers: Any) -> None:
        """The terminals or labels, and their metric."""
        self.node_of = NOTHING
        if self.kind == "labelling":
            self.terminals = reader.names(given["labels"], "labels")
            expect(len(self.terminals), "labels: there are none")
        else:
            self.node_of = reader.distinct_positions(given["terminals"], "terminals", self.nodes)
            self.terminals = Names([self.nodes[x] for x in self.node_of.tolist()])
        self.coordinates: Numbers | None = None
        if self.kind == "location":
            self.coordinates = read_coordinates(reader, given.pop("metric"), len(self.terminals))
        is_sum = type(layers) is list and all(type(x) is dict and "metric" in x for x in layers)
        if self.is_one_way:
            expect(len(self.terminals) == 2, "terminals: with arcs and a metric there are just two")
            is_sum = False  # rule 9 sees only half of the matrix
        self.metric = Metric(reader, given.get("metric", "uniform"), self.terminals, is_sum)
        self.metric.is_one_way = self.is_one_way

    def read_edges(self, reader: Reader, given: dict[str, Any], proof: dict[str, Any]) -> None:
        """The links as pairs, and their tables or costs."""
        stay_apart = "pairs" in given or "link_costs" in given
        self.edges = edges = Pairs(self.links, len(self.nodes), self.is_directed, stay_apart)
        self.tables: Tables | None = None
        self.link_costs: Numbers | None = None
        has_infinity = len(edges.infinite) > 0
        if "pairs" in given:
            self.tables = Tables(reader, given["pairs"], len(edges), len(self.terminals))
            has_infinity |= self.tables.entries.infinite is not None
        if "link_costs" in given:
            self.link_costs = self.read_for_each_link(reader, given["link_costs"], "link_costs")
            has_infinity = False
        self.infinity: Number = 0
        if has_infinity:
            expect("infinity" in proof, 'the proof lacks the field "infinity"')
            self.infinity = reader.number(proof.pop("infinity"), "infinity")
            edges.set_infinity(self.infinity)
        if self.is_one_way:
            is_closed = np.zeros(len(self.nodes), bool)
            is_closed[self.zones] = self.tied[self.zones] < 0
            edges.close(is_closed[edges.tails])

    def read_for_each_link(self, reader: Reader, value: Any, what: str) -> Numbers:
        numbers = reader.numbers(value, what)
        expect(len(numbers) == len(self.edges), f"{what}: there is not one for each link")
        return numbers

    def read_costs(self, reader: Reader, value: Any) -> Numbers:
        """With tables a list may be short. It is then filled up with "inf"."""
        read = partial(reader.numbers, what="a cost", is_signed=True, may_be_infinite=True)
        height, width = shape = len(self.nodes), len(self.terminals)
        sizes, costs = reader.groups(value, "costs", read, None if self.tables else width)
        expect(len(sizes) == height, f"costs: there are not {height} rows")
        expect(largest(sizes) <= width, "costs: a list is longer than that of the labels")
        if len(costs) == height * width:
            return costs.reshaped(*shape)
        BUDGET.get().spend("costs", 4 * height * width, 3 * height * width, 0)
        is_listed = np.arange(width) < sizes[:, None]
        numerators, is_finite = np.zeros(shape, costs.numerators.dtype), np.zeros(shape, bool)
        numerators[is_listed], is_finite[is_listed] = costs.numerators, costs.is_finite
        return Numbers(numerators, costs.denominator, ~is_finite)

    def read_pins(self, reader: Reader, value: Any) -> None:
        columns = reader.columns(value, "pins", 2)
        nodes = reader.positions(columns[0], "a pin", self.nodes)
        terminals = reader.positions(columns[1], "a pin", self.terminals)
        equally_long("pins", nodes, terminals)
        self.tied[nodes] = np.where(self.tied[nodes] < 0, terminals, self.tied[nodes])
        for i in first(self.tied[nodes] != terminals):
            raise MalformedError(f"{self.show(nodes[i])} is tied to two terminals")

    @cached_property
    def place(self) -> Array:
        """A terminal and the nodes that are pinned to it are one place, known by the terminal."""
        place, tied = np.arange(len(self.nodes)), where(self.tied >= 0)
        place[tied] = self.node_of[self.tied[tied]]
        return place

    @cached_property
    def is_zone(self) -> Array:
        """For each place, whether it has a zone. Closed pairs leave the zones no part to play."""
        is_zone = np.zeros(len(self.nodes), bool)
        is_zone[self.place[self.zones]] = not self.is_one_way
        return is_zone

    def allowed(self, nodes: Array | slice) -> Array:
        """For each of these nodes of a labelling, and each label, whether it is allowed."""
        infinite, pins = cast(Numbers, self.costs).infinite, self.tied[nodes]
        shape, pinned = (len(pins), len(self.terminals)), where(pins >= 0)
        allowed: Array = np.ones(shape, bool) if infinite is None else ~infinite[nodes]
        allowed[pinned] &= np.arange(shape[1]) == pins[pinned, None]
        return allowed

    def show(self, *nodes: Any) -> str:
        return "-".join(show(self.nodes[x]) for x in nodes)

    def show_edge(self, e: Any) -> str:
        return self.show(self.edges.tails[e], self.edges.heads[e])

    def show_terminals(self, s: Any, t: Any) -> str:
        return f"{show(self.terminals[s])}-{show(self.terminals[t])}"

    def check_infinite_ends(self, metric: Metric, points: Array) -> None:
        """Rule 24, given each node's point."""
        tails, heads, infinite = self.edges.tails, self.edges.heads, self.edges.infinite
        if len(infinite):
            lengths = metric.between(points[tails[infinite]], points[heads[infinite]])
            self.check_infinite_pairs(lengths)

    def check_infinite_pairs(self, lengths: Array) -> None:
        """Rule 24, given the length of each infinite pair."""
        for i in first(lengths != 0):
            edge = self.show_edge(self.edges.infinite[i])
            raise RejectedError(24, f"the infinite edge {edge} has a length")


NO_PAIRS = Pairs((NOTHING, NOTHING, Numbers(NOTHING)), 0, is_directed=False)


def kind_of(reader: Reader, instance: dict[str, Any], proof: dict[str, Any]) -> Kind:
    if "demands" in instance:
        return "routing" if reader.has_new(instance, "link_costs") else "headroom"
    if "labels" in instance and reader.version >= 2:
        return "labelling"
    if proof["kind"] == "axes" and reader.version >= 3:
        return "location"
    return "multiflow" if proof["kind"] == "lengths" else "partition"


def read_coordinates(reader: Reader, metric: Any, size: int) -> Numbers:
    rows, what = fields(metric, "the metric", "rectilinear")["rectilinear"], "the coordinates"
    sizes, cells = reader.groups(rows, what, partial(reader.numbers, what=what, is_signed=True))
    least, most = extremes(sizes)
    expect(len(sizes) == size and least == most > 0, f"{what}: each terminal needs equally many")
    return cells.reshaped(size, most)


class Links(NamedTuple):
    """The two nodes that begin each of some rows of a proof, and their pair in `edges` or -1."""

    tails: Array
    heads: Array
    pairs: Array


def links_along(edges: Pairs, along: Array, what: str) -> Links:
    """2e stands for the two nodes of the edge e, and 2e + 1 for them the other way round."""
    expect(not (along >= 2 * len(edges)).any(), f"{what} names an edge that is not there")
    rows = (along >> 1).astype(np.intp, copy=False)
    tails, heads, back = edges.tails[rows], edges.heads[rows], where((along & 1) == 1)
    tails[back], heads[back] = heads[back], tails[back]
    pairs = edges.of_rows(rows)
    if edges.is_directed:  # the other way round is another pair
        pairs[back] = edges.find(tails[back], heads[back])
    return Links(tails, heads, pairs)


def read_links(
    reader: Reader, instance: Instance, value: Any, what: str, width: int
) -> tuple[Links, list[Any]]:
    """Rows of a proof that begin with two nodes: those nodes, and the other columns."""
    edges = instance.edges
    if reader.is_packed(value) and "along" in value:
        links = links_along(edges, reader.integers(value.pop("along"), what, 0), f"{what}: along")
        return links, reader.columns(value, what, width - 2)
    columns = reader.columns(value, what, width)
    tails, heads = (reader.positions(end, what, instance.nodes) for end in columns[:2])
    equally_long(what, tails, heads)
    return Links(tails, heads, edges.find(tails, heads)), columns[2:]


# ---- The claim and the partition ----------------------------------------------------------------
class ByNode(Mapping[Name, Value]):
    """A value for each node's name, which is looked up only on demand."""

    def __init__(self, nodes: Names) -> None:
        self.nodes = nodes

    def position(self, node: object) -> int:
        if (x := self.nodes.get(node.item() if isinstance(node, np.generic) else node)) is None:
            raise KeyError(node)
        return x

    def __iter__(self) -> Iterator[Name]:
        return iter(self.nodes)

    def __len__(self) -> int:
        return len(self.nodes)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {len(self)} nodes>"


class Assignment(ByNode[Name]):
    """The name of each node's terminal or label. `labels` has their positions."""

    def __init__(self, nodes: Names, terminals: Names, labels: Array) -> None:
        super().__init__(nodes)
        self.terminals, self.labels = terminals, labels

    def __getitem__(self, node: Name) -> Name:
        return self.terminals[self.labels[self.position(node)]]


def read_claim(
    reader: Reader, kind: Kind, claim: Any, statuses: str, keys: str
) -> tuple[str, list[Number]]:
    """Its status and its numbers. An exact headroom is one number, and an unbounded one none."""
    if kind == "headroom" and "headroom_at_most" not in an_object(claim, "the claim"):
        keys = "headroom"
    status = one_of(fields(claim, "the claim", f"status {keys}")["status"], "the status", statuses)
    if claim.get("headroom") == "unbounded":
        return status, []
    signed = {"labelling": ["value", "lower_bound"], "routing": ["lower_bound"]}.get(kind, [])
    return status, [reader.number(claim[key], key, key in signed) for key in keys.split()]


def check_bound(proved: Number, claimed: Number) -> None:
    require(5, proved == claimed, "the proof gives the bound %s, not %s", proved, claimed)


def undecided_verdict(kind: Kind, proved: Number, claimed: Number) -> Verdict:
    check_bound(proved, claimed)
    text = f"no {kind} costs less than {show(claimed)}, and there may be none"
    return Verdict(BOUNDED, text, None, claimed)


def bounds_verdict(status: str, lower: Number, upper: Number, optimal: str, gap: str) -> Verdict:
    fault, is_tight = "the status does not fit the bounds %s and %s", lower == upper
    require(6, is_tight == (status == "optimal"), fault, lower, upper)
    return Verdict(PROVED if is_tight else BOUNDED, optimal if is_tight else gap, upper, lower)


class Partition:
    """A list of nodes for each point of a metric."""

    def __init__(self, reader: Reader, instance: Instance, value: Any, what: str) -> None:
        read = partial(reader.positions, what=what, among=instance.nodes)
        self.instance, (self.sizes, self.nodes) = instance, reader.groups(value, what, read)

    def points(self, rule: int) -> Array:
        """The point of each node. The rule says that it has exactly one."""
        instance = self.instance
        points = np.full(len(instance.nodes), -1)
        points[self.nodes] = owners(self.sizes)
        missing = where(points < 0)
        if len(self.nodes) + len(missing) > len(points):
            node = instance.show(*self.nodes[first_repeat(self.nodes)])
            raise RejectedError(rule, f"the partition lists {node} twice")
        for x in missing[:1]:
            raise RejectedError(rule, f"the partition leaves out {instance.show(x)}")
        return points


def cost_of(instance: Instance, labels: Array) -> Number:
    """That of a partition, which must keep the ties and pay nothing infinite."""
    if not instance.tables:
        instance.check_infinite_ends(instance.metric, labels)
    for x in first((instance.tied >= 0) & (instance.tied != labels)):
        raise RejectedError(3, f"the partition separates {instance.show(x)} from its terminal")
    cost = instance.constant
    if instance.costs is not None:
        chosen = instance.costs[np.arange(len(labels)), labels]
        for x in first(~chosen.is_finite):
            raise RejectedError(25, f"{instance.show(x)} has a label of infinite cost")
        cost += Fraction(total(chosen.numerators), chosen.denominator)
    if instance.tables:
        return cost + paid_by_edges(instance, instance.tables, labels)
    return cost + instance.edges.weigh(instance.metric, labels)


def partition_verdict(reader: Reader, instance: Instance, document: Any) -> Verdict:
    metric, claim, proof = instance.metric, document["claim"], document["proof"]
    keys = "value lower_bound"
    status, (value, bound) = read_claim(reader, instance.kind, claim, "optimal bounded", keys)
    partition = Partition(reader, instance, document["partition"], "the partition")
    expect(len(partition.sizes) == metric.size, f"the partition is not a list of {metric.size}")
    evidence = (Layers if proof["kind"] == "layers" else Potentials)(reader, instance, proof)

    metric.check()
    if instance.tables:
        check_tables(instance, instance.tables)
    labels = partition.points(2)
    cost, proved = cost_of(instance, labels), evidence.bound()
    if isinstance(evidence, Layers) and status == "optimal" and proved != cost:
        evidence.check_slackness(labels)  # which equal bounds would imply
    require(4, cost == value, "the partition costs %s, not %s", cost, value)
    check_bound(proved, bound)

    is_labelling = instance.kind == "labelling"
    least, one = ("labelling", "one") if is_labelling else ("0-extension", "partition")
    least = "directed cut" if instance.is_directed else least
    optimal = f"the minimum {least} costs {show(value)}, and this {one} attains it"
    gap = f"this {instance.kind} costs {show(value)}, and none costs less than {show(bound)}"
    assignment = Assignment(instance.nodes, instance.terminals, labels)
    return bounds_verdict(status, bound, value, optimal, gap)._replace(assignment=assignment)


# ---- Multiflows ---------------------------------------------------------------------------------
class FlowColumns(NamedTuple):
    """Some flows. The first three columns have an entry for each flow, the others for each arc."""

    sources: Array  # a terminal, or -1 for a path that has none there
    sinks: Array
    sizes: Array  # how many of the arcs are its own
    tails: Array
    heads: Array
    pairs: Array
    weights: Array


class FlowReader:
    """Reads a list of paths, or a list of flows."""

    def __init__(self, reader: Reader, instance: Instance) -> None:
        self.reader, self.instance = reader, instance

    def read(self, value: Any, what: str, keys: str) -> list[FlowColumns]:
        """The first key is the field that is a list: a path's nodes, or a flow's arcs or links."""
        reader, key = self.reader, keys.split()[0]
        read = self.paths if key == "nodes" else self.flows
        if reader.is_packed(value):
            columns = fields(fields(value, what, "columns")["columns"], what, keys)
            expect([] not in columns.values(), f"{what}: a packed list is empty")
            return [read(columns, what)]

        def read_plain(items: Any, name: str) -> FlowColumns:
            """Several paths or flows, or else a single one whose own list is packed."""
            if type(items) is not list:
                own = {other: [item] for other, item in items.items()}
                return read(own | {key: Alone(items[key])}, name)
            return read({other: [item[other] for item in items] for other in keys.split()}, name)

        items = [fields(x, f"{what} {i}", keys) for i, x in enumerate(listed(value, f"{what}s"))]
        singles = {i: x if reader.is_packed(x[key]) else [x] for i, x in enumerate(items)}
        return [some for _, some in in_runs(read_plain, singles, lambda i: f"{what} {i}")]

    def groups(self, value: Any, what: str, read: Callable[[Any], Read]) -> tuple[Array, Read]:
        if isinstance(value, Alone):
            items = read(value.items)
            return np.array([len(items)]), items
        return self.reader.groups(value, what, read)

    def paths(self, columns: dict[str, Any], what: str) -> FlowColumns:
        instance, weights = self.instance, self.reader.integers(columns["weight"], what)
        read = partial(self.reader.positions, what=what, among=instance.nodes)
        sizes, nodes = self.groups(columns["nodes"], what, read)
        equally_long(what, sizes, weights)
        starts, tied = starts_of(sizes), np.concatenate([instance.tied[nodes], [-1]])
        sources = np.where(sizes > 0, tied[starts[:-1]], -1)
        path, arc_counts = owners(sizes), np.maximum(sizes - 1, 0)
        arcs = where(path[1:] == path[:-1])
        tails, heads = nodes[arcs], nodes[arcs + 1]
        links = tails, heads, instance.edges.find(tails, heads)
        return FlowColumns(sources, tied[starts[1:] - 1], arc_counts, *links, weights[path[arcs]])

    def flows(self, columns: dict[str, Any], what: str) -> FlowColumns:
        reader, terminals = self.reader, self.instance.terminals
        sources = reader.positions(columns["from"], what, terminals)
        sinks = reader.positions(columns["to"], what, terminals) if "to" in columns else sources
        rows = columns["links" if "links" in columns else "arcs"]
        sizes, arcs = self.groups(rows, what, partial(Arcs, reader, self.instance, what))
        equally_long(what, sources, sinks, sizes)
        return FlowColumns(sources, sinks, sizes, *arcs.links, arcs.weights)


class Alone(NamedTuple):
    """A column that holds one packed list, as no plain list may."""

    items: Any


class Arcs:
    """Rows [node, node, weight], or in a routing [link and direction, weight]."""

    def __init__(self, reader: Reader, instance: Instance, what: str, value: Any) -> None:
        if instance.kind == "routing":
            column, weights = reader.columns(value, what, 2)
            along = reader.integers(column, what, 0)
            expect(not (instance.is_directed and (along & 1).any()), f"{what} goes against an arc")
            self.links = links_along(instance.edges, along, what)
        else:
            self.links, (weights,) = read_links(reader, instance, value, what, 3)
        self.weights = reader.integers(weights, what)
        equally_long(what, self.links.tails, self.weights)

    def __len__(self) -> int:
        return len(self.weights)


def read_multiflow(
    reader: Reader, instance: Instance, value: Any, at: str = "", has_sinks: bool = True
) -> "Multiflow":
    """Without `has_sinks`, the flows are a field of the proof itself."""
    given = fields(value, "a multiflow", "denominator", "paths flows") if has_sinks else value
    read, rows = (
        FlowReader(reader, instance).read,
        "links" if instance.kind == "routing" else "arcs",
    )
    keys = f"{rows} from to" if has_sinks else f"{rows} from"
    paths = read(given.get("paths", []), f"{at}path", "nodes weight")
    both = paths + read(given.get("flows", []), f"{at}flow", keys)
    columns = FlowColumns(*(joined([some[i] for some in both]) for i in range(7)))
    path_count = sum(len(some.sizes) for some in paths)

    def name(i: int) -> str:
        return f"{at}path {i}" if i < path_count else f"{at}flow {i - path_count}"

    denominator = integer(given.get("denominator", 1), "the denominator")
    return Multiflow(instance, columns, denominator, at, name)


class Multiflow:
    """Flows, of which a path is one too. `at` and `name` tell a message where it and a flow are."""

    def __init__(
        self, instance: Instance, flows: FlowColumns, denominator: int, at: str, name: Any
    ) -> None:
        self.instance, self.denominator, self.at = instance, denominator, at
        self.name: Callable[[Any], str] = name
        self.sources, self.sinks, self.sizes = flows[:3]
        self.tails, self.heads, self.pairs, self.weights = flows[3:]
        BUDGET.get().pay_for_multiflow(instance, denominator)

    def show_arc(self, arc: Any) -> tuple[str, str]:
        """The name of its flow, and its ends."""
        flow = self.sizes.cumsum().searchsorted(arc, "right")
        return self.name(flow), self.instance.show(self.tails[arc], self.heads[arc])

    def loads(self) -> Array:
        """The weight on each pair, and last that of the arcs which lie on none."""
        return sums(self.pairs, self.weights, len(self.instance.edges) + 1)

    def loads_and_limits(self) -> tuple[Array, Array]:
        """The weight on each pair, and D times its capacity, in the same unit."""
        edges, loads = self.instance.edges, self.loads()[:-1]
        return scaled(loads, edges.denominator), scaled(edges.amounts, self.denominator)

    def check_capacities(self) -> None:
        for flow in first((self.sources < 0) | (self.sinks < 0)):
            raise RejectedError(7, f"{self.name(flow)} does not start and end at terminals")
        for arc in first(self.pairs < 0):
            raise RejectedError(8, "{} uses {}, which is no edge".format(*self.show_arc(arc)))
        loads, limits = self.loads_and_limits()
        is_over, rule, noun = loads > limits, 8, "edge"
        if self.instance.kind == "routing":  # whose proof has no number for "inf"
            is_over[self.instance.edges.infinite], rule, noun = False, 45, "link {} on"
        for e in first(is_over):
            unit = Fraction(1, self.denominator * self.instance.edges.denominator)
            load, limit = show(int(loads[e]) * unit), show(int(limits[e]) * unit)
            edge = f"{self.at}the {noun.format(e)} {self.instance.show_edge(e)}"
            raise RejectedError(rule, f"{edge} carries {load}, over its capacity {limit}")

    def net_inflows(self) -> tuple[Array, ...]:
        """Flows, nodes and the weight in less the weight out, wherever that is not 0."""
        size, starts = len(self.instance.nodes), starts_of(self.sizes)
        # A long flow is added up alone, in a table of all nodes. Short ones are sorted together.
        long = where(self.sizes > max(size // 16, 1000)).tolist()
        cuts, found = sorted({0, *long, *(flow + 1 for flow in long), len(self.sizes)}), []
        for a, b in pairwise(cuts):
            arcs, flows = slice(starts[a], starts[b]), owners(self.sizes[a:b])
            weights = widened(self.weights[arcs], largest(self.weights[arcs]))
            flows, nodes, net = pair_sums(
                np.concatenate([flows, flows]),
                np.concatenate([self.heads[arcs], self.tails[arcs]]),
                np.concatenate([weights, -weights]),
                (b - a, size),
            )
            found.append((flows + a, nodes, net))
        return tuple(joined([some[i] for some in found]) for i in range(3))

    def deliveries(self, classes: Array, rule: int) -> "Deliveries":
        """What the flows bring from class to class. The rule says that they are conserved."""
        self.check_capacities()
        flows, nodes, net = self.net_inflows()
        tied = self.instance.tied[nodes]
        own = np.where(tied < 0, -1, classes[tied])
        sources, sinks = classes[self.sources[flows]], classes[self.sinks[flows]]
        for i in first((own != sources) & (own != sinks)):
            node = self.instance.show(nodes[i])
            raise RejectedError(rule, f"{self.name(flows[i])} is not conserved at {node}")
        arrives = where(own == sinks)
        return Deliveries(sources[arrives], sinks[arrives], net[arrives])

    def deliveries_from_sources(self) -> "Deliveries":
        """What flows without sinks bring from each terminal to each other, by rules 28 and 29."""
        instance, place = self.instance, self.instance.place
        self.check_capacities()
        flows, nodes, net = self.net_inflows()
        homes = instance.node_of[self.sources]
        flows, places, net = pair_sums(flows, place[nodes], net, (len(homes), len(place)))
        is_away = places != homes[flows]
        for i in first(is_away & (net < 0)):
            node = instance.show(places[i])
            raise RejectedError(28, f"{self.name(flows[i])} comes from nowhere at {node}")
        if len(instance.zones):
            x, y = place[self.tails], place[self.heads]
            for arc in first(instance.is_zone[x] & (x != y) & (x != homes.repeat(self.sizes))):
                name, zone = self.show_arc(arc)[0], instance.show(self.tails[arc])
                raise RejectedError(29, f"{name} passes through the zone {zone}")
        arrives = where(is_away & (instance.tied[places] >= 0))
        sources, sinks = self.sources[flows[arrives]], instance.tied[places[arrives]]
        return Deliveries(sources, sinks, net[arrives])

    def worth(self, got: "Deliveries", metric: Metric) -> Fraction:
        weight = dot(got.weights, metric.between(got.sources, got.sinks))
        return Fraction(weight, self.denominator * metric.denominator)


class Deliveries(NamedTuple):
    """Weights that arrive from a source at a sink. The same two may have several."""

    sources: Array
    sinks: Array
    weights: Array


# ---- Proof by layers ----------------------------------------------------------------------------
class Layer(NamedTuple):
    """A multiflow under a metric in which the terminal t is the point classes[t]."""

    classes: Array
    metric: Metric
    multiflow: Multiflow


class Layers:
    """Multiflows under metrics that add up to the instance's."""

    def __init__(self, reader: Reader, instance: Instance, proof: Any) -> None:
        values = listed(fields(proof, "the proof", "kind layers")["layers"], "layers")
        self.instance, self.layers = instance, list[Layer]()
        size = instance.metric.size
        every, of_second_form = np.arange(size), "" if instance.is_directed else "classes metric"
        for i, value in enumerate(values):
            classes, metric, at = every, instance.metric, f"layer {i}: " if len(values) > 1 else ""
            if len(fields(value, "a layer", "multiflow", of_second_form)) > 1:
                given = fields(value, "a layer", "classes metric multiflow")["classes"]
                numbers = reader.integers(given, "a class", 0).tolist()
                points = Names(range(len(set(numbers))))
                classes = points.positions(listed(numbers, "classes", size), "classes")
                metric = Metric(reader, value["metric"], points)
            multiflow = read_multiflow(reader, instance, value["multiflow"], at)
            self.layers.append(Layer(classes, metric, multiflow))

    def bound(self) -> Number:
        """The value of all the multiflows. No T-partition undercuts one in its layer's metric."""
        whole = self.instance.metric
        for layer in self.layers:
            if layer.metric is not whole:
                layer.metric.check()
        if [layer.metric for layer in self.layers] != [whole]:
            self.check_sum(whole)
        return sum(f.worth(f.deliveries(classes, 10), metric) for classes, metric, f in self.layers)

    def check_sum(self, whole: Metric) -> None:
        metrics = [whole, *(layer.metric for layer in self.layers)]
        common, every = math.lcm(*(m.denominator for m in metrics)), np.arange(whole.size)
        bound = sum(max(m.diameter, 1) * (common // m.denominator) for m in metrics)
        BUDGET.get().spend("the layers", 6 * whole.size**2 * len(metrics), 0, bound)

        def distances(metric: Metric, classes: Array, block: slice) -> Array:
            between = metric.between(classes[block, None], classes)
            return widened(between, bound) * (common // metric.denominator)

        for block in blocks(whole.size, whole.size):
            due = distances(whole, every, block)
            own = (distances(layer.metric, layer.classes, block) for layer in self.layers)
            found = sum(own, np.zeros_like(due))
            for cell in first((found != due).ravel()):
                s, t = divmod(block.start * whole.size + cell, whole.size)
                ends = " and ".join(show(self.instance.terminals[end]) for end in (s, t))
                has, needs = (show(Fraction(int(rows.flat[cell]), common)) for rows in (found, due))
                fault = f"between {ends} the layers add up to {has}, not to the distance {needs}"
                raise RejectedError(9, fault)

    def check_slackness(self, labels: Array) -> None:
        """Cut edges are full, and each arc leads away from its source by its whole length."""
        edges = self.instance.edges
        for classes, metric, multiflow in self.layers:
            at, m = classes[labels], metric.between
            loads, limits = multiflow.loads_and_limits()
            for e in first((loads < limits) & (m(at[edges.tails], at[edges.heads]) > 0)):
                edge = f"{multiflow.at}the cut edge {self.instance.show_edge(e)}"
                raise RejectedError(11, f"(2.2) fails: {edge} is not saturated")
            u = classes[multiflow.sources].repeat(multiflow.sizes)
            x, y = at[multiflow.tails], at[multiflow.heads]
            for arc in first(plus(m(u, x), m(x, y)) != m(u, y)):
                fault = "(2.3) fails: {} detours over {}".format(*multiflow.show_arc(arc))
                raise RejectedError(12, fault)


# ---- Proof by potentials: its syntax ------------------------------------------------------------
class Potentials:
    """A unit, flows and parts. The next sections work out what `bound` adds up."""

    def __init__(self, reader: Reader, instance: Instance, proof: Any) -> None:
        units = "unit table_unit" if instance.tables else "unit" * (instance.kind == "labelling")
        given = fields(proof, "the proof", f"kind flows parts {units}", reader.since_2("unit"))
        self.instance = instance
        self.units = {key: reader.number(given[key], f"the {key}") for key in UNITS if key in given}
        for key, unit in self.units.items():
            expect(unit != 0, f"the {key} is 0")
            BUDGET.get().common_denominator({unit.denominator})
        expect(not instance.tables or given["flows"] == [], "with tables there are no flows")
        self.flows = read_multiflow(reader, instance, given, has_sinks=False)
        self.parts = PartReader(reader, instance).parts(given["parts"], "")

    def bound(self) -> Number:
        terms = TableTerms(self) if self.instance.tables else MetricTerms(self)
        is_outside = (terms.tied < 0) & terms.may_cost()
        is_outside[disjoint_nodes(terms, self.parts)] = False
        outside, worth = where(is_outside), terms.of_tied_nodes
        BUDGET.get().pay_for_terms(terms, len(outside))
        for block in blocks(len(outside), terms.width):
            cells, nodes = layout_for(terms, [])(terms, outside[block], []), outside[block]
            worth += total(least_allowed(*cells.terms_of(nodes), starts_of(cells.widths(nodes))))

        search, small = Search(terms), list[Part]()
        for part in self.parts:
            if part.steps and len(part.nodes) * terms.width > PIECE:
                layout, pieces = layout_for(terms, [part]), pieces_of(terms, part)
                worth += part.worth(sum(search.first_cases([one], layout)[0] for one in pieces))
            else:
                small.append(part)
        worth += sum(map(Part.worth, small, search.first_cases(small, layout_for(terms, small))))
        return terms.constant + worth * terms.unit


UNITS = "unit", "table_unit"


class Cones:
    """Rows of cones. Potentials and shifts are read as such rows too, and a ramp as a mere rest.

    Row i has sizes[i] of the heights, for as many of the `labels`. If `labels` is None, each row
    has all labels in order. Other labels have the height rest[i] if has_rest[i], and else no cone.
    """

    def __init__(self, links: Links, sizes: Array, heights: Array) -> None:
        self.links, self.sizes, self.heights = links, sizes, heights
        self.labels: Array | None = None
        self.rest: Array = np.zeros(len(sizes), np.int8)
        self.has_rest: Array = np.zeros(len(sizes), bool)

    def __len__(self) -> int:
        return len(self.sizes)

    @cached_property
    def starts(self) -> Array:
        return starts_of(self.sizes)

    @cached_property
    def all_labels(self) -> Array:
        """The label of each height."""
        if self.labels is not None:
            return self.labels
        return np.arange(len(self.heights)) - self.starts[:-1].repeat(self.sizes)

    def only(self, rows: Array) -> "Cones":
        own, sizes = members(self.starts, rows)
        result = Cones(Links(*(column[rows] for column in self.links)), sizes, self.heights[own])
        if self.labels is not None:
            result.labels = self.labels[own]
            result.rest, result.has_rest = self.rest[rows], self.has_rest[rows]
        return result

    @staticmethod
    def join(some: Sequence["Cones"]) -> "Cones":
        if len(some) == 1:
            return some[0]
        links = Links(*(joined([cones.links[i] for cones in some]) for i in range(3)))
        heights = joined([widened(c.heights, largest(c.heights)) for c in some])
        result = Cones(links, joined([cones.sizes for cones in some]), heights)
        if any(cones.labels is not None for cones in some):
            result.labels = joined([cones.all_labels for cones in some])
            result.rest = joined([cones.rest for cones in some])
            result.has_rest = joined([cones.has_rest for cones in some])
        return result


class Step(NamedTuple):
    """Its fields, with the name that a message calls it by."""

    name: str
    rows: range  # among its part's cones
    leading: int  # so many of them are potentials or ramps, and the rest cones or shifts
    times: int
    drop: int | None
    branch: tuple[int, Array] | None  # the node, and the labels of the first case
    parts: list["Part"]

    def only(self, rows: Array) -> "Step":
        """The same step of a part that keeps only these of its rows, which are in order."""
        ends = [self.rows.start, self.rows.start + self.leading, self.rows.stop]
        start, middle, stop = rows.searchsorted(ends).tolist()
        return self._replace(rows=range(start, stop), leading=middle - start)


class Part(NamedTuple):
    name: str
    nodes: Array
    denominator: int
    steps: list[Step]
    cones: Cones  # the rows of all its steps, in order
    fringe: int = 0  # so many of its last nodes count for nothing; see `pieces_of`

    def worth(self, first_case: int) -> int:
        return -(-first_case // self.denominator)

    def named_later(self) -> Array:
        """The nodes of its branches, and of its rows after the first step's. They may repeat."""
        later = slice(self.steps[0].rows.stop if self.steps else 0, None)
        branches = as_array([step.branch[0] for step in self.steps if step.branch])
        return joined([branches, *(ends[later] for ends in self.cones.links[:2])])

    def step_of(self, row: int) -> Step:
        return next(step for step in self.steps if row in step.rows)

    def inner_parts(self) -> list["Part"]:
        return [part for step in self.steps for part in step.parts]


class PartReader:
    """Reads parts, their steps and their rows."""

    def __init__(self, reader: Reader, instance: Instance) -> None:
        self.reader, self.instance = reader, instance
        self.is_inside = np.zeros(len(instance.nodes), bool)  # for `check_within`

    def parts(self, value: Any, outer: str) -> list[Part]:
        values = listed(value, f"{outer}parts")
        return [self.part(part, f"{outer}part {i}") for i, part in enumerate(values)]

    def part(self, value: Any, name: str) -> Part:
        given = fields(value, name, "nodes denominator steps")
        nodes = self.reader.distinct_positions(given["nodes"], name, self.instance.nodes)
        denominator, values = integer(given["denominator"], name), listed(given["steps"], name)
        names = [f"{name}, step {i}" for i in range(len(values))]
        cones, sizes = self.rows_of_steps(list(map(an_object, values, names)), names)
        starts, steps = [0, *accumulate(sizes)], []
        for i, step in enumerate(values):
            rows = range(starts[2 * i], starts[2 * i + 2])
            steps.append(self.step(step, names[i], rows, sizes[2 * i]))
        part = Part(name, nodes, denominator, steps, cones)
        if self.instance.tables:
            shape, edges = (len(sizes), len(self.instance.edges)), cones.links.pairs
            for row in first_repeat(pair_keys(owners(as_array(sizes)), edges, shape)):
                raise MalformedError(f"{part.step_of(row).name}: the edge {edges[row]} is repeated")
        self.check_within(part)
        return part

    def step(self, value: dict[str, Any], name: str, rows: range, leading: int) -> Step:
        since_2, instance = self.reader.since_2, self.instance
        last = since_2("parts") if "parts" in value else "branch"
        of_tables = "ramps" if "ramps" in value else "shifts"
        kinds = of_tables if instance.tables else f"potentials {since_2('cones')}"
        fields(value, name, "", f"{kinds} {since_2('times drop')} {last}")
        times = integer(value.get("times", 1), name)
        drop, branch = integer(value["drop"], name) if "drop" in value else None, None
        if "branch" in value:
            given = fields(value["branch"], name, "node terminals")
            labels = self.reader.positions(given["terminals"], name, instance.terminals)
            branch = instance.nodes.position(given["node"], name), labels
        parts = self.parts(value["parts"], f"{name}, ") if "parts" in value else []
        return Step(name, rows, leading, times, drop, branch, parts)

    def rows_of_steps(self, steps: list[Any], names: list[str]) -> tuple[Cones, list[int]]:
        """All their rows, and for each step how many are leading ones and how many others."""
        readers = {"potentials": self.potentials, "cones": self.cones}
        if self.instance.tables:
            readers = {"ramps": self.ramps, "shifts": self.cones}
        values = [step.get(key, []) for step in steps for key in readers]
        sizes, found = [0] * len(values), []
        given = (i for i, rows in enumerate(values) if rows != [])
        for kind, group in groupby(given, lambda i: i % 2):
            read, own = list(readers.values())[kind], {i: values[i] for i in group}
            for run, cones in in_runs(read, own, lambda i: names[i // 2]):
                found.append(cones)
                for i in run:
                    sizes[i] = len(cones if len(run) == 1 else values[i])
        return Cones.join(found), sizes

    def links(self, value: Any, what: str, others: int) -> tuple[Links, list[Any]]:
        """Rows that begin with two nodes, or under tables with an edge, and have other columns."""
        reader, edges = self.reader, self.instance.edges
        if not self.instance.tables:
            return read_links(reader, self.instance, value, what, 2 + others)
        column, *columns = reader.columns(value, what, 1 + others)
        numbers = reader.positions(column, f"{what}: an edge", Names(range(len(edges))))
        links = Links(edges.tails[numbers], edges.heads[numbers], numbers)
        for row in first(links.tails == links.heads):
            raise MalformedError(f"{what}: the edge {numbers[row]} is a loop")
        return links, columns

    def ramps(self, value: Any, what: str) -> Cones:
        links, (column,) = self.links(value, what, 1)
        ramps = Cones(links, np.zeros(len(links.pairs), np.intp), NOTHING)
        ramps.labels, ramps.rest = NOTHING, self.reader.integers(column, what, None)
        equally_long(what, ramps, ramps.rest)
        return ramps

    def potentials(self, value: Any, what: str) -> Cones:
        return self.of_first_form(value, what, 0)

    def of_first_form(self, value: Any, what: str, least: int | None) -> Cones:
        """Rows with a height for each label."""
        links, (column,) = self.links(value, what, 1)
        read = partial(self.reader.integers, what=what, least=least)
        sizes, heights = self.reader.groups(column, what, read, len(self.instance.terminals))
        equally_long(what, links.tails, sizes)
        return Cones(links, sizes, heights)

    def cones(self, value: Any, what: str) -> Cones:
        """Or shifts. A row of the first, second or third form has so many places after its ends."""
        noun, ends, forms = (
            ("shifts", 1, (1, 3)) if self.instance.tables else ("cones", 2, (1, 2, 3))
        )
        if self.reader.is_packed(value):
            width = len(listed(value.get("columns"), what)) + 2 * ("along" in value)
            expect(width - ends in forms, f"{what}: a row of {noun} does not have {width} places")
            return self.of_form(value, what, width - ends)
        for row in listed(value, what):
            if type(row) is not list or len(row) - ends not in forms or row[ends + 1 :] == [[]]:
                raise MalformedError(f"{what}: {show(row)} is not a row of {noun}")
        if len(widths := set(map(len, value))) == 1:
            return self.of_form(value, what, widths.pop() - ends)
        rows = [row[:ends] + self.in_last_form(row[ends:], what) for row in value]
        cones = self.of_form(rows, what, 3)
        cones.has_rest = cones.has_rest & np.array([len(row) == ends + 3 for row in value])
        return cones

    def in_last_form(self, places: list[Any], what: str) -> list[Any]:
        """A row's heights, its terminals and a rest, which is 0 if it has none."""
        if len(places) == 1:
            terminals = self.instance.terminals
            return [listed(places[0], what, len(terminals)), list(terminals), 0]
        return [*places, 0][:3]

    def of_form(self, value: Any, what: str, form: int) -> Cones:
        if form == 1:
            return self.of_first_form(value, what, None)
        reader, terminals = self.reader, self.instance.terminals
        links, columns = self.links(value, what, form)
        read = partial(reader.integers, what=what, least=None)
        cones = Cones(links, *reader.groups(columns[0], what, read))
        find = partial(reader.positions, what=what, among=terminals)
        sizes, labels = reader.groups(columns[1], what, find)
        equally_long(what, links.tails, cones, sizes)
        expect((sizes == cones.sizes).all(), f"{what}: a row has not one height for each terminal")
        for i in first_repeat(pair_keys(owners(sizes), labels, (len(sizes), len(terminals)))):
            raise repeated(terminals[labels[i]], what)
        cones.labels = labels
        if form == 2:
            expect(sizes.all(), f"{what}: a row has no cone")
        else:
            cones.rest, cones.has_rest = read(columns[2]), sizes < len(terminals)
            equally_long(what, cones, cones.rest)
        return cones

    def check_within(self, part: Part) -> None:
        """The nodes that a step names, those of its parts included, are its own part's."""
        is_inside, nodes = self.is_inside, self.instance.nodes
        is_inside[part.nodes] = True
        for ends in part.cones.links[:2]:
            for row in first(~is_inside[ends]):
                raise stranger(nodes[ends[row]], part.step_of(row).name)
        for step in part.steps:
            if step.branch and not is_inside[step.branch[0]]:
                raise stranger(nodes[step.branch[0]], step.name)
            for inner in step.parts:
                for i in first(~is_inside[inner.nodes]):
                    raise stranger(nodes[inner.nodes[i]], inner.name)
        is_inside[part.nodes] = False


def every_part(parts: list[Part]) -> Iterator[Part]:
    for part in parts:
        yield part
        yield from every_part(part.inner_parts())


def disjoint_nodes(terms: "Terms", parts: list[Part]) -> Array:
    """The nodes of a list of parts, which obey rule 14."""
    instance, nodes = terms.instance, joined([part.nodes for part in parts])
    for i in first(terms.tied[nodes] >= 0) + first_repeat(nodes):
        part = parts[owners(np.array([len(part.nodes) for part in parts]))[i]]
        fault = f"{part.name}: {instance.show(nodes[i])} is tied, or is in an earlier part"
        raise RejectedError(14, fault)
    return nodes


# ---- Proof by potentials: units and terms -------------------------------------------------------
class WholeMetric:
    """M, which is the instance's metric in whole multiples of delta."""

    def __init__(self, metric: Metric) -> None:
        self.metric, self.size = metric, metric.size
        if metric.reach or metric.form == "k2r":  # the first three points have all their divisors
            few = np.arange(min(metric.size, 3))
            divisor = common_divisor(metric.between(few[:, None], few).ravel())
        else:
            divisor = common_divisor(metric.table.ravel())
        self.delta = Fraction(divisor, metric.denominator) or Fraction(1)
        self.divisor = divisor or 1
        self.diameter = metric.diameter // self.divisor
        self.gaps = self.gaps_on_a_line()
        self.is_uniform = self.gaps is not None and set(self.gaps) <= {1} and self.diameter == 1

    def between(self, s: Array, t: Array) -> Array:
        distances = self.metric.between(s, t)
        return distances if self.divisor == 1 else distances // self.divisor

    @cached_property
    def table(self) -> Array:
        return self.metric.table if self.divisor == 1 else self.metric.table // self.divisor

    def gaps_on_a_line(self) -> list[int] | None:
        """The distances from each label to the next, if M adds them up as far as its diameter."""
        if self.metric.reach:
            return [1] * (self.size - 1)
        if self.metric.form == "k2r":
            return None
        gaps: list[int] = self.table.diagonal(1).tolist()
        along = widened(as_array([0, *accumulate(gaps)]), sum(gaps) + self.diameter)
        for block in blocks(self.size, self.size):
            on_a_line = np.minimum(abs(along[block, None] - along), self.diameter)
            if (on_a_line != self.table[block]).any():
                return None
        return gaps

    def envelopes(self, q: Array, slopes: Array) -> Array:
        """p[t, i], the least of q[s, i] + slopes[i] * M(s, t) over all s.

        The type of both arrays must hold each of those sums, and the diameter.
        """
        p: Array = np.minimum(q, q.min(axis=0) + slopes * self.diameter)
        if self.gaps is None:
            for heights, distances in zip(q, self.table, strict=True):
                np.minimum(p, heights + distances.astype(q.dtype)[:, None] * slopes, out=p)
        elif not self.is_uniform:
            rises = [slopes if gap == 1 else slopes * gap for gap in self.gaps]
            links = list(zip(p, p[1:], rises, strict=False))
            for lower, upper, rise in links:  # along the line
                np.minimum(upper, lower + rise, out=upper)
            for lower, upper, rise in reversed(links):  # and back
                np.minimum(lower, upper + rise, out=lower)
        return p


def in_units(values: Array, factor: Fraction, what: str, rule: int = 26) -> Array:
    """The values times the factor, which must all be whole."""
    top, bottom = factor.as_integer_ratio()
    if bottom > 1:
        values = widened(values, largest(values) + bottom)
        quotients = values // bottom
        is_whole = (scaled(quotients, bottom) == values).all()
        require(rule, is_whole, f"the unit does not divide {what}")
        values = quotients
    return scaled(values, top)


class Terms(ABC):
    """The cost in whole units: a constant, the nodes' terms and the pairs' `spare` capacities.

    A node's term is its costs, plus weights[i] times the shares of sources[i] for each i at which
    `nodes` has it. `nodes` is in order. No term, nor any sum on the way to it, is larger than
    `bound`, and no M than `diameter`.
    """

    unit: Fraction
    constant: Number
    diameter: int
    spare: Array  # for each pair's number
    tied: Array
    of_tied_nodes = 0  # the sum of their terms at their own terminals
    is_uniform = False  # whether they have many labels, and all of these are equally far apart

    def __init__(self, instance: Instance, rule: int) -> None:
        """The rule says that the unit divides the costs."""
        self.instance, self.size, costs = instance, len(instance.terminals), instance.costs
        self.bound, self.rule = 0, rule
        if costs is not None:
            self.factor = 1 / self.unit / costs.denominator
            self.bound = math.ceil(costs.bound * self.factor)
            for block in blocks(len(costs), self.size) if self.factor.denominator > 1 else ():
                self.of_costs(costs[block].numerators)

    def set_shares(self, nodes: Array, sources: Array, weights: Array, count: int) -> None:
        """The sources are numbers below the count."""
        shape = len(self.instance.nodes), count
        self.nodes, self.sources, self.weights = pair_sums(nodes, sources, weights, shape)
        self.counts = np.bincount(self.nodes, minlength=shape[0])
        self.starts = starts_of(self.counts)
        self.bound += max(largest(self.weights) * largest(self.counts), 1) * max(self.diameter, 1)

    @abstractmethod
    def shares(self, labels: Array, sources: Array) -> Array:
        """For a column of labels and a row of sources."""

    @property
    def width(self) -> int:
        """About how many numbers there are to look at for a node."""
        return 1 if self.is_uniform and self.instance.costs is None else self.size

    def of_costs(self, numerators: Array) -> Array:
        return in_units(numerators, self.factor, "a cost", self.rule)

    def may_cost(self) -> Array:
        """For each node, whether its term may be other than 0."""
        return (self.counts > 0) | (self.instance.costs is not None)


class MetricTerms(Terms):
    """The terms after the flows. A source is a terminal s, and its shares are M(s, .)."""

    def __init__(self, proof: Potentials) -> None:
        instance = proof.instance
        self.metric, edges, tied = WholeMetric(instance.metric), instance.edges, instance.tied
        self.constant, self.diameter, self.tied = instance.constant, self.metric.diameter, tied
        self.is_uniform = self.metric.is_uniform and self.metric.size > MANY_LABELS
        is_tied = tied >= 0
        at_ties = where(is_tied[edges.tails] | is_tied[edges.heads]) if is_tied.any() else NOTHING
        tails, heads = edges.tails[at_ties], edges.heads[at_ties]
        # The 0 at the end is for the number -1, of a pair that has no edge.
        remaining = np.concatenate([edges.amounts, np.zeros(1, edges.amounts.dtype)])
        remaining[where(edges.tails == edges.heads)] = 0
        remaining[at_ties[tied[tails] == tied[heads]]] = 0

        delta, unit = self.metric.delta, proof.units.get("unit")
        gamma = 1 if unit else Fraction(common_divisor(remaining), edges.denominator) or 1
        self.unit = Fraction(unit or gamma * delta)
        super().__init__(instance, 26)
        capacities = in_units(remaining, delta / self.unit / edges.denominator, "a capacity")

        # A pair with a tied end adds to the term of its other end, and has no spare capacity.
        pulls = capacities[at_ties]
        capacities[at_ties] = 0
        self.spare = self.after_flows(capacities, proof.flows)
        flows, nodes, net = proof.flows.net_inflows()
        from_tail = is_tied[tails]
        self.set_shares(
            joined([np.where(from_tail, heads, tails), nodes]),
            joined([tied[np.where(from_tail, tails, heads)], proof.flows.sources[flows]]),
            joined([pulls, net]),
            self.size,
        )
        own, nodes = where(is_tied[self.nodes]), where(is_tied)
        distances = self.shares(tied[self.nodes[own]], self.sources[own])
        self.of_tied_nodes = dot(self.weights[own], distances)
        if instance.costs is not None:
            chosen = instance.costs[nodes, tied[nodes]]
            self.of_tied_nodes += total(self.of_costs(chosen.numerators))

    def shares(self, labels: Array, sources: Array) -> Array:
        return self.metric.between(labels, sources)

    @staticmethod
    def after_flows(capacities: Array, flows: Multiflow) -> Array:
        if not len(flows.weights):
            return capacities
        loads = flows.loads()
        for arc in first((loads > capacities)[flows.pairs]):
            raise RejectedError(13, "{} overfills the edge {}".format(*flows.show_arc(arc)))
        spare: Array = capacities - loads.astype(capacities.dtype)  # no load is over its capacity
        return spare


# ---- Proof by potentials: a number for each node and label --------------------------------------
# Such numbers stand in one flat array of cells, node after node. The next two classes are two ways
# to lay out a node's cells, and to find the potential of a row of cones there.
#
# A potential is kept only up to a constant. What that adds at one end of its pair it takes from the
# other, and in an inner part it is a multiple of the denominator, so no worth depends on it. The
# constant depends on the row and the layout alone, so all pieces of a part must have one layout.
class Slopes(NamedTuple):
    """For each row of some cones, what its heights are multiplied by, and S * r.

    Both are in the potentials' unit, and in a type that holds all sums of an envelope. A row
    without a cone at some label may give it the height `above`, which is too high to matter.
    """

    times: Array
    slopes: Array
    above: int


class Entries(NamedTuple):
    """Potentials to add up: gains at labels of the heads, and losses at labels of the tails."""

    tails: Array
    heads: Array
    labels: Array
    places: Array  # of these gains and losses, along the last axis of the potentials' arrays


class AllLabels:
    """Each node has a cell for each label. Potentials are an array of the shape (labels, rows)."""

    def __init__(self, terms: Terms, *_: Any) -> None:
        self.terms, self.usual_width = terms, terms.size
        self.labels = np.arange(terms.size)[:, None]

    def widths(self, nodes: Array) -> Array:
        return np.full(len(nodes), self.usual_width)

    def size_of(self, cones: Cones) -> int:
        """How many numbers the potentials of these rows have."""
        return len(cones) * self.usual_width

    def offsets(self, nodes: Array, labels: Array) -> Array:
        """Where these labels are among the cells of these nodes."""
        return labels

    def terms_of(self, nodes: Array) -> tuple[Array, Array]:
        """The cells of these nodes: their terms, and whether they are allowed."""
        terms, width, instance = self.terms, self.usual_width, self.terms.instance
        kind = integer_type(terms.bound, len(nodes) * width)
        if instance.costs is None:
            values, allowed = np.zeros(len(nodes) * width, kind), np.ones(len(nodes) * width, bool)
        else:
            values = terms.of_costs(instance.costs[nodes].numerators).astype(kind, copy=False)
            values, allowed = values.ravel(), instance.allowed(nodes).ravel()
        entries, sizes = members(terms.starts, nodes)
        firsts = owners(sizes) * width
        for block in blocks(len(entries), width):
            shares = terms.shares(self.labels, terms.sources[entries[block]])
            shares = product(shares, terms.weights[entries[block]]).astype(kind, copy=False)
            np.add.at(values, (firsts[block] + self.labels).ravel(), shares.ravel())
        return values, allowed

    def potentials(self, metric: WholeMetric, cones: Cones, slopes: Slopes) -> tuple[Array, Array]:
        """The rows' envelopes, and for each row whether that differs from its heights."""
        width = self.usual_width
        bound = largest(slopes.slopes) * metric.diameter
        result = np.empty((width, len(cones)), integer_type(bound))
        is_steep = np.empty(len(cones), bool)
        for block in blocks(len(cones), width, least=256):
            q = self.heights(cones, slopes, block)
            p = metric.envelopes(q, slopes.slopes[block])
            is_steep[block] = (p != q).any(axis=0)
            result[:, block] = p - p[0]
        return result, is_steep

    def heights(self, cones: Cones, slopes: Slopes, block: slice) -> Array:
        """Those of some rows, times their factor, in the shape (labels, rows)."""
        times, width = slopes.times[block], self.usual_width
        if cones.labels is None:
            q: Array = cones.heights.reshape(-1, width)[block].T.astype(times.dtype, order="C")
            return q * times if (times != 1).any() else q
        rest = cones.rest[block].astype(times.dtype) * times
        rest[~cones.has_rest[block]] = slopes.above
        q, rows = np.tile(rest, (width, 1)), owners(cones.sizes[block])
        own = slice(cones.starts[block.start], cones.starts[block.start] + len(rows))
        q[cones.labels[own], rows] = cones.heights[own].astype(times.dtype) * times[rows]
        return q

    def entries(self, cones: Cones, rows: Array) -> Entries:
        """Those of some rows. The arrays are broadcast together."""
        return Entries(cones.links.tails[rows], cones.links.heads[rows], self.labels, rows)


class NamedLabels:
    """Each of some nodes has a cell for each label that is named there, and one for the others.

    Under the uniform metric, those others gain and lose alike, so only the cheapest of them counts.
    Potentials have an entry for each height, and are 0 at the labels that their row does not list.
    """

    usual_width = 1

    def __init__(self, terms: Terms, nodes: Array, parts: list[Part]) -> None:
        self.terms, size, others, nodes = (
            terms,
            len(terms.instance.nodes),
            terms.size,
            np.sort(nodes),
        )
        self.shape, (own, counts) = (size, others + 1), members(terms.starts, nodes)
        named = [(nodes, np.full(len(nodes), others)), (terms.nodes[own], terms.sources[own])]
        for part in every_part(parts):
            cones = part.cones
            named += [(ends.repeat(cones.sizes), cones.all_labels) for ends in cones.links[:2]]
            branches = (step.branch for step in part.steps if step.branch)
            named += [(np.full(len(labels), x), labels) for x, labels in branches]
        self.keys = distinct(joined([pair_keys(*pairs, self.shape) for pairs in named]))
        labels = self.keys % (others + 1)
        starts = np.concatenate([[0], where(labels == others) + 1])
        self.begins, self.sizes = np.empty((2, size), np.intp)  # only those of the nodes are read
        self.begins[nodes], self.sizes[nodes] = starts[:-1], (sizes := np.diff(starts))

        # A weight counts at every label but its source.
        weights = widened(terms.weights[own], terms.bound)
        self.values = widened(sums(owners(counts), weights, len(nodes)), terms.bound).repeat(sizes)
        self.values[self.keys.searchsorted(pair_keys(*named[1], self.shape))] -= weights
        self.allowed = np.ones(len(self.keys), bool)
        self.allowed[starts[1:] - 1] = sizes <= others  # or else there is no other label
        for block in blocks(len(nodes), others) if terms.instance.costs else ():
            cells = slice(starts[block.start], starts[1:][block][-1])
            self.add_costs(nodes[block], cells, (owners(sizes[block]), labels[cells]))

    def add_costs(self, nodes: Array, cells: slice, places: tuple[Array, Array]) -> None:
        """The places are those of the cells, in a table with a last column for the other labels."""
        instance, is_other = self.terms.instance, np.ones((len(nodes), self.shape[1]), bool)
        costs, allowed = cast(Numbers, instance.costs)[nodes].numerators, instance.allowed(nodes)
        is_other[places] = False
        is_other = is_other[:, :-1] & allowed
        cheapest = np.where(is_other, costs, costs.max()).min(axis=1)
        own = self.terms.of_costs(np.column_stack([costs, cheapest])[places])
        self.values[cells] += own.astype(self.values.dtype, copy=False)
        self.allowed[cells] = np.column_stack([allowed, is_other.any(axis=1)])[places]

    def widths(self, nodes: Array) -> Array:
        widths: Array = self.sizes[nodes]
        return widths

    def size_of(self, cones: Cones) -> int:
        return len(cones.heights)

    def offsets(self, nodes: Array, labels: Array) -> Array:
        cells: Array = self.keys.searchsorted(pair_keys(nodes, labels, self.shape))
        return cells - self.begins[nodes]

    def terms_of(self, nodes: Array) -> tuple[Array, Array]:
        cells = runs(self.begins[nodes], self.sizes[nodes])
        return self.values[cells], self.allowed[cells]

    def potentials(self, _: WholeMetric, cones: Cones, slopes: Slopes) -> tuple[Array, Array]:
        """Under the uniform metric, an envelope caps the heights at the lowest plus the slope."""
        kind, rows = slopes.times.dtype, owners(cones.sizes)
        q = cones.heights.astype(kind) * slopes.times[rows]
        rest = cones.rest.astype(kind) * slopes.times
        rest[~cones.has_rest] = slopes.above
        lowest = rest.copy()
        np.minimum.at(lowest, rows, q)
        cap = lowest + slopes.slopes
        p = np.minimum(q, cap[rows])
        is_steep = np.zeros(len(cones), bool)
        is_steep[rows[p != q]] = True
        return p - np.minimum(rest, cap)[rows], is_steep

    def entries(self, cones: Cones, rows: Array) -> Entries:
        own, sizes = members(cones.starts, rows)
        tails, heads = (ends[rows].repeat(sizes) for ends in cones.links[:2])
        return Entries(tails, heads, cones.all_labels[own], own)


Cells: TypeAlias = AllLabels | NamedLabels


def layout_for(terms: Terms, parts: list[Part]) -> type[Cells]:
    """The quicker one. With costs, naming the labels pays only if the rows name few."""
    is_dense = any(part.cones.labels is None for part in parts if len(part.cones))
    is_named = terms.is_uniform and (terms.instance.costs is None or not is_dense)
    return NamedLabels if is_named else AllLabels


def least_allowed(values: Array, allowed: Array, starts: Array) -> Array:
    """For each node, the least of its allowed cells. It has one, by rules 16, 25 and 40."""
    if not allowed.all():
        values = np.where(allowed, values, values.max())
    least: Array = np.minimum.reduceat(values, starts[:-1])
    return least


# ---- Proof by potentials: cases -----------------------------------------------------------------
class PartPotentials:
    """What each row of a part gives its head and takes from its tail: `gains` and `losses` * unit.

    No sum of those at one node is larger than `bound`. Under a metric both are the row's potential.
    That does not depend on the case, so those of all steps are found at once.
    """

    def __init__(self, search: "Search", part: Part, scale: int, first_number: int) -> None:
        self.cones, self.scale, self.cells = part.cones, scale, search.cells
        self.numbers = range(first_number, first_number + len(part.cones))  # for `Search.in_force`
        self.gains, self.losses, self.unit, self.bound = NOTHING, NOTHING, 1, 0
        if len(part.cones):
            degree = sum(largest(np.bincount(search.local[ends])) for ends in part.cones.links[:2])
            self.bound = degree * self.prepare(part) * self.unit

    def prepare(self, part: Part) -> int:
        """Returns a bound on the gains and the losses."""
        # Each step has rows of potentials, which `times` does not multiply, and then its cones.
        sizes = [n for step in part.steps for n in (step.leading, len(step.rows) - step.leading)]
        factors = [factor for step in part.steps for factor in (1, step.times)]
        slopes, terms = self.find_slopes(factors, sizes, 1), cast(MetricTerms, self.cells.terms)
        self.gains, is_steep = self.cells.potentials(terms.metric, part.cones, slopes)
        self.losses = self.gains
        for row in first(is_steep & np.array([True, False] * len(part.steps)).repeat(sizes)):
            pair = terms.instance.show(*(ends[row] for ends in part.cones.links[:2]))
            fault = f"{part.step_of(row).name}: the potential on {pair} is too steep"
            raise RejectedError(15, fault)
        return largest(slopes.slopes) * terms.diameter

    def enter(self, step: Step, case: "Case") -> None:
        """The step's rows are about to be put in force in this case."""

    def find_slopes(self, factors: list[int], sizes: list[int], growth: int) -> Slopes:
        """The first sizes[0] rows have their heights multiplied by factors[0], and so on.

        The sums of an envelope may hold `growth` times such a height.
        """
        cells, cones, diameter = self.cells, self.cones, max(self.cells.terms.diameter, 1)
        slopes = scaled(cells.terms.spare[cones.links.pairs], self.scale)
        factors = [factor if size else 0 for factor, size in zip(factors, sizes, strict=True)]
        # A fine unit makes all these long. Without their common divisor they may be short again.
        self.unit = unit = math.gcd(*factors)
        if unit > 1:
            self.unit = unit = math.gcd(unit, common_divisor(slopes))
            slopes = widened(slopes, max(largest(slopes), unit)) // unit
        height, most = max(largest(cones.heights), largest(cones.rest), 1), max(factors) // unit
        steepest = max(largest(slopes), 1)
        highest, rise = growth * height * most, steepest * diameter
        kind = integer_type(highest + 2 * rise, len(cones))
        products = (height, most), (steepest, diameter)
        BUDGET.get().pay_for_envelopes(cells, cones, highest + 2 * rise, products)
        times = np.array([factor // unit for factor in factors], kind).repeat(sizes)
        return Slopes(times, slopes.astype(kind, copy=False), highest + rise)


class Search:
    """What the cases of all parts share."""

    cells: Cells

    def __init__(self, terms: Terms) -> None:
        self.terms, self.instance = terms, terms.instance
        self.open: list[PartPotentials] = []  # of the part in hand, and of those around it

    def first_cases(self, parts: list[Part], layout: type[Cells]) -> list[int]:
        """What they are worth, for some parts of the proof's own list."""
        self.cells = cells = layout(self.terms, joined([part.nodes for part in parts]), parts)
        BUDGET.get().pay_for_cases(cells, parts)
        return [Case(self, p, *cells.terms_of(p.nodes), self.terms.bound).worth() for p in parts]

    @cached_property
    def in_force(self) -> Array:
        """For each pair, the number of the open row that is in force on it, or -1."""
        return np.full(len(self.instance.edges) + 1, -1)

    @cached_property
    def local(self) -> Array:
        """The position of each node among those of the part in hand."""
        return np.zeros(len(self.instance.nodes), np.intp)


def pieces_of(terms: Terms, part: Part) -> Iterator[Part]:
    """Smaller parts whose first cases are together worth as much as this one's.

    Most nodes of a large part are named only by the first step's rows, so their least totals are
    the same in every case. They are cut into pieces with that step's rows alone, and a last piece
    has the other nodes and all steps. A piece has the other ends of its rows as a `fringe`.
    """
    size, last = max(PIECE // terms.width, 1), -1
    piece_of = np.zeros(len(terms.instance.nodes), np.intp)
    piece_of[joined([part.named_later(), *(inner.nodes for inner in part.inner_parts())])] = last
    idle, active = (part.nodes[piece_of[part.nodes] == i] for i in (0, last))
    piece_of[idle], count = np.arange(len(idle)) // size, -(-len(idle) // size)
    BUDGET.get().pay_for_pieces(terms, part, count)
    at_tails, at_heads = (widened(piece_of, count)[ends] for ends in part.cones.links[:2])

    def piece(i: int, nodes: Array, steps: list[Step]) -> Part:
        rows = where((at_tails == i) | (at_heads == i))
        cones = part.cones.only(rows)
        ends = joined(cones.links[:2])
        fringe, steps = distinct(ends[piece_of[ends] != i]), [step.only(rows) for step in steps]
        return Part(part.name, joined([nodes, fringe]), part.denominator, steps, cones, len(fringe))

    rows_alone = part.steps[0]._replace(drop=None, branch=None, parts=[])
    for i in range(count):
        yield piece(i, idle[i * size : (i + 1) * size], [rows_alone])
    yield piece(last, active, part.steps)


class Case:
    """The case in hand of one part: its nodes' totals, and which of their labels are allowed.

    It changes as the steps are taken, and `history` serves to go back to an earlier case.
    """

    def __init__(self, search: Search, part: Part, totals: Array, allowed: Array, bound: int):
        """The totals are those outside the part. With any potentials they are within the bound."""
        self.search, self.part, self.allowed = search, part, allowed
        scale, number = part.denominator, 0
        if search.open:
            scale, number = scale * search.open[-1].scale, search.open[-1].numbers.stop
        search.local[part.nodes] = np.arange(len(part.nodes))
        kind = TablePotentials if search.instance.tables else PartPotentials
        self.potentials = kind(search, part, scale, number)
        self.widths = search.cells.widths(part.nodes)
        self.starts = starts_of(self.widths)
        self.bound = bound * part.denominator + self.potentials.bound
        # The type holds the totals' differences too.
        self.totals = widened(scaled(totals, part.denominator), 2 * self.bound)
        self.least = np.zeros(len(part.nodes), self.totals.dtype)
        self.is_stale = np.ones(len(part.nodes), bool)  # where `least` is to be found anew
        self.history: list[tuple[Array, Any, Array, Any]] = []  # array, cells, old values, nodes
        self.waiting: list[tuple[int, int, Array]] = []  # second cases: moment, node and labels

    def worth(self) -> int:
        """That of the first case. The steps list a tree depth first, whose least bound counts."""
        part, bounds, is_open = self.part, list[int](), True
        self.search.open.append(self.potentials)
        for step in part.steps:
            if not is_open:
                require(17, self.waiting, f"{step.name} comes after the last case")
                self.go_to_next_case()
            if step.rows:
                self.potentials.enter(step, self)
                self.put_in_force(np.arange(step.rows.start, step.rows.stop))
            if step.drop:
                bounds.append(self.sum_of_least() + step.drop)
                self.drop(step.drop)
            if step.branch:
                self.branch(*step.branch, step.name)
            else:
                bounds.append(self.worth_of_leaf(step.parts))
            is_open = step.branch is not None
        fault = f"{part.name}: the steps end before every case is covered"
        require(17, not is_open and not self.waiting, fault)
        self.go_back(0)
        self.search.open.pop()
        return min(bounds)

    def put_in_force(self, rows: Array) -> None:
        """Each row's potential takes the place of any earlier one on its pair."""
        in_force, own = self.search.in_force, self.potentials
        pairs, numbers = own.cones.links.pairs[rows], rows + own.numbers.start
        earlier = in_force[pairs]
        self.history.append((in_force, pairs, earlier, NOTHING))
        np.maximum.at(in_force, pairs, numbers)  # a later row has a higher number
        in_force[-1] = -1  # where there is no edge, the potential is constant
        is_last = in_force[pairs] == numbers
        self.add(own, rows[is_last], 1)
        earlier = earlier[is_last & (earlier >= 0)]
        for some in reversed(self.search.open):  # an outer part's counts in this part's scale
            if not len(earlier):
                break
            is_among = earlier >= some.numbers.start
            self.add(some, earlier[is_among] - some.numbers.start, -(own.scale // some.scale))
            earlier = earlier[~is_among]

    def add(self, potentials: PartPotentials, rows: Array, factor: int) -> None:
        """Add the potentials of these rows, times the factor, to the totals."""
        if not potentials.bound:
            return
        totals, factor = self.totals, factor * potentials.unit
        kind = integer_type(potentials.bound // potentials.unit)
        if totals.dtype == LONG != kind and len(rows) > len(self.least):
            # Only the factor or the terms are long, so the potentials are added up first.
            change = np.zeros(len(totals), kind)
            self.add_to(change, potentials, rows, 1)
            self.remember(totals, slice(None), slice(None))
            for block in blocks(len(totals)):
                totals[block] += scaled(change[block], factor)
        else:
            self.add_to(totals, potentials, rows, factor)

    def add_to(self, totals: Array, potentials: PartPotentials, rows: Array, factor: int) -> None:
        """The same for any array of this part's cells, with a factor that includes the unit."""
        cells, cones = self.search.cells, potentials.cones

        def multiple(values: Array, places: Array) -> Array:
            p = values.take(places, axis=-1).ravel()
            return (-p if factor == -1 else scaled(p, factor)).astype(totals.dtype, copy=False)

        for block in blocks(len(rows), cells.usual_width):
            tails, heads, labels, own = cells.entries(cones, rows[block])
            gains = losses = multiple(potentials.gains, own)
            if potentials.losses is not potentials.gains:
                losses = multiple(potentials.losses, own)
            for change, ends, p in ((np.add, heads, gains), (np.subtract, tails, losses)):
                nodes = self.search.local[ends]
                places = (self.starts[nodes] + cells.offsets(ends, labels)).ravel()
                if totals is self.totals:
                    self.remember(totals, places, nodes)
                change.at(totals, places, p)

    def drop(self, margin: int) -> None:
        excess = self.totals - self.least.repeat(self.widths)
        lost = where(self.allowed & (excess >= margin))
        self.remember(self.allowed, lost, NOTHING)  # no node loses its least total
        self.allowed[lost] = False

    def branch(self, node: int, labels: Array, name: str) -> None:
        x = self.search.local[node]
        allowed = self.allowed[self.starts[x] : self.starts[x + 1]]
        is_listed = np.zeros(len(allowed), bool)
        is_listed[self.search.cells.offsets(np.array([node]), labels)] = True
        sides = allowed & is_listed, allowed & ~is_listed
        if not np.count_nonzero(sides[0]) or not np.count_nonzero(sides[1]):
            fault = f"a side leaves {self.search.instance.show(node)} no terminal"
            raise RejectedError(16, f"{name}: {fault}")
        self.waiting.append((len(self.history), x, sides[1]))
        self.allow(x, sides[0])

    def allow(self, x: int, labels: Array) -> None:
        cells = slice(self.starts[x], self.starts[x + 1])
        self.remember(self.allowed, cells, x)
        self.allowed[cells] = labels

    def worth_of_leaf(self, parts: list[Part]) -> int:
        worth = self.sum_of_least()
        if not parts:
            return worth
        taken = self.search.local[disjoint_nodes(self.search.terms, parts)]
        worth -= total(self.least[taken])
        for part in parts:
            nodes = self.search.local[part.nodes]
            cells, _ = members(self.starts, nodes)
            inherited = self.totals[cells], self.allowed[cells], self.bound
            worth += part.worth(Case(self.search, part, *inherited).worth())
            self.search.local[part.nodes] = nodes
        return worth

    def sum_of_least(self) -> int:
        """B. This also brings `least` up to date."""
        nodes = where(self.is_stale)
        if 4 * len(nodes) > len(self.least) or 0 < len(self.totals) < 1000:
            self.least = least_allowed(self.totals, self.allowed, self.starts)
        elif len(nodes):
            cells, sizes = members(self.starts, nodes)
            own = self.totals[cells], self.allowed[cells], starts_of(sizes)
            self.least[nodes] = least_allowed(*own)
        self.is_stale[nodes] = False
        counted = self.least[: len(self.least) - self.part.fringe]
        return int(counted.sum(dtype=integer_type(self.bound * max(len(counted), 2))))

    def remember(self, array: Array, cells: Any, nodes: Any) -> None:
        """These cells of these nodes are about to change."""
        self.is_stale[nodes] = True
        if self.waiting:
            self.history.append((array, cells, array[cells].copy(), nodes))

    def go_back(self, moment: int) -> None:
        while len(self.history) > moment:
            array, cells, values, nodes = self.history.pop()
            array[cells], self.is_stale[nodes] = values, True

    def go_to_next_case(self) -> None:
        moment, x, labels = self.waiting.pop()
        self.go_back(moment)
        self.allow(x, labels)


# ---- Pair tables --------------------------------------------------------------------------------
def check_tables(instance: Instance, tables: Tables) -> None:
    """Rules 40 and 41."""
    edges, size = instance.edges, len(instance.terminals)
    reach = np.empty(len(instance.nodes), np.intp)  # each node's allowed labels are below this
    for block in blocks(len(reach), size):
        allowed = instance.allowed(block)
        for x in first(allowed.sum(axis=1) == 0):
            raise RejectedError(40, f"{instance.show(block.start + x)} has no allowed label")
        reach[block] = size - allowed[:, ::-1].argmax(axis=1)
    for ends, sides in (edges.tails, tables.heights), (edges.heads, tables.widths):
        for e in first(reach[ends] > sides[tables.of_edge]):
            fault = f"the table of the edge {e} lacks a label of {instance.show(ends[e])}"
            raise RejectedError(40, fault)
    if len(edges.infinite):
        has_negative = tables.of_each(np.minimum, tables.entries.stored) < 0
        for e in edges.infinite[first(has_negative[tables.of_edge[edges.infinite]])]:
            raise RejectedError(41, f"the infinite edge {e} has a negative entry")


def paid_by_edges(instance: Instance, tables: Tables, labels: Array) -> Fraction:
    (tails, heads, weights), own = instance.links, tables.of_edge
    entries = tables.entries[tables.place(own, labels[tails], labels[heads])]
    is_zero = [(factor.stored == 0) & factor.is_finite for factor in (weights, entries)]
    for e in first(~(is_zero[0] | is_zero[1] | weights.is_finite & entries.is_finite)):
        raise RejectedError(42, f"the edge {e}, {instance.show_edge(e)}, pays an infinite amount")
    paid = dot(weights.numerators, entries.numerators)
    return Fraction(paid, weights.denominator * entries.denominator)


def ceiling_of(instance: Instance, tables: Tables) -> Number:
    costs, entries, weights = cast(Numbers, instance.costs), tables.entries, instance.links[2]
    dearest = 0
    for block in blocks(len(costs), len(instance.terminals)):
        own = costs[block].numerators
        dearest += total(np.where(instance.allowed(block), own, own.min()).max(axis=1))
    finite = np.where(entries.is_finite, entries.numerators, extremes(entries.numerators)[0])
    has_finite = tables.of_each(np.maximum, entries.is_finite)
    greatest = np.where(has_finite, tables.of_each(np.maximum, finite), 0)
    paid = dot(weights.numerators, greatest[tables.of_edge])
    of_edges = Fraction(paid, weights.denominator * entries.denominator)
    return instance.constant + Fraction(dearest, costs.denominator) + of_edges


def no_labelling_verdict(reader: Reader, instance: Instance, document: Any) -> Verdict:
    claim, tables = document["claim"], cast(Tables, instance.tables)
    status, keys = ("undecided", "lower_bound") if "lower_bound" in claim else ("infeasible", "")
    _, bounds = read_claim(reader, instance.kind, claim, status, keys)
    evidence = Potentials(reader, instance, document["proof"])

    check_tables(instance, tables)
    proved = evidence.bound()
    if bounds:
        return undecided_verdict(instance.kind, proved, *bounds)
    ceiling, fault = ceiling_of(instance, tables), "the bound %s is not above the ceiling %s"
    require(43, proved > ceiling, fault, proved, ceiling)
    return Verdict(PROVED, "no labelling has a finite cost")


class TableTerms(Terms):
    """A source is the table of a loop, and its shares are M(t, t).

    `lowered` has M for all entries, and `tops` each table's greatest.
    """

    def __init__(self, proof: Potentials) -> None:
        instance, edges = proof.instance, proof.instance.edges
        self.tables = tables = cast(Tables, instance.tables)
        self.unit, delta = (Fraction(proof.units[key]) for key in UNITS)
        super().__init__(instance, 44)
        self.lowered = self.in_table_units(tables.entries, instance.infinity, delta)
        least = tables.of_each(np.minimum, self.lowered)
        if least.any():
            self.lowered -= least.repeat(tables.sizes)
        self.tops = tables.of_each(np.maximum, self.lowered)
        self.diameter, self.tied = largest(self.tops), np.full(len(instance.nodes), -1)
        self.spare = in_units(edges.amounts, delta / self.unit / edges.denominator, "a weight", 44)
        self.constant = instance.constant + self.unit * dot(self.spare, least[tables.of_edge])
        loops = where(edges.tails == edges.heads)
        self.set_shares(edges.tails[loops], tables.of_edge[loops], self.spare[loops], len(least))
        self.bands: dict[int, dict[int, Array]] = {}

    @staticmethod
    def in_table_units(entries: Numbers, infinity: Number, delta: Fraction) -> Array:
        """In a type that holds their differences too."""
        factor = 1 / delta / entries.denominator
        bound = max(math.ceil(entries.bound * factor), infinity // delta)
        whole = np.empty(len(entries), integer_type(2 * bound, len(entries)))
        for block in blocks(len(entries)):
            whole[block] = in_units(entries[block].numerators, factor, "an entry", 44)
        if entries.infinite is not None:
            require(44, infinity % delta == 0, "the unit does not divide an entry")
            whole[entries.infinite] = infinity // delta
        return whole

    def shares(self, labels: Array, sources: Array) -> Array:
        """A label that the table does not cover is not allowed, so any entry serves for it."""
        covered = np.minimum(labels, self.tables.shapes[sources].min(axis=1) - 1)
        shares: Array = self.lowered[self.tables.place(sources, covered, covered)]
        return shares

    def band(self, table: int) -> dict[int, Array]:
        """Each diagonal t - s of M that has an entry below the table's top, with its entries."""
        if table not in self.bands:
            begin, end = self.tables.starts[table : table + 2]
            own = self.lowered[begin:end].reshape(self.tables.shapes[table])
            s, t = (own < self.tops[table]).nonzero()
            self.bands[table] = {d: own.diagonal(d) for d in distinct(t - s).tolist()}
        return self.bands[table]

    def envelopes(self, q: Array, allowed: Array, slopes: Array, own: Array) -> Array:
        """p[t, i], the least over the allowed s of q[s, i] + slopes[i] * M(s, t) in table own[i].

        The lowest q keeps all of p within a cap, so no q or M that reaches the cap can matter.
        """
        lowest = np.where(allowed, q, q.max()).min(axis=0)
        cap = lowest + slopes * self.tops[own].astype(q.dtype)
        p, matters = np.tile(cap, (self.size, 1)), allowed & (q < cap)
        screen = None
        if len(own) > FEW and (own == own[0]).all():  # many edges share one table
            band, price = self.band(int(own[0])), LONG_STEPS if q.dtype == LONG else 1
            # An entry costs about five steps in a row of a table, however long it is.
            if len(band) * (price * len(own) + CALL_STEPS // self.size) < 5 * matters.sum():
                self.lower_by_diagonals(p, np.where(matters, q, cap), slopes, band)
                return p
            screen = Screen(self, slopes, lowest) if q.dtype == LONG else None
        edges, labels = matters.T.nonzero()
        for block in blocks(len(edges), self.size):
            i, s = edges[block], labels[block]
            row = owners(widths := self.tables.widths[own[i]])
            t = runs(np.zeros_like(i), widths)
            entries = self.tables.place(own[i], s, 0)[row] + t
            heights, places = q[s, i], t * len(own) + i[row]
            if screen:
                near = screen.may_be_least(i, heights, row, entries, places)
                row, entries, places = row[near], entries[near], places[near]
            rises = slopes[i][row] * self.lowered[entries].astype(q.dtype, copy=False)
            np.minimum.at(p.reshape(-1), places, heights[row] + rises)
        return p

    @staticmethod
    def lower_by_diagonals(p: Array, q: Array, slopes: Array, band: dict[int, Array]) -> None:
        for d, entries in band.items():
            heights, some = q[max(-d, 0) :][: len(entries)], p[max(d, 0) :][: len(entries)]
            np.minimum(some, heights + entries.astype(q.dtype)[:, None] * slopes, out=some)

    @cached_property
    def rough(self) -> tuple[Array, int]:
        """M without so many of its last bits that it has at most 30."""
        bits = max(self.diameter.bit_length() - 30, 0)
        return (self.lowered >> bits).astype(INT64), bits

    @cached_property
    def diagonals(self) -> tuple[Array, Array]:
        """The least M on each diagonal t - s, table after table, and where each has t - s = 0."""
        tables, counts = self.tables, self.tables.heights + self.tables.widths - 1
        least, mains = self.tops.repeat(counts), starts_of(counts)[:-1] + tables.heights - 1
        for block in blocks(len(self.lowered)):
            entries = np.arange(*block.indices(len(self.lowered)))
            own = tables.starts.searchsorted(entries, "right") - 1
            s, t = np.divmod(entries - tables.starts[own], tables.widths[own])
            np.minimum.at(least, mains[own] + t - s, self.lowered[block])
        return least, mains

    def below_ramps(self, rises: Array, slopes: Array, own: Array) -> Array:
        """For each i, the least of slopes[i] * M(s, t) - rises[i] * (t - s) in the table own[i]."""
        (least, mains), every = self.diagonals, np.arange(1 - self.size, self.size)[:, None]
        d = every.clip(1 - self.tables.heights[own], self.tables.widths[own] - 1)
        sums = least[mains[own] + d].astype(slopes.dtype) * slopes - d.astype(rises.dtype) * rises
        lowest: Array = sums.min(axis=0)
        return lowest


class Screen:
    """Most long sums of an envelope are told from the least by their leading bits alone.

    With a bits cut from a slope, b from M and a + b from q, a rough sum is never too high. It is
    too low by less than 2, plus the rough slope if b > 0, plus the rough M if a > 0.
    """

    def __init__(self, terms: TableTerms, slopes: Array, lowest: Array) -> None:
        self.entries, b = terms.rough
        a = np.array([max(slope.bit_length() - 30, 0) for slope in slopes.tolist()])
        self.slopes, self.bits, self.lowest = (slopes >> a).astype(INT64), a + b, lowest
        self.errors = 2 + self.slopes * (b > 0) + (terms.diameter >> b) * (a > 0)
        self.least = np.full(terms.size * len(slopes), 1 << 62)

    def may_be_least(self, i: Array, q: Array, row: Array, entries: Array, places: Array) -> Array:
        """Which of the sums q[row] + slope * M, on the edges i[row], may be the least there."""
        heights = ((q - self.lowest[i]) >> self.bits[i]).astype(INT64)
        rough = heights[row] + self.slopes[i][row] * self.entries[entries]
        np.minimum.at(self.least, places, rough)
        return where(rough < self.least[places] + self.errors[i][row])


class TablePotentials(PartPotentials):
    """A shift's gains depend on the labels that are allowed, so they are found step by step."""

    def prepare(self, part: Part) -> int:
        size, factors = self.cells.terms.size, [step.times for step in part.steps]
        growth = 2 * size if any(step.leading for step in part.steps) else 1
        self.slopes = self.find_slopes(factors, [len(step.rows) for step in part.steps], growth)
        self.gains, self.losses = np.empty((2, size, len(self.cones)), self.slopes.times.dtype)
        return self.slopes.above

    def enter(self, step: Step, case: Case) -> None:
        cells, terms = cast(AllLabels, self.cells), cast(TableTerms, self.cells.terms)
        for block in blocks(len(step.rows), terms.size, least=256):
            rows = slice(step.rows[block].start, step.rows[block].stop)
            tails, _, edges = (column[rows] for column in self.cones.links)
            own, slopes = terms.tables.of_edge[edges], self.slopes.slopes[rows]
            if step.leading:
                rises = self.cones.rest[rows].astype(slopes.dtype) * self.slopes.times[rows]
                losses = cells.labels.astype(slopes.dtype) * rises
                gains = losses + terms.below_ramps(rises, slopes, own)
            else:
                allowed = case.allowed.reshape(-1, terms.size)[case.search.local[tails]].T
                losses = cells.heights(self.cones, self.slopes, rows)
                gains = terms.envelopes(losses, allowed, slopes, own)
            self.gains[:, rows], self.losses[:, rows] = gains, losses


# ---- Rectilinear location -----------------------------------------------------------------------
class Placement(ByNode[tuple[Number, ...]]):
    """Each node's coordinates. `coordinates` has them in the shape (nodes, axes)."""

    def __init__(self, nodes: Names, coordinates: Numbers) -> None:
        super().__init__(nodes)
        self.coordinates = coordinates

    def __getitem__(self, node: Name) -> tuple[Number, ...]:
        numerators = self.coordinates.numerators[self.position(node)].tolist()
        return tuple(simplest(top, self.coordinates.denominator) for top in numerators)


def read_axes(reader: Reader, instance: Instance, proof: Any, size: int) -> list[Multiflow]:
    """The arcs of each axis, as one flow. It has no source or sink of its own."""
    given, axes = fields(proof, "the proof", "kind denominator axes"), []
    denominator, anywhere = integer(given["denominator"], "the denominator"), as_array([0])
    for i, axis in enumerate(listed(given["axes"], "axes", size)):
        arcs = Arcs(reader, instance, name := f"axis {i}", fields(axis, name, "arcs")["arcs"])
        flow = FlowColumns(anywhere, anywhere, as_array([len(arcs)]), *arcs.links, arcs.weights)
        axes.append(Multiflow(instance, flow, denominator, f"{name}: ", {0: name}.get))
    return axes


def cost_of_placement(instance: Instance, fixed: Numbers, placement: Numbers) -> Fraction:
    edges, tied, cost = instance.edges, where(instance.tied >= 0), 0
    has = scaled(placement.numerators[tied], fixed.denominator)
    due = scaled(fixed.numerators, placement.denominator)[instance.tied[tied]]
    for x in tied[first((has != due).any(axis=1))]:
        raise RejectedError(37, f"the placement moves {instance.show(x)} off its terminal")
    for along in placement.numerators.T:
        along = widened(along, 2 * largest(along))
        lengths = abs(along[edges.tails] - along[edges.heads])
        instance.check_infinite_pairs(lengths[edges.infinite])
        cost += dot(edges.amounts, lengths)
    return Fraction(cost, edges.denominator * placement.denominator)


def bound_by_axes(instance: Instance, fixed: Numbers, axes: list[Multiflow]) -> Fraction:
    worth = 0
    for axis, along in zip(axes, fixed.numerators.T, strict=True):
        axis.check_capacities()
        _, nodes, net = axis.net_inflows()
        for x in nodes[first(instance.tied[nodes] < 0)]:
            raise RejectedError(39, f"{axis.name(0)} is not conserved at {instance.show(x)}")
        worth += dot(net, along[instance.tied[nodes]])
    return Fraction(worth, axes[0].denominator * fixed.denominator)


def location_verdict(reader: Reader, instance: Instance, document: Any) -> Verdict:
    claim, keys, what = document["claim"], "value lower_bound", "the placement"
    status, (value, bound) = read_claim(reader, instance.kind, claim, "optimal bounded", keys)
    fixed = cast(Numbers, instance.coordinates)
    shape = len(instance.nodes), fixed.numerators.shape[1]
    read = partial(reader.numbers, what=what, is_signed=True)
    placement = reader.matrix(document["placement"], what, shape, read)
    axes = read_axes(reader, instance, document["proof"], shape[1])

    cost = cost_of_placement(instance, fixed, placement)
    proved = bound_by_axes(instance, fixed, axes)
    require(38, cost == value, "the placement costs %s, not %s", cost, value)
    check_bound(proved, bound)
    optimal = f"the cheapest placement costs {show(value)}, and this one attains it"
    gap = f"this placement costs {show(value)}, and none costs less than {show(bound)}"
    verdict = bounds_verdict(status, bound, value, optimal, gap)
    return verdict._replace(assignment=Placement(instance.nodes, placement))


# ---- Demands ------------------------------------------------------------------------------------
def demands_verdict(reader: Reader, instance: Instance, document: Any) -> Verdict:
    claim, proof, statuses = document["claim"], document["proof"], "feasible infeasible"
    status, bounds = read_claim(reader, instance.kind, claim, statuses, "headroom_at_most")
    headroom, is_exact, fits = max(bounds, default=1), "headroom" in claim, status == "feasible"
    fields(proof, "the proof", "kind", "routing at_limit bottleneck")
    kinds = ("routing", "the routing: ", 1), ("at_limit", "the routing at the limit: ", headroom)
    routings = [
        (read_multiflow(reader, instance, proof[k], at), h) for k, at, h in kinds if k in proof
    ]
    neck = Bottleneck(reader, instance, proof["bottleneck"]) if "bottleneck" in proof else None

    fault = "the status does not fit the headroom %s"
    require(22, fits == (headroom >= 1), fault, headroom if bounds else "unbounded")
    # Which fields are due depends on the claim, so only now is it known.
    due = {"routing": fits, "at_limit": is_exact and headroom not in (0, 1), "bottleneck": bounds}
    fields(proof, "the proof", " ".join(["kind", *filter(due.get, due)]))
    if neck:
        neck.check(headroom)
    for routing, factor in routings:
        got = routing.deliveries(np.arange(len(instance.terminals)), 18)
        check_deliveries(routing, got, factor, 19)
    if bounds:
        how = f"the headroom is {'exactly' if is_exact else 'at most'} {show(headroom)}"
        return Verdict(PROVED, answer(status, how), headroom, headroom if is_exact else int(fits))
    for e in instance.demands.positive()[:1]:
        pair = instance.show_terminals(instance.demands.tails[e], instance.demands.heads[e])
        raise RejectedError(23, f"the demand {pair} bounds the headroom")
    return Verdict(PROVED, answer(status, "none is positive, so the headroom is unbounded"))


def answer(status: str, headroom: str) -> str:
    words = {"feasible": "fit, by this routing", "infeasible": "cannot be routed"}
    return f"the demands {words.get(status, 'may or may not fit')}; {headroom}"


def balance(multiflow: Multiflow, got: Deliveries, factor: Number) -> tuple[Triples, Array]:
    """Each two terminals with a demand or a delivery, in the file's order, with what they have.

    Also what they need, which is the factor times their demand, over the same denominator.
    """
    demands = multiflow.instance.demands
    wanted = demands.positive()
    sources = joined([demands.tails[wanted], got.sources])
    sinks = joined([demands.heads[wanted], got.sinks])
    _, rows, pairs = np.unique(demands.keys(sources, sinks), True, True)
    has = sums(pairs[len(wanted) :], got.weights, len(rows))
    needs = sums(pairs[: len(wanted)], demands.amounts[wanted], len(rows))
    top, bottom = (Fraction(multiflow.denominator, demands.denominator) * factor).as_integer_ratio()
    order = rows.argsort()
    amounts = Numbers(scaled(has[order], bottom), bottom * multiflow.denominator)
    return (sources[rows[order]], sinks[rows[order]], amounts), scaled(needs[order], top)


def check_deliveries(multiflow: Multiflow, got: Deliveries, factor: Number, rule: int) -> None:
    """What is delivered is the factor times each demand: exactly by rule 19, and else at least."""
    (sources, sinks, delivered), needs = balance(multiflow, got, factor)
    has, unit = delivered.numerators, Fraction(1, delivered.denominator)
    for i in first(has != needs if rule == 19 else has < needs):
        amounts = ", not ".join(show(int(weights[i]) * unit) for weights in (has, needs))
        pair = multiflow.instance.show_terminals(sources[i], sinks[i])
        raise RejectedError(rule, f"{multiflow.at}the demand {pair} gets {amounts}")


class Bottleneck:
    """Under a metric m on the nodes, a routing needs d.m of the c.m that the edges offer."""

    def __init__(self, reader: Reader, instance: Instance, value: Any) -> None:
        self.instance, given = instance, fields(value, "the bottleneck", "metric parts")
        self.parts = Partition(reader, instance, given["parts"], "the bottleneck's parts")
        self.metric = Metric(reader, given["metric"], Names(range(len(self.parts.sizes))))

    def check(self, headroom: Number) -> None:
        instance, metric = self.instance, self.metric
        metric.check()
        points = self.parts.points(20)
        instance.check_infinite_ends(metric, points)
        for x in first(points != points[instance.place]):
            raise RejectedError(27, f"the bottleneck splits the place of {instance.show(x)}")
        needed = instance.demands.weigh(metric, points[instance.node_of])
        check_ratio(instance.edges.weigh(metric, points), needed, headroom, "the bottleneck", 21)


def check_ratio(offered: Number, needed: Number, bound: Number, what: str, rule: int) -> None:
    fault = f"{what} has the capacity %s for the demand %s, so its bound is not %s"
    require(rule, needed != 0 and offered == bound * needed, fault, offered, needed, bound)


# ---- Proof by lengths ---------------------------------------------------------------------------
class Lengths:
    """Flows, and the length along[e] / denominator of each pair e of the instance."""

    def __init__(self, reader: Reader, instance: Instance, proof: Any) -> None:
        given, what = fields(proof, "the proof", "kind denominator flows lengths"), "a length"
        self.instance, edges = instance, instance.edges
        self.multiflow = read_multiflow(reader, instance, given, has_sinks=False)
        links, (column,) = read_links(reader, instance, given["lengths"], what, 3)
        equally_long(what, links.tails, lengths := reader.numbers(column, what))
        is_repeated = has_repeats(edges.keys(links.tails, links.heads))
        expect(not is_repeated, "a pair of nodes has two lengths")
        self.are_none, self.denominator = not len(lengths), lengths.denominator
        along = np.zeros(len(edges) + 1, lengths.numerators.dtype)
        along[links.pairs] = lengths.numerators  # the last entry takes those that are on no edge
        self.along = along[:-1]

    def offered(self) -> Fraction:
        """The sum of capacity times length."""
        edges = self.instance.edges
        self.instance.check_infinite_pairs(self.along[edges.infinite])
        return Fraction(dot(edges.amounts, self.along), edges.denominator * self.denominator)

    def check_distances(self) -> None:
        """Rule 31."""
        instance, metric = self.instance, self.instance.metric
        searches = 1 if metric.is_one_way else metric.size  # nothing is due from the sink
        paths = ShortestPaths(instance, self.along, searches)
        far_enough = math.ceil(Fraction(metric.diameter * self.denominator, metric.denominator))
        for s in range(searches):
            others, lengths = paths.nearer_than(s, far_enough)
            due = metric.between(np.array([s]), others)
            for i in first(scaled(lengths, metric.denominator) < scaled(due, self.denominator)):
                pair = instance.show_terminals(s, others[i])
                distance = show(Fraction(int(due[i]), metric.denominator))
                raise RejectedError(31, f"a path {pair} is shorter than their distance {distance}")

    def check_headroom_at_most(self, bound: Number) -> None:
        """Rule 34."""
        demands, offered, weight = self.instance.demands, self.offered(), 0
        for names, amount, distance in demands_with_distances(self.instance, self.along):
            if distance is None:
                require(34, bound == 0, "the demand %s-%s has no path", *names)
                return
            weight += amount * distance
        needed = Fraction(weight, demands.denominator * self.denominator)
        check_ratio(offered, needed, bound, "the proof by lengths", 34)


def demands_with_distances(
    instance: Instance, along: Array
) -> Iterator[tuple[tuple[Name, Name], int, int | None]]:
    """Each positive demand's ends, its numerator, and its distance or None if it has no path."""
    demands, rows = instance.demands, instance.demands.positive()
    wanted = neighbours(demands.tails[rows], demands.heads[rows], demands.amounts[rows], True)
    paths = ShortestPaths(instance, along, searches=len(wanted))
    for s, amounts in wanted.items():
        distances = paths.distances(s, [t for t, _ in amounts])
        for (t, amount), distance in zip(amounts, distances, strict=True):
            yield (instance.terminals[s], instance.terminals[t]), amount, distance


class ShortestPaths:
    """For so many searches from a terminal, when the pair e has the length along[e].

    Most lengths are usually 0. So places that are 0 apart both ways, and are no zones, are first
    merged into one *region*.
    """

    def __init__(self, instance: Instance, along: Array, searches: int) -> None:
        edges, place = instance.edges, instance.place
        is_usable = edges.amounts != 0
        is_usable[edges.infinite] = True
        is_free = is_usable & (along == 0)
        if instance.is_directed:
            back = edges.find(edges.heads, edges.tails)
            is_free &= (back >= 0) & is_free[back]
        tails, heads = place[edges.tails], place[edges.heads]
        is_free &= ~instance.is_zone[tails] & ~instance.is_zone[heads]
        region = components(len(place), tails[is_free], heads[is_free])

        tails, heads = region[tails], region[heads]
        rows = where(is_usable & (tails != heads))
        self.near = neighbours(tails[rows], heads[rows], along[rows], instance.is_directed)
        self.zones = set(where(instance.is_zone).tolist())
        self.region_of: list[int] = region[instance.node_of].tolist()  # for each terminal
        self.terminals_in: dict[int, list[int]] = {}
        for t, own in enumerate(self.region_of):
            self.terminals_in.setdefault(own, []).append(t)
        self.meter = Meter(searches, largest(along) * len(rows))

    def nearer_than(self, s: int, limit: int) -> tuple[Array, Array]:
        """The terminals that are nearer to s than the limit, and their distances."""
        search = dijkstra(self.near, self.region_of[s], self.zones)
        found = dict(takewhile(lambda reached: reached[1] < limit, search))
        terminals = [self.terminals_in.get(region, []) for region in found]
        sizes = np.array(list(map(len, terminals)), np.intp)
        self.meter.pay_for_search(self.near, found, total(sizes))
        return as_array(list(chain(*terminals))), as_array(list(found.values())).repeat(sizes)

    def distances(self, s: int, terminals: list[int]) -> list[int | None]:
        """From s to each of these, or None if there is no path."""
        found, missing = {}, {self.region_of[t] for t in terminals}
        for region, distance in dijkstra(self.near, self.region_of[s], self.zones):
            found[region] = distance
            missing.discard(region)
            if not missing:
                break
        self.meter.pay_for_search(self.near, found, 0)
        return [found.get(self.region_of[t]) for t in terminals]


def components(size: int, tails: Array, heads: Array) -> Array:
    """For each node of an undirected graph, the first node of its component."""
    roots = np.arange(size)
    while len(tails):
        np.minimum.at(roots, np.maximum(tails, heads), np.minimum(tails, heads))
        while (roots[roots] != roots).any():
            roots = roots[roots]
        tails, heads = roots[tails], roots[heads]
        tails, heads = tails[tails != heads], heads[tails != heads]
    return roots


def multiflow_verdict(reader: Reader, instance: Instance, document: Any) -> Verdict:
    claim, keys = document["claim"], "value upper_bound"
    status, (value, bound) = read_claim(reader, instance.kind, claim, "optimal bounded", keys)
    evidence = Lengths(reader, instance, document["proof"])

    instance.metric.check()
    worth = evidence.multiflow.worth(evidence.multiflow.deliveries_from_sources(), instance.metric)
    require(30, worth == value, "the multiflow is worth %s, not %s", worth, value)
    offered = evidence.offered()
    evidence.check_distances()
    require(32, offered == bound, "the lengths give the bound %s, not %s", offered, bound)
    optimal = f"the maximum multiflow is worth {show(value)}, and this one attains it"
    gap = f"this multiflow is worth {show(value)}, and none is worth more than {show(bound)}"
    return bounds_verdict(status, value, bound, optimal, gap)


def headroom_verdict(reader: Reader, instance: Instance, document: Any) -> Verdict:
    statuses, keys = "feasible infeasible undecided", "headroom_at_least headroom_at_most"
    status, bounds = read_claim(reader, instance.kind, document["claim"], statuses, keys)
    lower, upper = (bounds[0], bounds[-1]) if bounds else (1, 1)
    evidence = Lengths(reader, instance, document["proof"])

    check_deliveries(evidence.multiflow, evidence.multiflow.deliveries_from_sources(), lower, 33)
    due = "feasible" if lower >= 1 else "infeasible" if upper < 1 else "undecided"
    fits = status == due and (len(bounds) < 2 or lower < upper)
    require(35, fits, "the claim does not fit the bounds %s and %s", lower, upper)
    if not bounds:
        require(36, evidence.are_none, "an unbounded headroom has no lengths")
        for arc in first(~np.isin(evidence.multiflow.pairs, instance.edges.infinite)):
            fault = "{} uses the finite edge {}".format(*evidence.multiflow.show_arc(arc))
            raise RejectedError(36, fault)
        return Verdict(PROVED, answer(status, "the headroom is unbounded"))
    evidence.check_headroom_at_most(upper)
    how = f"exactly {show(upper)}" if lower == upper else f"between {show(lower)} and {show(upper)}"
    text = answer(status, f"the headroom is {how}")
    return Verdict(PROVED if lower == upper else BOUNDED, text, upper, lower)


# ---- The cheapest routing -----------------------------------------------------------------------
def cost_of_routing(instance: Instance, flows: Multiflow) -> Number:
    costs, got = cast(Numbers, instance.link_costs), flows.deliveries_from_sources()
    cost = Fraction(
        dot(flows.loads()[:-1], costs.numerators), flows.denominator * costs.denominator
    )
    if instance.unmet is None:
        check_deliveries(flows, got, 1, 46)
        return cost
    (_, _, has), needs = balance(flows, got, 1)
    short = where(has.numerators < needs)
    shortfall = Fraction(total(needs[short]) - total(has.numerators[short]), has.denominator)
    return cost + instance.unmet * shortfall


def bound_by_prices(instance: Instance, prices: Numbers) -> Number:
    edges, costs, unmet = instance.edges, cast(Numbers, instance.link_costs), instance.unmet
    for e in edges.infinite[first(prices.numerators[edges.infinite] != 0)]:
        raise RejectedError(48, f"the infinite link {e}, {instance.show_edge(e)}, has a price")
    denominators = {
        costs.denominator,
        prices.denominator,
        1 if unmet is None else unmet.denominator,
    }
    common, weight = BUDGET.get().common_denominator(denominators), 0
    along = plus(*(scaled(x.numerators, common // x.denominator) for x in (costs, prices)))
    dearest = None if unmet is None else int(unmet * common)
    for names, amount, distance in demands_with_distances(instance, along):
        if not (choices := [each for each in (distance, dearest) if each is not None]):
            raise RejectedError(49, "the demand {}-{} has no path".format(*map(show, names)))
        weight += amount * min(choices)
    rent = Fraction(dot(edges.amounts, prices.numerators), edges.denominator * prices.denominator)
    return Fraction(weight, instance.demands.denominator * common) - rent


def routing_verdict(reader: Reader, instance: Instance, document: Any) -> Verdict:
    claim, proof = document["claim"], document["proof"]
    if "value" not in an_object(claim, "the claim"):
        _, (bound,) = read_claim(reader, instance.kind, claim, "undecided", "lower_bound")
        given = fields(proof, "the proof", "kind prices")["prices"]
        prices = instance.read_for_each_link(reader, given, "prices")
        return undecided_verdict(instance.kind, bound_by_prices(instance, prices), bound)
    keys = "value lower_bound"
    status, (value, bound) = read_claim(reader, instance.kind, claim, "optimal bounded", keys)
    given = fields(proof, "the proof", "kind prices denominator flows")
    prices = instance.read_for_each_link(reader, given["prices"], "prices")
    flows = read_multiflow(reader, instance, given, has_sinks=False)

    cost = cost_of_routing(instance, flows)
    require(47, cost == value, "the routing costs %s, not %s", cost, value)
    check_bound(bound_by_prices(instance, prices), bound)
    optimal = f"the cheapest routing costs {show(value)}, and this one attains it"
    gap = f"this routing costs {show(value)}, and none costs less than {show(bound)}"
    return bounds_verdict(status, bound, value, optimal, gap)


# ---- Limits, on which no rule depends -----------------------------------------------------------
def unzipped(data: bytes) -> bytes:
    """Unlike the module gzip, zlib tests each member's header too."""
    new_member = partial(zlib.decompressobj, 16 + zlib.MAX_WBITS)  # zlib's name for gzip
    text, stream, member = io.BytesIO(), io.BytesIO(data), new_member()
    while piece := member.unused_data or stream.read(4096):  # which gives at most about 4 MiB
        if member.eof and not any(piece) and not any(stream.read()):  # the file is padded
            break
        member = new_member() if member.eof else member
        text.write(member.decompress(piece))
        if text.tell() > MAX_EXPANSION * len(data) + SMALL_FILE:
            raise MalformedError(f"it expands over {MAX_EXPANSION} times; unpack it to check it")
    expect(member.eof, "it is not whole JSON (the gzip data end too soon)")
    return text.getvalue()


class Budget:
    """Work and memory in proportion to the file. Whatever could outgrow it is paid for first."""

    def __init__(self, size: int | None) -> None:
        """The size is that of the JSON in bytes, or None for no limits."""
        self.is_limited, size = size is not None, 0 if size is None else size
        self.steps, self.room = FREE_STEPS + STEPS_A_BYTE * size, FREE_ROOM + ROOM_A_BYTE * size
        self.entries = FREE_ENTRIES + ENTRIES_A_BYTE * size
        self.graph_cells = FREE_GRAPH**2
        self.common = 1  # the common denominator of all numbers so far

    def refuse_unless(self, is_affordable: bool, what: str) -> None:
        fault = "too large to check, for a file of this size; zeroext-verify --unlimited checks it"
        expect(is_affordable or not self.is_limited, f"{what}: {fault} all the same")

    def spend(self, what: str, steps: int, room: int, bound: int, each: int = 1) -> None:
        """Pay for operations on numbers up to the bound, and for keeping `room` such numbers."""
        self.steps -= steps * max(each, steps_for(bound))
        self.room -= room * bytes_for(bound)
        self.refuse_unless(self.steps >= 0 and self.room >= 0, what)

    def common_denominator(self, denominators: set[int]) -> int:
        """That of these alone, if that of all the file's numbers is within its limit."""
        for denominator in denominators:
            self.common = math.lcm(self.common, denominator)
            is_short = self.common.bit_length() <= MAX_DENOMINATOR_BITS
            expect(is_short, "the common denominator of its numbers is too large")
        return math.lcm(*denominators)

    def allow_for_graph(self, size: int) -> None:
        """A short list of edges stands for a large table, which is no fault of the file."""
        if size**2 <= self.graph_cells:
            self.graph_cells -= size**2
            self.steps += 8 * SEARCH_STEPS * size**2
            self.room += bytes_for(1 << 127) * size**2

    def pay_for_range(self, what: str, entries: int) -> None:
        self.entries -= entries
        self.refuse_unless(self.entries >= 0, what)
        if entries > sys.maxsize // 16:  # which NumPy would not even try to find room for
            raise MemoryError

    def pay_for_long_numbers(self, size: int, bound: int) -> None:
        """An array of them, which is not kept for long."""
        self.spend("its long numbers", size, 0, bound)
        self.refuse_unless(size * bytes_for(bound) <= self.room, "its long numbers")

    def pay_for_long_products(self, size: int, a: int, b: int) -> None:
        self.spend("its long numbers", size * words_of(a) * words_of(b), 0, 0)

    def pay_for_multiflow(self, instance: Instance, denominator: int) -> None:
        self.common_denominator({denominator})
        self.spend("a multiflow", 8 * (len(instance.nodes) + len(instance.edges)), 0, 0)

    def pay_for_terms(self, terms: Terms, outside: int) -> None:
        """The shares of all nodes, and the least terms of so many."""
        steps = (10 * len(terms.weights) + 4 * outside) * terms.width
        self.spend("the nodes' terms", steps, 0, terms.bound)

    def pay_for_pieces(self, terms: Terms, part: Part, count: int) -> None:
        """Each pays for its cases in its turn, but a part that is far too large is refused now."""
        self.spend("the parts", count * len(part.cones), 0, 0)
        price = steps_for(terms.bound * part.denominator)
        cells = len(part.nodes) * (1 if terms.is_uniform else terms.size)
        self.refuse_unless(6 * cells * price <= self.steps, "the parts")

    def pay_for_cases(self, cells: Cells, parts: list[Part]) -> None:
        """All the work of these parts but their envelopes and long products, before it starts."""
        bound = cells.terms.bound + largest(cells.terms.spare) * cells.terms.diameter
        self.refuse_unless(self.pay_for_parts(cells, parts, bound) <= self.room, "the parts")

    def pay_for_parts(self, cells: Cells, parts: list[Part], outer_bound: int) -> int:
        """Pay for their work. Returns the most bytes that one of them needs, with those inside."""
        most = 0
        for part in parts:
            bound, whole = outer_bound * part.denominator, total(cells.widths(part.nodes))
            branches = any(step.branch for step in part.steps)
            drops = sum(step.drop is not None for step in part.steps)
            # A step may have to find the least total of each node that it names, and add all up.
            named, values = part.named_later(), cells.size_of(part.cones)
            steps = 6 * (whole * (1 + drops) + total(cells.widths(named)) + 2 * values)
            self.spend("the parts", steps + len(part.nodes) * len(part.steps) // 2, 0, bound)
            # What the steps of a tree change is remembered, to go back to an earlier case.
            room = (4 * whole + values * (9 if branches else 1)) * bytes_for(bound)
            most = max(most, room + self.pay_for_parts(cells, part.inner_parts(), bound))
        return most

    def pay_for_envelopes(
        self, cells: Cells, cones: Cones, bound: int, products: Sequence[tuple[int, int]]
    ) -> None:
        """Each sum in them is within the bound, and has products of numbers up to these."""
        terms, what, values = cells.terms, "the potentials", cells.size_of(cones)
        each = max(words_of(a) * words_of(b) for a, b in products) if bound >> 63 else 1
        if isinstance(terms, TableTerms):
            shifted = cones.links.pairs[(cones.sizes > 0) | cones.has_rest]  # the others have ramps
            entries = total(terms.tables.sizes[terms.tables.of_edge[shifted]])
            self.spend(what, 8 * values + 4 * entries, 0, bound, each)
            self.refuse_unless(2 * values * bytes_for(bound) <= self.room, what)
        else:
            metric = cast(MetricTerms, terms).metric
            self.spend(
                what, values * (3 * terms.size if metric.gaps is None else 8), 0, bound, each
            )
            if metric.gaps is None:  # the table of a formula is made only now
                self.refuse_unless(24 * terms.size**2 <= self.room, what)
            if not metric.is_uniform:
                self.spend(what, 4 * terms.size * (1 + len(cones) // 256), 0, 0, CALL_STEPS)
        at_once = min(values, 256 * terms.size + BLOCK) if cells.usual_width > 1 else values
        self.refuse_unless(4 * at_once * bytes_for(bound) <= self.room, what)


class Meter:
    """Searches for shortest paths stop early, so they are paid for as they go.

    A file is refused as soon as the searches so far show that all of them would cost too much.
    """

    def __init__(self, searches: int, bound: int) -> None:
        self.searches, self.done, self.steps = searches, 0, 0
        self.price = SEARCH_STEPS + words_of(bound)

    def pay_for_search(self, near: Near, reached: Collection[int], terminals: int) -> None:
        budget, what = BUDGET.get(), "the shortest paths"
        visits = 2 * len(reached) + sum(map(len, filter(None, map(near.get, reached)))) + terminals
        budget.spend(what, visits, 0, 0, each=self.price)
        self.done, self.steps = self.done + 1, self.steps + visits * self.price
        to_come = self.steps // self.done * (self.searches - self.done)
        is_too_early = self.steps < FREE_STEPS // 25  # to tell what a search usually costs
        budget.refuse_unless(is_too_early or to_come <= budget.steps, what)


def words_of(bound: int) -> int:
    return 1 + bound.bit_length() // 32


def steps_for(bound: int) -> int:
    """The price of one sum or comparison of numbers up to the bound."""
    return LONG_STEPS + words_of(bound) if bound >> 63 else 1


def bytes_for(bound: int) -> int:
    return 40 + 4 * words_of(bound) if bound >> 63 else 8 if bound >> 31 else 4


NO_LIMITS = Budget(None)
BUDGET = ContextVar("budget", default=NO_LIMITS)  # that of the file which this thread is checking


# ---- The verdict --------------------------------------------------------------------------------
class Checked(NamedTuple):
    """The verdict on a file and, if it is valid, the instance that it speaks of."""

    verdict: Verdict
    instance: Instance | None = None


def kinds_of_proof(reader: Reader, instance: Instance, document: Any) -> str:
    only = {"labelling": "potentials", "location": "axes", "routing": "prices"}
    if instance.kind in only:
        return only[instance.kind]
    if instance.is_one_way:
        return "layers lengths"
    if instance.is_directed or "zones" in document["instance"]:
        return "lengths"
    kinds = "demands" if instance.kind == "headroom" else "layers potentials"
    return f"{kinds} {reader.since_2('lengths')}"


def check_document(document: Any) -> Checked:
    if type(document) is not dict or document.get("format") != "zeroext-certificate":
        raise MalformedError('it lacks "format": "zeroext-certificate"')
    reader = Reader(version := integer(document.get("version"), "the version"))
    expect(version <= LATEST_VERSION, "version %s needs a newer checker", version)
    common = "format version instance claim proof"
    proof = fields(document, "the certificate", common, "partition placement")["proof"]
    expect("kind" in an_object(proof, "the proof"), 'the proof lacks the field "kind"')
    instance = Instance(reader, document["instance"], proof)
    kind = one_of(proof["kind"], "the kind of proof", kinds_of_proof(reader, instance, document))
    solution, verdict_of = {
        "layers": ("partition", partition_verdict),
        "potentials": ("partition", partition_verdict),
        "axes": ("placement", location_verdict),
        "demands": ("", demands_verdict),
        "lengths": ("", headroom_verdict if instance.kind == "headroom" else multiflow_verdict),
        "prices": ("", routing_verdict),
    }[kind]
    if instance.tables and "value" not in an_object(document["claim"], "the claim"):
        solution, verdict_of = "", no_labelling_verdict
    fields(document, "the certificate", f"{common} {solution}")
    del document["instance"]  # a plain one takes far more memory than its arrays

    verdict = verdict_of(reader, instance, document)
    word = "VERIFIED" if verdict.exit_code == PROVED else "BOUNDED"
    noun = "labels" if instance.kind == "labelling" else "terminals"
    sizes = f"{len(instance.nodes)} nodes, {len(instance.terminals)} {noun}"
    message = f"{word}: {verdict.message} ({sizes})"
    return Checked(verdict._replace(message=message), instance)


def parse(files: list[bytes]) -> tuple[Any, int]:
    """The JSON value of a file, plain or gzipped, and the length of its text.

    The file is taken out of its list, so that its bytes, text and value are never all held at once.
    """
    try:
        is_zipped = files[0].startswith(b"\x1f\x8b")
        text = (unzipped(files.pop()) if is_zipped else files.pop()).decode("utf-8-sig")
        return json.loads(text, object_pairs_hook=unique_keys), len(text)
    except (ValueError, zlib.error) as error:
        raise MalformedError(f"it is not whole JSON ({ascii(str(error))[1:-1]})") from None


def check(data: bytes, is_limited: bool = True) -> Checked:
    """Check the bytes of a file. Without `is_limited`, it may ask for any work and memory.

    Whatever is wrong with the file is told in the verdict. Want of memory says nothing about the
    file, so it raises MemoryError. A caller that keeps no name for the bytes saves their memory.
    """
    resume = gc.enable if gc.isenabled() else gc.disable
    gc.disable()  # collecting among millions of lists is slow, and would find nothing
    try:
        files = [data]
        del data
        document, size = parse(files)
        BUDGET.set(Budget(size if is_limited else None))
        return check_document(document)
    except RejectedError as error:
        return Checked(Verdict(REJECTED, f"REJECTED: {error.args[1]} (rule {error.args[0]})"))
    except MalformedError as error:
        return Checked(Verdict(UNREADABLE, f"MALFORMED: {error}"))
    except RecursionError:
        return Checked(Verdict(UNREADABLE, "MALFORMED: it is nested too deeply to read"))
    finally:
        BUDGET.set(NO_LIMITS)  # the instance's arithmetic is the caller's from here on
        resume()


def main() -> int:
    arguments = [argument for argument in sys.argv[1:] if argument != "--unlimited"]
    if len(arguments) != 1:
        print("usage: zeroext-verify [--unlimited] CERTIFICATE", file=sys.stderr)
        return UNREADABLE
    try:
        verdict = Verdict(PROVED, __doc__)
        if arguments[0] not in ("-h", "--help"):
            verdict, _ = check(Path(arguments[0]).read_bytes(), "--unlimited" not in sys.argv)
    except OSError as error:
        verdict = Verdict(UNREADABLE, f"UNREADABLE: {ascii(str(error))[1:-1]}")
    except MemoryError:
        verdict = Verdict(UNREADABLE, "OUT OF MEMORY: the certificate was not checked to its end")
    try:
        print(verdict.message, flush=True)
    except OSError:  # nobody is reading, but the exit code still tells the verdict
        sys.stdout = None
    return verdict.exit_code


if __name__ == "__main__":
    sys.exit(main())
