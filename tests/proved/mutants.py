"""Certificates with random changes, to their values or to the text."""

import json

from tests.proved.claims import claimed
from tests.proved.packing import TYPES, array_of, entries_of, limits, packed
from tests.verify.documents import GONE, changed, encoded, places
from tests.verify.gzipped import DAMAGED, WHOLE, flipped

STATUSES = ["optimal", "bounded", "feasible", "infeasible", "undecided"]
STRANGERS = [
    *(0, 1, 2, -1, 10**30, 1.0, True, None, [], {}, [[]]),
    *("", "0", "-0", "007", ".5", "5.", "1/2", "1/0", "1/02", "1e0", "1E0", "1e-1", "1/2e1", "+1"),
    *("inf", "-inf", "unbounded", "uniform", "path", "k2r", {"truncated": 2}),
    *(*STATUSES, "layers", "lengths", "axes", "prices", {"rectilinear": [[0]]}),
]
FIELDS = {
    **dict.fromkeys(["unit", "infinity", "times", "drop", "constant", "headroom_at_least"], 1),
    **dict.fromkeys(["pins", "zones", "arcs", "parts", "cones", "flows"], ()),
    **dict.fromkeys(["partition", "placement", "axes"], ()),
    **dict.fromkeys(["table_unit", "unmet", "value", "denominator"], 1),
    **dict.fromkeys(["shifts", "ramps", "potentials", "of_edge", "link_costs", "classes"], ()),
}
FORMS = {"range", "base64", "sizes", "columns"}
STRANGE_LISTS = [
    *({"range": [0, size, 1]} for size in (1, 2, 3)),
    *(array_of("uint8", shape, [0, 1, 1]) for shape in ([3], [1, 3], [3, 1])),
    *({"sizes": sizes, "items": [0] * sum(sizes)} for sizes in ([], [0], [2], [3])),
    *({"columns": [[0]] * width} for width in (1, 2, 3)),
    *({"columns": {}}, {"columns": {"drop": [1]}}, {"along": [0], "columns": [[1]]}),
]
# What lenient readers of JSON take, and what only strict ones refuse.
SCRAPS = [
    *(bytes([byte]) for byte in b' \t\n\f\0,:"\\-0.e[]{}\x7f\x80\xff'),
    *(b"/**/", b"NaN", b"\\u0061", b"\\ud800", b"\\ud83d\\ude00", b"\\/", b"\\x", b"\xef\xbb\xbf"),
    *("é😀".encode(), b"\xc0\xaf", b"\xed\xa0\x80", b"\xf4\x90\x80\x80"),
]


def variant(rng, value, others):
    """Most often a value much like the old one, so that the file gets as far as the rules."""
    if rng.random() < 0.2:
        return rng.choice([*STRANGERS, GONE, GONE, GONE])
    if rng.random() < 0.05:  # the proved checker keeps lists of lists in another form
        return rng.choice([[value], [[value]], [[], value], [value, []]])
    if isinstance(value, dict):
        key = rng.choice(list(FIELDS))
        return value | {key: FIELDS[key]}
    if isinstance(value, list) and value:
        return rng.choice([value[::-1], value[1:], value[:-1], [*value, rng.choice(value)]])
    if isinstance(value, int) and rng.random() < 0.6:
        return rng.choice([value + 1, value - 1, 2 * value])
    return rng.choice([other for other in others if type(other) is type(value)])


def mutant(rng, document):
    text = encoded if rng.random() < 0.5 else lambda value: json.dumps(value).encode()
    if rng.random() < 0.1:
        return damaged(rng, text(document))
    section = rng.choice(["claim", "instance", "instance", "proof", "proof", "proof", None])
    return text(mutated(rng, document, section))


def double_mutant(rng, document):
    """A false claim and a second change. Any fault of syntax must come first in both checkers."""
    claim = document["claim"]
    key = rng.choice(list(claim))
    false = claim | {key: rng.choice(STATUSES if key == "status" else [0, "1/2", 1, 10**9])}
    return encoded(mutated(rng, document | {"claim": false}, rng.choice(["instance", "proof"])))


def forgery(rng, document):
    """A change to the proof or the instance, with the claim adjusted to it."""
    return encoded(claimed(mutated(rng, document, rng.choice(["instance", "proof"]))))


def packed_mutant(rng, document):
    """A packed file, with a change to a packed list or to any value in the file."""
    document = packed(rng, document)
    if rng.random() < 0.7:
        return encoded(with_changed_packing(rng, document))
    return mutant(rng, document)


def packed_forgery(rng, document):
    """Another entry in one array, with the claim adjusted to it."""
    document = packed(rng, document, share=1)
    arrays = [(w, v) for w, v in places(document) if isinstance(v, dict) and "base64" in v]
    way, array = rng.choice([(w, v) for w, v in arrays if w[-1] != "exponents"] or [((), None)])
    return encoded(claimed(changed(document, way, with_new_entry(rng, array)) if way else document))


