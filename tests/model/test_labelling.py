"""Every form of the arguments states the same labelling problem, or is refused."""

import json
import math
from fractions import Fraction
from itertools import product

import networkx as nx
import numpy as np
import pytest

import zeroext as zx
from zeroext.model.labelling import labelling_instance
from zeroext.proofs.certificate import encoded
from zeroext.proofs.labelling import labelling_document

INF = math.inf
LINE = zx.Network.from_edges([("a", "b", 2), ("b", "c", 0.5)])
GRID = zx.Network.grid((2, 3))
NAMES = ["sky", "tree", "road"]
ROWS = {"a": [1, 2, 3], "b": [-4, 0.5, INF], "c": [7, 8, 9]}
APART = abs(np.arange(5)[:, None] - np.arange(5))


def stated(*arguments, **options):
    return json.loads(encoded(labelling_document(labelling_instance(*arguments, **options))))


def test_the_document_has_the_users_own_numbers():
    assert stated(LINE, ROWS, zx.Metric.uniform(NAMES), {"c": "tree"}, constant="-1/3") == {
        "labels": NAMES,
        "metric": "uniform",
        "nodes": ["a", "b", "c"],
        "edges": [["a", "b", 2], ["b", "c", "0.5"]],
        "costs": [[1, 2, 3], [-4, "0.5", "inf"], [7, 8, 9]],
        "pins": [["c", "tree"]],
        "constant": "-1/3",
    }


def test_arrays_and_mappings_state_the_same_problem():
    metric, rows = zx.Metric.path(NAMES), list(ROWS.values())
    expected = stated(LINE, rows, metric, {"c": "tree"})
    backwards = {x: dict(zip(NAMES[::-1], ROWS[x][::-1], strict=True)) for x in "cba"}
    arrays = {x: np.float32(row) for x, row in ROWS.items()}
    for costs in (np.array(rows), np.array(rows, np.float32, order="F"), ROWS, backwards, arrays):
        for pins in (
            [-1, -1, 1],
            np.int8([-1, -1, 1]),
            np.ma.array(np.uint8([0, 0, 1]), mask=[1, 1, 0]),
        ):
            assert stated(LINE, costs, metric, pins) == expected


def test_data_frames_go_by_their_names():
    pd = pytest.importorskip("pandas")
    metric = zx.Metric.path(NAMES)
    expected = stated(LINE, ROWS, metric, {"c": "tree"})
    frame = pd.DataFrame.from_dict(ROWS, orient="index", columns=NAMES)
    table = pd.DataFrame(APART[:3, :3], NAMES, NAMES).iloc[[1, 0, 2]]
    forms = frame.iloc[::-1, ::-1], frame.reset_index(drop=True), frame.convert_dtypes()
    for costs, pair_costs in product([*forms, pd.DataFrame(frame.to_numpy())], [metric, table]):
        assert stated(LINE, costs, pair_costs, pd.Series({"c": "tree"})) == expected
    header = pd.DataFrame({"1": np.float32([0.1] * 6), "0": [0.2] * 6})
    assert stated(GRID, header, zx.Metric.path(range(2)))["costs"][0] == ["0.2", "0.1"]
    with pytest.raises(zx.InputError, match=r"no column for the label 'road'.*'roads'"):
        stated(LINE, frame.rename(columns={"road": "roads"}), metric)


def test_further_rows_are_nodes_on_no_edge():
    assert stated(zx.Network.from_arrays([0], [1]), np.zeros((4, 2)))["nodes"] == [0, 1, 2, 3]
    assert stated(LINE, ROWS | {"d": [0, 0, 0]})["nodes"] == ["a", "b", "c", "d"]
    assert len(LINE.nodes) == 3


def test_a_list_of_edges_has_its_numbered_nodes_in_order():
    network = zx.Network.from_edges([(2, 0, 5), (0, 1, 7)])
    assert (network.nodes, sorted(network.edges())) == ((0, 1, 2), [(0, 1, 7), (0, 2, 5)])
    assert zx.label(network, 100 - 100 * np.eye(3)).assignment == {0: 0, 1: 1, 2: 2}


