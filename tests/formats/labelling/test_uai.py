"""A UAI model's cost is minus the logarithm of its factors' product."""

import itertools
import lzma
import math
import random
import re

import numpy as np
import pytest

import zeroext as zx
from tests.oracles import SHARED, needs_shared
from zeroext.base.watch import Watch, watch_for
from zeroext.formats.labelling import scanning
from zeroext.formats.labelling.read import ModelFiles
from zeroext.formats.reading import Reading
from zeroext.labelling import label_instance

POTTS = [[1, 0.5], [0.5, 1]]


def written(domains, factors, form="{!r}"):
    lines = ["MARKOV", str(len(domains)), " ".join(map(str, domains)), str(len(factors))]
    lines += [" ".join(map(str, (len(scope), *scope))) for scope, _ in factors]
    for _, table in factors:
        lines += ["", str(np.size(table)), " ".join(map(form.format, np.ravel(table).tolist()))]
    return "\n".join(lines) + "\n"


def random_factors(rng, domains):
    """Any tables, some with zeros, and several on one variable or pair, either way round."""
    scopes = [(), (0,), (1,), (3,), (0,), (0, 1), (2, 1), (1, 2), (3, 0), (2, 3), (2, 1)]
    factors = [(scope, np.exp(rng.normal(size=[domains[x] for x in scope]))) for scope in scopes]
    for _, table in factors[1:]:
        table.flat[1:] *= rng.random(table.size - 1) > 0.1
    return factors


def assert_same_energies(instance, domains, factors, tolerance):
    forbidden, count = instance.costs.forbidden, instance.costs.shape[1]
    for labels in itertools.product(range(count), repeat=len(domains)):
        is_inside = all(label < size for label, size in zip(labels, domains, strict=True))
        product = is_inside and math.prod(
            np.asarray(table)[tuple(labels[x] for x in scope)] for scope, table in factors
        )
        if forbidden is not None and forbidden[range(len(labels)), labels].any():
            assert not product
        else:
            cost = instance.cost(np.array(labels))
            if product:
                assert float(cost) == pytest.approx(-math.log(product), abs=tolerance)
            else:
                assert cost > instance.ceiling


@pytest.mark.parametrize("form", ["{!r}", "{:g}", "{:.6f}", "{:+.25E}"])
@pytest.mark.parametrize("domains", [(4, 4, 4, 4), (4, 3, 2, 3), (1, 3, 2, 1)])
def test_every_labelling_costs_what_the_note_says(saved, caplog, form, domains):
    factors = random_factors(np.random.default_rng(5), domains)
    printed = [(s, np.vectorize(lambda x: float(form.format(float(x))))(t)) for s, t in factors]
    instance = ModelFiles(saved(written(domains, printed, form))).model().instance()
    promised = float(re.search(r"within (\S+)", caplog.text)[1])
    assert promised < 1e-8
    assert_same_energies(instance, domains, printed, promised)
    assert len(instance.edges.tails) == 4


def test_the_logarithmic_form_is_the_same_model(saved):
    domains = (3, 2, 4, 3)
    factors = random_factors(np.random.default_rng(2), domains)
    with np.errstate(divide="ignore"):
        text = written(domains, [(scope, np.log(table)) for scope, table in factors])
    assert "-inf" in text
    for files in (
        ModelFiles(saved(text, ".LG")),
        ModelFiles(saved(lzma.compress(text.encode()), ".uai.lg.xz")),
        ModelFiles(saved(text), Reading("lg")),
    ):
        assert_same_energies(files.model().instance(), domains, factors, 1e-8)
    with pytest.raises(zx.InputError, match="--format lg"):
        ModelFiles(saved(text, ".uai")).model()
    huge = ModelFiles(saved("MARKOV 1 2 1 1 0 2 -1e295 0.5", ".lg")).model().instance()
    assert [huge.cost(np.array([label])) for label in (0, 1)] == [10**295, -0.5]


def test_a_potts_model_is_solved_as_one(saved):
    factors = [((x, x + 1), np.exp(np.eye(3) * (x + 1))) for x in range(3)]
    instance = ModelFiles(saved(written((3,) * 4, factors))).model().instance()
    assert instance.truncation == 1
    assert_same_energies(instance, (3,) * 4, factors, 1e-9)


@pytest.mark.parametrize("text", ["MARKOV 2 2 3 0", "MARKOV 2 2 3 1 1 0 2 1 1"])
def test_a_model_needs_no_pairs(saved, text):
    result = label_instance(ModelFiles(saved(text)).model().instance(), Watch())
    assert (result.value, zx.verify(result.certificate).is_valid) == (0, True)


