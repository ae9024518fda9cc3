"""From the arguments of `zeroext.label`, in any of their forms, to an instance."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from zeroext.base.errors import InputError, note, quoted
from zeroext.base.exact import Number, integers, ratio
from zeroext.model.arrays import Numbers
from zeroext.model.capacities import with_infinity
from zeroext.model.costcolumns import Labels
from zeroext.model.costs import Costs, rounded_quotients, signed
from zeroext.model.costtable import CostTable, cost_table, places_by_name
from zeroext.model.doubts import refuse
from zeroext.model.floats import in_lowest_terms
from zeroext.model.instance import nearest
from zeroext.model.labelling import orders
from zeroext.model.labelling.checks import check_instance
from zeroext.model.labelling.edgetables import edge_tables, held
from zeroext.model.labelling.instance import (
    LabellingInstance,
    Stated,
    edge_text,
    node_text,
)
from zeroext.model.labelling.multiples import as_multiples
from zeroext.model.labelling.pins import PINS, given_labels
from zeroext.model.labelling.tableinstance import TableInstance
from zeroext.model.metric import Metric
from zeroext.model.names import are_shuffled_numbers, is_numbering
from zeroext.model.network import Network
from zeroext.model.paircosts import as_metric, asymmetry, shared_table
from zeroext.model.pairtables import PairTables, reshaped

MAX_PLACES = 100


class PairTerms(NamedTuple):
    """What the edges pay: a metric with a constant added to each distance, or else tables."""

    network: Network  # whose records pay
    metric: Metric  # which with tables only names the labels
    diagonal: Number = 0
    tables: PairTables | None = None
    stated: Stated | None = None


def labelling_instance(
    network: Network,
    costs: Any,
    metric: Any = None,
    pins: Any = None,
    *,
    pairs: Any = None,
    digits: int | None = None,
    constant: object = 0,
) -> LabellingInstance:
    """The instance that the arguments of `zeroext.label` state.

    A file's reader may give `pairs` as `PairTables`, which are then for the network's records.
    """
    refuse(network.doubts.capacities)
    table, places = cost_table(network, costs), _decimal_places(digits)
    if pairs is None:
        terms = _shared_terms(table.network, metric, _labels_of(table), places)
    elif metric is None:
        terms = _terms_by_edge(table.network, pairs, _labels_of(table), places)
    else:
        raise InputError("give either metric=, which all edges share, or pairs=, but not both")
    network, labels = terms.network, terms.metric.terminals
    _check_file_s_own(network, labels, metric is not None or pairs is not None, pins is not None)

    def describe(node: int, label: int) -> str:
        return f"the cost of the label {quoted(labels[label])} at {node_text(network, node)}"

    unaries = table.values
    if not isinstance(unaries, Costs):
        unaries = Costs.of(_in_label_order(unaries, table, labels), describe)
    if places is not None:
        unaries = unaries.rounded(places)
        note(
            f"costs and weights are rounded to {places} decimal places; the value, the bound and "
            "the certificate are those of the rounded instance"
        )
    offset = signed(constant, "the constant")
    if terms.diagonal:
        weight = ratio(int(network.records.capacities.sum()), network.denominator)
        offset = ratio(*(offset + terms.diagonal * weight).as_integer_ratio())
    if terms.stated is not None and terms.tables is None and network.cells is None:
        # Under a metric, a file that listed every edge both ways would count each once.
        network = orders.with_records(network, network.records.oriented())
    kind = LabellingInstance if terms.tables is None else TableInstance
    instance = kind(
        network,
        terms.metric,
        {},
        (),
        given_labels(pins, network, table.shape, terms.metric, PINS),
        costs=unaries,
        constant=offset,
        shape=table.shape,
        tables=terms.tables,  # type: ignore[arg-type]
        stated=terms.stated,
    )
    check_instance(instance)
    return instance


def _shared_terms(network: Network, given: Any, labels: Labels, places: int | None) -> PairTerms:
    if given is None or isinstance(given, Metric):
        metric = Metric.uniform(labels) if given is None else given.among_terminals()
        return PairTerms(_rounded(orders.under_a_symmetric_table(network), places), metric)
    table, labels = shared_table(given, labels)
    is_directed = network.is_directed
    if (difference := asymmetry(table, labels)) is None:
        network, is_directed = orders.under_a_symmetric_table(network), False
    elif orders.has_order(network):
        network = orders.as_given(network)
    else:
        raise orders.unordered(f"the pair costs are not symmetric, as {difference}")
    terms = _with_one_table(_rounded(network, places), table, labels)
    # A metric is never rounded, since that could make it none.
    if terms.tables is not None and places is not None:
        terms = _with_one_table(terms.network, _rounded_entries(table, network, places), labels)
    if terms.tables is None and difference is None and not terms.diagonal:
        return terms
    return terms._replace(stated=Stated(terms.network, is_directed, terms.diagonal))


def _with_one_table(network: Network, table: Costs, labels: Labels) -> PairTerms:
    found = as_metric(table, labels)
    # Under an infinite weight, a metric's constant would be infinite.
    if found is not None and not (found[1] and network.infinite is not None):
        return PairTerms(network, *found)
    tables = PairTables(reshaped(table, -1, 1), np.array([table.shape], np.int64))
    return PairTerms(network, Metric.uniform(labels), tables=tables)


def _terms_by_edge(network: Network, pairs: Any, labels: Labels, places: int | None) -> PairTerms:
    is_directed = network.is_directed
    if isinstance(pairs, PairTables):
        tables = pairs
        if (most := int(tables.shapes.max(initial=0))) > len(labels):
            raise InputError(f"a pair table is for {most} labels, but the costs have {len(labels)}")
    else:
        has_order, network = orders.has_order(network), orders.as_given(network)
        tables = edge_tables(network, pairs := held(pairs), labels)
        if not has_order and not isinstance(pairs, Mapping):
            _check_symmetric(network, tables, len(labels))
    if places is not None:
        entries = _rounded_entries(reshaped(tables.entries, 1, -1), network, places)
        tables = replace(tables, entries=reshaped(entries, -1, 1))
        network = _rounded(network, places)
    if (multiples := as_multiples(network, tables, len(labels))) is None:
        terms = PairTerms(network, Metric.uniform(labels), tables=tables)
    else:
        terms = _with_one_table(*multiples, labels)
    return terms._replace(stated=Stated(network, is_directed, terms.diagonal))


def _check_symmetric(network: Network, tables: PairTables, count: int) -> None:
    for part in (tables.entries.values, tables.entries.forbidden):
        stack = np.zeros((0, 1, 1)) if part is None else part.reshape(-1, count, count)
        for edge in np.flatnonzero((stack != stack.swapaxes(1, 2)).any(axis=(1, 2)))[:1].tolist():
            error = orders.unordered(f"the table of {edge_text(network, edge)} is not symmetric")
            raise InputError(f"{error}, or the tables as a mapping {{(tail, head): table}}")


def _check_file_s_own(network: Network, labels: Labels, has_metric: bool, has_pins: bool) -> None:
    """A network's file may have a metric and pins for terminals, which a labelling does not use."""
    if not network.terminals and not network.pins:
        return
    could_be_meant = {
        "metric": not has_metric
        and network.metric is not None
        and set(network.metric.terminals) == set(labels)
        and network.metric.form != "uniform",
        "pins": not has_pins and not set(network.pins.values()).isdisjoint(labels),
    }
    for part in (part for part, is_so in could_be_meant.items() if is_so):
        raise InputError(
            f"the network's file has its own {part}, for terminals that are named like the labels. "
            f"Give the labelling's {part} with --{part} ({part}= in Python), or remove the file's"
        )
    note("the terminals, metric and pins of the network's file play no part in a labelling")


