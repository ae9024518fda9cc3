"""Pair tables: the checker finds the specification's bound, in each of its ways, and it is true."""

import math
import random
from collections import Counter

import pytest

import zeroext_verify as checker
from tests.proved.packing import packed
from tests.verify.documents import check, claiming
from tests.verify.extremes import BITS
from tests.verify.literal import LiteralTables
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
    seen = Counter(outcomes(random_certificates(way, 40), random.Random(way)))
    assert len(seen) == 6, seen
    assert min(seen.values()) >= 2, seen


@pytest.mark.parametrize("bits", BITS)
def test_no_sum_overflows(bits, monkeypatch):
    for name, value in WAYS["by diagonals"].items() if bits % 2 else ():
        monkeypatch.setattr(checker, name, value)
    for large in 2**bits - 1, 2 ** (bits // 2), 2 ** (bits // 3):
        assert len(list(outcomes(random_certificates(large, 3, large), random.Random(bits)))) == 12


@pytest.mark.parametrize(("weight_bits", "entry_bits"), [(70, 3), (2, 70), (50, 50), (31, 33)])
def test_long_sums_that_differ_only_in_their_last_bits_are_told_apart(weight_bits, entry_bits):
    """Each head is pinned to a label at which all its tail's heights very nearly tie."""
    rng, labels, edges = random.Random(weight_bits), range(6), range(60)
    table = [[rng.getrandbits(entry_bits) for _ in labels] for _ in labels]
    weights = [rng.getrandbits(weight_bits) + 1 for _ in edges]
    heights = [[rng.randrange(9) - weights[e] * row[e % 6] for row in table] for e in edges]
    instance = {
        "labels": list(labels),
        "pairs": {"shapes": [[6, 6]], "entries": [entry for row in table for entry in row]},
        "nodes": list(range(120)),
        "edges": [[60 + e, e, weights[e]] for e in edges],
        "costs": [[0] * 6] * 120,
        "pins": [[e, e % 6] for e in edges],
    }
    steps = [{"shifts": list(map(list, enumerate(heights)))}]
    proof = {"kind": "potentials", "unit": 1, "table_unit": 1, "flows": []}
    proof["parts"] = [{"nodes": instance["nodes"], "denominator": 1, "steps": steps}]
    bound = LiteralTables(instance, proof).bound(proof["parts"])
    claim = {"status": "undecided", "lower_bound": str(bound)}
    assert check(claiming(claim, instance, proof)).exit_code == 3
