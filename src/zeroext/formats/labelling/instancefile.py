"""The instance file of a labelling problem, alone or inside a certificate."""

from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np

from zeroext.base.errors import InputError, quoted
from zeroext.base.exact import Indices
from zeroext.formats.labelling.layout import by_name, by_position, exact_array
from zeroext.formats.labelling.model import Model
from zeroext.formats.labelling.sidefiles import label_named
from zeroext.formats.networks.instancefile import InstanceFile
from zeroext.formats.networks.packedlists import is_packed
from zeroext.formats.reading import Reading
from zeroext.formats.text.jsondata import locate, shown
from zeroext.formats.text.names import adopt, name_of
from zeroext.model.arrays import Numbers, number_array
from zeroext.model.costcolumns import Labels
from zeroext.model.costs import Costs
from zeroext.model.costtable import CostTable
from zeroext.model.metric import MAX_TABULATED, distinct_terminals
from zeroext.model.network import Network
from zeroext.model.paircosts import is_squared, named_squares
from zeroext.model.pairtables import PairTables, reshaped


def is_labelling(document: Any) -> bool:
    if isinstance(document, dict) and document.get("format") == "zeroext-certificate":
        document = document.get("instance")
    return (
        isinstance(document, dict)
        and any(isinstance(document.get(field), list | dict) for field in ("costs", "labels"))
        and ("edges" in document or "arcs" in document)
    )


def _is_packed_costs(given: dict[str, Any], network: Network) -> bool:
    """Costs by name would look packed if the only nodes were called "sizes" and "items"."""
    return is_packed(given) and ("base64" in given or None in map(network.find, given))


