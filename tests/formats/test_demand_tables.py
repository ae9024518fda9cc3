"""Tables of demands as planners have them read alike from a file and from a DataFrame."""

import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import zeroext as zx
from zeroext.formats import read_demands
from zeroext.formats.demands import from_frame

NAMES = {"numbers": [1, 2, 3, 4, 5], "from 0": [0, 1, 2, 3, 4], "text": list("cdabe")}
TRIPS = [(0, 2, 2), (0, 3, 1), (0, 4, 4.5), (1, 2, 5), (1, 4, 1), (2, 4, 3)]


def pivot(trips, **options):
    return trips.pivot_table(index="origin", columns="destination", aggfunc="sum", **options)


def matrix(trips):
    return pivot(trips, values="trips")


def square(trips):
    zones = sorted({*trips["origin"], *trips["destination"]})
    return matrix(trips).reindex(index=zones, columns=zones).rename_axis(index=None, columns=None)


def with_unused_zones(trips):
    frame = square(trips).fillna(0)
    frame[99] = frame.loc[99] = 0
    frame.loc[99, 99] = 7
    return frame


def with_totals(trips):
    frame = matrix(trips).assign(Total=lambda frame: frame.sum(axis=1))
    frame.loc["Grand total"] = frame.sum()
    return frame


FRAMES = {
    "list": lambda trips: trips,
    "reversed": lambda trips: trips.iloc[::-1, ::-1],
    "gmns": lambda trips: trips.set_axis(["o_zone_id", "d_zone_id", "volume"], axis=1),
    "short": lambda trips: trips.set_axis(["orig", "dest", "n"], axis=1).iloc[:, ::-1],
    "foreign": lambda trips: trips.set_axis(["Von", "Nach", "Menge"], axis=1),
    "unnamed": lambda trips: trips.set_axis([0, 1, 2], axis=1),
    "described": lambda trips: trips.assign(mode="car", km=3).reset_index(names="id"),
    "indexed": lambda trips: trips.set_index(["origin", "destination"]),
    "list with a total": lambda trips: pd.concat(
        [trips, pd.DataFrame([{"origin": "Total", "trips": 16.5}])], ignore_index=True
    ),
    "matrix": matrix,
    "origins in a column": lambda trips: matrix(trips).reset_index(),
    "origins last": lambda trips: matrix(trips).reset_index().iloc[:, ::-1],
    "zones": lambda trips: matrix(trips).rename_axis("zone").reset_index().assign(name="x y"),
    "two rows of headings": pivot,
    "margins": lambda trips: pivot(trips, values="trips", margins=True),
    "totals": with_totals,
    "square": square,
    "names on top": lambda trips: square(trips).reset_index(drop=True),
    "unused zones": with_unused_zones,
    "transposed": lambda trips: matrix(trips).T.rename_axis(index="to/from", columns=None),
}


@pytest.mark.parametrize("shape", FRAMES)
@pytest.mark.parametrize("names", NAMES)
def test_a_table_gives_its_demands_as_a_frame_and_as_a_file(saved, shape, names):
    nodes = NAMES[names]
    network = zx.Network.from_networkx(nx.path_graph(nodes))
    rows = [(nodes[a], nodes[b], amount) for a, b, amount in TRIPS]
    frame = FRAMES[shape](pd.DataFrame(rows, columns=["origin", "destination", "trips"]))
    right = {(a, b): amount for a, b, amount in rows}
    assert from_frame(frame, network) == right
    for options in ({}, {"sep": ";", "decimal": ","}):
        assert read_demands(saved(frame.to_csv(**options)), network) == right
    if frame.columns.nlevels == 1:
        assert from_frame(pd.read_csv(io.StringIO(frame.to_csv())), network) == right


LINE = zx.Network.from_edges([(x, x + 1, 10) for x in range(1, 5)])


