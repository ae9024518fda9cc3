"""What any pair costs mean: the instance is compared with the user's own arrays."""

import json
from fractions import Fraction
from itertools import product

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

import zeroext as zx
from tests.tables import INF, random_case
from zeroext.model.labelling import labelling_instance
from zeroext.proofs.certificate import encoded
from zeroext.proofs.labelling import labelling_document

APART = abs(np.arange(3)[:, None] - np.arange(3))
UPWARD = np.array([[0, 1, 2], [10, 0, 1], [20, 10, 0]])
PATH = zx.Network.from_edges([("a", "b", 2), ("b", "c", 3)])
ZEROS = np.zeros((3, 3), int)


def stated(*arguments, **options):
    return json.loads(encoded(labelling_document(labelling_instance(*arguments, **options))))


def cost(network, labels, table=None, **options):
    costs = np.zeros((len(labels), 3))
    network = network if isinstance(network, zx.Network) else zx.Network.from_networkx(network)
    return labelling_instance(network, costs, table, **options).cost(np.array(labels))


@pytest.mark.parametrize("seeds", np.arange(200).reshape(4, -1))
def test_a_finite_labelling_has_its_own_cost_and_any_other_passes_the_ceiling(seeds):
    for case in (random_case(seed, 4, 3) for seed in seeds):
        try:
            instance = labelling_instance(**case.arguments())
        except zx.InputError:  # under a metric, hard constraints are settled at once
            assert case.optimum() == INF
            continue
        for labels in case.labellings():
            expected, found = case.cost(labels), instance.cost(np.array(labels))
            if expected < INF:
                assert found == expected
                assert instance.ceiling is None or found <= instance.ceiling
            elif instance.tables is not None:
                assert found > instance.ceiling


def test_the_document_lists_the_edges_as_given():
    network = zx.Network.from_edges([("b", "a", 2), ("a", "a", INF), ("a", "b", 0.5)])
    table = [[0, INF], [0.5, 3]]
    document = stated(network, {"a": [1, 2], "b": [3, INF]}, table)
    assert document["edges"] == [["b", "a", 2], ["a", "a", "inf"], ["a", "b", "0.5"]]
    assert document["pairs"] == {"shapes": [[2, 2]], "entries": [0, "inf", "0.5", 3]}
    assert "metric" not in document
    each = stated(network, np.zeros((2, 2)), pairs=np.arange(12).reshape(3, 2, 2))["pairs"]
    assert each == {"shapes": [[2, 2]] * 3, "entries": [*range(12)], "of_edge": [0, 1, 2]}


@pytest.mark.parametrize("shape", [(3, 4), (1, 3), (3, 2), (2, 2, 3), (4,)])
@pytest.mark.parametrize(("diagonals", "is_masked"), [*product([False, True], repeat=2)])
def test_a_grid_s_tables_lie_as_its_weights_do(shape, diagonals, is_masked):
    rng = np.random.default_rng(len(shape))
    mask = rng.permutation(np.prod(shape)).reshape(shape) > (1 if is_masked else -1)
    steps = [tuple(row) for row in np.eye(len(shape), dtype=int)]
    slanted = (s for s in product((1, 0, -1), repeat=len(shape)) if s > (0,) * len(shape))
    steps += [step for step in slanted if diagonals and sum(map(abs, step)) > 1]
    whole = [rng.integers(-9, 9, (*shape, 3, 3)).astype(float) for _ in steps]
    for tables in whole:
        tables[~mask] = np.nan
    short = [
        tables[tuple(slice(int(move < 0), -1 if move > 0 else None) for move in step)]
        for tables, step in zip(whole, steps, strict=True)
    ]
    shared = [rng.integers(9, size=(3, 3)) for _ in steps]
    labels, grid = (
        rng.integers(3, size=shape),
        zx.Network.grid(shape, 2, diagonals=diagonals, mask=mask),
    )

    def expected(table_at):
        ends = ((i, p, tuple(np.add(p, s))) for i, s in enumerate(steps) for p in np.ndindex(shape))
        kept = {*map(tuple, np.argwhere(mask))}
        return sum(2 * table_at(i, p)[labels[p], labels[q]] for i, p, q in ends if {p, q} <= kept)

    for given in (tuple(whole), np.array(whole), tuple(short)):
        assert cost(grid, labels[mask], pairs=given) == expected(lambda i, p: whole[i][p])
    assert cost(grid, labels[mask], pairs=tuple(shared)) == expected(lambda i, _: shared[i])