def test_the_scan_agrees_with_python(monkeypatch):
    monkeypatch.setattr(scanning, "_BYTES_AT_ONCE", 50)
    rng = random.Random(0)
    pieces = ["0", "1", "25", "9" * 12, "0" * 11, ".", ".", "e", "E", "-", "+", "x"]
    words = ["".join(rng.choices(pieces, k=rng.randint(1, 6))) for _ in range(5000)]
    text = "".join(word + rng.choice([" ", "\t ", "\r\n"]) for word in words).rstrip()
    read = 0
    for word, value in zip(words, scanning.scanned(text.encode()).tolist(), strict=True):
        try:
            expected = float(word)
        except ValueError:
            assert math.isnan(value)
            continue
        if not (math.isnan(value) and re.search(r"[eE][+-]?0*[1-9]\d\d", word)):
            assert value == pytest.approx(expected, rel=1e-15, abs=0)
            read += 1
    assert read > 500


def test_an_entry_too_small_for_a_float_is_no_zero(saved):
    instance = ModelFiles(saved("BAYES 1 2 1 1 0 2 1e-400 1 # rare")).model().instance()
    assert float(instance.cost(np.array([0]))) == pytest.approx(400 * math.log(10))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("MARKOV 3 2 2 2 1 3 0 1 2 8 1 1 1 1 1 1 1 1", "factor 0 is on 3 variables"),
        ("MARKOV\n1000000000000\n2", "line 2: .*too short"),
        ("MARKOV 1 1000000000 0", "from 1 to 5000"),
        ("MARKOV 2000 " + "5000 " * 2000 + "0", "past the limit"),
        ("MARKOV 1 2 1\n1 4\n2 1 1", "line 2: a variable of factor 0 is 4"),
        ("MARKOV 1 2 1 1 0\n3 1 1 1", "line 2: factor 0 needs 2 entries"),
        ("MARKOV 1 2 1 1 0 2 1", "too short"),
        ("MARKOV 1 2 1 1 0 2 1 1\n7", "line 2: '7' follows"),
        ("MARKOV 1 2 1 1 0 2\n1\n-0.5", "line 3: factor 0 has the entry '-0.5'"),
        ("MARKOV 1 2 1 2 0 0 4 1 1 1 1", "twice"),
    ],
)
def test_a_damaged_model_is_refused_with_its_cause(saved, text, message):
    with pytest.raises(zx.InputError, match=message):
        ModelFiles(saved(text)).model()


@pytest.mark.parametrize(
    ("evidence", "pins"),
    [
        ("", [-1, -1]),
        ("0", [-1, -1]),
        ("1 1 0", [-1, 0]),
        ("1\n2 0 1 1 0\n", [1, 0]),
        ("2\n0 1\n1 0\n", [1, 0]),
        ("2\n1 0 1\n1 1 0\n", "2 samples"),
        ("1 2 0", "from 0 to 1"),
        ("1 0 2", "not a label"),
        ("2 0 1 0 0", "two values"),
    ],
)
def test_evidence_beside_the_model_pins_its_variables(tmp_path, evidence, pins):
    (tmp_path / "m.uai").write_text(written((2, 2), [((0, 1), POTTS)]))
    (tmp_path / "m.uai.evid").write_text(evidence)
    files = ModelFiles(tmp_path / "m.uai")
    if isinstance(pins, str):
        with pytest.raises(zx.InputError, match=pins):
            files.model().instance()
    else:
        assert files.model().instance().terminal_of.tolist() == pins


def test_a_mangled_model_never_crashes_the_reader(saved):
    rng, domains = random.Random(1), (3, 3, 2, 3)
    factors = random_factors(np.random.default_rng(1), domains)
    words = written(domains, factors, "{:g}").split()
    refused = 0
    for _ in range(300):
        mangled = list(words)
        mangled[rng.randrange(len(words))] = rng.choice(["", "0", "1", "2", "1e999", "x", "9" * 30])
        try:
            ModelFiles(saved(" ".join(mangled))).model().instance()
        except zx.InputError:
            refused += 1
    assert 0 < refused < 300


@needs_shared
def test_a_public_model_with_larger_factors_is_refused():
    with pytest.raises(zx.InputError, match="factor 2967 is on 3"):
        ModelFiles(SHARED / "data/uai/GeomSurf-7-gm256.uai.xz").model()


@needs_shared
@pytest.mark.parametrize(
    ("name", "logarithm"),
    [
        ("Segmentation_11", -135.82979659),
        ("ImageAlignment_12", -436.66941077),
        ("pdb1i24", -190.82603099),
    ],
)
def test_public_models_have_the_greatest_products_that_toulbar2_proves(name, logarithm):
    instance = ModelFiles(SHARED / f"data/uai/{name}.uai.xz").model().instance()
    result = label_instance(instance, watch_for(60))
    assert zx.verify(result.certificate).exit_code == 0
    assert -float(result.value) / math.log(10) == pytest.approx(logarithm, abs=1e-6)
