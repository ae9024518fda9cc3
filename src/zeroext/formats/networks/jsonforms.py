"""Which of the many shapes of JSON a network is in, and those that are a node-link's relatives."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from zeroext.base.errors import InputError
from zeroext.formats.networks import adjacency, edgelist, nodelink
from zeroext.formats.networks.instancefile import InstanceFile
from zeroext.formats.text.dictionaries import chosen_attribute
from zeroext.formats.text.jsondata import load
from zeroext.formats.text.jsontable import as_table, is_flat
from zeroext.formats.text.parsed import Options, Parsed, on_lines
from zeroext.formats.text.table import Table


def parse(text: str, options: Options) -> Parsed:
    return from_document(load(text), text, options)


def from_document(document: Any, text: str, options: Options) -> Parsed:
    if (table := table_of(document)) is not None:
        return edgelist.from_any_table(table, options)
    if (graph := _as_node_link(document)) is not None:
        return nodelink.from_document(graph, text, options)
    if _is_keyed_by_node(document):
        return _from_neighbours(document, options)
    if isinstance(document, dict) and {"id", "children"} <= document.keys():
        raise InputError("it is a tree in nested JSON; save it as node-link JSON or an edge list")
    if _could_be_matrix(document):
        raise InputError(
            'the three rows may be edges or a matrix; write {"edges": ...} around edges, or save a '
            "matrix as CSV and give --format matrix"
        )
    document = {"edges": document} if isinstance(document, list) else document
    return InstanceFile(document, text).parsed(options)


def is_graph(document: Any) -> bool:
    """Whether the document is a graph in some other form than an instance file's."""
    return _as_node_link(document) is not None or _is_keyed_by_node(document)


def table_of(document: Any) -> Table | None:
    """The document's table, unless it has a form that keeps its names' types."""
    if isinstance(document, dict) and {"edges", "metric", "terminals"} & document.keys():
        return None
    if _is_objects(document) and {"source", "target"} <= document[0].keys():
        return None
    is_neighbours = _is_keyed_by_node(document) and all(type(x) is list for x in document.values())
    return None if is_neighbours and _is_closed(document) else as_table(document)


def _could_be_matrix(document: Any) -> bool:
    """Whether it is three rows of three with a zero diagonal. Larger squares are no edges."""
    return (
        isinstance(document, list)
        and len(document) == 3
        and all(
            type(row) is list and len(row) == 3 and row[i] == 0 for i, row in enumerate(document)
        )
    )


def _is_objects(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(type(item) is dict for item in value)


def _as_node_link(document: Any) -> dict[str, Any] | None:
    if _is_objects(document):
        document = {"elements" if "data" in document[0] else "edges": document}
    if not isinstance(document, dict):
        return None
    if "elements" in document:
        return _from_cytoscape(document)
    if "adjacency" in document and "nodes" in document:
        return _from_adjacency_data(document)
    return document if nodelink.is_node_link(document) else None


def _from_cytoscape(document: dict[str, Any]) -> dict[str, Any]:
    elements = document["elements"]
    if isinstance(elements, dict) and all(isinstance(x, list) for x in elements.values()):
        elements = [element for group in elements.values() for element in group]
    if not _is_objects(elements) or not _is_objects(items := [x.get("data") for x in elements]):
        raise InputError('Cytoscape\'s "elements" must be objects, each with an object "data"')
    edges = [item for item in items if "source" in item and "target" in item]
    nodes = [item for item in items if "source" not in item or "target" not in item]
    # networkx turns a node's id into text, and keeps the node itself, as the edges name it, apart.
    if "multigraph" in document and all("value" in node for node in nodes):
        nodes = [node | {"id": node["value"]} for node in nodes]
    return {"directed": document.get("directed"), "nodes": nodes, "edges": edges}


def _from_adjacency_data(document: dict[str, Any]) -> dict[str, Any]:
    """networkx's `adjacency_data`, which lists an undirected edge at both its ends."""
    nodes, lists = document["nodes"], document["adjacency"]
    if not _is_objects(nodes) or not isinstance(lists, list) or len(lists) != len(nodes):
        raise InputError('"adjacency" must have a list of neighbours for each object in "nodes"')
    if not all(listed == [] or _is_objects(listed) for listed in lists):
        raise InputError('each neighbour in "adjacency" must be an object with an "id"')
    place = {repr(node.get("id")): i for i, node in enumerate(nodes)}
    edges = [
        edge | {"source": node.get("id"), "target": edge.get("id")}
        for i, (node, listed) in enumerate(zip(nodes, lists, strict=True))
        for edge in listed
        if document.get("directed") is True or place.get(repr(edge.get("id")), i) >= i
    ]
    return {"directed": document.get("directed"), "nodes": nodes, "edges": edges}


def _is_keyed_by_node(document: Any) -> bool:
    """Whether it is `{node: [neighbours]}` or `{node: {neighbour: capacity or attributes}}`."""
    if not isinstance(document, dict) or {*InstanceFile.FIELDS, "format"} & document.keys():
        return False
    lists = document.values()
    if not all(isinstance(listed, dict) or is_flat(listed) for listed in lists):
        return False
    return any(str(name) in document for listed in lists for name in listed)


def _is_closed(document: dict[str, Any]) -> bool:
    """Whether each neighbour is another key, and once. A table's columns hardly ever are."""
    lists = ((node, list(map(str, listed))) for node, listed in document.items())
    return all(len(set(x) & document.keys() - {node}) == len(x) for node, x in lists)


def _from_neighbours(document: dict[str, Any], options: Options) -> Parsed:
    edges = [(node, *edge) for node, listed in document.items() for edge in _edges(listed)]
    tails, heads = [edge[0] for edge in edges], [edge[1] for edge in edges]
    place = on_lines(range(1, len(edges) + 1), "edge")
    values, further = chosen_attribute([edge[2] for edge in edges], options, place)
    parsed = adjacency.from_lists(list(document), tails, heads, values, place)
    return replace(parsed, attributes=further)


def _edges(listed: Any) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each neighbour with its edge's attributes. In a multigraph these lie a level deeper."""
    for name in listed:
        value = listed[name] if isinstance(listed, dict) else {}
        if name is None or isinstance(name, bool):
            raise InputError("null, true and false cannot name a node")
        if not isinstance(value, dict):
            yield name, {"value": value}
        elif value and all(type(inner) is dict for inner in value.values()):
            yield from ((name, inner) for inner in value.values())
        else:
            yield str(name), value
