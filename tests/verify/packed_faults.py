"""Single changes to a few certificates of version 3, each with the line that it must get."""

from tests.proved.packing import array_of
from tests.verify.documents import GONE, certificate, file_with


def array(*entries, shape=None, **more):
    return array_of("int8", shape or [len(entries)], entries) | more


def groups(sizes, items):
    return {"sizes": sizes, "items": items}


def table(*columns):
    return {"columns": list(columns)}


# Two nodes on an edge of capacity 2, one of which a flow takes.
CONES = table([0], [1], groups([1], [0]), groups([1], ["a"]), [5])
FLOWS = {"columns": {"from": ["a"], "arcs": groups([1], {"along": [0], "columns": [[1]]})}}
PAIR = certificate(
    {
        "labels": ["a", "b"],
        "metric": "path",
        "nodes": {"range": [0, 3, 1]},
        "edges": table([0], [1], array(2)),
        "pins": table([2], ["a"]),
        "costs": array(0, 3, 0, 3, 0, 0, shape=[3, 2], exponents=array(*[0] * 6, shape=[3, 2])),
    },
    groups([3, 0], {"range": [0, 3, 1]}),
    {
        "kind": "potentials",
        "unit": 1,
        "flows": FLOWS,
        "parts": [{"nodes": [0, 1], "denominator": 1, "steps": [{"cones": CONES}]}],
    },
    version=3,
)
PATHS = {"columns": {"nodes": groups([2], ["a", "b"]), "weight": [1]}}
EDGE = certificate(
    {"terminals": ["a", "b"], "metric": "path", "nodes": ["a", "b"], "edges": [["a", "b", 1]]},
    [["a"], ["b"]],
    {"kind": "layers", "layers": [{"multiflow": {"denominator": 1, "paths": PATHS}}]},
    value=1,
    bound=1,
    version=3,
)
# The node x is between two places that are 3 apart.
PLACED = {
    "format": "zeroext-certificate",
    "version": 3,
    "claim": {"status": "optimal", "value": 3, "lower_bound": 3},
    "instance": {
        "terminals": ["a", "b"],
        "metric": {"rectilinear": [[-1], [2]]},
        "nodes": ["a", "b", "x"],
        "edges": [["a", "x", 1], ["x", "b", 2]],
    },
    "placement": [[-1], [2], [2]],
    "proof": {"kind": "axes", "denominator": 1, "axes": [{"arcs": [["a", "x", 1], ["x", "b", 1]]}]},
}

