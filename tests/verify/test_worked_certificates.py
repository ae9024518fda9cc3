"""The checker, the schema and the solver, on every file in certificates/."""

import gzip
import json
import math
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import zeroext as zx
from tests.oracles import ROOT
from tests.verify.documents import FOLDER, SCHEMA

VERDICTS = dict(line.split("  ", 1) for line in (FOLDER / "verdicts.txt").read_text().splitlines())


def each(folder):
    files = sorted((FOLDER / folder).glob("*.cert.json"))
    return pytest.mark.parametrize("path", files, ids=[file.name for file in files])


@each("valid")
def test_valid_certificates_are_accepted_and_are_about_their_instances(path, zeroext):
    document = json.loads(path.read_bytes())
    SCHEMA.validate(document)
    instance = path.with_name(path.name.split(".")[0] + ".json")
    kind = ["--kind", "multiflow"] * ("upper_bound" in document["claim"])
    assert zx.verify(path)
    run = zeroext("verify", path, "--instance", instance, *kind)
    assert run.code == (3 if ".bounded" in path.name else 0), run.out


@each("valid")
def test_gzipped_certificates_get_the_same_verdict(path, tmp_path):
    packed = tmp_path / "any-name"
    packed.write_bytes(gzip.compress(path.read_bytes()))
    assert zx.verify(packed) == zx.verify(path)


@each("valid")
def test_solving_the_instance_again_lands_within_the_proved_bounds(path, zeroext):
    verdict, document = zx.verify(path), json.loads(path.read_bytes())
    claim, instance = document["claim"], document["instance"]
    if "labels" in instance:
        found = json.loads(zeroext("label", path, "-o", "again", "--json").out)["value"]
    elif "link_costs" in instance:
        found = zx.min_cost_routing(zx.read(path)).value
    elif "demands" in instance:
        found = zx.route(zx.read(path), directed="arcs" in instance).headroom
    else:
        found = (zx.solve if "lower_bound" in claim else zx.max_multiflow)(zx.read(path)).value
    if claim["status"] == "undecided" and "link_costs" in instance:
        assert verdict.lower_bound <= found
    elif verdict.value is None:
        assert float(found) == math.inf
    else:
        assert verdict.lower_bound <= Fraction(found) <= verdict.value


@each("rejected")
def test_false_proofs_are_rejected_for_their_own_fault(path, zeroext):
    SCHEMA.validate(json.loads(path.read_bytes()))
    assert zeroext("verify", path)[:2] == (1, VERDICTS[f"rejected/{path.name}"] + "\n")


@each("malformed")
def test_malformed_files_are_refused_for_their_own_fault(path, zeroext):
    run = zeroext("verify", path)
    # What follows the parenthesis is the JSON library's wording.
    expected = VERDICTS[f"malformed/{path.name}"].split("(")[0]
    assert (run.code, run.out[: len(expected)]) == (2, expected)


def test_the_specification_s_example_is_valid(tmp_path):
    text = (ROOT / "docs" / "certificate.md").read_text("utf-8").split("```json")[1].split("```")[0]
    (tmp_path / "example").write_text(text)
    assert zx.verify(tmp_path / "example").value == 3


@pytest.mark.parametrize(
    ("file", "code", "start"),
    [
        ("valid/star.cert.json", 0, "VERIFIED: the minimum 0-extension costs 3,"),
        ("valid/crossing.bounded.cert.json", 3, "BOUNDED"),
        ("rejected/wrong-value.cert.json", 1, "REJECTED"),
        ("malformed/truncated.cert.json", 2, "MALFORMED"),
        ("absent", 2, "UNREADABLE"),
    ],
)
def test_a_copy_of_the_checker_runs_on_numpy_alone(tmp_path, file, code, start):
    """-S hides every installed package, and -O would remove any assert."""
    copy = shutil.copy(ROOT / "verify" / "zeroext_verify.py", tmp_path)
    for folder in Path(np.__file__).parents[1].glob("numpy*"):
        (tmp_path / folder.name).symlink_to(folder)
    command = [sys.executable, "-E", "-S", "-O", copy, FOLDER / file]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (run.returncode, run.stderr, run.stdout.count("\n")) == (code, "", 1)
    assert run.stdout.startswith(start)


def test_without_numpy_the_checker_says_so_and_rejects_nothing():
    command = [sys.executable, "-I", "-S", ROOT / "verify" / "zeroext_verify.py", "any"]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (run.returncode, run.stderr, "needs NumPy" in run.stdout) == (2, "", True)
