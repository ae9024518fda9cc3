"""`zeroext classify`: the classes that a metric belongs to, with a reason for each answer."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Iterator
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from zeroext.base.errors import InputError, quoted, some
from zeroext.cli import options
from zeroext.cli.outputs import (
    check_picture,
    check_targets,
    print_fields,
    print_json,
    write_picture,
)
from zeroext.cli.progress import progress

if TYPE_CHECKING:
    from zeroext.model.metric import Metric
    from zeroext.structure.classification import Classification
    from zeroext.structure.properties import Names, Orbit

_CLASSES = (
    "bipartite",
    "modular",
    "hereditary_modular",
    "median",
    "orientable",
    "frame",
    "sparse_frame",
    "minimizable",
)
_WITNESSES = (
    "coincident",
    "support",
    "odd_circuit",
    "triple_without_median",
    "isometric_circuit",
    "triple_with_two_medians",
    "orientation",
    "reversing_chain",
)
# The most items of a list that are printed, which is about a line's worth. --json has them all.
_SHOWN = 12

MetricFile = Annotated[
    str,
    Argument(metavar="FILE", help="A metric, an instance file or graph6; - is standard input."),
]
Points = Annotated[
    str | None,
    Option("--terminals", metavar="a,b,c", help="Choose among the file's points, or name them."),
]


def classify(
    file: MetricFile,
    terminals: Points = None,
    plot: options.Plot = None,
    as_json: options.AsJson = False,
    encoding: options.Encoding = None,
    decimal: options.DecimalMark = None,
) -> None:
    """Say what kind of metric it is, whether it is tractable, and why."""
    from zeroext import structure

    check_picture(plot)
    check_targets([plot], [file])
    with progress("reading"):
        content = _read(file, terminals, encoding, decimal)
    if isinstance(content, list):
        if plot is not None:
            write_picture(plot, _only_graph(content).plot)
        for code in content:
            _print_graph6_verdict(code, as_json)
        return
    with progress("classifying"):
        kind = structure.classify(content)
        fields = _as_object(kind) if as_json else dict(_as_lines(kind))
    write_picture(plot, kind.plot)
    if as_json:
        print_json(fields)
    else:
        print_fields(fields.items())


def _read(
    file: str, terminals: str | None, encoding: str | None, decimal: str | None
) -> Metric | list[str]:
    """Read a metric, or a list of graph6 codes.

    The file is opened here, before its format is known, since standard input can be read only once.
    """
    from zeroext import formats
    from zeroext.formats import distances
    from zeroext.formats.networks import graph6
    from zeroext.formats.text.numerals import check_decimal
    from zeroext.formats.text.source import opened

    check_decimal(decimal)
    names = [] if terminals is None else formats.parse_names(terminals, None)
    with opened(file, encoding) as source:
        if source.is_xml or not graph6.is_graph6(source.text, source.suffix):
            return distances.parse(source, names, None, decimal)
        if names:
            raise InputError("--terminals does not apply to graph6")
        return graph6.parse(source.text)


def _only_graph(codes: list[str]) -> Classification:
    from zeroext import structure
    from zeroext.formats.networks import graph6

    if len(codes) != 1:
        raise InputError(f"--plot draws one metric, but the file has {len(codes)} graphs")
    return structure.classify(graph6.graph(codes[0]))


def _print_graph6_verdict(code: str, as_json: bool) -> None:
    import networkx as nx

    from zeroext import structure
    from zeroext.formats.networks import graph6

    graph = graph6.graph(code)
    kind = structure.classify(graph) if nx.is_connected(graph) else None
    if as_json:
        absent = {"class": "not connected", "verdict": None}
        print_json({"graph6": code, **(absent if kind is None else _as_object(kind))})
    elif kind is None:
        print(code, "not connected", "-", sep="\t")
    else:
        held = ",".join(name for name in _CLASSES if getattr(kind, f"is_{name}"))
        print(code, kind.name, held or "-", sep="\t")


def _as_object(kind: Classification) -> dict[str, object]:
    from zeroext.base.exact import as_json

    return {
        "class": kind.name,
        "verdict": "tractable" if kind.is_tractable else "NP-hard",
        "terminals": len(kind.metric.terminals),
        **{f"is_{name}": getattr(kind, f"is_{name}") for name in (*_CLASSES, "tractable")},
        **{name: getattr(kind, name) for name in _WITNESSES},
        "orbits": [
            {**orbit._asdict(), "length": orbit.length and as_json(orbit.length)}
            for orbit in kind.orbits
        ],
    }


def _as_lines(kind: Classification) -> Iterator[tuple[str, object]]:
    yield "class", kind.name
    yield "verdict", _verdict(kind)
    yield "terminals", len(kind.metric.terminals)
    if kind.coincident:
        yield "at distance zero", some([_set(group) for group in kind.coincident], _SHOWN)
    yield "support graph", _pairs(kind.support, "-") or "no edges"
    reasons = _reasons(kind)
    for name in _CLASSES:
        answer = "yes" if getattr(kind, f"is_{name}") else "no"
        yield name.replace("_", " "), f"{answer}: {reasons[name]}" if name in reasons else answer
    for number, orbit in enumerate(kind.orbits, 1):
        if number <= _SHOWN or (kind.is_frame and orbit.shape is None):
            yield from _orbit_lines(number, orbit)
    if len(kind.orbits) > _SHOWN:
        yield "orbits", f"{len(kind.orbits)} in all; --json lists them"


def _verdict(kind: Classification) -> str:
    if kind.has_flow_orbits:
        return "tractable, by minimum cuts and (2,r) problems"
    if not kind.is_tractable:
        return "NP-hard"
    return "tractable, by linear programming" + (", orbit by orbit" if len(kind.orbits) > 1 else "")


def _reasons(kind: Classification) -> dict[str, str]:
    """The reason to print beside each answer. If several apply, the last and most telling wins."""
    reasons = {}
    if kind.orientation:
        reasons["orientable"] = _pairs(kind.orientation, "->")
    if kind.reversing_chain:
        arcs = [circuit[:2] for circuit in kind.reversing_chain]
        chain = (f"{_name(a)}->{_name(b)}" for a, b in [*arcs, arcs[0][::-1]])
        reasons["orientable"] = f"across 4-circuits, {' forces '.join(chain)}"
        reasons["frame"] = "it is not orientable"
    if kind.triple_without_median:
        reasons["modular"] = f"{_list(kind.triple_without_median)} have no median"
        reasons |= dict.fromkeys(("hereditary_modular", "median", "frame"), "it is not modular")
    if kind.odd_circuit:
        reasons["bipartite"] = f"the circuit {_list(kind.odd_circuit)} is odd"
    if kind.isometric_circuit:
        reasons["hereditary_modular"] = f"the circuit {_list(kind.isometric_circuit)} is isometric"
        reasons.setdefault("frame", "it is not hereditary modular")
    if kind.triple_with_two_medians:
        triple, medians = map(_list, kind.triple_with_two_medians)
        reasons["median"] = f"{triple} have two medians, {medians}"
    if not kind.is_frame:
        reasons |= dict.fromkeys(("sparse_frame", "minimizable"), "it is no frame")
    elif not kind.is_sparse_frame:
        number = 1 + [orbit.shape for orbit in kind.orbits].index(None)
        reasons["sparse_frame"] = f"the graph of orbit {number} is neither K_2 nor K_{{2,r}}"
    return reasons


def _orbit_lines(number: int, orbit: Orbit) -> Iterator[tuple[str, str]]:
    from zeroext.base.exact import as_text

    length = "unequal lengths" if orbit.length is None else f"length {as_text(orbit.length)}"
    yield f"orbit {number}", f"{length}: {_pairs(orbit.edges, '-')}"
    edges = _pairs([(orbit.parts[i][0], orbit.parts[j][0]) for i, j in orbit.graph], "-")
    nodes = some([_set(part) for part in orbit.parts], _SHOWN)
    yield f"  its graph H_{number}", f"{orbit.shape or edges or 'no edges'} on {nodes}"


def _name(terminal: Hashable) -> str:
    """A terminal's name, in quotes if it could be mistaken for the punctuation around it."""
    return str(terminal) if re.fullmatch(r"[\w.]+", str(terminal)) else quoted(terminal)


def _list(terminals: Names) -> str:
    return ", ".join(map(_name, terminals))


def _set(terminals: Names) -> str:
    return f"{{{some([_name(terminal) for terminal in terminals], _SHOWN // 2)}}}"


def _pairs(pairs: Iterable[Names], link: str) -> str:
    return some([f"{_name(a)}{link}{_name(b)}" for a, b in pairs], _SHOWN)
