"""`zeroext route`, and `zeroext verify` on what it writes."""

import contextlib
import csv
import json
import re
import signal
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from tests.oracles import ROOT

VALID = ROOT / "certificates" / "valid"


@pytest.fixture
def write(zeroext):
    def written(name, text):
        Path(name).write_text(text)
        return name

    written("net.csv", "from,to,capacity\na,x,5\nx,b,3\nx,c,4\n")
    written("list.csv", "from,to,demand\na,b,2\nc,a,1\n")
    return written


@pytest.mark.parametrize(
    ("name", "status", "headroom", "integer"),
    [
        ("unit-k23", "infeasible", "0.75", False),
        ("ring", "feasible", 1, False),
        ("islands", "infeasible", 0, False),
    ],
)
def test_either_answer_is_proved_and_exits_0(name, status, headroom, integer, zeroext):
    run = zeroext("route", VALID / f"{name}.json", "--json")
    answer = json.loads(run.out)
    assert (run.code, answer["verified"], answer["headroom_attained"]) == (0, True, True)
    assert (answer["status"], answer["headroom"], answer["integer"]) == (status, headroom, integer)
    again = zeroext("verify", f"{name}.cert.json", "--instance", VALID / f"{name}.json")
    assert (again.code, "not compared" in again.out) == (0, False)


@pytest.mark.parametrize(
    "text",
    [
        "from,to,demand\na,b,2\na,c,1\n",
        ",a,b,c\na,0,2,1\nb,2,0,0\nc,1,0,0\n",
        '[["a", "b", 2], ["a", "c", 1]]',
    ],
)
def test_a_list_a_matrix_and_json_give_the_same_routing(text, write, zeroext):
    demands = "--demands", write("d", text), "--opposite", "once"
    answer = json.loads(zeroext("route", "net.csv", *demands, "--json").out)
    assert (answer["headroom"], answer["integer"]) == ("1.5", True)
    assert answer["paths"] == [
        {"nodes": ["a", "x", "b"], "weight": 2},
        {"nodes": ["a", "x", "c"], "weight": 1},
    ]
    assert answer["bottleneck"]["links"] == [{"ends": ["x", "b"], "amount": 3, "length": 1}]


def test_half_integer_paths_are_called_so_with_no_word_on_whether_integer_ones_exist(zeroext):
    assert re.search(r"routing +4 paths, half-integer\n", zeroext("route", VALID / "ring.json").out)


def test_zero_demands_have_unbounded_headroom(write, zeroext):
    run = zeroext("route", "net.csv", "--demands", write("d.csv", "from,to,demand\na,b,0\n"))
    assert (run.code, "unbounded" in run.out) == (0, True)
    run = zeroext("route", "net.csv", "--demands", "d.csv", "--json")
    assert json.loads(run.out)["headroom"] == "unbounded"


def test_the_table_of_paths_keeps_names_as_text(write, zeroext):
    document = {"edges": [["=a", "\x1b[2J", 1]], "demands": [["=a", "\x1b[2J", 0.5]]}
    run = zeroext("route", write("odd.json", json.dumps(document)), "--paths", "paths.csv")
    assert (run.code, "\x1b" in run.out) == (0, False)
    assert list(csv.reader(Path("paths.csv").read_text().splitlines()))[1:] == [
        ["1", "'=a", "\\x1b[2J", "0.5", "0", "'=a", "0.5"],
        ["1", "'=a", "\\x1b[2J", "0.5", "1", "\\x1b[2J", "0.5"],
    ]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["net.csv"], "no demands"),
        (["six.json", "--method", "fast"], "at most 5 terminals"),
        (["net.csv", "--demands", "list.csv", "--method", "guess"], "auto, fast, paper"),
        (["net.csv", "--demands", "list.csv", "-o", "list.csv"], "would replace"),
        (["net.csv", "--demands", "absent.csv"], "absent.csv"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(arguments, complaint, write, zeroext):
    rows = [[0, 1, 1], [2, 3, 1], [4, 5, 1]]
    write("six.json", json.dumps({"edges": rows, "demands": rows}))
    run = zeroext("route", *arguments)
    assert (run.code, run.out, complaint in run.err) == (2, "", True), run.err
    assert not list(Path().glob("*.cert.json"))


@pytest.mark.parametrize(
    ("rows", "code", "ending"),
    [
        ("b,a,1\na,c,1\nb,a,1\nb,c,0", 0, "it is about net.csv"),
        ("a,b,3\na,c,1", 1, "it gives the demand 'a'-'b' the amount 2, not 3"),
        ("a,b,2", 1, 'it has the further demand "c"-"a"'),
        ("a,b,2\na,c,1\nx,c,1", 1, "it gives the demand 'x'-'c' the amount 0, not 1"),
    ],
)
def test_verify_compares_the_demands(rows, code, ending, write, zeroext):
    zeroext("route", "net.csv", "--demands", "list.csv")
    option = ["--demands", write("other.csv", f"from,to,demand\n{rows}\n")]
    run = zeroext("verify", "net.cert.json", "--instance", "net.csv", *option)
    assert (run.code, run.out[-len(ending) - 1 :]) == (code, f"{ending}\n")


def test_verify_does_not_take_one_question_s_certificate_for_another_s(write, zeroext):
    metric, demands = ["--metric", "uniform", "--terminals", "a,b"], ["--demands", "list.csv"]
    pins = ["--pins", write("pins.csv", "node,terminal\nx,a\n")]
    zeroext("route", "net.csv", *demands, "-o", "routed")
    zeroext("solve", "net.csv", *metric, "-o", "solved")
    for certificate, options in [
        ("routed", metric),
        ("routed", pins + demands),
        ("solved", demands),
    ]:
        assert zeroext("verify", certificate, "--instance", "net.csv", *options).code == 1
    write("net.csv", "from,to,capacity\na,x,5\nx,b,3\nx,c,5\n")
    assert zeroext("verify", "routed", "--instance", "net.csv", *demands).code == 1


def test_a_tiny_instance_loads_nothing_heavy(tmp_path):
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "zeroext",
        "route",
        VALID / "unit-k23.json",
    ]
    log = subprocess.run(command, capture_output=True, text=True, check=True, cwd=tmp_path).stderr
    loaded = {line.split("|")[-1].strip() for line in log.splitlines()}
    assert "numpy" in loaded
    assert not loaded & {"numba", "networkx", "highspy"}


