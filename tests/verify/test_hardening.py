"""No damage to a certificate ends in a traceback, a forged line or a false claim accepted."""

import gc
import gzip
import json
import os
import random
import re
import subprocess
import sys
from fractions import Fraction
from functools import cache, partial

import pytest

import zeroext_verify as checker
from tests.verify import gzipped, hostile
from tests.verify.documents import GONE, PLAIN, SCHEMA, changed, check, encoded, places
from tests.verify.faults import FAULTS
from tests.verify.judge import is_true

WORDS = {0: "VERIFIED", 1: "REJECTED", 2: "MALFORMED", 3: "BOUNDED"}
NEVER_RIGHT = [None, True, 1.0, {"a": []}, [[None]]]
TOKENS = rb'"[^"]*"|[0-9]+|.'
STRAYS = [b"-", b"1e2", b"NaN", b"null", b"true", b"\\", b'"\\ud800"', b"\xff", b"\0", b"[]", b"{}"]
HINTS = [
    ("value", "(?:partition costs|routing costs|is worth)"),
    ("lower_bound", "proof gives the bound"),
    ("upper_bound", "lengths give the bound"),
]
each_valid = pytest.mark.parametrize("name", PLAIN)
# Brute force takes seconds on the street grid. The rectangle has layers too.
each_small = pytest.mark.parametrize("name", [name for name in PLAIN if name != "street-grid"])


@cache
def is_true_of(claim_and_instance):
    return is_true(json.loads(claim_and_instance))


def judged(data):
    """Whether the file is accepted. It gets one plain line, and only if its claim is true."""
    verdict, _ = checker.check(data)
    assert re.fullmatch(f"{WORDS[verdict.exit_code]}: [ -~]+", verdict.message), data
    if verdict.is_valid:
        document = json.loads(gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data)
        assert is_true_of(encoded({**document, "proof": None})), data
    return verdict.is_valid


def near_misses(value, names):
    """Values of the right type, which only the rules can refuse."""
    if isinstance(value, list):
        return [[], value[::-1], value + value[:1], value[1:] + value[:1]]
    if isinstance(value, dict):
        return [{}]
    if re.fullmatch("-?[0-9][-0-9./e]*", str(value)):
        amount = Fraction(value)
        others = [0, amount + 1, abs(amount - 1), amount * 2, amount / 2]
        return [int(a) if a == int(a) else str(a) for a in others] + ["inf"]
    if value == "inf":
        return [0, 1, 9]
    words = ["optimal", "bounded", "feasible", "infeasible", "k2r", "uniform", "path", "unbounded"]
    return names if value in names else [*words, "undecided"]


@pytest.mark.parametrize(("data", "line"), FAULTS, ids=range(len(FAULTS)))
def test_each_fault_is_named(data, line):
    assert line in checker.check(data)[0].message


@each_small
def test_the_judge_believes_a_true_claim_and_no_stronger_one(name):
    document = PLAIN[name]
    assert is_true(document)
    if name.startswith("odd-cycle"):  # no bound is too strong for it, until a labelling is let in
        assert not is_true(changed(document, ["instance", "pairs", "entries", 0], -9))
        return
    key = next(key for key in document["claim"] if key not in ("status", "value"))
    stronger = 10**9 if key in ("lower_bound", "headroom_at_least") else "0.01"
    bounded = changed(document, ["claim", "status"], "bounded") if "bound" in key else document
    assert not is_true(changed(bounded, ["claim", key], stronger))


@each_small
def test_a_value_of_the_wrong_type_anywhere_is_refused(name):
    for way, value in places(PLAIN[name]):
        further = [{**value, "trusted": 1}] if isinstance(value, dict) else []
        negative = [] if "labels" in PLAIN[name]["instance"] else [-1]
        for wrong in NEVER_RIGHT + further + negative:
            assert not check(changed(PLAIN[name], way, wrong)).is_valid, (way, wrong)


@each_small
def test_a_change_to_any_one_field_passes_only_if_the_claim_stays_true(name):
    document, outcomes = PLAIN[name], set()
    names = document["instance"]["nodes"][:6] + document["instance"].get("labels", [])
    for way, value in places(document):
        for new in [GONE, *near_misses(value, names)]:
            outcomes.add(judged(encoded(changed(document, way, new))))
    assert outcomes == {False, True}


