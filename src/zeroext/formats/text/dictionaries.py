"""The attributes that networkx prints after an edge, such as `{'weight': 3}`."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from zeroext.formats.text.parsed import Options, Place
from zeroext.formats.text.rows import Row
from zeroext.model.doubts import refuse
from zeroext.model.edgecolumns import EdgeColumns, product
from zeroext.model.given import Attributes

_ATTRIBUTE = re.compile(r"'([^']+)': (?:(Fraction\(\d+,? \d+)|(?:[\w.]+\()?'?([^,'})]*))")
_FRACTION = re.compile(r"Fraction\((\d+),? ")


def values_in_dictionaries(
    rows: Iterable[Row], options: Options, place: Place
) -> tuple[Any, Attributes]:
    """The chosen attribute of each dictionary, which a separator may have cut into cells."""
    attributes = [
        {
            name: _FRACTION.sub(r"\1/", fraction) if fraction else value.strip()
            for name, fraction, value in _ATTRIBUTE.findall(" ".join(cells))
            if value != "None"
        }
        for cells in rows
    ]
    return chosen_attribute(attributes, options, place)


def chosen_attribute(
    edges: Sequence[Mapping[str, Any]], options: Options, place: Place
) -> tuple[Any, Attributes]:
    """The edges' values, or None if they have none, and their further numbers."""
    columns = EdgeColumns.of_attributes(edges, place)
    if not (chosen := options.choose(columns)):
        refuse(options.doubt(columns))
    values = product([columns.cells(i) for i in chosen], place) if chosen else None
    return values, options.attributes(columns, chosen)
