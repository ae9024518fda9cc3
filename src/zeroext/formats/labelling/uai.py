"""The model and evidence files of the UAI inference competitions."""

import math
import re
from decimal import Context, Decimal
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zeroext.base.errors import InputError, quoted
from zeroext.base.exact import Indices
from zeroext.formats.text.source import Source
from zeroext.model.metric import MAX_TABULATED
from zeroext.model.network import check_node_count

Floats = NDArray[np.float64]

_COMMENT = re.compile(r"#.*|^[ \t]*c(?:[ \t].*)?$", re.MULTILINE)
_KINDS = re.compile(rb"\s*(MARKOV|BAYES)\s", re.IGNORECASE)
_DECIMAL = re.compile(r"[+-]?(\d++\.?\d*+|\.\d++)([eE][+-]?\d{1,6})?", re.ASCII)
# A header can claim many costs in few words. It may have these, and so many more for each word.
_FREE_COSTS, _COSTS_A_WORD = 2**22, 64


class Factors(NamedTuple):
    """Factor f is on the variables `scopes[f]`, with -1 for each that it lacks of two.

    Its table begins at `starts[f]` in `energies`, and its last variable changes fastest.
    """

    domains: Indices
    scopes: Indices  # (factors, 2)
    starts: Indices
    energies: Floats  # minus the natural logarithms, with inf for 0. A 0 stands before each table


class _Words:
    """The file's words, which any white space separates, with their values as floats."""

    def __init__(self, text: bytes) -> None:
        from zeroext.formats.labelling.scanning import scanned  # loads numba

        self._text, self.values, self.at = text, scanned(text), 0

    def count(self, what: str, least: int = 0, most: int | None = None) -> int:
        """The next word. Unless `most` is given, it counts things that the file has yet to list."""
        if self.at >= len(self.values):
            raise InputError(f"it is cut short before {what}")
        value = self.values.item(self.at)
        if not (value.is_integer() and value >= 0):
            raise self.fault(f"{what} is {self.quoted()}, which is not a whole number")
        if most is None and value > len(self.values) - self.at - 1:
            raise self.fault(f"{what} is {value:.0f}, but the file is too short for that")
        if most is not None and not least <= value <= most:
            raise self.fault(f"{what} is {value:.0f}, but must be from {least} to {most}")
        self.at += 1
        return int(value)

    def texts(self, places: Indices) -> list[str]:
        words = self._text.split() if len(places) else []
        return [words[place].decode(errors="replace") for place in places.tolist()]

    def quoted(self, at: int | None = None) -> str:
        return quoted(self.texts(np.array([self.at if at is None else at]))[0])

    def fault(self, message: str, at: int | None = None) -> InputError:
        """About the word at this place, or else the next."""
        word = next(islice(re.finditer(rb"\S+", self._text), self.at if at is None else at, None))
        line = len(self._text[: word.end()].splitlines())
        return InputError(f"line {line}: {message}")


def _without_comments(source: Source) -> bytes:
    """Most files are plain already, and are spared the decoding, which takes as long as a scan."""
    data = source.data
    if _KINDS.match(data) and not any(mark in data for mark in (b"#", b"c", b"\x1a", b"\0")):
        return data
    return _COMMENT.sub("", source.text).replace("\xa0", " ").encode()


def parse(source: Source, is_logarithmic: bool) -> Factors:
    """In the logarithmic form, the tables have the natural logarithms of their entries."""
    text = _without_comments(source)
    if not _KINDS.match(text):
        raise InputError("a UAI model begins with MARKOV or BAYES")
    words = _Words(text)
    words.at = 1
    domains = _domains(words)
    scopes = _scopes(words, len(domains))
    sizes = np.where(scopes < 0, 1, domains[scopes]).prod(axis=1)
    first, starts = words.at, np.cumsum(sizes + 1) - sizes
    _check_sizes(words, starts - 1, sizes)
    return Factors(domains, scopes, starts, _energies(words, first, starts, is_logarithmic))


def _domains(words: _Words) -> Indices:
    count = words.count("the number of variables")
    check_node_count(count)
    if not count:
        raise InputError("it has no variables")
    domains = words.values[words.at : words.at + count]
    for x in np.flatnonzero(~_are_whole(domains, 1, MAX_TABULATED))[:1].tolist():
        words.at += x
        words.count(f"the domain of variable {x}", 1, MAX_TABULATED)
    words.at += count
    if count * (most := int(domains.max())) > _FREE_COSTS + _COSTS_A_WORD * len(words.values):
        raise InputError(
            f"{count} variables with up to {most} labels need far more costs than the file has "
            "entries, which is past the limit"
        )
    return domains.astype(np.int64)


def _are_whole(values: Floats, least: int, most: int) -> NDArray[np.bool_]:
    return np.asarray((values >= least) & (values <= most) & (values == np.rint(values)))


