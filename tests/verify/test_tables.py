"""Pair tables: the checker finds the specification's bound, in each of its ways, and it is true."""

import math
import random
from collections import Counter

import pytest

import zeroext_verify as checker
from tests.proved.packing import packed
from tests.verify.documents import check
from tests.verify.extremes import BITS
from tests.verify.random_tables import random_certificates

WAYS = {
    "usual": {},
    "by diagonals": {"FEW": 0, "CALL_STEPS": -1000},
    "in pieces": {"PIECE": 1, "BLOCK": 3},
}


def outcomes(certificates, rng):
    for document, least, code, bound in certificates:
        for form in document, packed(rng, document):
            verdict = check(form)
            assert (verdict.exit_code, verdict.lower_bound) == (code, bound), verdict.message
        status = document["claim"]["status"]
        if verdict:
            assert (math.inf if status == "infeasible" else bound) <= least
            assert verdict.value == (least if "partition" in document else None)
        yield status, code


@pytest.mark.parametrize("way", WAYS)
def test_the_bound_is_the_specification_s_and_no_labelling_costs_less(way, monkeypatch):
    for name, value in WAYS[way].items():
        monkeypatch.setattr(checker, name, value)
    seen = Counter(outcomes(random_certificates(way, 60), random.Random(way)))
    assert len(seen) == 6, seen
    assert min(seen.values()) >= 3, seen


@pytest.mark.parametrize("bits", BITS)
def test_no_sum_overflows(bits, monkeypatch):
    for name, value in WAYS["by diagonals"].items() if bits % 2 else ():
        monkeypatch.setattr(checker, name, value)
    for large in 2**bits - 1, 2 ** (bits // 2), 2 ** (bits // 3):
        assert len(list(outcomes(random_certificates(large, 3, large), random.Random(bits)))) == 12
