"""The manual's examples run as shown, and its links lead somewhere."""

import doctest
import importlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import zeroext as zx
from tests.oracles import ROOT

PAGES = sorted([ROOT / "README.md", ROOT / "certificates/README.md", *ROOT.glob("docs/**/*.md")])
WITH_DOCTESTS = sorted(p for p in ROOT.glob("src/**/*.py") if ">>>" in p.read_text("utf-8"))


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text("utf-8"), re.M | re.S)


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """A folder that has what the examples take from the root of the repository."""
    for folder in ("examples", "certificates", "verify"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


def run_commands(page):
    """A command with no output shown must succeed. Notes are left out, and … is any text."""
    for session in blocks(page, "console"):
        for command, shown in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", session, re.M):
            script = f"(exit $STATUS)\n{command}"
            run = subprocess.run(
                ["bash", "-c", script], capture_output=True, text=True, check=False
            )
            os.environ["STATUS"] = str(run.returncode)
            errors = "".join(re.findall(r"^(?!note: ).*\n", run.stderr, re.M))
            pattern = ".*".join(map(re.escape, shown.split("…")))
            if shown:
                assert re.fullmatch(pattern, errors + run.stdout, re.S), f"{command}\n{run}"
            else:
                assert run.returncode == 0, f"{command}\n{run}"


@pytest.mark.usefixtures("checkout")
@pytest.mark.parametrize("page", PAGES, ids=[page.stem for page in PAGES])
def test_examples_run_as_shown(page, monkeypatch):
    """The commands come first, since the Python on a page may use the files that they make."""
    monkeypatch.setenv("STATUS", "0")
    run_commands(page)
    names = {}
    for code in blocks(page, "python"):
        if ">>>" not in code:
            exec(code, names)
            continue
        example = doctest.DocTestParser().get_doctest(code, names, page.name, str(page), 0)
        assert doctest.DocTestRunner().run(example, clear_globs=False).failed == 0
        names = example.globs


@pytest.mark.usefixtures("checkout")
@pytest.mark.parametrize("source", WITH_DOCTESTS, ids=[path.stem for path in WITH_DOCTESTS])
def test_docstring_examples_run_as_shown(source):
    name = ".".join(source.relative_to(ROOT / "src").with_suffix("").parts)
    public = {"zx": zx, **{name: getattr(zx, name) for name in zx.__all__}}
    outcome = doctest.testmod(
        importlib.import_module(name.removesuffix(".__init__")), extraglobs=public
    )
    assert (outcome.failed, outcome.attempted > 0) == (0, True)


@pytest.mark.parametrize("page", PAGES, ids=[page.stem for page in PAGES])
def test_links_lead_to_files_and_headings(page):
    for file, anchor in re.findall(
        r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text("utf-8")
    ):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_reference_names_everything_public(zeroext):
    api, commands = (
        (ROOT / "docs" / name).read_text("utf-8") for name in ("api.md", "commands.md")
    )
    assert [name for name in zx.__all__ if f"zx.{name}" not in api] == []
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    for command in re.findall(r"^  (\w+)  ", zeroext("--help").out, re.M):
        assert f"zeroext {command}" in commands
        flags = set(re.findall(r"--[a-z][a-z-]+", zeroext(command, "--help").out))
        assert [flag for flag in flags if flag not in manual] == []