def _scopes(words: _Words, variables: int) -> Indices:
    """They are found in one quick pass. `_refuse_scope` then reads the first that is at fault."""
    count = words.count("the number of factors")
    ahead = np.append(words.values[words.at : words.at + 3 * count], [np.nan] * 3)
    listed, places = ahead.tolist(), [0]
    while len(places) <= count and listed[places[-1]] in (0, 1, 2):
        places.append(places[-1] + 1 + int(listed[places[-1]]))
    firsts = np.array(places[:-1], np.int64)[:, None]
    is_used = ahead[firsts] > [0, 1]
    scopes = np.where(is_used, ahead[firsts + np.array([1, 2])], -1)
    is_wrong = (is_used & ~_are_whole(scopes, 0, variables - 1)).any(axis=1)
    is_wrong |= is_used[:, 1] & (scopes[:, 0] == scopes[:, 1])
    factor = int(np.argmax([*is_wrong.tolist(), True]))
    words.at += places[factor]
    if factor < count:
        _refuse_scope(words, factor, variables)
    return scopes.astype(np.int64)


def _refuse_scope(words: _Words, factor: int, variables: int) -> None:
    size = words.count(f"the number of variables of factor {factor}")
    scope = [words.count(f"a variable of factor {factor}", 0, variables - 1) for _ in range(size)]
    if size > 2:
        raise InputError(
            f"factor {factor} is on {size} variables, {quoted(scope)}; a labelling problem has "
            "factors on one or two"
        )
    raise words.fault(f"factor {factor} has the variable {scope[0]} twice", words.at - 1)


def _check_sizes(words: _Words, places: Indices, sizes: Indices) -> None:
    """Each table begins with its size, and the last one ends the file."""
    places, total = places + words.at, len(words.values)
    is_right = (places + sizes < total) & (words.values.take(places, mode="clip") == sizes)
    for factor in np.flatnonzero(~is_right)[:1].tolist():
        words.at = int(places[factor])
        size = words.count(f"the size of the table of factor {factor}")
        raise words.fault(
            f"factor {factor} needs {sizes[factor]} entries, not {size}", words.at - 1
        )
    words.at += int((sizes + 1).sum())
    if words.at < total:
        raise words.fault(f"{words.quoted()} follows the last table")


def _energies(words: _Words, first: int, starts: Indices, is_logarithmic: bool) -> Floats:
    """They take the place of the words' values, from the `first` on."""
    values = words.values[first:]
    values[starts - 1] = 0 if is_logarithmic else 1
    if not is_logarithmic:
        with np.errstate(divide="ignore", invalid="ignore"):
            np.log(values, out=values)
    np.negative(values, out=values)
    odd = np.flatnonzero(np.isnan(values))
    texts = words.texts(first + odd)
    energies = {text: _energy(text, is_logarithmic) for text in set(texts)}
    values[odd] = [energies[text] for text in texts]
    for at in odd[np.isnan(values[odd])][:1].tolist():
        rule = (
            "a logarithm is a finite number or -inf"
            if is_logarithmic
            else "entries are finite and not negative. For logarithms, give --format lg"
        )
        factor, entry = np.searchsorted(starts, at, side="right") - 1, words.quoted(first + at)
        raise words.fault(f"factor {factor} has the entry {entry}, but {rule}", first + at)
    return values


def _energy(text: str, is_logarithmic: bool) -> float:
    """For a word that is past the range of a float, or no plain decimal. NaN if it is no entry."""
    if is_logarithmic and text.lower() in ("-inf", "-infinity"):
        return math.inf
    if not _DECIMAL.fullmatch(text):
        return math.nan
    if is_logarithmic:
        return -float(text) if math.isfinite(float(text)) else math.nan
    value = Decimal(text)
    return math.nan if value < 0 else -float(value.ln(Context(prec=20)))


def is_evidence(text: str) -> bool:
    """Whether it is numbers in one line, which as a table would be no pins unless they are two."""
    return re.fullmatch(r"\s*\d+(( +\d+){2,})?\s*", text) is not None


def evidence(text: str, count: int) -> dict[int, int]:
    """The observed value of each variable. Older files first count their samples."""
    text = _COMMENT.sub("", text)
    if not (lines := [line.split() for line in text.split("\n") if line.strip()]):
        return {}
    words = _Words(text.encode())
    samples = lines[1:] if lines[0] == [str(len(lines) - 1)] else []
    if len(samples) > 1 and all(len(x) % 2 and x[0] == str(len(x) // 2) for x in samples):
        raise InputError(f"it has {len(samples)} samples of evidence; keep one")
    words.at = int(lines[0][0] == "1" and len(words.values) % 2 == 0)
    observed: dict[int, int] = {}
    for _ in range(words.count("the number of observed variables")):
        variable = words.count("an observed variable", 0, count - 1)
        value = words.count(f"the value of variable {variable}", 0, MAX_TABULATED)
        if observed.setdefault(variable, value) != value:
            raise words.fault(f"the variable {variable} has two values", words.at - 1)
    if words.at < len(words.values):
        raise words.fault(f"{words.quoted()} follows the last observation")
    return observed