def with_changed_packing(rng, document):
    lists = [(w, v) for w, v in places(document) if isinstance(v, dict) and FORMS & v.keys()]
    if not lists:
        return document
    way, value = rng.choice(lists)
    if rng.random() < 0.2:  # any form, where any list or item may be
        way = rng.choice([w for w, v in places(document) if isinstance(v, list | dict)])
        return changed(document, way, rng.choice([value, rng.choice(STRANGE_LISTS)]))
    change = (
        changed_array if "base64" in value else changed_range if "range" in value else regrouped
    )
    return changed(document, way, change(rng, value))


def with_new_entry(rng, array):
    """Often at the very edge of its own type, or of a wider one."""
    kind = rng.choice([array["type"], rng.choice(TYPES[:9])])
    entries, (least, most) = entries_of(array), limits(kind)
    at = rng.randrange(len(entries))
    near = entries[at] + 1, entries[at] - 1, entries[at] ^ 1, rng.choice(entries)
    entries[at] = rng.choice([least, most, most - 1, *near]) if most < 2**200 else near[0]
    fitting = (
        t for t in [kind, *TYPES] if limits(t)[0] <= min(entries) <= max(entries) <= limits(t)[1]
    )
    return array | array_of(next(fitting, kind), array["shape"], entries)


def changed_array(rng, array):
    if rng.random() < 0.4:
        return with_new_entry(rng, array)
    text, shape, at = array["base64"], array["shape"], rng.randrange(len(array["base64"]))
    count = len(entries_of(array))
    exponents = array_of("int16", shape, [rng.choice([0, 1, -1, 999, -999, 1000, -1000])] * count)
    choices = {
        "type": [*TYPES, "uint64", "int24", "int96", "int0", "int064", "int16448", "float32", 8],
        "shape": [
            *([], [count], [count, 1], [1, count], [count, 1, 1], shape[::-1], count),
            *([count + 1], [10**12, 0], [0], [-1], [2**32, 2**32], [2**64 + count], [str(count)]),
        ],
        "base64": [
            *(text[:at] + letter + text[at + 1 :] for letter in "AB/+=-_ \né"),
            *(text[:-1], text[:-4], text + "=", text + "AAAA", text + "\n", text.rstrip("=")),
            *(text[:-2] + "B=", text[:-3] + "B==", "=" + text, "", 0),
        ],
        "denominator": [1, 2, 0, -1, "2", 2**63, 10**30],
        "inf": [*entries_of(array)[:2], -1, 2**64, "inf"],
        "exponents": [
            *(exponents, exponents | {"denominator": 1}, exponents | {"shape": [count, 1]}),
            *([0] * count, {"range": [0, count, 1]}, 0),
        ],
        "sizes": [[count]],
    }
    key = rng.choice([*choices, "type", "shape", "base64"])
    return array | {key: rng.choice(choices[key])}


def changed_range(rng, value):
    bounds, at = list(value["range"]), rng.randrange(3)
    bounds[at] = rng.choice([bounds[at] + 1, bounds[at] - 1, 0, -1, 2**63 - 1, 2**63, "1"])
    return {"range": rng.choice([bounds, bounds, bounds, bounds[:2], [*bounds, 1], value])}


def regrouped(rng, value):
    """Groups or a table, with a part of it added, taken away or put in another's place."""
    if "sizes" in value:
        sizes = entries_of(s) if "base64" in (s := value["sizes"]) else s
        sizes = list(range(*sizes["range"]) if "range" in sizes else sizes)
        choices = [sizes[::-1], [*sizes, 0], [sum(sizes)], [sizes[0] + 1, *sizes[1:]], sizes[1:]]
        choices += [[sizes[0] + by, *sizes[1:], -by] for by in (1, 2**63)]
        choices += [
            [2**62, 2**62, 2**62, 2**62 + sum(sizes)]
        ]  # whose sum wraps round to the right one
        return value | {"sizes": rng.choice(choices)}
    columns = value["columns"]
    if isinstance(columns, dict):
        first, *others = columns
        choices = [{key: columns[key] for key in others}, columns | {"extra": columns[first]}, {}]
        return rng.choice([*({"columns": c} for c in choices), value | {"along": [0]}])
    choices = [columns[::-1], columns[1:], [*columns, columns[-1]], [[] for _ in columns], []]
    along = {"along": columns[0], "columns": columns[2:]}
    return rng.choice([*(value | {"columns": c} for c in choices), along, along])


def mutated(rng, document, section):
    everywhere = list(places(document))
    way, value = rng.choice([(w, v) for w, v in everywhere if section in (w[0], None)])
    others = [v for w, v in everywhere if len(w) == len(way)]
    return changed(document, way, variant(rng, value, others))


def damaged(rng, text):
    if rng.random() < 0.2:
        packed = rng.choice([*WHOLE.values(), *DAMAGED.values()])(text)
        return flipped(packed, rng.randrange(8 * 32)) if rng.random() < 0.3 else packed
    if rng.random() < 0.3:  # one name throughout, spelled in two ways
        scrap = rng.choice(SCRAPS)
        text = text.replace(b'"a"', b'"a' + scrap + b'"')
        return text.replace("é😀".encode(), b"\\u00e9\\ud83d\\ude00", 1).replace(b"\\/", b"/", 1)
    at = rng.randrange(len(text) + 1)
    return text[:at] + rng.choice(SCRAPS) + text[at + rng.randint(0, 1) :]