ONE_WAY = {
    "list.csv": "from,to,demand\n1,3,4\n3,1,4\n",
    "matrix.csv": ",1,3\n1,0,4\n3,4,0\n",
    "rows.json": "[[1, 3, 4], [3, 1, 4]]",
    "records.json": '[{"from": 1, "to": 3, "demand": 4}, {"from": 3, "to": 1, "demand": 4}]',
    "graph.json": '{"graph": {"demands": {"1": {"3": 4}, "3": {"1": 4}}}}',
    "trips.tntp": "<NUMBER OF ZONES> 3\nOrigin 1\n3 : 4;\nOrigin 3\n1 : 4;\n",
    "sndlib.txt": "DEMANDS (\n a ( 1 3 ) 1 4 UNLIMITED\n b ( 3 1 ) 1 4 UNLIMITED\n)\n",
}
# From 3 to 1, the wide way passes through the zone 2.
ROADS = "<NUMBER OF NODES> 4\n<FIRST THRU NODE> 4\n" + "".join(
    f"{arc} ;\n" for arc in ["1 4 9", "4 3 9", "3 2 9", "2 1 9", "3 1 3"]
)


@pytest.mark.parametrize("name", ONE_WAY)
def test_directed_demands_get_one_verdict_in_every_format(name, write, zeroext):
    files = write("roads.tntp", ROADS), "--demands", write(name, ONE_WAY[name])
    run = zeroext("route", *files, "--directed", "--json")
    answer = json.loads(run.out)
    assert (run.code, answer["status"], answer["headroom"]) == (0, "infeasible", "0.75")
    assert answer["bottleneck"]["links"] == [{"ends": [3, 1], "amount": 3, "length": 1}]
    assert not re.search("undirected|added up|counts once", run.err)
    assert zeroext("verify", "roads.cert.json", "--instance", *files).code == 0


def test_a_directed_file_is_routed_on_its_arcs_unless_the_user_says_otherwise(write, zeroext):
    files = write("roads.tntp", ROADS), "--demands", write("trips", ONE_WAY["trips.tntp"])
    run, directed = (
        zeroext("route", *files, "--json"),
        zeroext("route", *files, "--directed", "--json"),
    )
    assert (run, json.loads(run.out)["directed"], run.err) == (directed, True, "")
    run = zeroext("route", *files, "--undirected", "--opposite", "sum", "--json")
    assert (json.loads(run.out)["headroom"], "zones" in run.err) == ("2.625", True)


def test_demands_may_name_groups_and_the_loads_are_written(write, zeroext):
    files = "--pins", write("pins.csv", "node,terminal\nb,=east\nc,=east\n")
    files += "--demands", write("groups.csv", "from,to,demand\na,=east,10\n")
    run = zeroext("route", "net.csv", *files, "--loads", "loads.csv")
    assert (run.code, "0.5: the demands fit when" in run.out) == (0, True)
    rows = list(csv.DictReader(Path("loads.csv").read_text().splitlines()))
    assert list(rows[0].values()) == ["a", "x", "5", "5", "5", "5"]
    assert sum(int(row["load"]) for row in rows[1:]) == 5
    assert zeroext("verify", "net.cert.json", "--instance", "net.csv", *files).code == 0


