"""GML. networkx's reader is not used: it refuses undeclared parallel links and repeated labels."""

import html
import re
from collections.abc import Iterator

from zeroext.errors import InputError, quoted
from zeroext.formats.attributed import Attributed, Attributes
from zeroext.formats.draft import Draft, Options
from zeroext.formats.source import line_at

_KEY = r"[^\W\d][\w.-]*+"
# One match takes a whole list if it is plain, as most edges are: four times fewer Python steps.
_ITEM = re.compile(
    rf"""\s*+(?:
        (?P<key>{_KEY})\s*+(?:
            \[(?P<plain>[^][\#"]*+)\] | (?P<open>\[)
            | "(?P<text>[^"]*+)" | (?P<word>[^][\s"\#]++))
        | (?P<close>\]) | \#.*+ | (?P<stray>\S++) | \Z)""",
    re.VERBOSE,
)
_ENTITY = re.compile(r"&#?\w{1,10};")
_KEYWORDS = {"id", "label", "source", "target", "directed"}
_MAX_DEPTH = 100


def parse(text: str, options: Options) -> Draft:
    graph, graph_count = Attributed(), 0
    starts: list[int] = []
    for kind, start, fields in _lists(text):
        try:
            if kind == "edge":
                graph.add_edge(fields.pop("source"), fields.pop("target"), fields)
                starts.append(start)
            elif kind == "graph":
                graph_count += 1
                graph.directed = fields.get("directed", "0").lower() in ("1", "true")
            elif graph.nodes.setdefault(fields["id"], fields) is not fields:
                raise _fault(text, start, f"the node id {quoted(fields['id'])} is repeated")
        except KeyError as missing:
            raise _fault(text, start, f"the {kind} has no {missing}") from None
    if graph_count != 1:
        raise InputError(f"it must hold one `graph [ ... ]`, but has {graph_count}")
    return graph.text_draft(options, lambda i: f"line {line_at(text, starts[i])}")


def _lists(text: str) -> Iterator[tuple[str, int, Attributes]]:
    """The kind, offset and attributes of each graph, node and edge, as it closes."""
    stack: list[tuple[str, int, Attributes]] = [("", 0, {})]
    for item in _ITEM.finditer(text):
        kind = item.lastgroup
        if kind in ("plain", "close"):
            closed = _closed(item, stack, text)
            if (stack[-1][0], closed[0]) in (("graph", "edge"), ("graph", "node"), ("", "graph")):
                yield closed
            elif (stack[-1][0], closed[0]) == ("node", "graphics"):  # which holds x and y
                stack[-1][2].update(closed[2] | stack[-1][2])
        elif kind == "open":
            stack.append((item["key"].lower(), item.start("key"), {}))
            if len(stack) > _MAX_DEPTH:
                raise _fault(text, item.end(), "the lists are nested too deeply")
        elif kind == "stray":
            raise _fault(text, item.end(), f"{quoted(item[kind])} is not a key with a value")
        elif kind is not None:
            value = _ENTITY.sub(lambda entity: html.unescape(entity[0]), item[kind])
            stack[-1][2][_folded(item["key"])] = value
    if len(stack) > 1:
        raise _fault(text, stack[-1][1], f"{quoted(stack[-1][0])} is never closed")


def _closed(
    item: re.Match[str], stack: list[tuple[str, int, Attributes]], text: str
) -> tuple[str, int, Attributes]:
    if item.lastgroup == "close":
        if len(stack) == 1:
            raise _fault(text, item.end(), "this ] closes nothing")
        return stack.pop()
    plain = item["plain"]
    words = plain.split()
    if len(words) % 2:
        raise _fault(text, item.start("key"), f"a key has no value in {quoted(' '.join(words))}")
    keys = words[::2] if plain.islower() else map(_folded, words[::2])
    return item["key"].lower(), item.start("key"), dict(zip(keys, words[1::2], strict=True))


def _folded(key: str) -> str:
    return key.lower() if key.lower() in _KEYWORDS else key


def _fault(text: str, offset: int, message: str) -> InputError:
    return InputError(f"line {line_at(text, offset)}: {message}")
