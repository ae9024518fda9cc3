"""What a picture shows, as plain data: dots, lines and legends, before any of it has been drawn.

Widths and radii are in typographic points.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

INK, GREY, FAINT, WHITE = "#1a1a1a", "#8c8c8c", "#d2d2d2", "#ffffff"
# Okabe and Ito's colours for nodes, and Paul Tol's for lines: both suit colour-blind readers.
NODE_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442")
LINE_COLOURS = (
    *("#332288", "#cc6677", "#44aa99", "#ddcc77", "#882255"),
    *("#88ccee", "#117733", "#aa4499", "#999933"),
)
BLUE, RED = NODE_COLOURS[0], NODE_COLOURS[5]
FULL = "#e8190c"  # of a link with no room left
FULL_RADIUS = 7.5  # of a dot in a small network; in a larger one, dots and lines shrink together
# Five evenly spaced colours of the viridis scale, as red, green and blue.
_VIRIDIS = ((68, 1, 84), (59, 82, 139), (33, 145, 140), (94, 201, 98), (253, 231, 37))


class Dot(NamedTuple):
    """A node. A main dot, such as a terminal, has a bold label that is given room first."""

    colour: str
    radius: float
    label: str = ""
    shape: str = "o"
    rim: str = WHITE
    is_main: bool = False


class Stroke(NamedTuple):
    """A line between two dots, drawn `shift` points to the left of the straight way between them.

    An edge that carries several flows is drawn as several shifted strokes, its *lanes*, on top of a
    wider one, its *bed*.
    """

    tail: int
    head: int
    colour: str
    width: float
    label: str = ""
    shift: float = 0.0
    is_arrow: bool = False
    is_dashed: bool = False
    is_bed: bool = False  # a bed's label goes beside it, so that it hides none of the lanes


class Key(NamedTuple):
    """An entry of the legend: a text, beside a dot or a line that looks like `sample`."""

    text: str
    sample: Dot | Stroke | None = None


class Places(NamedTuple):
    """Where the dots are, as an array (dots, 2). A map is never stretched to fill its frame."""

    points: Floats
    is_map: bool = False


@dataclass
class Panel:
    """One drawing with its caption and legend.

    Later lines lie on top of earlier ones, and their labels are given room first. A panel may show
    an `image`, an array (rows, columns, RGB), in place of dots and lines. Its `places` are then two
    opposite corners of that image.
    """

    caption: str
    places: Places
    dots: list[Dot]
    lines: list[Stroke] = field(default_factory=list)
    keys: list[Key] = field(default_factory=list)
    image: NDArray[np.uint8] | None = None


class Scene(NamedTuple):
    """A headline over one panel, or two side by side."""

    title: str
    panels: list[Panel]


def line_key(text: str, colour: str, width: float = 3.0, is_dashed: bool = False) -> Key:
    return Key(text, Stroke(0, 0, colour, width, is_dashed=is_dashed))


def dot_radius(count: int) -> float:
    """A radius at which `count` dots leave room for the edges between them."""
    return float(np.clip(42 / max(count, 1) ** 0.5, 1.0, FULL_RADIUS))


def shade(share: float) -> str:
    """A colour on a scale from dark, at 0, to light, at 1."""
    stops = np.linspace(0, 1, len(_VIRIDIS))
    return "#" + bytes(int(np.interp(share, stops, c)) for c in np.transpose(_VIRIDIS)).hex()


def tint(colour: str) -> str:
    """The colour that is halfway between this one and white."""
    return "#" + bytes((channel + 255) // 2 for channel in bytes.fromhex(colour[1:])).hex()