def _labels_of(table: CostTable) -> Labels:
    labels = table.columns or tuple(range(table.values.shape[1]))
    if len(set(labels)) < len(labels):
        repeated = next(name for i, name in enumerate(labels) if name in labels[:i])
        raise InputError(f"the label {quoted(repeated)} has more than one column of costs")
    return labels


def _in_label_order(values: Numbers, table: CostTable, labels: Labels) -> Any:
    """The costs, with their columns in the order of the labels.

    Columns are matched by name. Where they share no name with the labels, and one of the two is
    merely 0, 1, 2, …, they are matched by position.
    """
    columns = table.columns
    if values.shape[1] != len(labels):
        raise InputError(
            f"the costs have the shape {(*table.shape, values.shape[1])}, but the metric's "
            f"{len(labels)} labels need {(*table.shape, len(labels))}"
        )
    if columns is None and are_shuffled_numbers(labels) and is_numbering(labels):
        raise InputError(
            f"the labels are {quoted(list(labels))}, so a column of costs could go to the label in "
            "its place or to the label of its number. List the labels in order, or name the "
            "columns, as a DataFrame does"
        )
    if columns is None or columns == labels:
        return values
    if (places := places_by_name(labels, columns)) is not None:
        return values[:, places]
    headings = {*columns, *map(str, columns)}
    absent = [name for name in labels if name not in headings and str(name) not in headings]
    if tuple(range(len(labels))) in (columns, labels) and len(absent) == len(labels):
        return values
    lost = (absent or labels)[0]
    raise InputError(
        f"the costs have no column for the label {quoted(lost)}{nearest(lost, columns)}"
    )


def _decimal_places(digits: object) -> int | None:
    if digits is None:
        return None
    is_whole = isinstance(digits, numbers.Integral) and not isinstance(digits, bool)
    if not is_whole or not 0 <= (places := int(str(digits))) <= MAX_PLACES:
        raise InputError(
            f"digits is {quoted(digits)}; give a number of decimal places from 0 to {MAX_PLACES}"
        )
    return places


def _rounded_entries(entries: Costs, network: Network, places: int) -> Costs:
    """Infinity times 0 is 0, so a factor that is rounded to 0 would lift a hard constraint."""
    rounded, factors = entries.rounded(places), []
    if network.infinite is not None:
        factors.append(("pair cost", entries.values, rounded.values))
    if entries.forbidden is not None:
        weights = _rounded(network, places).records.capacities
        factors.append(("weight", network.records.capacities, weights))
    for noun, before, after in factors:
        if np.count_nonzero(after) < np.count_nonzero(before):
            raise InputError(
                f"with {places} digits a {noun} is rounded to 0, which could lift a hard "
                "constraint, since infinity times 0 is 0; give more digits"
            )
    return rounded


def _rounded(network: Network, places: int | None) -> Network:
    if places is None or 10**places % network.denominator == 0:
        return network
    records, is_infinite = network.records, network.infinite
    given = records.capacities if is_infinite is None else records.capacities * ~is_infinite
    weights = rounded_quotients(given, network.denominator, places)
    weights, denominator = in_lowest_terms(weights, 10**places)
    infinite = np.flatnonzero([] if is_infinite is None else is_infinite)
    weights, _, infinity = with_infinity(integers(weights), denominator, infinite)
    records = records._replace(capacities=weights)
    return orders.with_records(network, records, denominator=denominator, infinity=infinity)