@each_small
def test_a_forger_who_adjusts_the_claim_to_a_changed_proof_gains_nothing(name):
    """The checker's own complaint tells what number it would have accepted."""
    rng, spots = random.Random(name), list(places(PLAIN[name]))
    leaves = [(way, value) for way, value in spots if not isinstance(value, list | dict)]
    for _ in range(150):
        forged = PLAIN[name]
        for way, value in rng.sample(leaves, 2):
            new = rng.choice(near_misses(value, PLAIN[name]["instance"]["nodes"]))
            forged = changed(forged, way, new)
        if "value" in forged["claim"]:
            forged = changed(forged, ["claim", "status"], "bounded")
        for key, lead in HINTS:
            if hint := re.match(f"REJECTED: .*{lead} ([-0-9/]+), not", check(forged).message):
                forged = changed(forged, ["claim", key], hint[1])
        if "fit the bounds" in check(forged).message:
            forged = changed(forged, ["claim", "status"], "optimal")
        judged(encoded(forged))


@each_valid
@pytest.mark.parametrize("pack", [bytes, partial(gzip.compress, mtime=0)], ids=["plain", "gzipped"])
def test_a_file_cut_at_any_length_is_malformed(name, pack):
    data = pack(encoded(PLAIN[name]))
    assert {checker.check(data[:length])[0].exit_code for length in range(len(data))} == {2}
    assert judged(data)


@each_small
def test_fuzzed_text_is_accepted_only_if_it_fits_the_schema_and_its_claim_is_true(name):
    rng, tokens = random.Random(name), re.findall(TOKENS, encoded(PLAIN[name]))
    for _ in range(400):
        fuzzed = list(tokens)
        for _ in range(rng.randint(1, 3)):
            start, source = rng.randrange(len(fuzzed)), rng.randrange(len(tokens))
            piece = rng.choice([[rng.choice(STRAYS)], tokens[source : source + rng.randint(0, 9)]])
            fuzzed[start : start + rng.choice([0, 1, len(piece)])] = piece
        if judged(text := b"".join(fuzzed)):
            SCHEMA.validate(json.loads(text))


def test_a_flipped_bit_anywhere_in_a_gzipped_file_changes_no_claim():
    data = gzip.compress(encoded(PLAIN["star"]), mtime=0)
    truth = checker.check(data)[0]
    for bit in range(8 * len(data)):
        verdict = checker.check(gzipped.flipped(data, bit))[0]
        assert verdict == truth or verdict.exit_code == 2


@pytest.mark.parametrize("is_enabled", [True, False])
@pytest.mark.parametrize("data", [b"", encoded(PLAIN["star"])], ids=["malformed", "valid"])
def test_the_garbage_collector_is_left_as_it_was(is_enabled, data):
    (gc.enable if is_enabled else gc.disable)()
    try:
        checker.check(data)
        assert gc.isenabled() == is_enabled
    finally:
        gc.enable()


def with_value(text):
    return encoded(PLAIN["star"]).replace(b'"value":3', b'"value":' + text)


