"""The tutorial on exhaustive checking shows what the command prints."""

import re

import pytest

from tests.oracles import ROOT

TUTORIAL = (ROOT / "docs" / "tutorials" / "exhaustive-checking.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("options", ["--metric examples/prices.csv", "--recognisers --nodes 5"])
def test_the_report_is_as_shown(options, zeroext):
    (shown,) = re.findall(rf"\$ zeroext exhaust {options}\n(.*?)```", TUTORIAL, re.DOTALL)
    words = [ROOT / word if "/" in word else word for word in options.split()]
    assert zeroext("exhaust", "--workers", 1, *words)[:2] == (0, shown)


def test_the_first_exhibit_is_the_star(zeroext, tmp_path):
    zeroext("exhaust", "--workers", 1, "--inner", 1, "--exhibits", "gaps")
    star, _ = sorted((tmp_path / "gaps").glob("*.json"))
    assert star.name.endswith("-04.json")
    assert f"-04.txt\n{star.with_suffix('.txt').read_text()}" in TUTORIAL
    assert zeroext("solve", star).out.split()[:2] == ["optimum", "3"]