def test_each_arc_pays_its_own_under_a_table_that_is_not_symmetric():
    arcs = [(0, 1, 2), (1, 0, 3)]
    graph = nx.DiGraph([(u, v, {"weight": w}) for u, v, w in arcs])
    matrix = zx.Network.from_scipy(csr_array([[0, 2], [3, 0]]))
    for network in (graph, zx.Network.from_edges(arcs), matrix):
        assert cost(network, [0, 2], UPWARD) == 2 * 2 + 3 * 20
        assert cost(network, [0, 2], pairs=[APART, APART**2]) == 2 * 2 + 3 * 4
        assert cost(network, [0, 2], pairs=[APART, APART]) == 2 * 2 + 3 * 2
        with pytest.raises(zx.InputError, match="opposite of another capacity"):
            cost(network, [0, 2], APART**2)
    assert cost(graph, [0, 2], UPWARD / 4, digits=0) == 3 * 5


def test_a_symmetric_table_counts_equal_opposites_once_as_a_metric_does(caplog):
    assert cost(nx.DiGraph([(0, 1), (1, 0)]), [0, 2], APART**2) == 4
    assert "count once" in caplog.text


def test_a_mapping_orders_the_edges_of_an_undirected_graph():
    graph = nx.path_graph(3)
    assert cost(graph, [0, 1, 2], pairs={(1, 0): UPWARD, (1, 2): UPWARD}) == 10 + 1
    assert cost(graph, [0, 2, 1], pairs=[APART**2, APART]) == 4 + 1


def test_any_collection_of_tables_will_do():
    by_ends = {(0, 1): UPWARD, (1, 2): APART}
    for pairs in (iter(by_ends.values()), by_ends.values(), pd.Series(by_ends), (UPWARD, APART)):
        assert cost(zx.Network.grid(3), [1, 0, 2], pairs=pairs) == 10 + 2


def test_frames_are_matched_by_name():
    names = ["x", "y", "z"]
    frame = pd.DataFrame(UPWARD, names, names).loc[["z", "x", "y"], ["y", "z", "x"]]
    costs = pd.DataFrame(ZEROS, [*"abc"], names)
    assert stated(PATH, costs, pairs=[frame, APART]) == stated(PATH, costs, pairs=[UPWARD, APART])
    instance = labelling_instance(PATH, costs, frame)
    assert instance.cost(np.array([instance.metric.index[name] for name in "zxy"])) == 2 * 20 + 3


def test_only_an_exact_metric_is_solved_as_one():
    apart = abs(np.arange(5)[:, None] - np.arange(5))
    places = np.random.default_rng(0).random((5, 2)) * [1000, 0.001]
    far = np.sqrt(np.hypot(*(places[:, None] - places).T))
    for table, is_metric in [
        (apart / 4 - 3, True),
        (far, True),
        (0.1 * apart, False),
        (far**8, False),
    ]:
        assert (labelling_instance(PATH, np.zeros((3, 5)), table).tables is None) == is_metric
    assert labelling_instance(PATH, np.zeros((3, 5)), 0.1 * apart, digits=3).truncation == 4


def test_a_loop_pays_for_equal_labels():
    assert cost(zx.Network.from_edges([(0, 0, 2), (0, 1, 1)]), [0, 1], APART + 5) == 2 * 5 + 6