class LabellingFile(InstanceFile):
    FIELDS = ("labels", "metric", "pairs", "nodes", "edges", "arcs", "costs", "pins", "constant")

    def model(self, reading: Reading) -> Model:
        if {"metric", "pairs"} <= self.fields.keys():
            raise InputError('it has both "metric" and "pairs"; keep one')
        parsed = self.graph(reading.options())
        parsed.is_list = True  # so each edge has a tail and a head
        if "pairs" in self.fields:
            parsed.directed, parsed.as_listed = False, True
        network = reading.network_of(parsed)
        labels = distinct_terminals(self.names("labels")) if "labels" in self.fields else None
        model = Model(self.costs(network, labels), constant=self.fields.get("constant", 0))
        model = replace(model, metric=self._pair_costs(model.labels), pairs=self._pairs(network))
        pins = self.pins(model.network, partial(label_named, labels=model.labels))
        return replace(model, pins=pins)

    def costs(self, network: Network, labels: Labels | None) -> CostTable:
        """A row for each node in a list, or by name in an object."""
        given, place = self.fields.get("costs"), partial(locate, self._text, "costs")
        if given is None and labels is not None:  # --costs is to give them
            shape = len(network.nodes), 0
            return CostTable(network, np.zeros(shape), shape[:1], labels)
        if isinstance(given, dict) and not _is_packed_costs(given, network):
            names = [adopt(name, network) for name in given]
            return by_name(network, names, *self._values(list(given.values()), labels), place)
        if isinstance(given, dict) and "base64" in given:
            values = self._array(given, labels)
        else:
            values, labels = self._values(self._list(given, "costs"), labels)
        if len(self.names("nodes")) == len(network.nodes) == len(values):
            return CostTable(network, values, (len(values),), labels)
        return by_position(network, values, labels)

    def _array(self, given: Any, labels: Labels | None) -> Numbers:
        values = self._packed("costs").numbers(given, axes=2)
        if labels is not None and values.shape[1] != len(labels):
            raise InputError(f"costs has {values.shape[1]} columns for the labels {quoted(labels)}")
        if values.dtype != object:
            return values
        return exact_array(list(map(str, values.flat))).reshape(values.shape)

    def _values(self, rows: list[Any], labels: Labels | None) -> tuple[Numbers, Labels | None]:
        if not rows:
            raise InputError("costs has no rows")
        if labels is None and isinstance(rows[0], dict):
            labels = tuple(map(name_of, rows[0]))
        count = len(labels or (rows[0] if isinstance(rows[0], list) else ()))
        cells: list[Any] = []
        for i, row in enumerate(rows):
            if isinstance(row, dict) and labels and row.keys() == set(map(str, labels)):
                row = [row[str(label)] for label in labels]
            if (
                labels
                and isinstance(self.fields.get("pairs"), dict)
                and isinstance(row, list)
                and row
            ):
                row = row + ["inf"] * (count - len(row))  # as a certificate may leave them out
            if not isinstance(row, list) or not count or len(row) != count:
                wanted = f"the labels {quoted(labels)}" if labels else f"{count or 'the'} labels"
                raise InputError(
                    f"{locate(self._text, 'costs', i)}: {shown(row)} is not a cost for each of "
                    f'{wanted}; "inf" forbids a label'
                )
            cells += row
        if not set(map(type, cells)) <= {int, str, Decimal}:
            i = next(i for i, cell in enumerate(cells) if type(cell) not in (int, str, Decimal))
            where = locate(self._text, "costs", i // count)
            raise InputError(f"{where}: the cost {shown(cells[i])} is not a number")
        return exact_array(list(map(str, cells))).reshape(-1, count), labels

    def _pair_costs(self, labels: Labels) -> Any:
        """The metric. A matrix may have a constant added to every entry."""
        spec = self.fields.get("metric")
        if isinstance(spec, dict) and list(spec) == ["distances"] and not self._is_certified:
            spec = self._list(spec["distances"], "distances")
        if isinstance(spec, list):
            return [self._list(row, "a row of distances") for row in spec]
        if isinstance(spec, str) and is_squared(spec):
            return named_squares(spec, len(labels))
        return None if spec is None else self.metric(labels)

    def _pairs(self, network: Network) -> Any:
        """A list with a table for each edge, or the object that a certificate has."""
        spec = self.fields.get("pairs")
        if spec is None or isinstance(spec, list):
            return spec
        if not isinstance(spec, dict) or spec.keys() - {"of_edge"} != {"shapes", "entries"}:
            raise InputError(
                f'pairs is {shown(spec)}; it must be a list of tables, or have "shapes", "entries" '
                'and perhaps "of_edge"'
            )
        shapes = self._counts(spec["shapes"], "shapes", 2)
        if shapes.shape[1:] != (2,) or not ((shapes >= 1) & (shapes <= MAX_TABULATED)).all():
            raise InputError(f"each of the shapes must be two integers from 1 to {MAX_TABULATED}")
        entries, size = self._entries(spec["entries"]), int(shapes.prod(axis=1).sum())
        if entries.values.size != size:
            raise InputError(f"the shapes call for {size} entries, not {entries.values.size}")
        if "of_edge" not in spec and len(shapes) == 1:
            return PairTables(entries, shapes)
        of_edge, edges = self._counts(spec.get("of_edge", []), "of_edge", 1), network.records.tails
        if of_edge.shape != edges.shape or not ((of_edge >= 0) & (of_edge < len(shapes))).all():
            raise InputError(
                f"of_edge must give each of the {len(edges)} edges one of the {len(shapes)} "
                "tables, counted from 0"
            )
        return PairTables(entries, shapes, None if len(shapes) == 1 else of_edge)

    def _counts(self, given: Any, field: str, axes: int) -> Indices:
        if is_packed(given):
            packed = self._packed(field)
            given = packed.lists_of_numbers(given) if axes == 2 else packed.numbers(given)
        if not isinstance(given, list | np.ndarray):
            raise InputError(f"{field} must be a list, but is {shown(given)}")
        counts = number_array(given, field) if len(given) else np.zeros((0, 2)[:axes], np.int64)
        if counts.dtype.kind not in "iu":
            raise InputError(f"{field} must hold integers")
        return counts.astype(np.int64)

    def _entries(self, given: Any) -> Costs:
        packed = self._packed("entries")
        if is_packed(given) and "base64" in given and "exponents" not in given:
            # Millions of them need no step in Python each.
            numerators, denominator, is_infinite = packed.quotients(given)
            if numerators.dtype != object:  # or else they may be past the limits
                return reshaped(Costs.over(numerators[None], denominator, is_infinite), -1, 1)
        cells = packed.numbers(given).tolist() if is_packed(given) else self._list(given, "entries")
        for cell in (cell for cell in cells if type(cell) not in (int, str, Decimal)):
            raise InputError(f"the entry {shown(cell)} of pairs is not a number")
        values = exact_array(list(map(str, cells)))[None]
        return reshaped(Costs.of(values, lambda _, i: f"the entry {i} of pairs"), -1, 1)
