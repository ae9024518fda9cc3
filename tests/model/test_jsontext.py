"""Rows written by NumPy are those that the JSON library writes."""

import json

import numpy as np
import pytest

from zeroext.model.jsontext import Columns, Picked, Rows, json_names, pieces

TYPES = [np.int8, np.uint8, np.int16, np.int32, np.uint32, np.int64, np.uint64]


def assert_written_as(columns, rows):
    expected = "".join(pieces({"rows": Rows(map(json.dumps, rows))}))
    assert "".join(pieces({"rows": columns})) == expected


@pytest.mark.parametrize("dtype", TYPES)
@pytest.mark.parametrize("count", [0, 3, 9000])
def test_integers_of_every_width_length_and_sign(dtype, count):
    rng, limits = np.random.default_rng(count), np.iinfo(dtype)
    values = rng.integers(limits.min, limits.max, (count, 5), dtype, endpoint=True)
    values >>= rng.integers(0, limits.bits, values.shape, dtype)
    values[:1, :3] = limits.min, 0, limits.max
    rows = [[row[0], row] for row in values.tolist()]
    assert_written_as(Columns("[{}, [{}]]", values[:, 0], values), rows)


@pytest.mark.parametrize("last", ["short", "long" * 50])
@pytest.mark.parametrize("factor", [1, 10**30])
def test_names_of_any_length_beside_numbers_of_any_size(last, factor):
    names = [0, -17, "", "{}", 'é"\0\n', last]
    texts, picks = json_names(names), np.random.default_rng(1).integers(0, 6, (500, 2))
    amounts = np.array([i * factor for i in range(500)])
    rows = [[names[a], [names[a], names[b]], i * factor] for i, (a, b) in enumerate(picks)]
    columns = Columns("[{}, [{}], {}]", Picked(texts, picks[:, 0]), Picked(texts, picks), amounts)
    assert_written_as(columns, rows)


@pytest.mark.parametrize(
    "integers", [range(0), range(1, 60_000), range(500, -900, -3), range(2**63 - 400, 2**63 + 4)]
)
@pytest.mark.parametrize("more", [(), ("a", 10**30, (0, 1), "(0, 1)"), ("long" * 50,)])
def test_a_range_of_names_is_written_as_its_list_would_be(integers, more):
    texts, listed = json_names(integers, more), list(json_names([*integers, *more]))
    assert list(texts) == [texts[i] for i in range(len(texts))] == listed
    assert texts.array() == json.dumps(list(map(json.loads, listed)))
    picks = np.random.default_rng(2).permutation(len(listed))[:1000]
    assert texts.array(picks) == json.dumps([json.loads(listed[i]) for i in picks])
