"""z3 proves that whatever passes the rules is true, and that the proof needs each of them.

The models are tied to the real checker: it refuses their counterexamples, and accepts their
solutions. docs/trust.md lists the shapes below.
"""

import math
import random
import re
from fractions import Fraction
from functools import cache, partial

import pytest
import z3

from tests.oracles import k2r_distance
from tests.verify.documents import check
from tests.verify.model_bounds import Layer, Layers, Part, Potentials
from tests.verify.model_demands import Demands

K23 = [[k2r_distance(i, j) for j in range(5)] for i in range(5)]
CUT, LONG_CUT = [[0, 1], [1, 0]], [[0, 2], [2, 0]]
LINE, UNIFORM = [[0, 1, 2], [1, 0, 1], [2, 1, 0]], [[0, 1, 1], [1, 0, 1], [1, 1, 0]]
SCALENE, NO_METRIC = [[0, 4, 6], [4, 0, 8], [6, 8, 0]], [[0, 1, 3], [1, 0, 1], [3, 1, 0]]
RECTANGLE = [[0, 2, 3, 1], [2, 0, 1, 3], [3, 1, 0, 2], [1, 3, 2, 0]]
SIDES = [Layer(1, "pxyc", "ab cd", [0, 1, 1, 0], LONG_CUT), Layer(2, "", "ac", [0, 0, 1, 1], CUT)]
STAR, TRIANGLE = "ax bx cx", "ax bx by cy cz az xy yz zx"
K4, K23_EDGES = "ab ac bc ax bx cx", "ac ad ae bc bd be cx dx"
TREE = [("xy yz zx", "x"), ("yx", ""), ("zx", "y"), ("", ""), ("yz", "")]
LEAF = [("", "")]

SOUND = {
    "layers: K23": partial(
        Layers,
        *("abcde", K23, "ax bx cx dx ex ay by cy dy ey xy ac"),
        [Layer(2, "axyb cxd", "ab ac be cd ce de")],
    ),
    "layers: rectangle": partial(
        Layers, "abcd", RECTANGLE, "ax px bx cy dy xy ap pc", SIDES, pins={"p": "a"}
    ),
    "layers: star": partial(Layers, "abcde", K23, "ax cx dx ex", [Layer(2, "cxd", "ac ce de")]),
    "layers: line": partial(Layers, "abc", LINE, STAR, [Layer(1, "axc cx", "ac ba")]),
    "potentials: tree": partial(Potentials, "abc", UNIFORM, TRIANGLE, [Part("xyz", 2, TREE)]),
    "potentials: parts": partial(
        Potentials,
        *("abc", SCALENE, "ax bx py cy xy yz bz zo co ap pb"),
        [Part("xy", 3, [("xy", "")]), Part("z", 1, [("", "z"), *LEAF, *LEAF])],
        sources="a",
        pins={"p": "a"},
        gamma=3,
    ),
    "demands: room": partial(Demands, "abc", K4, "ab ac bc", Fraction(3, 2), CUT, "axb bx"),
    "demands: tight": partial(Demands, "abc", f"{STAR} ab", "ab ac bc", 1, LINE, "acb"),
    "demands: K23": partial(
        Demands, "abcde", K23_EDGES, "ab cd ce de", Fraction(3, 4), K23, is_exact=False
    ),
    "demands: apart": partial(Demands, "abc", STAR, "ab bc", 0, CUT),
    "demands: at most": partial(Demands, "abc", K4, "ab bc", 2, CUT, is_exact=False),
    "demands: idle": partial(Demands, "abc", STAR, "ab bc", None),
}
# Each of these breaks one rule by its very shape, whatever the numbers.
FLAWED = {
    "layers: no metric": partial(Layers, "abc", NO_METRIC, STAR, [Layer(1, "axc", "ac")]),
    "layers: no sum": partial(
        Layers, "abc", LINE, STAR, [Layer(1, "", "ab ac", [0, 1, 1], CUT)] * 2
    ),
    "potentials: no metric": partial(Potentials, "abc", NO_METRIC, "ax xy yc", [], sources="a"),
    "potentials: twice": partial(Potentials, "abc", UNIFORM, STAR, [Part("x", 1, LEAF)] * 2),
    "potentials: cut short": partial(
        Potentials, "abc", UNIFORM, STAR, [Part("x", 1, [("", "x"), *LEAF])]
    ),
    "potentials: outside": partial(
        Potentials, "abc", UNIFORM, "ax xy yc", [Part("x", 1, [("yx", "")])]
    ),
    "demands: no metric": partial(Demands, "abc", "ab bc", "ac", Fraction(2, 3), NO_METRIC),
}
SUFFICIENT = {
    "layers": ["signs", "1", "2", "3", "4", "5", "6", "7", "8", "9", "10"],
    "slackness": ["signs", "1", "2", "3", "7", "8", "9", "10", "11", "12"],
    "potentials": ["signs", "within", "1", "2", "3", "4", "5", "6", "13", "14", "15", "17"],
    "demands": ["signs", "1", "7", "8", "18", "19", "20", "21, positive", "21, equal", "22", "23"],
}
COMPLAINTS = {
    "signs": "is not an integer of at least 1",
    "within": "is not among the names allowed there",
    "1": "break the triangle inequality",
    "2": "the partition (lists|leaves out|separates)",
    "3": "the partition separates",
    "4": "the partition costs",
    "5": "the proof gives the bound",
    "6": "the status does not fit the bounds",
    "7": "does not start and end at terminals",
    "8": "over its capacity",
    "9": "the layers add up to",
    "10": "is not conserved",
    "11": r"\(2.2\) fails",
    "12": r"\(2.3\) fails",
    "13": "overfills the edge",
    "14": "is tied, or is in an earlier part",
    "15": "is too steep",
    "16": "a side leaves",
    "17": "before every case is covered",
    "18": "is not conserved",
    "19": "the demand .* gets",
    "20": "the partition (lists|leaves out)",
    "21, positive": "the bottleneck has",
    "21, equal": "the bottleneck has",
    "22": "the status does not fit the headroom",
    "23": "bounds the headroom",
}


