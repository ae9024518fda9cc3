"""A result believes no method: a false proof raises, and a weak one is not called optimal."""

import numpy as np
import pytest

import zeroext as zx
from tests.oracles import k2r, network_of
from zeroext.instance import Instance
from zeroext.layers import Layer, Layers
from zeroext.problem import EdgeFlows, Solution
from zeroext.result import Result

# The edges are numbered 0: 0-3, and 1: 2-3.
INSTANCE = Instance.of(network_of([(0, 3, 2), (2, 3, 2)], range(3)), k2r(1))


def result_of(labels, amounts):
    proof = Layers([Layer(EdgeFlows.from_totals(amounts))])
    return Result(INSTANCE, Solution(np.array(labels), proof, "fast"), "k2r")


@pytest.mark.parametrize(("weight", "status"), [(2, "optimal"), (1, "bounded")])
def test_the_status_follows_from_the_proof(weight, status):
    result = result_of([0, 1, 2, 0], {(0, 2, 0): weight, (0, 2, 1): -weight})
    assert (result.status, result.value, result.lower_bound) == (status, 2, weight)
    assert status in repr(result)


@pytest.mark.parametrize(
    ("labels", "amounts", "message"),
    [
        ([0, 1, 2, 1], {(0, 2, 0): 3, (0, 2, 1): -3}, "exceeds a capacity"),
        ([0, 1, 2, 0], {(0, 2, 0): 1, (0, 2, 1): -2}, "not conserved"),
        ([0, 1, 2, 0], {(0, 1, 0): 2, (0, 1, 1): -2}, "not conserved"),
        ([0, 1, 0, 0], {}, "contradicts its proof or its pins"),
    ],
)
def test_a_false_answer_raises(labels, amounts, message):
    with pytest.raises(zx.SolverError, match=message):
        result_of(labels, amounts)