TOO_LARGE = ": too large to check, for a file of this size"
ATTACKS = {
    "nested lists": (lambda: b"[" * 10**6, "nested too deeply"),
    "nested objects": (lambda: with_value(b'{"a":' * 10**6), "nested too deeply"),
    "long integer": (lambda: with_value(b"9" * 10**7), "is not whole JSON"),
    "long fraction": (lambda: with_value(b'"1/' + b"9" * 10**7 + b'"'), "is too long"),
    "exponent": (lambda: with_value(b'"1e999999999"'), "is no nonnegative number"),
    "gzip bomb": (lambda: gzip.compress(b" " * 10**7) * 100, "it expands over 100 times"),
    "denominators": (lambda: hostile.many_denominators(300), "common denominator"),
    "matrix": (lambda: hostile.matrix(400), f"distances{TOO_LARGE}"),
    "graph": (lambda: hostile.long_graph(20_000), f"the metric's graph{TOO_LARGE}"),
    "classes": (lambda: hostile.crowded_classes(100_000), f"the layers{TOO_LARGE}"),
    "layers": (lambda: hostile.crowded_layers(2000), f"a multiflow{TOO_LARGE}"),
    "terms": (lambda: hostile.many_terms(10_000), f"the nodes' terms{TOO_LARGE}"),
    "long part": (lambda: hostile.wide_part(700), f"the parts{TOO_LARGE}"),
    "wide part": (lambda: hostile.crowded_part(10**6, 1000), f"the parts{TOO_LARGE}"),
    "short rows": (lambda: hostile.short_rows(3000), f"the parts{TOO_LARGE}"),
    "times": (lambda: hostile.high_cones(500), f"the potentials{TOO_LARGE}"),
    "products": (lambda: hostile.long_products(20_000), f"the potentials{TOO_LARGE}"),
    "unit": (lambda: hostile.tiny_unit(500), f"the parts{TOO_LARGE}"),
    "drops": (lambda: hostile.crowded_drops(2000), f"the parts{TOO_LARGE}"),
    "searches": (lambda: hostile.many_searches(30_000), f"the shortest paths{TOO_LARGE}"),
    "short costs": (lambda: hostile.short_costs(100_000), f"costs{TOO_LARGE}"),
    "shifts": (lambda: hostile.many_shifts(20_000, 100, 10**60), f"the potentials{TOO_LARGE}"),
    "range": (lambda: hostile.long_range(10**18), f"nodes{TOO_LARGE}"),
    "long range": (lambda: hostile.long_factor(10**6), f"its long numbers{TOO_LARGE}"),
    "shape": (lambda: hostile.false_shape([10**12, 2]), "does not have the length for the shape"),
    "sizes": (lambda: hostile.false_sizes([2**63, 2**63, 2]), "the sizes do not add up"),
    # These look dear, and are not.
    "idle layers": (lambda: hostile.many_layers(5000), "VERIFIED"),
    "terminals": (lambda: hostile.many_terminals(20_000), "VERIFIED"),
    "potentials": (lambda: hostile.long_potentials(200), "VERIFIED"),
    "tree": (lambda: hostile.long_tree(200), "VERIFIED"),
    "leaves": (lambda: hostile.many_leaves(20_000), "VERIFIED"),
    "sparse rows": (lambda: hostile.short_rows(300, "uniform"), "VERIFIED"),
    "sparse terminals": (lambda: hostile.many_terminals(20_000, "uniform"), "VERIFIED"),
    "scales": (lambda: hostile.nested_parts(50), "VERIFIED"),
    "depth": (lambda: hostile.nested_parts(150, 1), "VERIFIED"),
}


only_on_linux = pytest.mark.skipif(sys.platform != "linux", reason="no other enforces RLIMIT_AS")


def run_capped(data, folder, *options):
    (folder / "file").write_bytes(data if isinstance(data, bytes) else encoded(data))
    capped = (
        "import resource as r, runpy, sys; del sys.argv[0]; "
        "r.setrlimit(r.RLIMIT_AS, (300 << 20,) * 2); r.setrlimit(r.RLIMIT_CPU, (20, 20)); "
        "runpy.run_path(sys.argv[0], run_name='__main__')"
    )
    command = [sys.executable, "-I", "-c", capped, checker.__file__, *options, folder / "file"]
    # Another locale may map an archive of 200 MB, and BLAS reserves memory for each thread.
    plain = {**os.environ, "LC_ALL": "C", "OPENBLAS_NUM_THREADS": "1"}
    return subprocess.run(command, env=plain, capture_output=True, text=True, check=False)


@only_on_linux
@pytest.mark.parametrize("attack", ATTACKS)
def test_a_hostile_file_gets_its_line_within_300_mb_and_20_s_of_processor_time(attack, tmp_path):
    make, line = ATTACKS[attack]
    run = run_capped(make(), tmp_path)
    assert (run.returncode, run.stderr) == (0 if line == "VERIFIED" else 2, "")
    assert line in run.stdout


@only_on_linux
def test_want_of_memory_is_said_to_be_that(tmp_path):
    run = run_capped(hostile.long_range(10**8), tmp_path, "--unlimited")
    assert (run.returncode, run.stderr, run.stdout.split(":")[0]) == (2, "", "OUT OF MEMORY")


def test_want_of_memory_is_no_verdict_on_the_file():
    with pytest.raises(MemoryError):
        checker.check(encoded(hostile.long_range(2**63 - 1)), is_limited=False)
