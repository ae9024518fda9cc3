"""What a reader sees in a picture."""

from itertools import combinations
from xml.etree import ElementTree

from matplotlib.backends.backend_agg import FigureCanvasAgg

AWKWARD = ["=1+1", "<b>&amp;", "$x$", "_x", "\x1b[31m", r"$\frac{$", "]]>\x00"]


def svg_texts(path):
    """Parsing also shows that the file is well-formed."""
    return [text.text for text in ElementTree.parse(path).findall(".//{*}text")]


def keys(panel):
    return [key.text for key in panel.keys]


def assert_legible(figure):
    """No two texts overlap, and none leaves the figure, as matplotlib itself measures them."""
    renderer = FigureCanvasAgg(figure).get_renderer()
    figure.draw(renderer)
    texts = list(figure.texts)
    for ax in figure.axes:
        texts += [ax.title, *ax.texts, *(ax.get_legend().texts if ax.get_legend() else ())]
    boxes = [(text.get_text(), text.get_window_extent(renderer)) for text in texts]
    for text, box in boxes:
        assert all(figure.bbox.contains(*corner) for corner in box.corners()), text
    for (one, a), (other, b) in combinations(boxes, 2):
        assert not a.overlaps(b), (one, other)
