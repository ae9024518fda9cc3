"""`--plot`, as a user gives it."""

import json
import re
import shlex
import sys
from pathlib import Path

import pytest

from tests.oracles import ROOT
from tests.pictures.reading import svg_texts

PLANT = ROOT / "examples" / "plant.json"
COMMANDS = ["solve", "classify", "route"]
IMAGES = re.findall(
    r"^zeroext (.*) --plot docs/images/(\S+)$",
    (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8"),
    re.MULTILINE,
)


def test_the_ending_gives_the_format_and_the_output_is_as_without(zeroext):
    run = zeroext("solve", PLANT, "--plot", "a.PNG", "--json")
    assert run == zeroext("solve", PLANT, "--json")
    assert json.loads(run.out)["verified"]
    assert Path("a.PNG").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize(
    ("target", "cause"),
    [("a.pdf", ".svg or .png"), ("svg", ".svg or .png"), ("none/a.svg", "folder is missing")],
)
def test_a_bad_target_is_refused_before_the_input_is_read(zeroext, command, target, cause):
    run = zeroext(command, "absent.json", "--plot", target)
    assert (run.code, run.out, run.err.count("\n")) == (2, "", 1)
    assert cause in run.err


@pytest.mark.parametrize("command", COMMANDS)
def test_without_matplotlib_the_error_names_the_extra(zeroext, command, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    run = zeroext(command, PLANT, "--plot", "a.svg")
    assert (run.code, run.out, run.err.count("\n")) == (2, "", 1)
    assert 'pip install ".[plot]"' in run.err
    assert not list(Path().iterdir())


def test_graph6_is_drawn_if_it_holds_one_graph(zeroext):
    Path("one.g6").write_text("Bw\n")
    Path("two.g6").write_text("Bw\nBg\n")
    assert zeroext("classify", "one.g6", "--plot", "a.svg").code == 0
    assert "NP-hard: not modular (3 terminals)" in svg_texts("a.svg")
    assert "the file has 2 graphs" in zeroext("classify", "two.g6", "--plot", "b.svg").err


def test_each_image_of_the_manual_has_its_command():
    tutorials = "".join(path.read_text("utf-8") for path in ROOT.glob("docs/tutorials/*.md"))
    made = {name for _, name in IMAGES} | set(
        re.findall(r'\.(?:plot|savefig)\("(.+?\.png)"\)', tutorials)
    )
    assert made == {p.name for p in ROOT.glob("docs/images/[!.]*")}


@pytest.mark.parametrize(("command", "name"), IMAGES, ids=[name for _, name in IMAGES])
def test_the_manual_s_images_say_what_their_commands_draw(zeroext, command, name, monkeypatch):
    """Places vary with the machine, and so do the labels that find room. Here all of them do."""
    monkeypatch.setattr("zeroext.pictures.lettering.FreeSpace._is_free", lambda *_: True)
    words = [ROOT / w if w.startswith("examples/") else w for w in shlex.split(command)]
    assert zeroext(*words, "--plot", name).code == 0
    drawn, kept = (" ".join(svg_texts(p)).split() for p in (name, ROOT / "docs" / "images" / name))
    assert set(kept) <= set(drawn)
