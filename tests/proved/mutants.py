"""Certificates with random changes, to their values or to the text."""

import json

from tests.proved.claims import claimed
from tests.verify.documents import GONE, changed, encoded, places
from tests.verify.gzipped import DAMAGED, WHOLE, flipped

STATUSES = ["optimal", "bounded", "feasible", "infeasible", "undecided"]
STRANGERS = [
    *(0, 1, 2, -1, 10**30, 1.0, True, None, [], {}, [[]]),
    *("", "0", "-0", "007", ".5", "5.", "1/2", "1/0", "1/02", "1e0", "1E0", "1e-1", "1/2e1", "+1"),
    *("inf", "-inf", "unbounded", "uniform", "path", "k2r", {"truncated": 2}),
    *(*STATUSES, "layers", "lengths"),
]
FIELDS = {
    **dict.fromkeys(["unit", "infinity", "times", "drop", "constant", "headroom_at_least"], 1),
    **dict.fromkeys(["pins", "zones", "arcs", "parts", "cones", "flows", "partition"], ()),
}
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
    """Only with spaces does the Python checker read a list of edges or arcs as a table."""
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
