"""No sum overflows, whatever type the file packs its numbers in."""

import random
from functools import cache

import numpy as np
import pytest

import zeroext_verify as checker
from tests.proved import claims, invented
from tests.proved.packing import packed
from tests.verify import random_tables
from tests.verify.documents import PLAIN, check
from tests.verify.extremes import BITS, KINDS, extreme_certificates
from tests.verify.random_flows import random_cuts, random_routings


def outcome(document):
    verdict = check(document)
    return verdict.exit_code, verdict.upper_bound, verdict.lower_bound


@pytest.mark.parametrize("bits", BITS)
@pytest.mark.parametrize("kind", KINDS)
def test_numbers_at_the_edge_of_a_type_get_the_judge_s_verdict(kind, bits, monkeypatch):
    rng = random.Random(bits)
    for i, (document, expected) in enumerate(extreme_certificates(kind, bits, 8)):
        monkeypatch.setattr(checker, "FEW", i % 2 * 32)
        monkeypatch.setattr(checker, "MANY_LABELS", i % 4 // 2 * 16)
        assert outcome(document) == expected, document
        assert outcome(repacked := packed(rng, document)) == expected, repacked


@cache
def small_documents():
    rng = random.Random(0)
    plain = [claims.claimed(kind(rng)) for kind in invented.KINDS for _ in range(20)]
    plain += [document for kind in KINDS for document, _ in extreme_certificates(kind, 7, 20)]
    newer = *random_tables.random_certificates(0, 25, 11), *random_routings(0, 40, 11)
    plain += [document for document, *_ in (*newer, *random_cuts(0, 10))]
    return [(packed(rng, document), check(document)) for document in [*PLAIN.values(), *plain]]


def narrowest_type(bound, size=0):
    types = (np.int8, np.int16, np.int32, np.int64)
    return np.dtype(next((kind for kind in types if bound <= np.iinfo(kind).max), object))


def python_s_type(bound, size=0):
    return np.dtype(object if bound > 200 else np.int16)


@pytest.mark.parametrize("choice", [narrowest_type, python_s_type])
def test_every_bound_holds_so_that_any_type_which_fits_it_gives_the_same_verdict(
    choice, monkeypatch
):
    """With types of 8 bits, small files reach the edge in every sum."""
    documents = small_documents()
    monkeypatch.setattr(checker, "integer_type", choice)
    for name, value in {"FEW": 0, "BLOCK": 7, "MANY_LABELS": 2, "PIECE": 9}.items():
        monkeypatch.setattr(checker, name, value)
    for document, verdict in documents:
        assert check(document) == verdict, document


@pytest.mark.parametrize("bits", [31, 63])
def test_a_type_holds_its_bound_with_either_sign(bits):
    for bound in (2**bits - 1, 2**bits):
        values = np.array([bound, -bound], checker.integer_type(bound))
        assert (-values).tolist() == [-bound, bound]
