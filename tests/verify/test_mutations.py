"""Each check in the checker is needed: without it, some known file gets another verdict.

A verdict is the exit code and the line. A mutant that ends in a traceback has another, too.
"""

import ast
import copy
import sys
from pathlib import Path

import pytest

import zeroext_verify as checker
from tests.verify import hostile, random_tables
from tests.verify.documents import FOLDER, encoded
from tests.verify.faults import FAULTS
from tests.verify.random_potentials import random_certificates

TREE = ast.parse(Path(checker.__file__).read_text(encoding="utf-8"))
# Without its check, a mutant would ask for terabytes on these. Smaller ones stand in for them.
DANGEROUS = ("range-past-the-limit", "sizes-overflow")
STORED = sorted(FOLDER.glob("*/*.cert.json"))
FILES = [path.read_bytes() for path in STORED if not path.name.startswith(DANGEROUS)]
FILES += [data for data, _ in FAULTS]
FILES += [encoded(document) for document, *_ in random_certificates("terminals", 10, 4)]

# The budget's checks are tried on small files, with a budget to match.
LIMITS = ["FREE_STEPS", "STEPS_A_BYTE", "FREE_ROOM", "ROOM_A_BYTE", "FREE_ENTRIES", "FREE_GRAPH"]
WAYS = ["PIECE", "FEW", "CALL_STEPS"]  # and its other ways with settings to match


def within(steps=10**12, room=10**9, entries=10**7, graph=0):
    return dict(zip(LIMITS, [steps, 0, room, 0, entries, graph], strict=True))


COSTLY = [
    (hostile.matrix(12), within(steps=10**5)),
    (hostile.long_graph(30), within(steps=10**5)),
    (hostile.long_graph(30), within(steps=10**5, graph=30)),
    (hostile.long_graph(100), within(room=10**4)),
    (hostile.long_graph(100), within(steps=10**5)),
    (hostile.many_classes(200), within(steps=10**5)),
    (hostile.crowded_layers(3), within(steps=10**4)),
    (hostile.many_denominators(3), within()),
    (hostile.many_terms(15), within(steps=10**5)),
    (hostile.wide_part(12), within(room=10**5)),
    (hostile.crowded_part(1000, 10), within(steps=10**4 * 5)),
    (hostile.long_products(20), within(steps=10**7)),
    (hostile.high_cones(20), within(room=10**6)),
    (hostile.idle_cones(300, "k2r"), within(room=10**6)),
    (hostile.idle_cones(300, "path"), within(steps=10**6)),
    (hostile.long_denominator(4000), within(room=10**6)),
    (hostile.long_range(1000), within(entries=100)),
    (hostile.long_range(2**63 - 1), within(entries=2**64)),
    (hostile.long_factor(1000), within(room=10**6)),
    (hostile.long_factor(1000), within(steps=10**5)),
    (hostile.long_factor(10, [hostile.LONG] * 10), within(steps=10**6)),
    (hostile.many_searches(100), within(steps=10**6)),
    (hostile.many_searches(100), within(steps=10**7)),
    (hostile.many_searches(1), within(steps=300)),
    (hostile.many_balls(100), within(steps=10**6)),
    (hostile.fine_units(), within()),
    (hostile.short_costs(100), within(room=10**4)),
    (hostile.many_shifts(10, 30), within(steps=20_000)),
    (hostile.many_shifts(2000, 200, 2**40), within(room=5 * 10**6)),
    (hostile.many_pieces(400), within(steps=5 * 10**5) | {"PIECE": 1}),
    (hostile.crowded_part(10, 2, steps=[]), {"PIECE": 1}),
]
BY_DIAGONALS = {"FEW": 0, "CALL_STEPS": 0}
COSTLY += [(file, BY_DIAGONALS) for file, *_ in random_tables.random_certificates(0, 20)]
CHECKING_CALLS = (
    *("check", "require"),
    *("expect", "fields", "one_of", "integer", "equally_long", "ratio"),
    *("spend", "pay_for", "refuse_unless", "allow_for", "common_denominator"),
)

