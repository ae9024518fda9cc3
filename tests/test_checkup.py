"""The public maximality check-up, against the solver's optimum and the checker."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import zeroext as zx
from tests.oracles import brute_force, k2r, k2r_distance, network_of, small_networks

networks = small_networks(5, capacities=st.fractions(0, 4, max_denominator=3))


@given(networks, st.integers(0, 4))
def test_a_mix_of_two_maximum_multiflows_is_maximum(edges, terminal):
    """The mix has denominators that no method makes, and the pin makes some paths end inside."""
    network, pins = network_of(edges, range(6)), {5: terminal}
    paths = [
        (nodes, weight * share)
        for method, share in [("fast", Fraction(2, 7)), ("paper", Fraction(5, 7))]
        for nodes, weight in zx.solve(network, k2r(3), pins, method).multiflow.paths()
    ]
    verdict = zx.check_up(network, k2r(3), paths, pins)
    assert verdict.is_maximum
    assert verdict.value == brute_force(edges, range(5), k2r_distance, pins)
    assert verdict.partition == zx.solve(network, k2r(3), pins).partition
    assert zx.verify(verdict.certificate).value == verdict.value


@given(networks)
def test_the_least_shortfall_is_found(edges):
    network = network_of([*edges, (0, 9, 1), (9, 2, 1)], range(5))
    result = zx.solve(network, k2r(3))
    (nodes, weight), *others = result.multiflow.paths()
    verdict = zx.check_up(network, k2r(3), [(nodes, weight - Fraction(1, 10**30)), *others])
    assert (verdict.is_maximum, verdict.partition, verdict.certificate) == (False, None, None)
    assert verdict.value == result.value - Fraction(k2r_distance(nodes[0], nodes[-1]), 10**30)


def test_a_saturating_multiflow_that_is_not_maximum_is_explained_in_the_user_s_names():
    network = zx.Network.from_edges([(t, "hub") for t in ("s1", "s2", "t1", "t2")])
    paths = [(["s1", "hub", "t1"], 1), (["s2", "hub", "t2"], 1)]
    verdict = zx.check_up(network, zx.Metric.k2r(["s1", "s2"], ["t1", "t2"]), paths)
    assert not verdict.is_maximum
    assert "X-operation" in verdict.reason
    assert "hub" in verdict.reason


@pytest.mark.parametrize(
    ("path", "message"),
    [
        (([0, "x", 1], 1.5), "put 1.5 on the edge 0-'x', whose capacity is 1"),
        (([0, 1], 1), "path 0 uses 0-1, which is not an edge"),
        (([0, "y", 1], 1), "passes 'y', which is not a node"),
        (([0, "x"], 1), "does not run between two different terminals"),
        (([0, "x", 0], 0.5), "does not run between two different terminals"),
        (([], 1), "does not run between two different terminals"),
        (([0, "x", 1], -1), "the weight of path 0 is negative"),
        ([0, "x", 1], r"not a pair \(nodes, weight\)"),
    ],
)
def test_paths_that_are_no_multiflow_are_refused(path, message):
    with pytest.raises(zx.InputError, match=message):
        zx.check_up(network_of([(0, "x", 1), ("x", 1, 2)], range(3)), k2r(1), [path])