@pytest.mark.parametrize("factors", [[0, 7], [0.5, 1.25], [10**40, 3], [Fraction(1, 3), 2]])
@pytest.mark.parametrize("table", [1 - np.eye(3, dtype=int), APART + 2, APART**2, -UPWARD])
def test_multiples_of_one_table_become_weights(factors, table):
    pairs = [factor * table.astype(object) for factor in factors]
    instance = labelling_instance(PATH, ZEROS, pairs=pairs)
    assert instance.tables is None or instance.tables.of_edge is None
    assert (instance.tables is None) == (table[0, 1] in (table[0, 2], 3))
    for a, b, c in product(range(3), repeat=3):
        assert instance.cost(np.array([a, b, c])) == 2 * pairs[0][a, b] + 3 * pairs[1][b, c]


def test_one_table_among_many_multiples_is_not_overlooked():
    pairs = np.arange(999)[:, None, None] * APART
    pairs[500, 0, 2] += 1
    labels = np.where(np.arange(1000) > 500, 2, 0)
    assert cost(zx.Network.grid(1000), labels, pairs=pairs) == 1001


def test_the_instance_keeps_its_own_copy():
    pairs = np.int32([UPWARD, APART])
    instance = labelling_instance(PATH, ZEROS, pairs=pairs)
    pairs[:] = 0
    assert instance.cost(np.array([1, 0, 0])) == 20


GRAPH = zx.Network.from_networkx(nx.path_graph(3))
GRID = zx.Network.grid((3, 1))
HARD = zx.Network.from_edges([(0, 1, 1), (1, 2, INF)])
MATRIX = zx.Network.from_scipy(csr_array(APART))


@pytest.mark.parametrize(
    ("network", "options", "message"),
    [
        (GRAPH, {"metric": UPWARD}, r"d\(0, 1\) = 1 but d\(1, 0\) = 10.*DiGraph"),
        (GRAPH, {"metric": np.triu(np.full((3, 3), INF))}, r"d\(0, 1\) = inf but"),
        (GRAPH, {"pairs": [APART, UPWARD]}, "edge from 1 to 2 is not symmetric.*mapping"),
        (MATRIX, {"metric": UPWARD}, "symmetric matrix"),
        (MATRIX, {"pairs": [APART] * 6}, "joining arcs"),
        (PATH, {"pairs": [APART] * 3}, r"2 edges and 3 labels need \(2, 3, 3\)"),
        (PATH, {"pairs": max}, "a table of numbers for each edge"),
        (PATH, {"pairs": APART}, "is the metric="),
        (PATH, {"metric": [APART] * 2}, "pairs= takes"),
        (PATH, {"metric": APART, "pairs": [APART] * 2}, "not both"),
        (PATH, {"metric": np.where(APART, 0, -INF)}, r"d\(0, 0\) is -inf"),
        (
            PATH,
            {"pairs": [APART, np.where(APART, np.nan, 0)]},
            "0 and 1 on the edge from 'b' to 'c' is nan",
        ),
        (PATH, {"pairs": {("a", "b"): APART}}, "from 'b' to 'c' has no pair table"),
        (PATH, {"pairs": {("a", "z"): APART}}, "not one edge"),
        (
            PATH,
            {"pairs": dict.fromkeys(map(tuple, ["ab", "bc", "ba"]), APART)},
            "no edge of its own",
        ),
        (GRID, {"pairs": (APART,)}, "each of the grid's 2 directions"),
        (GRID, {"pairs": (np.zeros((1, 2, 3, 3)), APART)}, r"expected \(2, 1, 3, 3\)"),
        (HARD, {"metric": APART**2 / 10, "digits": 0}, "a pair cost is rounded to 0"),
        (
            zx.Network.grid(3, 0.1),
            {"pairs": [np.where(APART, 0, INF)] * 2, "digits": 0},
            "a weight",
        ),
        (HARD, {"metric": APART - 1}, "from 1 to 2 has an infinite weight and a negative"),
    ],
)
def test_bad_pair_costs_are_refused_with_their_cause(network, options, message):
    with pytest.raises(zx.InputError, match=message):
        labelling_instance(network, ZEROS, **options)