@cache
def model_of(shape):
    return (SOUND | FLAWED)[shape]()


def shapes_for(theorem, among):
    return [name for name in among if name.startswith(theorem.replace("slackness", "layers"))]


def lies_of(model, theorem):
    """Slackness proves the partition optimal, whatever numbers are claimed."""
    if theorem == "slackness":
        return [z3.And(model.is_optimal, lie) for lie in model.not_optimal]
    return model.lies


def obeying(model, rules):
    return [*model.definitions, *(c for rule in rules for c in model.rules.get(rule, []))]


def solution(conditions, alternatives=(True,)):
    """Values that meet the conditions and one alternative, or None if z3 proves there are none."""
    context = z3.Context()  # so that z3's search does not depend on the tests that ran before
    common = z3.And(conditions).translate(context)
    for alternative in alternatives:
        goal = z3.Goal(ctx=context)
        goal.add(common, z3.And(alternative).translate(context))
        has_quantifiers = z3.Probe("has-quantifiers", context)(goal)
        solver = (
            z3.Tactic("qsat", context).solver() if has_quantifiers else z3.SimpleSolver(context)
        )
        solver.set(rlimit=10**9)  # in z3's own steps, so that a slow machine gets as many
        solver.add(goal)
        answer = solver.check()
        assert answer != z3.unknown, solver.reason_unknown()
        if answer == z3.sat:
            return solver.model().translate(z3.main_ctx())
    return None


def verdict_on(model, found):
    """The real checker's. Rational unknowns are scaled to integers, which no rule minds."""
    rationals = [found[name] for name in found if z3.is_rational_value(found[name])]
    scale = math.lcm(*(value.denominator_as_long() for value in rationals))

    def value(term):
        known = found.eval(term, model_completion=True)
        return z3.is_true(known) if z3.is_bool(known) else int(Fraction(str(known)) * scale)

    return check(model.written(value))


@pytest.mark.parametrize(
    ("theorem", "shape"),
    [(name, shape) for name in SUFFICIENT for shape in shapes_for(name, SOUND)],
)
def test_whatever_passes_the_rules_is_true(theorem, shape):
    model = model_of(shape)
    assert solution(obeying(model, SUFFICIENT[theorem]), lies_of(model, theorem)) is None


@pytest.mark.parametrize("shape", ["layers: rectangle", "layers: star", "layers: line"])
def test_slackness_follows_from_equal_bounds(shape):
    model = model_of(shape)
    failures = [z3.Not(z3.And(model.rules[rule])) for rule in ("11", "12")]
    assert solution(obeying(model, SUFFICIENT["layers"]), failures) is None


def counterexample(theorem, rule):
    """A false claim that passes the theorem's other rules, and as many more as it can."""
    for shape in reversed(shapes_for(theorem, SOUND | FLAWED)):
        model, kept = model_of(shape), [other for other in SUFFICIENT[theorem] if other != rule]
        if z3.is_true(z3.simplify(z3.And(model.rules.get(rule, [])))):
            continue
        conditions = [*obeying(model, kept), *model.exact, z3.Or(lies_of(model, theorem))]
        if (found := solution(conditions)) is None:
            continue
        for further in [other for other in model.rules if other not in SUFFICIENT[theorem]]:
            if (better := solution(conditions + model.rules[further])) is not None:
                found, conditions = better, conditions + model.rules[further]
        return model, found
    pytest.fail(f"the claims are true without the rule {rule}")


@pytest.mark.parametrize(
    ("theorem", "rule"), [(name, rule) for name, rules in SUFFICIENT.items() for rule in rules]
)
def test_without_any_one_rule_a_false_claim_passes_which_the_checker_refuses(theorem, rule):
    model, found = counterexample(theorem, rule)
    holds = {name: found.eval(z3.And(c), model_completion=True) for name, c in model.rules.items()}
    broken = [name for name, truth in holds.items() if z3.is_false(truth)]
    verdict = verdict_on(model, found)
    assert rule in broken
    assert not verdict.is_valid
    assert any(re.search(COMPLAINTS[name], verdict.message) for name in broken), verdict.message


@pytest.mark.parametrize("shape", SOUND)
def test_the_checker_accepts_solutions_of_all_the_rules(shape):
    """So the proofs are not vacuous. Random wishes steer z3 away from the solution of all zeros."""
    model, rng = model_of(shape), random.Random(shape)
    conditions, seen = [*obeying(model, model.rules), *model.exact], set()
    for turn in range(4):
        capacities = list(model.capacity.values())
        wishes = [c >= rng.randint(1, 9) for c in rng.sample(capacities, len(capacities) // 2)]
        if not isinstance(model, Demands):
            wishes += [model.is_optimal == (turn % 2 == 0), model.bound > 0]
        if isinstance(model, Potentials) and turn < 2:
            wishes.append(model.roundings[0] > 0)
        verdict = verdict_on(model, solution(conditions + wishes))
        seen.add(verdict.message.split(":")[0])
        assert verdict.is_valid, verdict.message
    assert seen == ({"VERIFIED"} if isinstance(model, Demands) else {"VERIFIED", "BOUNDED"})
