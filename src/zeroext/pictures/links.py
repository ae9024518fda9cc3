"""Panels that show one number for each link, its load or its length. Links may be one-way."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from zeroext.base.exact import Capacity, Number
from zeroext.pictures import limits, wording
from zeroext.pictures.division import plain_dots
from zeroext.pictures.scene import (
    FAINT,
    FULL,
    FULL_RADIUS,
    GREY,
    INK,
    Key,
    Panel,
    Stroke,
    line_key,
)
from zeroext.pictures.view import View

# A link has the colour and the legend's text of the highest share of its capacity that it reaches.
# Only a full link is red, and it is the widest. The others are ever darker blues.
_LEVELS = (
    (0, "#a6d2f0", "under half full"),
    (Fraction(1, 2), "#4a98d3", "50% to 90% full"),
    (Fraction(9, 10), "#0b3c78", "over 90% full"),
    (1, FULL, "full"),
)


class Link(NamedTuple):
    """A link between two dots. Its `amount` is its load or its length, whichever is shown."""

    tail: int
    head: int
    capacity: Capacity
    amount: Number


def neutral_panel(view: View, caption: str, part_names: Sequence[str]) -> Panel:
    """A panel of white dots and no lines yet, for pictures in which the lines carry the colour."""
    dots = [
        dot if dot.rim == INK else dot._replace(rim=GREY) for dot in plain_dots(view, part_names)
    ]
    if not view.is_full:
        caption += " Each part is drawn as one node."
    return Panel(caption, view.places, dots)


def load_panel(
    view: View, caption: str, part_names: Sequence[str], links: list[Link], is_directed: bool
) -> Panel:
    """The panel of loads. A wider link carries more, and its colour says how full it is."""
    added = [
        Link(*ends, sum(link.capacity for link in group), sum(link.amount for link in group))
        for ends, group in _between_dots(links, is_directed).items()
    ]
    heaviest, scale = max((link.amount for link in added), default=0) or 1, _line_scale(view)
    is_labelled, ranked = len(added) <= limits.LABELLED_LINKS, []
    for x, y, capacity, load in added:
        share = 0 if capacity in (0, math.inf) else Fraction(load) / Fraction(capacity)
        level = bisect_right([level[0] for level in _LEVELS], share) if load else 0
        width = scale * (1 + 3.5 * float(load / heaviest) ** 0.5)
        if share >= 1:
            width = max(width, 4 * scale, 1.8)
        label = f"{wording.number(load)} / {_text(capacity)}" if load and is_labelled else ""
        line = Stroke(x, y, _LEVELS[level - 1][1] if load else FAINT, width, label)
        ranked.append((level, _one_way(line, len(added)) if is_directed else line))
    panel = neutral_panel(view, caption + " Edges show load / capacity." * is_labelled, part_names)
    panel.lines = [line for _, line in sorted(ranked, key=lambda pair: pair[0])]
    keys = [
        line_key("unused", FAINT, 1.2),
        *(line_key(text, colour) for _, colour, text in _LEVELS),
    ]
    panel.keys = [keys[level] for level in sorted({level for level, _ in ranked}, reverse=True)]
    return panel


def name_ends(panel: Panel, view: View, links: Iterable[Link]) -> None:
    """Let the ends of these links stand out, with their names, which are then given room first."""
    ends = {dot for link in links if link.tail != link.head for dot in link[:2]}
    if not view.is_full or not 0 < len(ends) <= limits.NAMED_TERMINALS:
        return
    is_crowded = sum(dot.is_main for dot in panel.dots) > limits.NAMES_IN_FULL_SIZE
    for x, dot in enumerate(panel.dots):
        if x in ends:
            label = dot.label or wording.name(view.instance.network.nodes[x])
            panel.dots[x] = dot._replace(label=label, is_main=True)
        elif is_crowded:
            panel.dots[x] = dot._replace(is_main=False)


def length_lines(
    view: View,
    links: list[Link],
    is_directed: bool,
    words: tuple[str, str] = ("link of the bottleneck", "length"),
) -> tuple[list[Stroke], list[Key]]:
    """The lines and legend for lengths. Links of positive length are black, and wider if longer."""
    groups, scale = _between_dots(links, is_directed), _line_scale(view)
    long = {ends: [link for link in group if link.amount] for ends, group in groups.items()}
    long = {ends: group for ends, group in long.items() if group}
    longest = max((link.amount for link in links), default=0) or 1
    idle = dict.fromkeys((min(ends), max(ends)) for ends in groups if ends not in long)
    lines = [Stroke(x, y, FAINT, 1.2 * scale) for x, y in idle]
    for (x, y), group in long.items():
        length, label = max(link.amount for link in group), ""
        if len(long) <= limits.LABELLED_LINKS and all(link.amount == length for link in group):
            label = f"{_text(sum(link.capacity for link in group))} × {wording.number(length)}"
        line = Stroke(x, y, INK, max(scale, 0.6) * (1 + 2.2 * float(length / longest)), label)
        lines.append(_one_way(line, len(long)) if is_directed else line)
    meaning = f": capacity × {words[1]}" if any(line.label for line in lines) else ""
    keys = [line_key(words[0] + meaning, INK, 2)] if long else []
    return lines, keys + [line_key(f"{words[1]} 0", FAINT, 1.2)] * bool(idle)


def _line_scale(view: View) -> float:
    """Lines get thinner as the dots get smaller, but never so thin that their colour is lost."""
    return max(view.radius / FULL_RADIUS, 0.35)


def _between_dots(links: list[Link], is_directed: bool) -> dict[tuple[int, int], list[Link]]:
    """The links grouped by the two dots that they join. Links within one dot are left out."""
    groups: dict[tuple[int, int], list[Link]] = defaultdict(list)
    for link in links:
        x, y = link[:2] if is_directed else sorted(link[:2])
        if x != y:
            groups[x, y].append(link)
    return groups


def _one_way(line: Stroke, count: int) -> Stroke:
    """The line as an arc, which keeps to the right so that it lies beside the opposite arc."""
    return line._replace(shift=-line.width / 2 - 0.3, is_arrow=count <= limits.ARROWS)


def _text(capacity: Capacity) -> str:
    return "∞" if isinstance(capacity, float) else wording.number(capacity)
