"""Writing certificates and instance files, in the format of docs/certificate.md."""

import gzip
import io
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from zeroext.base.exact import Indices, as_json
from zeroext.base.files import FilePath, replacing
from zeroext.model.edges import Edges
from zeroext.model.instance import DirectedInstance, Instance
from zeroext.model.jsonnames import JsonName
from zeroext.model.metric import Metric
from zeroext.proofs.writing.lists import (
    ArcTable,
    Column,
    Grouped,
    Named,
    NewNames,
    Quotients,
    RowTable,
    grouping,
)
from zeroext.proofs.writing.text import chunks
from zeroext_verify import MAX_EXPANSION, SMALL_FILE

FORMAT, VERSION = "zeroext-certificate", 3


class Certificate:
    """The instance, a claim about it and the proof, for `zeroext.verify` or any other checker."""

    def __init__(self, fields: Callable[[], dict[str, Any]]) -> None:
        self._fields = fields  # called only on demand, since many callers want no file

    def save(self, path: FilePath) -> None:
        """Write the JSON file, whole or not at all. It is gzipped if the name ends in `.gz`."""
        if str(path).endswith(".gz"):
            write_certificate(self.to_bytes(), path)
            return
        with replacing(path) as stream:
            stream.writelines(self.chunks())

    def to_bytes(self) -> bytes:
        """The JSON text."""
        return encoded(self._document())

    def chunks(self) -> Iterator[bytes]:
        """The JSON text in pieces, so that it is never held whole."""
        return chunks(self._document())

    def _document(self) -> dict[str, Any]:
        return {"format": FORMAT, "version": VERSION, **self._fields()}

    def __repr__(self) -> str:
        return f"<Certificate: version {VERSION}>"


def encoded(document: dict[str, Any]) -> bytes:
    buffer = io.BytesIO()  # joining would hold the text twice
    buffer.writelines(chunks(document))
    return buffer.getvalue()


def write_certificate(text: bytes, path: FilePath) -> None:
    with replacing(path) as stream:
        stream.write(_zipped(text) if str(path).endswith(".gz") else text)


def _zipped(text: bytes) -> bytes:
    packed = gzip.compress(text, compresslevel=3, mtime=0)
    if len(text) > MAX_EXPANSION * len(packed) + SMALL_FILE:  # the checker would suspect a bomb
        return gzip.compress(text, compresslevel=0, mtime=0)
    return packed


def instance_document(instance: Instance) -> dict[str, Any]:
    """The user's instance. On its own it is an instance file."""
    terminals = instance.names.terminals
    document = {
        "terminals": list(terminals),
        "metric": metric_document(instance.metric, terminals),
        **network_document(instance),
    }
    is_pinned = instance.terminal_of >= 0
    is_pinned[instance.terminal_nodes] = False
    return document | pins_document(instance, np.flatnonzero(is_pinned))


def network_document(instance: Instance) -> dict[str, Any]:
    """The instance's fields "nodes" and "edges", or "nodes", "arcs" and perhaps "zones"."""
    nodes, network = instance.names.nodes, instance.network
    tails, heads, capacities = _listed(instance)
    is_infinite = (
        instance.is_infinite if isinstance(instance, DirectedInstance) else network.infinite
    )
    amounts = Quotients(capacities, network.denominator, is_infinite)
    rows = RowTable(Named(nodes, tails), Named(nodes, heads), amounts)
    document = {"nodes": NewNames(nodes), "arcs" if instance.is_directed else "edges": rows}
    if instance.is_directed and network.zones:
        document["zones"] = Named(nodes, np.array([*map(network.find, network.zones)]))
    return document


def _listed(instance: Instance) -> Edges:
    """The edges or arcs as the certificate lists them."""
    return instance.arcs if isinstance(instance, DirectedInstance) else instance.network.records


def pins_document(instance: Instance, pinned: Indices) -> dict[str, Any]:
    """The instance's field "pins" for these nodes, or nothing if there are none."""
    nodes, terminals = instance.names
    pins = RowTable(Named(nodes, pinned), Named(terminals, instance.terminal_of[pinned]))
    return {"pins": pins} if len(pinned) else {}


def metric_document(metric: Metric, names: Sequence[JsonName]) -> object:
    if metric.form == "graph":
        return {"graph": [[names[i], names[j], as_json(length)] for i, j, length in metric.graph]}
    if metric.form == "rectilinear":
        return {"rectilinear": Quotients(metric.coordinates, metric.denominator)}
    if metric.form == "distances":
        return {"distances": Quotients(metric.matrix(), metric.denominator)}
    return {"truncated": metric.limit} if metric.form == "truncated" else metric.form


def parts_document(instance: Instance, labels: Indices, count: int) -> Grouped:
    """The nodes with each of the labels 0 to count − 1."""
    order, used, counts = grouping(labels)
    sizes = np.zeros(count, np.int64)
    sizes[used] = counts
    return Grouped(sizes, Named(instance.names.nodes, order))


def arc_table(instance: Instance, arcs: Indices, *columns: Column) -> ArcTable:
    """A row for each arc. The arc 2e runs along the edge e of `instance.edges`, and 2e + 1 back."""
    if instance.listed_arcs is not None:
        arcs = instance.listed_arcs[arcs >> 1] ^ (arcs & 1)
    return ArcTable(instance.names.nodes, _listed(instance), arcs, columns)