def test_a_mask_leaves_out_costs_and_pins():
    mask = np.array([[True, False], [True, True]])
    grid, costs = zx.Network.grid((2, 2), mask=mask), np.arange(8.0).reshape(2, 2, 2)
    costs[0, 1] = np.nan
    expected = stated(grid, costs[mask], None, {2: 1})
    for pins in ({(1, 0): 1}, [[-1, 0], [1, -1]], [-1, 1, -1]):
        assert stated(grid, costs, None, pins) == expected
    assert labelling_instance(grid, costs).shaped(np.array([1, 0, 1])).tolist() == [[1, -1], [0, 1]]


@pytest.mark.parametrize("limit", [1, 2, 3, 4])
def test_a_square_array_is_known_for_the_metric_that_it_is(limit):
    table, costs = np.minimum(APART, limit), np.zeros((6, 5))
    assert stated(GRID, costs, table) == stated(GRID, costs, zx.Metric.path(range(5), limit))
    for given in (2.5 * table - 10, zx.Metric.from_matrix(list("vwxyz"), 3 * table)):
        assert labelling_instance(GRID, costs, given).truncation == limit
    ring = np.minimum(APART, 5 - APART)
    assert labelling_instance(GRID, costs, ring).truncation is None


def test_a_constant_in_the_pair_costs_counts_on_every_edge():
    instance = labelling_instance(LINE, np.zeros((3, 3)), -10 * np.eye(3))
    assert [instance.cost(np.array(labels)) for labels in ([0, 0, 0], [0, 1, 1])] == [-25, -5]


def test_digits_round_costs_and_weights_and_say_so(caplog):
    network = zx.Network.from_edges([(0, 1, 0.26), (1, 2, INF), (2, 0, 0.01)])
    document = stated(network, [[0.25, -1 / 3], [0.35, INF], [1, 2]], digits=1)
    assert document["edges"] == [[0, 1, "0.3"], [1, 2, "inf"], [2, 0, 0]]
    assert document["costs"] == [["0.2", "-0.3"], ["0.4", "inf"], [1, 2]]
    assert "rounded to 1 decimal" in caplog.text


@pytest.mark.parametrize("table", [APART[:3, :3], [[0, 0, 0.1], [0, 0, 0.1], [0.1, 0.1, 0]]])
def test_mending_an_infinite_edge_always_pays(table):
    """So no optimum cuts one, and a run that was stopped loses nothing."""
    network = zx.Network.from_edges([(0, 1, INF), (1, 2, INF), (2, 3, 7.5)])
    costs = [[-90, 5, 40], [INF, 60, -30.5], [0, INF, 0], [50, 0, -50]]
    instance = labelling_instance(network, costs, table)
    for labels in map(np.array, product(range(3), (1, 2), (0, 2), range(3))):
        repaired = instance.repaired(labels)
        assert not any(table[repaired[x]][repaired[x + 1]] for x in (0, 1))
        assert (repaired == labels).all() or instance.cost(repaired) < instance.cost(labels)


