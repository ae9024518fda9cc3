"""`zeroext label` on pair costs that are no metric, in each form that a file may have."""

import json
from pathlib import Path

import numpy as np
import pytest

import zeroext as zx
from tests.tables import INF, random_case
from zeroext.formats.labelling.read import ModelFiles
from zeroext.model.labelling import labelling_instance
from zeroext.proofs.certificate import encoded
from zeroext.proofs.labelling import labelling_document
from zeroext.proofs.writing import text

RNG = np.random.default_rng(0)
COSTS = RNG.integers(0, 12, (3, 4, 4))
GRID = zx.Network.grid((3, 4), 2)
SQUARES = (np.arange(4)[:, None] - np.arange(4)) ** 2
LOPSIDED = np.array([[1, 0, 4, -2], [INF, 0.5, 1, 2], [3, 3, 0, 1], [0, 7, 1, 0]])
EDGES = np.array([[0, 1], [1, 0], [5, 2], [7, 7], [11, 3]])
TABLES = RNG.integers(-9, 9, (5, 4, 4))


def value(zeroext, *arguments):
    """The command's answer, whose certificate must also be about those same arguments."""
    run = zeroext("label", *arguments, "--json", "-o", "out.json")
    assert run.code == 0, run.err
    assert zeroext("verify", "out.json", "--instance", *arguments).code == 0
    return json.loads(run.out)["value"]


def written(rows, names=None):
    lines = [[*map(str, row)] for row in rows]
    if names is not None:
        lines = [["", *names], *([name, *row] for name, row in zip(names, lines, strict=True))]
    return "\n".join(map(",".join, lines)) + "\n"


@pytest.mark.parametrize(
    ("metric", "table"),
    [
        ("squared", SQUARES),
        ("truncated-squared:3", np.minimum(SQUARES, 3)),
        ("table.npy", LOPSIDED),
        ("table.csv", LOPSIDED),
        ("named.csv", LOPSIDED),
        ("table.json", LOPSIDED),
    ],
)
def test_a_shared_table(zeroext, metric, table):
    np.save("costs.npy", COSTS)
    np.save("table.npy", LOPSIDED)
    Path("table.csv").write_text(written(LOPSIDED))
    Path("named.csv").write_text(written(LOPSIDED, "wxyz"))
    Path("table.json").write_text(json.dumps(LOPSIDED.tolist()))
    found = value(zeroext, "costs.npy", "--weight", "2", "--metric", metric)
    assert found == zx.label(GRID, COSTS, table).value
    assert zeroext("verify", "out.json", "--instance", "costs.npy", "--weight", "2").code == 1


def test_a_table_for_each_edge(zeroext):
    expected = zx.label(zx.Network.from_arrays(*EDGES.T), COSTS, pairs=TABLES).value
    np.savez("model.npz", costs=COSTS, edges=EDGES, pairs=TABLES)
    model = {"edges": EDGES, "costs": COSTS.reshape(12, 4), "pairs": TABLES, "nodes": np.arange(12)}
    Path("model.json").write_text(json.dumps({key: x.tolist() for key, x in model.items()}))
    assert value(zeroext, "model.npz") == value(zeroext, "model.json") == expected
    assert json.loads(zeroext("info", "model.npz", "--json").out)["tables"] == 5
    by_direction = RNG.integers(9, size=(2, 3, 4, 4, 4))
    np.savez("grid.npz", costs=COSTS, weights=2, pairs=by_direction)
    assert value(zeroext, "grid.npz") == zx.label(GRID, COSTS, pairs=by_direction).value
    assert value(zeroext, "grid.npz", "--metric", "potts") == zx.label(GRID, COSTS).value


def test_rows_of_a_table_of_edges_keep_their_order(zeroext):
    Path("edges.csv").write_text("from,to\nb,a\n")
    Path("costs.csv").write_text("node,low,high\na,0,9\nb,9,0\n")
    Path("table.csv").write_text(",high,low\nhigh,0,2\nlow,5,0\n")
    assert value(zeroext, "edges.csv", "--costs", "costs.csv", "--metric", "table.csv") == 2


