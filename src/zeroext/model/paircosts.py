"""A table of what two neighbours pay for their labels, and whether it is a metric."""

from typing import Any, NamedTuple

import numpy as np

from zeroext.base.errors import InputError, quoted
from zeroext.base.exact import Integers, Number, as_text, integers, ratio
from zeroext.model.arrays import Numbers, number_array
from zeroext.model.costcolumns import Labels, check_places_are_meant
from zeroext.model.costs import Costs
from zeroext.model.costtable import places_by_name
from zeroext.model.distances import narrowed
from zeroext.model.floats import in_lowest_terms
from zeroext.model.metric import Metric, check_tabulated, distinct_terminals

# Far more than the relative error of a sum of two floats, each rounded from an integer.
_FLOAT_ERROR = 2.0**-48


class NamedTable(NamedTuple):
    """A file's square table, with the same names along its top and down its side."""

    terminals: Labels
    rows: list[list[Any]]


def is_squared(text: str) -> bool:
    """Whether `named_squares` is meant, and not a metric or a file."""
    return text.strip().lower().partition(":")[0] in ("squared", "truncated-squared")


def named_squares(text: str, count: int) -> Integers:
    """The table that files and the command line call "squared" or "truncated-squared:N"."""
    check_tabulated(count)
    squares: Integers = np.square(np.arange(count)[:, None] - np.arange(count))
    if (name := text.strip().lower()) == "squared":
        return squares
    limit = name.removeprefix("truncated-squared:")
    if not (limit.isascii() and limit.isdigit() and len(limit) < 19 and int(limit) > 0):
        raise InputError(
            f"the pair costs {quoted(text)} are unknown; give squared, or truncated-squared:N with "
            "the positive integer N at which the squares are cut off"
        )
    return np.asarray(np.minimum(squares, int(limit)))


def shared_table(given: Any, labels: Labels) -> tuple[Costs, Labels]:
    """The table, exactly. An array has the `labels`, and a frame or `NamedTable` has its own."""
    if isinstance(given, str) or hasattr(given, "adj"):
        raise InputError(
            "the metric must be a square array, or a Metric such as Metric.uniform(labels), "
            f"Metric.path(labels) or Metric.from_graph(graph), not {quoted(given)}"
        )
    if isinstance(given, NamedTable):
        given, labels = given.rows, distinct_terminals(given.terminals)
    elif hasattr(given, "columns") and hasattr(given, "loc"):
        given, labels = _ordered_frame(given)
    else:
        check_places_are_meant(labels)
    values = _square(given, len(labels))
    check_tabulated(len(labels))
    return Costs.of(values, lambda i, j: f"the pair cost {_entry(labels, i, j)}"), labels


def table_in_order(given: Any, labels: Labels) -> Numbers:
    """One edge's table. A DataFrame's rows and columns are matched with the labels by name."""
    if not hasattr(given, "columns"):
        return _square(given, len(labels))
    frame, names = _ordered_frame(given)
    if (places := places_by_name(labels, names)) is not None:
        return _square(frame, len(labels))[np.ix_(places, places)]
    if names != tuple(range(len(labels))):
        raise InputError(
            f"a pair table has the labels {quoted(list(names))}, but the costs have "
            f"{quoted(list(labels))}"
        )
    return _square(frame, len(labels))


def asymmetry(table: Costs, labels: Labels) -> str | None:
    """Two entries that show that the table is not symmetric, if it is not."""
    differs = table.values != table.values.T
    if table.forbidden is not None:
        differs |= table.forbidden != table.forbidden.T

    def stated(i: int, j: int) -> str:
        is_infinite = table.forbidden is not None and table.forbidden[i, j]
        value = as_text(ratio(int(table.rows(np.array([i]))[0, j]), table.denominator))
        return f"{_entry(labels, i, j)} = {'inf' if is_infinite else value}"

    for i, j in np.argwhere(differs)[:1].tolist():
        return f"{stated(i, j)} but {stated(j, i)}"
    return None


def as_metric(table: Costs, labels: Labels) -> tuple[Metric, Number] | None:
    """The metric and the constant, if the table is exactly their sum."""
    values = table.values
    is_likely = (values.diagonal() == values.min()).all() and (values == values.T).all()
    if table.forbidden is not None or not is_likely:
        return None
    entries = table.rows(slice(None))
    distances = integers(entries - entries[0, 0])
    metric = _named(labels, *in_lowest_terms(distances, table.denominator))
    if truncation_of(metric) is None and not _obeys_the_triangle_inequality(distances):
        return None
    return metric, ratio(int(entries[0, 0]), table.denominator)


def truncation_of(metric: Metric) -> int | None:
    """T, if the metric is a positive multiple of min(|i - j|, T). It is 1 for Potts."""
    count = len(metric.terminals)
    if count == 1 or metric.form == "uniform":
        return 1
    if metric.table is None and metric.form != "k2r":
        return int(metric.between(np.array([0]), np.array([count - 1]))[0])
    table = metric.matrix()
    step = int(table[0, 1])
    if step <= 0 or not 0 < (limit := int(table[0, -1]) // step) < count:
        return None
    apart = np.abs(np.arange(count)[:, None] - np.arange(count))
    expected = np.array([step * min(gap, limit) for gap in range(count)], table.dtype)
    return limit if np.array_equal(table, expected[apart]) else None


def _named(labels: Labels, table: Integers, denominator: int) -> Metric:
    """The metric by its name if it has one, which makes a certificate short and quick to check."""
    metric = Metric(distinct_terminals(labels), "distances", integers(table), denominator)
    limit = truncation_of(metric)
    if limit is None or (len(labels) > 1 and table[0, 1] != denominator):
        return metric
    return Metric.uniform(labels) if limit == 1 else Metric.path(labels, truncate=limit)


def _obeys_the_triangle_inequality(distances: Integers) -> bool:
    """Where the integers are too long for NumPy, floats settle all but the closest calls."""
    table = narrowed(distances)
    if table.dtype != object:
        return not any((table > row[:, None] + row).any() for row in table)
    rough = (table / table.max()).astype(np.float64)
    generous = rough * (1 + _FLOAT_ERROR) + np.finfo(np.float64).tiny
    for middle, row in enumerate(rough):
        i, j = np.nonzero(generous > row[:, None] + row)
        if (table[i, j] > table[middle, i] + table[middle, j]).any():
            return False
    return True


def _square(given: Any, count: int) -> Numbers:
    values = number_array(given, "the pair costs")
    if values.shape != (count, count):
        hint = "; pairs= takes a table for each edge" if values.ndim > 2 else ""
        raise InputError(
            f"the pair costs have the shape {values.shape}, but {count} labels need "
            f"{count, count}{hint}"
        )
    return values


def _entry(labels: Labels, i: int, j: int) -> str:
    return f"d({quoted(labels[i])}, {quoted(labels[j])})"


def _ordered_frame(frame: Any) -> tuple[Any, Labels]:
    labels, rows = distinct_terminals(frame.columns.tolist()), frame.index.tolist()
    if (places := places_by_name(labels, rows)) is not None:
        return frame.iloc[places], labels
    if rows != list(range(len(rows))):
        raise InputError(
            f"the pair costs have the rows {quoted(rows)} but the columns {quoted(list(labels))}"
        )
    return frame, labels
