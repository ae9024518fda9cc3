"""Certificates whose numbers are magnified to the edge of an integer type.

The largest then just fits the type, or just does not, so sums of a few of them overflow it.
"""

from fractions import Fraction

from tests.proved.claims import claimed
from tests.verify.documents import changed, places

BITS = [7, 8, 15, 16, 31, 32, 53, 58, 60, 61, 62, 63, 63, 64, 127, 128]


def is_amount(way):
    """Whether these keys lead to a capacity, a cost or a demand, or to what stands for infinity."""
    if way[0] == "instance" and way[1:2] in (("edges",), ("arcs",), ("demands",)):
        return way[3:] == (2,)
    return is_own_cost(way) or way == ("proof", "infinity")


def is_entry(way):
    return way[:3] == ("instance", "pairs", "entries") or way == ("proof", "table_unit")


def is_own_cost(way):
    return way[:2] in (("instance", "costs"), ("instance", "constant"))


def is_price(way):
    return way[:2] in (("instance", "link_costs"), ("instance", "unmet"), ("proof", "prices"))


def is_weight(way):
    is_in_row = way[-3::2] in (("arcs", 2), ("links", 1))
    return way[0] == "proof" and (way[-1] == "weight" or is_in_row)


def is_height(way):
    is_in_row = way[-4:-1:2] in (("cones", 2), ("potentials", 2), ("shifts", 1))
    return (
        is_in_row or way[-3::2] in (("cones", 4), ("shifts", 3), ("ramps", 1)) or way[-1] == "drop"
    )


def is_length(way):
    return way[:2] == ("proof", "lengths") and way[3:] == (2,)


def is_coordinate(way):
    return way[0] == "placement" or "rectilinear" in way


def ways_to_magnify(document):
    """Each is some tests of which numbers grow together, so that a valid proof stays valid."""
    proof = document["proof"]
    if proof["kind"] == "potentials":

        def is_scale(way):
            return way[:2] == ("proof", "parts") and way[3:] == ("denominator",)

        in_units = [is_weight, is_height] if "unit" in proof else []
        ways = [[is_amount, *in_units], [is_scale, is_height]]
        if "table_unit" in proof and "infinity" not in proof:
            ways.append([is_entry, is_own_cost, is_height])
        return ways
    ways = [[is_amount, is_weight], [is_weight, lambda way: way[-1] == "denominator"]]
    own = {"lengths": is_length, "axes": is_coordinate, "prices": is_price}
    return ways + [[own[kind]] for kind in own if kind == proof["kind"]]


def magnified(rng, document):
    """The plain document with larger numbers, and with the claim adjusted to them."""
    tests = rng.choice(ways_to_magnify(document))
    numbers = {
        way: Fraction(value)
        for way, value in places(document)
        if isinstance(value, int | str) and value != "inf" and any(test(way) for test in tests)
    }
    largest = max(map(abs, numbers.values()), default=0) or 1
    factor = max(1, (2 ** rng.choice(BITS) - 1) // largest + (rng.random() < 0.3))
    for way, number in numbers.items():
        grown = number * factor
        document = changed(document, way, int(grown) if grown.denominator == 1 else str(grown))
    return claimed(document)
