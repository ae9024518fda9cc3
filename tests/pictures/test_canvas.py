"""Figures and files: the same every time, whole, and with no trace left in matplotlib."""

import os
import subprocess
import sys
from itertools import pairwise

import matplotlib as mpl
import pytest
from matplotlib.figure import Figure

import zeroext as zx
from tests.pictures.reading import AWKWARD, assert_legible, svg_texts

PNG = b"\x89PNG\r\n\x1a\n"
EDGES = [("a", "x", 2), ("x", "b", 3), ("x", "y", 1), ("y", "b", 1)]
FRESH = f"""
import sys, zeroext as zx
result = zx.multiway_cut(zx.Network.from_edges({EDGES}), ["a", "b"])
print("matplotlib" in sys.modules)
result.plot(sys.argv[1])
print("matplotlib.pyplot" in sys.modules)
"""


@pytest.fixture(scope="module")
def result():
    return zx.multiway_cut(zx.Network.from_edges(EDGES), ["a", "b"])


def test_the_svg_is_the_same_in_another_process_and_under_other_settings(result, tmp_path):
    command = [sys.executable, "-c", FRESH, tmp_path / "fresh.svg"]
    environment = {**os.environ, "PYTHONHASHSEED": "7"}
    run = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert run.stdout.split() == ["False", "False"]
    with mpl.rc_context({"font.size": 30, "text.usetex": True, "savefig.bbox": "tight"}):
        before = dict(mpl.rcParams.copy())
        result.plot(tmp_path / "here.svg")
        assert dict(mpl.rcParams.copy()) == before
    assert (tmp_path / "here.svg").read_bytes() == (tmp_path / "fresh.svg").read_bytes()


def test_awkward_names_stay_text(tmp_path):
    metric = zx.Metric.path(AWKWARD)
    shown = [name.replace("\x1b", r"\x1b").replace("\x00", r"\x00") for name in AWKWARD]
    zx.solve(zx.Network.from_edges(pairwise(AWKWARD)), metric).plot(tmp_path / "a.svg")
    texts = set(svg_texts(tmp_path / "a.svg"))
    assert texts >= {*shown, *(f"{name}: 1 node" for name in shown)}
    zx.classify(zx.Metric.uniform(AWKWARD)).plot(tmp_path / "b.svg")
    assert set(svg_texts(tmp_path / "b.svg")) >= set(shown)


@pytest.mark.filterwarnings("error:Glyph")
def test_letters_that_the_font_lacks_get_one_note(tmp_path, caplog):
    names = ["\U00013000", "\U00013001"]
    kind = zx.classify(zx.Metric.path(names))
    kind.plot(tmp_path / "a.svg")
    assert set(svg_texts(tmp_path / "a.svg")) >= set(names)
    assert "note:" not in caplog.text
    kind.plot(tmp_path / "a.png")
    assert caplog.text.count("note:") == caplog.text.count("lacks some letters") == 1


def test_a_notebook_can_show_the_figure(result):
    figure = result.plot()
    assert isinstance(figure, Figure)
    assert figure._repr_png_().startswith(PNG)


@pytest.mark.parametrize("count", [1, 2])
def test_the_user_s_axes_get_a_panel_each(result, count):
    figure = Figure((6 * count, 4))
    assert result.plot(ax=figure.subplots(1, count)) is figure
    assert len(figure.axes) == count
    assert all({"a", "b"} <= {text.get_text() for text in ax.texts} for ax in figure.axes)
    assert_legible(figure)


def test_a_failed_write_leaves_the_older_file(result, tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "a.svg").write_text("older")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        result.plot(tmp_path / "a.svg")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["older"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({"path": "a.pdf"}, r"\.svg or \.png"), ({"path": 3}, "file name"), ({"ax": "left"}, "Axes")],
)
def test_bad_arguments_are_named(result, arguments, message):
    with pytest.raises(zx.InputError, match=message):
        result.plot(**arguments)