# These only choose a quicker way to the same verdict, or a lower price.
SHORTCUTS = {
    "product_type: a >> 63",
    "product_type: b >> 63",
    "lists: length is None",
    "lists: set(map(len, rows)) <= {length}",
    "Names: not isinstance(names, range)",
    "Names: isinstance(self.listed, list)",
    "Reader: least is not None",
    "Reader: all_are({int}, listed(value, what))",
    "Metric: self.form == 'distances'",
    "Reader: len(values) > FEW",
    "in_runs: len(run) > 1",
    "all_distances: size <= FEW",
    "all_distances: table.dtype == LONG",
    "Pairs: not len(tails)",
    "partition_verdict: proved != cost",
    "Pairs: has_repeats(self.keys(self.tails, self.heads))",
    "Potentials: len(part.nodes) * terms.width > PIECE",
    "Terms: self.instance.costs is None",
    "MetricTerms: self.metric.size > MANY_LABELS",
    "layout_for: terms.instance.costs is None or not is_dense",
    "layout_for: terms.instance.costs is None",
    "layout_for: not is_dense",
    "TableTerms: len(own) > FEW",
    "WholeMetric: metric.reach",
    "WholeMetric: metric.form == 'k2r'",
    "Case: totals.dtype == LONG != kind",
    "Case: len(rows) > len(self.least)",
    "Case: 4 * len(nodes) > len(self.least)",
    "Case: 0 < len(self.totals) < 1000",
    "Budget: self.refuse_unless(6 * cells * price <= self.steps, 'the par",
    "Meter: is_too_early",
    "Meter: budget.refuse_unless(is_too_early or to_come <= budget.steps",
}
# These bear on no verdict within the limits. Other tests need them.
TESTED_ELSEWHERE = {"ByNode: raise KeyError(node)", "Budget: not self.is_limited"}


def called(node):
    function = node.func if isinstance(node, ast.Call) else None
    return getattr(function, "id", None) or getattr(function, "attr", "")


def weakenings(node):
    """Parts of this node that check something, each with a stand-in that does not."""
    if isinstance(node, ast.Raise):
        yield node, ast.Pass()
    elif isinstance(node, ast.BoolOp):
        neutral = ast.Constant(isinstance(node.op, ast.And))
        yield from ((operand, neutral) for operand in node.values)
    elif isinstance(node, ast.Expr) and called(node.value).startswith(CHECKING_CALLS):
        yield node, ast.Pass()


def mutants():
    """A top-level definition, a check in it, and the stand-in."""
    for definition in filter(lambda node: hasattr(node, "name"), TREE.body):
        for node in ast.walk(definition):
            for target, stand_in in weakenings(node):
                label = f"{definition.name}: {ast.unparse(target)[:60]}"
                if label not in SHORTCUTS | TESTED_ELSEWHERE:
                    yield pytest.param(definition, target, stand_in, id=label)


def compiled(definition):
    module = ast.fix_missing_locations(ast.Module([definition], []))
    return compile(module, checker.__file__, "exec")


CODE = {definition: compiled(definition) for definition in TREE.body}


CASES = [(data, {}) for data in FILES] + [(encoded(file), limits) for file, limits in COSTLY]


def verdicts(code, cases):
    namespace = {"__name__": "mutant"}
    for piece in code.values():
        exec(piece, namespace)
    usual = {name: namespace[name] for name in LIMITS + WAYS}
    for data, limits in cases:
        namespace.update(usual | limits)
        try:
            yield namespace["check"](data)[0]
        except Exception as error:
            yield type(error)


@pytest.fixture(scope="module")
def expected():
    """Each case's verdict, and the lines that it runs. Only those can show a mutant up."""
    lines, outcomes, earlier = set(), [], sys.gettrace()

    def trace(frame, *_):
        lines.add(frame.f_lineno)
        return trace

    sys.settrace(lambda frame, *_: trace if frame.f_code.co_filename == checker.__file__ else None)
    try:
        for verdict in verdicts(CODE, CASES):
            outcomes.append((verdict, set(lines)))
            lines.clear()
    finally:
        sys.settrace(earlier)
    return outcomes


def test_the_checker_put_together_unchanged_gives_its_own_verdicts(expected):
    """So a mutant's other verdict comes from its mutation."""
    own = [verdict for verdict, _ in expected]
    assert own == list(verdicts(CODE, CASES))
    assert own[: len(FILES)] == [checker.check(data)[0] for data in FILES]


@pytest.mark.parametrize(("definition", "target", "stand_in"), list(mutants()))
def test_some_file_needs_this_check(definition, target, stand_in, expected):
    mutant = copy.deepcopy(definition, {id(target): stand_in})  # the memo takes it for the copy
    tried = [i for i, (_, lines) in enumerate(expected) if target.lineno in lines]
    got = verdicts(CODE | {definition: compiled(mutant)}, [CASES[i] for i in tried])
    assert any(verdict != expected[i][0] for verdict, i in zip(got, tried, strict=True))
