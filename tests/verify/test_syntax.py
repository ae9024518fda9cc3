"""Numbers, the quick way to read tables, and the checker as a command."""

import json
import os
import random
import re
import subprocess
import sys
from fractions import Fraction

import pytest

import zeroext_verify as checker
from tests.verify.documents import FOLDER, VALID, changed, check

TOKENS = [*'[],"', " ", "\n", "\t", "0", "7", "-", ".5", "NaN", "9" * 10, '"edges":', "],[", "\\"]


@pytest.mark.parametrize(
    "text",
    ["007", "2/4", "-0", "-6/4", "-1.50", "1e+16", "-1.2345e-05", "0.0", "12e-999", "1.25e1"],
)
def test_a_number_means_what_it_says(text):
    assert checker.Reader(2, checker.Budget(0)).number(text, "it", is_signed=True) == Fraction(text)


@pytest.mark.parametrize(
    "text",
    [".5", "5.", "+5", "1/03", "1/2e3", "1E3", "1e", "1e1000", "1_0", " 1", "1\n", "--1", ""],
)
def test_other_spellings_are_malformed(text):
    assert check(changed(VALID["signal"], ["instance", "constant"], text)).exit_code == 2


def outcome(parse, text):
    def as_lists(value):
        if isinstance(value, tuple):
            return list(map(list, zip(*value, strict=True)))
        if isinstance(value, dict):
            return {key: as_lists(item) for key, item in value.items()}
        return list(map(as_lists, value)) if isinstance(value, list) else value

    try:
        return repr(as_lists(parse(text)))
    except (ValueError, checker.MalformedError) as error:
        return str(error)


def test_tables_are_read_as_the_json_library_reads_them_however_the_text_is_damaged():
    rng, plain = random.Random(1), json.JSONDecoder(object_pairs_hook=checker.unique_keys).decode
    whole = '{"edges": [[1, 2, 3],\n [4, 5, 6]], "a": [{"arcs":[[0, 0, 1]]}], "arcs": [[7, 8, 9] ]}'
    assert repr(checker.parse(whole.encode())).count("array(") == 3 * 3
    for _ in range(5000):
        tokens = re.findall(r"\w+|.", whole, re.DOTALL)
        for _ in range(rng.randint(1, 3)):
            start = rng.randrange(len(tokens))
            tokens[start : start + rng.randint(0, 1)] = rng.choices(TOKENS, k=rng.randint(0, 1))
        text = "".join(tokens)
        assert outcome(checker.parse, text.encode()) == outcome(plain, text), text


@pytest.mark.parametrize("count", [791, 792, 793, 999, 1000, 1001, 2000])
@pytest.mark.parametrize("last", [[], [[1, 2, "0.5"]], [[10**9, 1, 1]], [[1, 1, 10**18]]])
def test_a_long_table_is_read_whole(count, last):
    """It is matched by the thousand rows, and read by 30,000 bytes, which hold 792 of these."""
    document = {"edges": [[i, 999_999_999, 10**18 - 1] for i in range(count)] + last}
    assert outcome(checker.parse, json.dumps(document).encode()) == repr(document)


def test_a_verdict_is_true_only_if_it_is_valid():
    assert [bool(checker.Verdict(code, "")) for code in range(4)] == [True, False, False, True]


@pytest.mark.parametrize(("file", "code"), [("valid/star", 0), ("rejected/wrong-value", 1)])
def test_a_closed_pipe_leaves_the_exit_code_to_the_verdict(file, code):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-S", checker.__file__, FOLDER / f"{file}.cert.json"]
    run = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, check=False)
    os.close(writing)
    assert (run.returncode, run.stderr) == (code, b"")
