"""The tutorial on checking a certificate shows what its commands print."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.oracles import ROOT

TUTORIAL = ROOT / "docs" / "tutorials" / "checking-a-certificate.md"


@pytest.mark.skipif(os.name != "posix", reason="the commands are for a POSIX shell")
def test_every_command_prints_what_is_shown(tmp_path):
    for folder in ("verify", "certificates"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    steps = re.findall(r"^\$ (.*)\n((?:[A-Z].*\n)?)", TUTORIAL.read_text(encoding="utf-8"), re.M)
    assert len(steps) > 10
    for command, shown in steps:
        run = subprocess.run(
            command, shell=True, cwd=tmp_path, env=os.environ | path, capture_output=True, text=True
        )
        assert (run.stdout.strip(), run.stderr) == (shown.strip(), ""), command


def test_the_python_example_runs_as_shown(monkeypatch):
    monkeypatch.chdir(ROOT)
    outcome = doctest.testfile(str(TUTORIAL), module_relative=False, encoding="utf-8")
    assert (outcome.failed, outcome.attempted) == (0, 5)
