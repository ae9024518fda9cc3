"""Reading networks, pins, metrics and demands from files. docs/formats.md describes them.

`text.source` opens a file, `detect` picks its reader, and the reader makes a `Parsed`, which
becomes a `Network`. The readers are imported on first use, so that `--help` needs no NumPy.
"""

from __future__ import annotations

import csv
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

from zeroext.base.errors import InputError, quoted

if TYPE_CHECKING:
    import networkx as nx

    from zeroext.base.exact import Number
    from zeroext.base.files import FilePath
    from zeroext.model.directions import ArcRule
    from zeroext.model.metric import Metric
    from zeroext.model.network import Network


def read(
    source: FilePath,
    *,
    format: str | None = None,
    capacity: str | None = None,
    default_capacity: object = None,
    arcs: ArcRule | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    all_paths: bool = False,
) -> Network:
    """The network in a file, with whatever terminals, metric, pins and demands the file gives.

    Parameters
    ----------
    source
        A path, or "-" for standard input. The file may be compressed with gzip, bzip2 or xz.
    format
        json, csv, edgelist, matrix, adjlist, lgl, graph6, metis, dimacs, stp, tntp, sndlib,
        repetita, graphml, gml or mtx. By default the content tells.
    capacity
        The column or attribute that holds the capacities, or a product of two such as
        "capacity*lanes". "none" ignores the file's values.
    default_capacity
        The capacity of the edges that have none.
    arcs
        Makes a directed file undirected: an arc and its opposite become one edge, of the larger
        capacity ("max") or of their "sum".
    encoding
        Needed only where the file is neither UTF-8 nor UTF-16, and does not say what it is.
    decimal
        The decimal mark, "." or ",". Needed only where numbers such as 1,234 leave it open.
    all_paths
        Lets the demands of an SNDlib file take any path, whatever limits the file sets.

    Returns
    -------
    Network

    Raises
    ------
    InputError
        If the file cannot be read or used. The message names the file, the line and the value.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "links.csv")
    ...     _ = path.write_text("from,to,capacity\\nOslo,Bergen,2.5\\n")
    ...     list(read(path).edges())
    [('Oslo', 'Bergen', Fraction(5, 2))]
    """
    from zeroext.formats.reading import Reading

    reading = Reading(format, capacity, default_capacity, arcs, encoding, decimal, all_paths)
    return reading.network(source)


def parse_names(text: str, network: Network | None) -> list[Hashable]:
    """The nodes or labels in a list such as `a,7,"b, c"`."""
    from zeroext.formats.text.names import find

    try:
        rows = list(csv.reader([text.strip()], skipinitialspace=True, strict=True))
    except csv.Error as error:
        raise InputError(f"the names {quoted(text)} are not one row of CSV: {error}") from None
    names = [cell.strip() for cell in rows[0]]
    if not all(names):
        raise InputError(f"the list {quoted(text)} has an empty name")
    return [find(name, network) for name in names]


def read_pins(
    source: FilePath, network: Network, *, encoding: str | None = None
) -> dict[Hashable, Hashable]:
    """The terminal to which the file ties each of its nodes."""
    from zeroext.formats import pins
    from zeroext.formats.text.source import opened

    with opened(source, encoding) as content:
        return pins.parse(content.text, network)


def read_metric(
    source: FilePath,
    terminals: Sequence[Hashable],
    network: Network | None,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Metric:
    """The metric in a file. `terminals` choose among its points, or name them if it does not."""
    from zeroext.formats import distances
    from zeroext.formats.arrays import only_array
    from zeroext.formats.text.numerals import check_decimal
    from zeroext.formats.text.source import opened

    check_decimal(decimal)
    with opened(source, encoding) as content:
        if (array := only_array(content.data, "distances")) is not None:
            return distances.from_array(array, terminals, network)
        return distances.parse(content, terminals, network, decimal)


def read_demands(
    source: FilePath,
    network: Network | nx.Graph[Any] | None = None,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    all_paths: bool = False,
) -> dict[tuple[Hashable, Hashable], Number]:
    """The demands in a file, as `--demands` reads them.

    Parameters
    ----------
    source
        The path of a list, a matrix, or a TNTP, SNDlib, REPETITA or JSON file.
    network
        If it is given, names are matched to its nodes, and one that it lacks is an error. A matrix
        with no names needs it.
    encoding, decimal, all_paths
        As for `read`.

    Returns
    -------
    dict
        `{(a, b): amount}` for each positive demand from one node to another.

    Raises
    ------
    InputError
        If the file cannot be read or used. The message names the file, the line and the value.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "traffic.csv")
    ...     _ = path.write_text("from,to,demand\\nOslo,Bergen,3\\n")
    ...     read_demands(path)
    {('Oslo', 'Bergen'): 3}
    """
    from zeroext.formats import demands
    from zeroext.formats.text.numerals import check_decimal
    from zeroext.formats.text.parsed import Options
    from zeroext.formats.text.source import opened
    from zeroext.model.network import as_network

    check_decimal(decimal)
    with opened(source, encoding) as content:
        options = Options(decimal=decimal, all_paths=all_paths)
        return demands.parse(content, None if network is None else as_network(network), options)


def read_places(
    source: FilePath,
    network: Network | None,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Metric:
    """The rectilinear metric of the places in a file."""
    from zeroext.formats import places
    from zeroext.formats.text.numerals import check_decimal
    from zeroext.formats.text.source import opened

    check_decimal(decimal)
    with opened(source, encoding) as content:
        return places.parse(content.text, network, decimal)