def test_a_time_limit_gives_both_bounds_and_exits_3(zeroext):
    files = ROOT / "examples/backbone.csv", "--demands", ROOT / "examples/matrix.csv"
    run = zeroext("route", *files, "--time-limit", 0, "--json")
    answer = json.loads(run.out)
    lower, upper = map(Fraction, answer["headroom_bounds"])
    assert (run.code, answer["verified"], answer["headroom_attained"]) == (3, True, False)
    assert lower < Fraction(125, 87) < upper
    assert "at least" in zeroext("route", *files, "--time-limit", 0).out


def test_bounds_are_shown_as_they_move_and_ctrl_c_keeps_them(zeroext, monkeypatch):
    shown = []

    def show(detail, share):
        shown.append(detail)
        if len(shown) == 3:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr("zeroext.cli.runner.progress", lambda _: contextlib.nullcontext(show))
    run = zeroext(
        "route", ROOT / "examples/backbone.csv", "--demands", ROOT / "examples/matrix.csv"
    )
    lower, upper = re.fullmatch(r"at least (.*), at most (.*)", shown[2]).groups()
    assert 0.5 < float(lower) < 125 / 87 < float(upper) < 3
    assert (run.code, "verified" in run.out) == (3, True)


def rows_of(name):
    return list(csv.DictReader(Path(name).read_text().splitlines()))


def test_a_cost_gives_the_cheapest_routing_with_its_prices(zeroext, write):
    write("tolls.csv", "from,to,capacity,toll\na,b,1,1\na,b,1,2\na,c,9,2\nc,b,9,2\n")
    question = "tolls.csv", "--demands", write("three.csv", "a,b,3\n"), "--cost", "toll"
    run = zeroext("route", *question, "--loads", "loads.csv", "--json")
    assert (run.code, json.loads(run.out)["value"]) == (0, 7)
    table = [(row["load"], row["cost"], row["price"]) for row in rows_of("loads.csv")]
    assert table == [("1", "1", "3"), ("1", "2", "2"), ("1", "2", "0"), ("1", "2", "0")]
    assert zeroext("verify", "tolls.cert.json", "--instance", *question).code == 0
    assert zeroext("verify", "tolls.cert.json", "--instance", *question[:-1], "1").code == 1
    assert re.search(r"least cost +7\n", zeroext("route", "tolls.cert.json", "-o", "again").out)
    assert "headroom" in zeroext("route", "tolls.cert.json", "-o", "again", "--cost", "none").out
    assert "only --method lp" in zeroext("route", *question, "--method", "fast").err


def test_with_no_header_a_cost_is_the_number_of_its_column(zeroext, write):
    question = write("bare.txt", "a b 5 7\n"), "--demands", write("two.csv", "a,b,2\n"), "--json"
    for cost, value in [("4", 14), ("1", 2)]:
        run = zeroext("route", *question, "--capacity", "3", "--cost", cost)
        assert json.loads(run.out)["value"] == value
    run = zeroext("route", write("three.txt", "a b 7\n"), *question[1:], "--cost", "3")
    assert "was taken as the capacity" in run.err


def test_demands_that_do_not_fit_have_their_share_written_or_may_go_unmet(zeroext, write):
    question = "net.csv", "--demands", write("six.csv", "a,b,6\n"), "--paths", "paths.csv"
    for more in ([], ["--cost", "1"]):
        run = zeroext("route", *question, *more)
        assert (run.code, "infeasible" in run.out) == (0, True)
        assert "paths for the share of each that does: 0.5" in run.err
        assert {row["amount"] for row in rows_of("paths.csv")} == {"3"}
    answer = json.loads(zeroext("route", *question, "--cost", "0", "--unmet", "1", "--json").out)
    assert (answer["throughput"], answer["unmet"]) == (3, [{"ends": ["a", "b"], "amount": 3}])


def test_failures_are_written_with_the_worst_first_and_only_as_far_as_the_time_goes(zeroext, write):
    write("ring.csv", "from,to,capacity\na,x,2\nx,b,2\na,b,4\n")
    question = "ring.csv", "--demands", write("three.csv", "a,b,3\n"), "--failures", "out.csv"
    for more in ([], ["--cost", "1"]):
        assert "do not fit after 1 of 3 single failures" in zeroext("route", *question, *more).out
        assert [row["headroom_exact"] for row in rows_of("out.csv")] == ["2/3", "4/3", "4/3"]
    run = zeroext("route", *question, "--cost", "1", "--time-limit", "0")
    assert (run.code, rows_of("out.csv")) == (3, [])
    assert "stopped before it came to 3 more links" in run.out
