"""Building and changing certificates, for the tests of the checker."""

import copy
import json

import jsonschema

import zeroext_verify as checker
from tests.oracles import ROOT

FOLDER = ROOT / "certificates"
_STORED = {
    path.name.removesuffix(".cert.json"): json.loads(path.read_bytes())
    for path in sorted((FOLDER / "valid").glob("*.cert.json"))
}
# The plain ones, which tests can change field by field: those of versions 1 and 2, and all.
VALID = {name: document for name, document in _STORED.items() if document["version"] < 3}
_OF_VERSION_3 = ("strata", "smooth", "ragged", "odd-cycle", "valve", "tolls", "rationed")
PLAIN = VALID | {
    name: document
    for name, document in _STORED.items()
    if name.startswith(_OF_VERSION_3) and "packed" not in name
}
SCHEMA = jsonschema.Draft202012Validator(json.loads((FOLDER / "schema.json").read_bytes()))
GONE = object()


def encoded(document):
    return json.dumps(document, separators=(",", ":")).encode()


def check(document):
    return checker.check(encoded(document))[0]


def certificate(instance, partition, proof, value=0, bound=0, version=1):
    status = "optimal" if value == bound else "bounded"
    claim = {"status": status, "value": value, "lower_bound": bound}
    head = {"format": "zeroext-certificate", "version": version, "claim": claim}
    return {**head, "instance": instance, "partition": partition, "proof": proof}


def claiming(claim, instance, proof, **solution):
    """A certificate of version 3 with any claim."""
    head = {"format": "zeroext-certificate", "version": 3, "claim": claim}
    return {**head, "instance": instance, **solution, "proof": proof}


def bounds_claim(value, bound, side="lower_bound"):
    status = "optimal" if value == bound else "bounded"
    return {"status": status, "value": str(value), side: str(bound)}


def places(value, way=()):
    """The keys that lead to each value inside this one, and that value."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield (*way, key), value[key]
            yield from places(value[key], (*way, key))


def changed(document, way, new):
    """A copy with a new value at the end of these keys, or with none if it is GONE."""
    (key, *rest), result = way, copy.copy(document)
    if rest:
        result[key] = changed(document[key], rest, new)
    elif new is GONE:
        del result[key]
    else:
        result[key] = new
    return result


def file_with(document, *changes):
    """Each change is the keys that lead to a place, and its new value."""
    for place, new in zip(changes[::2], changes[1::2], strict=True):
        way = [int(key) if key.isdigit() else key for key in place.split()]
        document = changed(document, way, new)
    return encoded(document)