@pytest.mark.parametrize(
    "text",
    [
        "origin,3,4\n1,2,-\n2,5,3\n",
        "Peak\n\n,Destination,\nO/D,3,4,Sum\n1,2,,2\n2,5,3,8\nSum,7,3,10\nOur survey\n",
        "Zone,Name,3,4,77\n1,Old Town,2,0,0\n2,Harbour,5,3,0\n77,Airport,0,0,0\n",
        ",From,\nTo,1,2\n3,2,5\n4,0,3\n",
        "destination  3  4\norigin\n1  2  NaN\n2  5  3\n",
        "from,to,demand,weight\n1,3,2,9\n2,3,5,9\n2,4,3,9\n77,1,0,9\nTotal,,10,\nOur survey\n",
        "<NUMBER OF ZONES> 9\nOrigin 1\n3 : 2; 9 : 0.0;\nOrigin 2\n3 : 5; 4 : 3;\n",
    ],
)
def test_what_surrounds_the_demands_is_left_out(saved, text):
    assert read_demands(saved(text), LINE) == {(1, 3): 2, (2, 3): 5, (2, 4): 3}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("origin,3,77\n1,2,1\n", "77 is not a node"),
        ("origin,3,Moss\n1,2,-\n2,1,-\n4,1,7\n", "'Moss' is not a node"),
        ("origin,3,4\n1,2,1\n77,2,1\n", "line 3: 77 is not a node"),
        ("origin,3,4\n1,2,1\n1,2,1\n", "two rows for 1"),
        ("origin,3,4\n1,2,x\n", "line 2.*'x'"),
        ("start,2,5\n", "no rows"),
        ("<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 9\nOrigin 1\n2 : 4;\n", "cut short"),
        ("destination,1,2\n3,2,5\n", "from/to"),
        ("Olso,2,5\n1,3,4\n", "'Olso' is not a node"),
        ("from,to,trips,flow\n1,2,3,4\n", "'flow', 'trips' may be the demand"),
        ("1,2,3,4\n2,3,4,5\n", "columns 3, 4"),
        (",0,1,2,3\n0,0,0,0,0\n1,0,0,1,1\n2,0,1,0,1\n3,0,1,1,0\n", "0 is not a node"),
        (",1,2,3\n0,0,0,0\n1,1,1,1\n2,1,1,1\n", "numbered from 0"),
    ],
)
def test_a_doubtful_table_of_demands_is_refused(saved, text, message):
    with pytest.raises(zx.InputError, match=message):
        read_demands(saved(text), LINE)


def test_a_heading_may_differ_in_case_from_its_row(saved):
    network = zx.Network.from_edges([("Oslo", "Moss")])
    for top in (",OSLO,Moss", "origin,OSLO,MOSS"):
        assert read_demands(saved(f"{top}\nOslo,0,2\nMoss,0,0\n"), network) == {("Oslo", "Moss"): 2}


def test_three_rows_with_no_headings_are_a_matrix_only_with_a_zero_diagonal():
    triangle = zx.Network.from_networkx(nx.cycle_graph(3))
    assert from_frame(pd.DataFrame(np.diag([1, 2], 1)), triangle) == {(0, 1): 1, (1, 2): 2}
    frame = pd.DataFrame([[0, 1, 5], [1, 2, 3], [0, 2, 4]])
    with pytest.raises(zx.InputError, match="a matrix or a list"):
        from_frame(frame, triangle)
    assert from_frame(frame.rename_axis("origin"), triangle)[1, 0] == 1


def test_a_frame_may_name_nodes_of_any_type():
    grid, pairs = nx.grid_2d_graph(2, 2), [(0, 0), (1, 1)]
    listed = pd.DataFrame({"from": pairs[:1], "to": pairs[1:], "demand": np.float32([0.1])})
    index = pd.MultiIndex.from_tuples(pairs)
    for frame in (listed, pd.DataFrame([[0, 0.1], [0, 0]], index, index)):
        assert zx.route(grid, frame).headroom == 20


@pytest.mark.parametrize(
    "text",
    [
        "from,to,demand\n1,Moss,2\n3,1,4\nTotal,,6\n",
        "1,Moss,2\n3,1,4\n",
        "Peak hour\n,1,Moss,3,All\n1,0,2,0,2\nMoss,0,0,0,0\n3,4,0,0,4\nAll,4,2,0,6\n",
        "origin,1,Moss,Total\n1,,2,2\n3,4,,4\n",
        '[[1, "Moss", 2], [3, 1, 4]]',
        '[{"from": 1, "to": "Moss", "demand": 2}, {"from": 3, "to": 1, "demand": 4}]',
    ],
)
def test_demands_are_read_without_their_network(text, tmp_path):
    (tmp_path / "demands").write_text(text)
    assert zx.read_demands(tmp_path / "demands") == {(1, "Moss"): 2, (3, 1): 4}


def test_a_table_that_only_its_network_explains_asks_for_it(tmp_path):
    (tmp_path / "demands").write_text(",Von,Nach,Menge\n0,1,3,2\n1,3,1,4\n")
    with pytest.raises(zx.InputError, match="give the network too"):
        zx.read_demands(tmp_path / "demands")
    assert zx.read_demands(tmp_path / "demands", zx.Network.from_edges([(1, 3)])) == {
        (1, 3): 2,
        (3, 1): 4,
    }
