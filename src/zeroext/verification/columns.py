"""Columns of exact numbers, a certificate's and the user's, side by side."""

import math

import numpy as np

import zeroext_verify as checker
from zeroext.base.exact import Integers, ratio
from zeroext_verify import Numbers


def differ(one: Numbers, other: Numbers) -> Integers:
    """Where two columns differ. The numerator of an infinite entry means nothing."""
    common = math.lcm(one.denominator, other.denominator)
    left, right = (checker.scaled(x.numerators, common // x.denominator) for x in (one, other))
    left_infinite, right_infinite = (
        False if x.infinite is None else x.infinite for x in (one, other)
    )
    return np.where(left_infinite | right_infinite, left_infinite != right_infinite, left != right)


def shown(column: Numbers, i: int) -> str:
    """A stranger's number may be too long to print, which the checker's `show` allows for."""
    if column.infinite is not None and column.infinite[i]:
        return "inf"
    return checker.show(ratio(int(column.numerators[i]), column.denominator))
