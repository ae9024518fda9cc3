"""Packed lists hold what the plain ones do, and large certificates of every kind are accepted."""

import json
from fractions import Fraction

import numpy as np
import pytest

import zeroext as zx
from tests.proved.large import LARGE
from tests.proved.packing import TYPES, entries_of, limits
from tests.verify.documents import SCHEMA
from zeroext.proofs.certificate import encoded
from zeroext.proofs.writing import text
from zeroext.proofs.writing.lists import NewNames, Quotients

LONG = 30_000  # entries, which no document holds plain


def written(value):
    return json.loads(encoded({"list": value}))["list"]


def as_array(entries):
    fits = all(-(2**63) <= entry < 2**63 for entry in entries)
    return np.array(entries, np.int64 if fits else object)


@pytest.mark.parametrize("kind", TYPES[:9])
def test_integers_get_the_narrowest_type_that_holds_them(kind):
    least, most = limits(kind)
    entries = [least, most, 0] * 20_001  # more than one block of base64
    array = written(as_array(entries))
    assert (array["type"], array["shape"], entries_of(array)) == (kind, [len(entries)], entries)
    for beyond in (least - 1, most + 1):
        wider = written(as_array([*entries, beyond]))
        assert wider["type"] != kind
        assert entries_of(wider) == [*entries, beyond]


def test_an_array_is_written_row_by_row_whatever_its_order_in_memory():
    entries = np.arange(2 * LONG, dtype=">i4").reshape(2, LONG).T
    array = written(entries)
    assert (array["shape"], entries_of(array)) == ([LONG, 2], entries.ravel().tolist())


def test_only_equal_steps_make_a_range():
    steps = np.arange(5, 3 * LONG, 3)
    assert list(range(*written(steps)["range"])) == steps.tolist()
    steps[[10, 11]] = steps[[11, 10]]
    assert entries_of(written(steps)) == steps.tolist()


def test_ranges_past_the_checkers_limit_become_arrays(monkeypatch):
    monkeypatch.setattr(text, "FREE_ENTRIES", LONG)
    assert "range" in written(np.arange(LONG))
    assert entries_of(written(np.arange(7, 6 * LONG, 3))) == list(range(7, 6 * LONG, 3))


@pytest.mark.parametrize(
    "names",
    [range(1, LONG), range(LONG, -LONG, -3), range(2**63 - LONG, 2**63 + 4), [*range(LONG), "a"]],
)
def test_names_are_written_as_they_are(names):
    found = written(NewNames(names))
    if isinstance(found, dict):
        found = range(*found["range"]) if "range" in found else entries_of(found)
    assert list(found) == list(names)


@pytest.mark.parametrize("largest", [0, 254, 255, 2**63 - 1, 2**127 - 1])
def test_infinity_is_marked_by_an_integer_that_no_other_entry_has(largest):
    is_infinite = np.arange(LONG) % 3 == 0
    array = written(Quotients(as_array([largest] * LONG), 7, is_infinite))
    found = ["inf" if entry == array["inf"] else entry for entry in entries_of(array)]
    assert (found, array["denominator"]) == (["inf", largest, largest] * (LONG // 3), 7)


@pytest.mark.parametrize("name", LARGE)
def test_a_large_certificate_is_packed_accepted_and_about_its_own_instance(name, tmp_path, zeroext):
    path = tmp_path / "large.cert.json"
    LARGE[name]().certificate.save(path)
    document = json.loads(path.read_bytes())
    SCHEMA.validate(document)
    assert "columns" in document["instance"]["arcs" if name.startswith("directed") else "edges"]
    kind = ["--kind", "multiflow"] * name.endswith("flow")
    run = zeroext("verify", path, "--instance", path, *kind)
    assert run.code in (0, 3), run.out


def test_a_small_certificate_is_plain_throughout():
    costs = np.random.default_rng(2).uniform(0, 9, (15, 20, 4))
    data = zx.label(zx.Network.grid((15, 20), 2), costs).certificate.to_bytes()
    assert not any(form in data for form in (b"base64", b"range", b"columns", b"sizes"))
    assert [Fraction(cost) for cost in json.loads(data)["instance"]["costs"][0]] == [
        Fraction(str(cost)) for cost in costs[0, 0]
    ]
