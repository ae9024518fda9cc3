"""Directed cuts and cheapest routings get the specification's verdict, and only if it is true."""

import random
from collections import Counter

import pytest

from tests.proved.packing import packed
from tests.verify.documents import check
from tests.verify.extremes import BITS
from tests.verify.judge import is_true
from tests.verify.random_flows import random_cuts, random_routings


def codes(certificates):
    rng = random.Random(0)
    for document, code in certificates:
        for form in document, packed(rng, document):
            assert check(form).exit_code == code, (check(form).message, form)
        assert code == 1 or is_true(document), document
        yield document["proof"]["kind"], code


def test_directed_cuts_and_flows():
    seen = Counter(codes(random_cuts(0, 200)))
    assert len(seen) == 6, seen
    assert min(seen.values()) >= 10, seen


def test_cheapest_routings():
    seen = Counter(codes(random_routings(0, 250)))
    assert len(seen) == 3, seen
    assert min(seen.values()) >= 30, seen


@pytest.mark.parametrize("bits", BITS)
def test_no_sum_of_a_routing_overflows(bits):
    for large in 2**bits - 1, 2**bits // 36:
        assert len(list(codes(random_routings(large, 8, large)))) == 8