@pytest.mark.parametrize("is_packed", [False, True])
def test_an_instance_file_reads_back_whole(zeroext, monkeypatch, is_packed):
    if is_packed:
        monkeypatch.setattr(text, "SMALL_DOCUMENT", 0)
        monkeypatch.setattr(text, "SHORT_LIST", 0)
    Path("ragged.uai").write_text("MARKOV 4 1 9 2 1 2 2 0 2 2 2 1 2 0.5 0 18" + " 0.3 2" * 9)
    instances = [ModelFiles("ragged.uai").model().instance()]
    instances += (labelling_instance(**random_case(seed).arguments()) for seed in range(60))
    for instance in instances:
        Path("instance.json").write_bytes(first := encoded(labelling_document(instance)))
        again = ModelFiles("instance.json").model().instance()
        labels = instance.made_allowed(
            RNG.integers(-1, instance.costs.shape[1], len(instance.nodes))
        )
        assert again.cost(labels) == instance.cost(labels)
        assert is_packed or instance.tables is None or encoded(labelling_document(again)) == first


def test_hard_constraints_that_leave_nothing(zeroext):
    table = [["inf", 0], [0, "inf"]]
    odd = {"edges": [[0, 1], [1, 2], [2, 0]], "costs": [[0, 1]] * 3, "metric": table}
    Path("odd.json").write_text(json.dumps(odd))
    run = zeroext("label", "odd.json", "--labels", "labels.csv", "--plot", "odd.svg")
    assert run.code == 0
    assert "infeasible: every labelling breaks a hard constraint" in run.out
    assert "labels.csv is not written" in run.err
    assert sorted(path.name for path in Path().iterdir()) == ["odd.cert.json", "odd.json"]
    assert zeroext("verify", "odd.cert.json", "--instance", "odd.json").code == 0
    run = zeroext("label", "odd.json", "--json", "--time-limit", "0")
    fields = json.loads(run.out)
    assert (run.code, fields["status"], fields["value"]) == (3, "undecided", "inf")


PAIRS = {"shapes": [[2, 2]], "entries": [0, 1, 2, 3]}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"pairs": PAIRS, "metric": "uniform"}, "keep one"),
        ({"pairs": 3}, "must be a list of tables"),
        ({"pairs": [[[0, 1], [1, 0]]] * 2}, "1 edges and 2 labels"),
        ({"pairs": PAIRS | {"shapes": [[2, 0]]}}, "two integers from 1"),
        ({"pairs": PAIRS | {"shapes": [[2, "2"]]}}, "must hold integers"),
        ({"pairs": PAIRS | {"shapes": [[1, 4]]}}, "for 4 labels"),
        ({"pairs": PAIRS | {"entries": [0]}}, "call for 4 entries"),
        ({"pairs": PAIRS | {"entries": [0, 1, None, 2]}}, "is not a number"),
        ({"pairs": PAIRS | {"shapes": [[1, 2]] * 2}}, "of_edge must give"),
        ({"pairs": PAIRS | {"shapes": [[1, 2]] * 2, "of_edge": [1]}}, "no row for the label 1"),
        ({"metric": "truncated-squared:x"}, "positive integer"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(zeroext, changes, message):
    Path("model.json").write_text(json.dumps({"edges": [[0, 1]], "costs": [[0, 1]] * 2} | changes))
    run = zeroext("label", "model.json")
    assert (run.code, message in run.err) == (2, True), run.err


def test_three_rows_that_may_be_a_table_or_a_graph_are_refused(zeroext):
    np.save("costs.npy", COSTS[..., :3])
    Path("table.csv").write_text("0,1,5\n1,2,5\n0,2,7\n")
    assert "may be a table" in zeroext("label", "costs.npy", "--metric", "table.csv").err


@pytest.mark.parametrize("rows", ["a,0,,4\nb,1,0,2\nc,3,2,0", "a,5,1,3\nb,1,,2\nc,3,2,7"])
def test_a_blank_that_symmetry_does_not_fill_is_refused(zeroext, rows):
    np.save("costs.npy", COSTS[..., :3])
    Path("table.csv").write_text(f",a,b,c\n{rows}\n")
    assert "and 'b' is missing" in zeroext("label", "costs.npy", "--metric", "table.csv").err
