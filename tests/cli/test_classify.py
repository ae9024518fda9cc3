"""`zeroext classify`, as users run it."""

import io
import json
import sys
from pathlib import Path

import networkx as nx
import pytest

import zeroext as zx
from tests.structure.graphs import bipartite_graphs, connected_graphs


def fields(run):
    assert run.code == 0, run.err
    pairs = (line.strip().split("  ", 1) for line in run.out.splitlines())
    return {label: value.strip() for label, value in pairs}


def describe(zeroext, graph):
    nx.write_edgelist(nx.convert_node_labels_to_integers(graph), "metric.txt", data=False)
    return fields(zeroext("classify", "metric.txt"))


def pipe(monkeypatch, data):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("matrix.csv", ",a,b,c\na,0,0.5,2\nb,0.5,0,1.5\nc,2,1.5,0\n"),
        ("titled.csv", "East\nfrom,to,length\na,b,0.5\nb,c,1.5\n"),
        ("graph.csv", "from,to,length\na,b,0.5\nb,c,1.5\n"),
        ("metric.json", '{"graph": [["a", "b", 0.5], ["b", "c", 1.5]]}'),
        (
            "instance.json",
            '{"terminals": ["a", "b", "c"], "edges": [["a", "x", 7]],'
            ' "metric": {"distances": [[0, 0.5, 2], [0.5, 0, 1.5], [2, 1.5, 0]]}}',
        ),
    ],
)
def test_every_kind_of_file_and_standard_input_give_one_answer(zeroext, monkeypatch, name, text):
    Path(name).write_text(text)
    pipe(monkeypatch, text.encode())
    for source in (name, "-"):
        answer = json.loads(zeroext("classify", source, "--json").out)
        assert (answer["class"], answer["verdict"]) == ("path", "tractable")
        assert answer["support"] == [["a", "b"], ["b", "c"]]
        assert [orbit["length"] for orbit in answer["orbits"]] == ["0.5", "1.5"]


def test_each_no_comes_with_its_witness(zeroext):
    triangle = describe(zeroext, nx.complete_graph(3))
    assert triangle["verdict"] == "NP-hard"
    assert triangle["bipartite"] == "no: the circuit 0, 1, 2 is odd"
    assert triangle["modular"] == "no: 0, 1, 2 have no median"
    hexagon = describe(zeroext, nx.cycle_graph(6))
    assert hexagon["hereditary modular"] == "no: the circuit 0, 1, 2, 3, 4, 5 is isometric"
    k23 = describe(zeroext, nx.complete_bipartite_graph(2, 3))
    assert k23["median"] == "no: 2, 3, 4 have two medians, 0, 1"
    assert k23["its graph H_1"].startswith("K_{2,3} on")
    chain = describe(zeroext, nx.complete_bipartite_graph(3, 3))["orientable"]
    arcs = chain.removeprefix("no: across 4-circuits, ").split(" forces ")
    assert arcs[0].split("->") == arcs[-1].split("->")[::-1]


def test_a_frame_that_is_not_sparse_shows_the_orbit_at_fault(zeroext):
    frame = next(g for g in bipartite_graphs(8) if zx.classify(g).name == "frame, not sparse")
    answer = describe(zeroext, frame)
    assert (answer["frame"], answer["verdict"]) == ("yes", "tractable, by linear programming")
    assert answer["sparse frame"] == "no: the graph of orbit 1 is neither K_2 nor K_{2,r}"
    assert "K_" not in answer["its graph H_1"]


def test_a_large_metric_fits_on_a_screen(zeroext):
    answer = describe(zeroext, nx.grid_2d_graph(10, 10))
    assert answer["orbits"].startswith("18 in all")
    assert max(map(len, answer.values())) < 200


def test_terminals_choose_among_the_points(zeroext):
    Path("star.txt").write_text("hub a\nhub b\nhub c\n")
    assert fields(zeroext("classify", "star.txt"))["class"] == "tree"
    assert fields(zeroext("classify", "star.txt", "--terminals", "a,b,c"))["verdict"] == "NP-hard"


def test_graph6_gets_one_verdict_a_line(zeroext, monkeypatch):
    data = b"".join(nx.to_graph6_bytes(g, header=False) for g in connected_graphs(5)) + b"A?\n"
    pipe(monkeypatch, data)
    rows = [line.split("\t") for line in zeroext("classify", "-").out.splitlines()]
    assert [row[0] for row in rows] == data.decode().split()
    assert sum("median" in row[2].split(",") for row in rows) == 4
    assert rows[-1][1] == "not connected"
    Path("five.g6").write_bytes(data)
    lines = zeroext("classify", "five.g6", "--json").out.splitlines()
    assert [json.loads(line)["class"] for line in lines] == [row[1] for row in rows]


def test_points_that_look_alike_get_a_note(zeroext):
    Path("m.csv").write_text("Oslo,Alta,1\noslo,Alta,2\n")
    assert "'Oslo' and 'oslo'" in zeroext("classify", "m.csv").err


def test_names_cannot_act_on_the_terminal(zeroext):
    Path("m.json").write_text(json.dumps({"graph": [["\x1b[2Ja", "b\nverdict  forged"]]}))
    run = zeroext("classify", "m.json")
    assert "\x1b" not in run.out
    assert fields(run)["verdict"].startswith("tractable")


@pytest.mark.parametrize(
    ("name", "text", "complaint"),
    [
        ("m.csv", ",a,b,c\na,0,1,3\nb,1,0,1\nc,3,1,0\n", "triangle inequality"),
        ("m.txt", "a b\nc d\n", "no path from"),
        ("m.g6", "A_\nD~\n", "m.g6: line 2"),
        ("m.txt", "", "empty"),
        ("m.json", "3", "needs terminals"),
        ("m.json", "null", "needs terminals"),
    ],
)
def test_bad_files_get_one_error_and_no_verdict(zeroext, name, text, complaint):
    Path(name).write_text(text)
    run = zeroext("classify", name)
    assert (run.code, run.out) == (2, "")
    assert complaint in run.err