STEP, COSTS, NODES = "proof parts 0 steps 0", "instance costs", "instance nodes"
COLUMNS, ARCS = f"{STEP} cones columns", "proof flows columns arcs"
POINTS, AXIS = "instance metric rectilinear", "proof axes 0 arcs"
WEIGHT = "proof layers 0 multiflow paths columns weight"
UNEVEN, EMPTY, NO_RANGE = "not equally long", "a packed list is empty", "is not a range with an"
CHANGES = [
    (PAIR, "VERIFIED"),
    (PAIR, NODES, array(0, 1, 2), "VERIFIED"),
    (PAIR, NODES, {"range": [1, 4, 1]}, "an edge: 0 is not among the names"),
    (PAIR, "instance labels", {"range": [5, 8, 2]}, 'a pin: "a" is not among the names'),
    (PAIR, NODES, {"range": [3, 3, 1]}, NO_RANGE),
    (PAIR, NODES, {"range": [0, 3, 0]}, NO_RANGE),
    (PAIR, NODES, {"range": [0, 3, 2**63]}, NO_RANGE),
    (PAIR, NODES, "range", 'nodes: "range" is not a list'),
    (PAIR, NODES, array(0, 1, 1), "nodes: 1 is repeated"),
    (PAIR, f"{COSTS} base64", 7, "the base64 text does not have the length"),
    (PAIR, f"{COSTS} base64", "AAMAAwA=", "the text is not the base64 of its entries"),
    (PAIR, f"{COSTS} base64", "AAMAAwAé", "the text is not the base64 of its entries"),
    (PAIR, f"{COSTS} type", [], "[] is no type of array"),
    (PAIR, f"{COSTS} exponents shape", [2, 3], "the exponents have another shape"),
    (PAIR, COSTS, array(*[0] * 6, shape=[2, 3]), "costs: a list is not of 2"),
    (PAIR, COSTS, array(*[0] * 4, shape=[2, 2]), "costs: there are not 3 rows"),
    (PAIR, COSTS, groups([2, 2, 2], {"range": [0, 6, 1]}), "the partition costs 6, not 0"),
    (PAIR, COSTS, groups([2, 2, 2], [0, "1/2"] * 3), "the unit does not divide a cost"),
    (PAIR, "instance edges columns 2", array(2, exponents=array(0, 0)), UNEVEN),
    (PAIR, "instance edges", table([], [], []), EMPTY),
    (PAIR, "instance edges columns 0", [True], "true is not among the names"),
    (PAIR, "instance pins columns 1", ["a", "a"], UNEVEN),
    (PAIR, "partition", groups([], []), EMPTY),
    (PAIR, "partition sizes", [2, 0], "the sizes do not add up"),
    (PAIR, "partition sizes", [3, 0, 0], "the partition is not a list of 2"),
    (PAIR, "proof flows columns from", ["a", "b"], UNEVEN),
    (PAIR, "proof flows", {"columns": {"from": [], "arcs": []}}, EMPTY),
    (PAIR, f"{ARCS} items along", [0, 0], UNEVEN),
    (PAIR, f"{ARCS} items", "along", '"along" is not a list'),
    (PAIR, f"{COLUMNS} 1", [1, 1], UNEVEN),
    (PAIR, f"{COLUMNS} 3", groups([1, 1], ["a", "a"]), UNEVEN),
    (PAIR, f"{COLUMNS} 3", [["a", "b"]], "a row has not one height for each terminal"),
    (PAIR, f"{COLUMNS} 4", [5, 5], UNEVEN),
    (PAIR, COLUMNS, [[0], [1], [[]], [[]]], "a row has no cone"),
    (PAIR, COLUMNS, [[0], [1]], "a row of cones does not have 2 places"),
    (PAIR, COLUMNS, [[0], [1], [[0, 0], [0, 0]]], UNEVEN),
    (PAIR, f"{STEP} branch", {"node": 2, "terminals": ["a"]}, "step 0: 2 is not among the names"),
    (PAIR, f"{STEP} branch", {"node": True, "terminals": []}, "true is not among the names"),
    (PAIR, "proof unit", "a/2", 'the unit: "a/2" is no nonnegative number'),
    (PAIR, "proof unit", -1, "the unit: -1 is no nonnegative number"),
    (EDGE, "VERIFIED"),
    (EDGE, "instance edges", [], 'path 0 uses "a"-"b", which is no edge (rule 8)'),
    (
        PAIR,
        "proof flows",
        [{"from": "a", "arcs": {"along": [e], "columns": [[1]]}} for e in (0, 1)],
        "VERIFIED",
    ),
    (EDGE, WEIGHT, [1, 1], UNEVEN),
    (PLACED, "VERIFIED: the cheapest placement costs 3"),
    (PLACED, "version", 2, 'the metric lacks the field "distances"'),
    (PLACED, "placement", GONE, 'the certificate lacks the field "placement"'),
    (PLACED, "placement 2", GONE, "the placement: there are not 3 rows"),
    (PLACED, POINTS, [[-1]], "each terminal needs equally many"),
    (PLACED, POINTS, [[-1], [2, 0]], "each terminal needs equally many"),
    (PLACED, POINTS, [[], []], "each terminal needs equally many"),
    (PLACED, "placement 0 0", "-1/2", 'the placement moves "a" off its terminal (rule 37)'),
    (PLACED, "placement 2 0", "1.5", "the placement costs 7/2, not 3 (rule 38)"),
    (PLACED, f"{AXIS} 1", GONE, 'axis 0 is not conserved at "x" (rule 39)'),
    (PLACED, f"{AXIS} 0 2", 2, 'axis 0: the edge "a"-"x" carries 2, over its capacity 1 (rule 8)'),
    (PLACED, AXIS, [], "the proof gives the bound 0, not 3 (rule 5)"),
    (
        PLACED,
        "instance edges 0 2",
        "inf",
        "proof infinity",
        1,
        "has a length (rule 24)",
    ),
]


PACKED_FAULTS = [(file_with(*change), line) for *change, line in CHANGES]
