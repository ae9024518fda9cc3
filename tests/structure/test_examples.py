"""The street grid of the tutorial has the optima that the tutorial states."""

import csv

import networkx as nx
import pytest

import zeroext as zx
from tests.oracles import ROOT, assert_certified, brute_force
from tests.structure.graphs import distances


def rows(name):
    records = list(csv.reader((ROOT / "examples" / name).read_text().splitlines()))
    return [(a, b, int(amount)) for a, b, amount in records[1:]]


@pytest.mark.parametrize(
    ("is_open", "pins"),
    [
        (lambda a, b: True, {}),
        (lambda a, b: True, {"kitchen": "D3"}),
        (lambda a, b: a[0] != b[0] or a[0] == "B", {}),
        (lambda a, b: (a, b) != ("B2", "C2"), {}),
    ],
    ids=["grid", "pinned", "tree", "closed"],
)
def test_the_tutorial_s_optima_are_those_of_brute_force(is_open, pins):
    streets = nx.Graph((a, b, {"length": n}) for a, b, n in rows("streets.csv") if is_open(a, b))
    d, trips = distances(streets), rows("trips.csv")
    least = brute_force(trips, list(d), lambda a, b: d[a][b], pins)
    result = zx.solve(zx.Network.from_edges(trips), zx.Metric.from_graph(streets, "length"), pins)
    assert result.value == least
    assert_certified(result)
    tutorial = (ROOT / "docs" / "tutorials" / "facility-location.md").read_text(encoding="utf-8")
    assert f"optimum      {least}\n" in tutorial