HARD = zx.Network.from_edges([("a", "b", INF), ("b", "c", INF)])
ZEROS = np.zeros((2, 3, 3))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((GRID, np.zeros((3, 2, 4))), r"\(3, 2, 4\), but .* \(2, 3, labels\) or \(6, labels\)"),
        ((GRID, np.zeros((4, 2, 3))), "moveaxis"),
        ((GRID, np.zeros((2, 3, 0))), r"needs \(2, 3, labels\)"),
        ((LINE, np.zeros((4, 2))), r"needs \(3, labels\)"),
        ((LINE, None), r"needs \(3, labels\)"),
        ((LINE, [[1, 2], [1], [1, 2]]), r"row 1 has \(1,\)"),
        ((LINE, [np.zeros(2), np.zeros(3), [1, 2]]), r"row 1 has \(3,\)"),
        ((LINE, {"a": [1], "B": [1], "c": [1]}), "no costs for 1 of 3 nodes: 'b'.*'B'"),
        ((LINE, {"a": [1], "b": [1, 2], "c": [1]}), "'b' has 2 costs, but 'a' has 1"),
        ((LINE, {"a": 1}), "'a' needs a cost for each label"),
        ((LINE, {"a": {"x": 1}, "b": {"y": 1}}), r"'b' has costs for \['y'\]"),
        ((LINE, ROWS | {"c": [0, np.nan, 0]}), "the label 1 at 'c' is nan"),
        ((LINE, ROWS | {"c": [0, -INF, 0]}), "the label 1 at 'c' is -inf"),
        ((LINE, ROWS | {"c": [0, "-inf", 0]}), "the label 1 at 'c' is '-inf'"),
        ((LINE, ROWS | {"c": [0, None, 0]}), "the label 1 at 'c' is None"),
        ((LINE, ROWS | {"c": [0, 10**400, 0]}), "beyond the limit"),
        ((LINE, ROWS | {"c": [INF] * 3}), "every label is forbidden at 'c'"),
        ((LINE, np.ma.masked_equal(np.eye(3), 1)), "masked entries"),
        ((LINE, np.eye(3) * 1j), "real numbers"),
        ((GRID, ZEROS, zx.Metric.path(range(4))), r"4 labels need \(2, 3, 4\)"),
        ((GRID, ZEROS, APART), r"\(5, 5\), but 3 labels need \(3, 3\)"),
        ((GRID, ZEROS, "potts"), "Metric.uniform"),
        ((GRID, ZEROS, None, np.zeros((3, 2), int)), r"\(3, 2\), but that of the labels \(2, 3\)"),
        ((GRID, ZEROS, None, np.uint8([[0, 0, 255]] * 2)), r"pin at \(0, 2\) is 255"),
        ((GRID, ZEROS, None, np.full((2, 3), 0.5)), "is 0.5"),
        ((GRID, ZEROS, None, np.ones((2, 3), bool)), "array of integers"),
        ((GRID, ZEROS, None, {(2, 0): 1}), r"\(2, 0\) is not in the network"),
        ((GRID, ZEROS, None, {(0, 1): 1, 1: 2}), "two labels"),
        ((GRID, ZEROS, None, {0: 3}), "3, which is not a label"),
        ((LINE, ROWS, None, {"b": 2}), "'b' is pinned to 2, which costs inf"),
        ((HARD, ROWS, None, {"a": 0, "c": 1}), "infinite cost"),
        ((HARD, ROWS, None, {"a": 2}), "join 'a', 'b', 'c', and no label is allowed at them all"),
    ],
)
def test_bad_input_is_refused_with_its_cause(arguments, message):
    with pytest.raises(zx.InputError, match=message):
        labelling_instance(*arguments)


@pytest.mark.parametrize("digits", [-1, 1.5, True, "2", 101])
def test_digits_must_be_a_count(digits):
    with pytest.raises(zx.InputError, match="decimal places"):
        labelling_instance(LINE, ROWS, digits=digits)


def test_a_frame_s_column_of_nodes_is_no_label():
    pd = pytest.importorskip("pandas")
    frame = pd.DataFrame({"node": [2, 1, 0], "sea": [1, 2, 3], "land": [4, 5, 6]})
    document = stated(zx.Network.grid(3), frame)
    assert (document["labels"], document["costs"]) == (["sea", "land"], [[3, 6], [2, 5], [1, 4]])


def test_an_image_of_costs_must_list_its_nodes_row_by_row():
    graph, image = nx.grid_2d_graph(2, 3), np.zeros((2, 3, 2))
    assert len(stated(zx.Network.from_networkx(graph), image)["nodes"]) == 6
    for network in (
        zx.Network.from_edges(graph.edges),
        zx.Network.from_networkx(nx.grid_2d_graph(3, 2)),
    ):
        with pytest.raises(zx.InputError, match="row by row"):
            stated(network, image)
        assert len(stated(network, image.reshape(-1, 2))["nodes"]) == 6


@pytest.mark.parametrize(
    "edges", [[(0, 2), (2, 1)], [(30, 10), (10, 20)], [("0", "2"), ("2", "1")]]
)
def test_a_row_of_costs_is_not_given_to_another_number(edges):
    with pytest.raises(zx.InputError, match="in its place or to the node of its number"):
        stated(zx.Network.from_networkx(nx.Graph(edges)), np.zeros((3, 2)))


def test_a_value_too_long_for_a_certificate_is_refused_before_solving():
    big = 10**999
    network = zx.Network.from_edges([(0, 1, big), (1, 2, Fraction(1, big + 7))])
    graph = nx.Graph([(0, 1, {"d": big + 3}), (1, 2, {"d": Fraction(1, big + 9)})])
    metric, costs = zx.Metric.from_graph(graph, "d"), np.where(np.eye(3), 0, np.inf).tolist()
    assert zx.verify(zx.label(network, np.zeros((3, 3)), zx.Metric.path(range(3))).certificate)
    costs[1][1] = Fraction(1, big + 13)
    with pytest.raises(zx.InputError, match="digits"):
        zx.label(network, costs, metric)
