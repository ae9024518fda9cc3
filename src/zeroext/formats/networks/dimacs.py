"""DIMACS: a line `p KIND nodes edges`, then arcs `a u v value` or edges `e u v [value]`."""

from zeroext.base.errors import InputError, note
from zeroext.base.exact import Number, as_text, exact
from zeroext.formats.text.numberedlines import (
    EdgeLines,
    Lines,
    check_count,
    malformed,
    node_count,
    worded,
)
from zeroext.formats.text.numerals import node_number, spelling, whole_number
from zeroext.formats.text.parsed import Demands, Options, Parsed
from zeroext.model.demands import exact_sum
from zeroext.model.doubts import Doubts
from zeroext.model.given import Attributes
from zeroext.model.metric import Metric

_PROBLEM = "a problem line, `p max|sp|min|edge nodes edges`"
# Nodes' weights, geometry, a generator's parameters, a title, and the lines of a solution.
_SKIPPED = {"n", "d", "v", "x", "t", "s", "b", "f", "l"}


def parse(text: str, options: Options) -> Parsed:
    options.refuse_capacity("a DIMACS file")
    lines = worded(text)
    kind, count, promised = _problem(lines)
    edges, keywords = EdgeLines(), set()
    costs: list[str] = []
    node_lines: list[tuple[int, list[str]]] = []
    for line, words in lines:
        keyword = words[0].lower()
        if keyword in ("a", "e"):
            keywords.add(keyword)
            edges.add(line, *_edge(kind, line, words))
            costs += words[5:]
        elif keyword.isdigit() and len(words) == 2:  # PACE leaves the letter out
            edges.add(line, *words)
        elif keyword == "n" and kind in ("max", "min"):
            node_lines.append((line, words))
        elif keyword not in _SKIPPED and not _is_comment(keyword):
            raise malformed(line, words, "a DIMACS arc, edge, node or comment")
    if len(keywords) > 1:
        raise InputError("it mixes arcs (a) with edges (e)")
    # Colouring files disagree on whether an edge that is listed both ways counts twice.
    if kind not in ("edge", "col") or len(edges.lines) != 2 * promised:
        check_count(promised, len(edges.lines), "edges")
    parsed = edges.parsed(count, options, directed="a" in keywords)
    (_set_terminals if kind == "max" else _set_demands)(parsed, node_lines)
    _set_costs(parsed, kind, edges.values if kind in ("sp", "asn") else costs, options)
    return parsed


def _set_costs(parsed: Parsed, kind: str, costs: list[str], options: Options) -> None:
    if costs and len(costs) == len(parsed.tails):
        name = "length" if kind == "sp" else "cost"
        parsed.attributes = Attributes({name: costs}, spelling(options.decimal))
    if kind in ("sp", "asn") and options.meaning == "capacity" and not options.unit:
        what = "lengths of this shortest-path" if kind == "sp" else "costs of this assignment"
        note(f"the {what} file are taken as capacities")


def _problem(lines: Lines) -> tuple[str, int, int]:
    for line, words in lines:
        if words[0].lower() == "p" and len(words) == 4:
            promised = whole_number(words[3], f"line {line}", "the number of edges")
            return words[1].lower(), node_count(words[2], line), promised
        if not _is_comment(words[0]) and words[0] != "t":
            raise malformed(line, words, _PROBLEM)
    raise InputError(f"it lacks {_PROBLEM}")


def _is_comment(word: str) -> bool:
    return word[0] in "cC#%"


def _edge(kind: str, line: int, words: list[str]) -> list[str]:
    if kind == "min":
        if len(words) != 6 or words[3].strip("0."):
            raise malformed(line, words, "`a tail head 0 capacity cost`, with no lower bound")
        return [words[1], words[2], words[4]]
    if len(words) != 4 and (len(words) != 3 or kind in ("max", "sp")):
        raise malformed(line, words, f"`{words[0]} node node value`")
    return words[1:]


def _set_demands(parsed: Parsed, lines: list[tuple[int, list[str]]]) -> None:
    """Supplies that state no demands are at fault only in a routing of them."""
    parsed.has_demands = bool(lines)
    try:
        parsed.demands = _demands(lines, len(parsed.nodes))
    except InputError as error:
        parsed.doubts = Doubts(demands=str(error))


def _demands(lines: list[tuple[int, list[str]]], count: int) -> Demands:
    """A node's supply is negative if it takes. One side must be a single node, to make pairs."""
    supplies: dict[int, Number] = {}
    for line, words in lines:
        if len(words) != 3:
            raise malformed(line, words, "`n node supply`")
        node, sign = node_number(words[1], count, f"line {line}"), -1 if words[2][0] == "-" else 1
        amount = sign * exact(words[2].removeprefix("-"), f"line {line}: the supply")
        supplies[node] = exact_sum(supplies.get(node, 0), amount)
    givers = [node for node, amount in supplies.items() if amount > 0]
    takers = [node for node, amount in supplies.items() if amount < 0]
    if surplus := sum(supplies.values()):
        raise InputError(f"the file's supplies add up to {as_text(surplus)}, and not to 0")
    if len(givers) > 1 and len(takers) > 1:
        raise InputError(
            f"the file has {len(givers)} nodes that supply and {len(takers)} that take, and does "
            "not say which serves which; give demands between pairs with --demands (demands=)"
        )
    return {(a, b): min(supplies[a], -supplies[b]) for a in givers for b in takers}


def _set_terminals(parsed: Parsed, lines: list[tuple[int, list[str]]]) -> None:
    """Further sources and sinks are pinned to the first."""
    ends: dict[str, list[int]] = {"s": [], "t": []}
    for line, words in lines:
        if len(words) != 3 or words[2].lower() not in ends:
            raise malformed(line, words, "`n node s` or `n node t`")
        ends[words[2].lower()].append(node_number(words[1], len(parsed.nodes), f"line {line}"))
    sources, sinks = ends.values()
    if both := set(sources) & set(sinks):
        raise InputError(f"the node {min(both)} is both a source and a sink")
    parsed.terminals = (*sources[:1], *sinks[:1])
    if sources and sinks:
        parsed.metric = Metric.path(parsed.terminals)
        parsed.pins = {node: side[0] for side in (sources, sinks) for node in side[1:]}
