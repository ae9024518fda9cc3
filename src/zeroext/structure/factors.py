"""The factors of a metric whose points are all tuples, and whose distances add up over the places.

Two edges uv and xy of the support graph are *related* if d(u, x) − d(v, x) ≠ d(u, y) − d(v, y)
(Djoković and Winkler). Edges of different factors never are. It is enough to take uv from a
spanning tree (Feder 1992). Whatever that gives is checked against the whole table.
"""

import math

import numpy as np

from zeroext.base.components import components
from zeroext.base.exact import Indices, Integers
from zeroext.structure.support import SupportGraph, search_tree


def factors_of(support: SupportGraph) -> list[tuple[Indices, Integers]]:
    """Each point's place in each factor, and that factor's table. Empty if there is only one."""
    size, factors = support.size, []
    if not any(size % divisor == 0 for divisor in range(2, math.isqrt(size) + 1)):
        return []
    group = _related_edges(support)
    is_left = np.ones(len(group), np.bool_)
    for number in np.unique(group).tolist():
        if factor := _factor(support, group == number):
            factors.append(factor)
            is_left &= group != number
    # The classes that are no factors by themselves, such as a tree's cuts, are one together.
    if is_left.any() and (factor := _factor(support, is_left)):
        factors.append(factor)
    if len(factors) < 2 or math.prod(len(table) for _, table in factors) != size:
        return []
    left = support.table
    for places, table in factors:
        left = left - table[places[:, None], places]
    return [] if left.any() else factors


def _related_edges(support: SupportGraph) -> Indices:
    """The number of each edge's class."""
    tails, heads = support.ends
    group = np.arange(len(tails))
    for u, v in list(search_tree(dict(enumerate(support.neighbours)), 0).items())[1:]:
        nearer = support.table[u] - support.table[v]
        is_joined = np.zeros(len(group), np.bool_)
        is_joined[group[nearer[tails] != nearer[heads]]] = True
        group[is_joined[group]] = is_joined.argmax()
        if not group.any():
            break
    return group


def _factor(support: SupportGraph, is_own: Integers) -> tuple[Indices, Integers] | None:
    """The factor along these edges, if they make as many copies of it as a product would have."""
    count, places = components(support.size, *support.ends[:, ~is_own])
    copies, copy_of = components(support.size, *support.ends[:, is_own])
    points = np.flatnonzero(copy_of == 0)
    if count * copies != support.size or len(np.unique(places[points])) != count:
        return None
    points = points[np.unique(places[points], return_index=True)[1]]
    return places, support.table[points[:, None], points]
