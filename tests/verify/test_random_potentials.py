"""Random proofs by potentials: the checker finds the specification's bound, and that is true."""

from collections import Counter

import pytest

import zeroext_verify as checker
from tests.verify.documents import check
from tests.verify.random_potentials import random_certificates


@pytest.mark.parametrize("piece", [checker.PIECE, 1], ids=["whole", "in pieces"])
@pytest.mark.parametrize("kind", ["terminals", "labels", "sparse", "sparse labels"])
def test_the_bound_is_the_specification_s_and_no_labelling_costs_less(kind, piece, monkeypatch):
    monkeypatch.setattr(checker, "PIECE", piece)
    if "sparse" in kind:
        monkeypatch.setattr(checker, "MANY_LABELS", 0)
    seen = Counter()
    for document, least, bound in random_certificates(kind, 40, 6):
        verdict = check(document)
        if bound is None:
            assert verdict.message.endswith("(rule 16)")
        elif bound < 0 and "labels" not in kind:  # which cannot be claimed
            assert f"the proof gives the bound {bound}, not 0" in verdict.message
        else:
            assert verdict.lower_bound == bound <= least == verdict.value
        seen[None if bound is None else bound == least] += 1
    assert min(seen[None], seen[True], seen[False]) >= 10, seen
