"""Give a random proof the claim that it would prove if it obeyed every other rule.

So the proved checker accepts a valid proof only if it finds the Python checker's very numbers. And
it must reject any other for the rule that it breaks, since a wrong number will not give it away.
"""

import re
from fractions import Fraction
from pathlib import Path

import zeroext_verify as checker
from tests.verify.documents import encoded

RULES_OF_THE_CLAIM = {4, 5, 6, 21, 30, 32, 34, 38, 47}


def reject(rule, fault):
    if rule in RULES_OF_THE_CLAIM:
        raise LENIENT["RejectedError"](rule, fault)


LENIENT = {"__name__": "lenient", "reject": reject}
SOURCE = Path(checker.__file__).read_text(encoding="utf-8")
exec(SOURCE.replace("raise RejectedError(", "reject("), LENIENT)


def complaint_about(certificate):
    try:
        return LENIENT["check"](encoded(certificate))[0].message
    except (ArithmeticError, LookupError, TypeError, ValueError):  # a broken rule left no number
        return ""


def amended(claim, complaint):
    """The claim with the number that the complaint asks for, or else None."""
    bound = "lower_bound" if "lower_bound" in claim else "upper_bound"
    if "does not fit the bounds 0 and 0" in complaint:
        return claim | {"status": "optimal"}
    if found := re.search(r"(costs|worth|bound) ([-0-9/]+), not", complaint):
        claim = claim | {bound if found[1] == "bound" else "value": found[2]}
        if "value" not in claim:
            return claim
        is_tight = Fraction(claim["value"]) == Fraction(claim[bound])
        return claim | {"status": "optimal" if is_tight else "bounded"}
    if found := re.search(r"capacity ([0-9/]+) for the demand ([1-9][0-9/]*)", complaint):
        most = Fraction(found[1]) / Fraction(found[2])
        status = "infeasible" if most < 1 else claim["status"]
        if most == Fraction(claim.get("headroom_at_least", -1)):
            return {"status": status, "headroom": str(most)}
        return claim | {"status": status, "headroom_at_most": str(most)}
    return {"status": "infeasible", "headroom": 0} if "has no path" in complaint else None


def claimed(certificate):
    for _ in range(2):
        if claim := amended(certificate["claim"], complaint_about(certificate)):
            certificate = certificate | {"claim": claim}
    return certificate
