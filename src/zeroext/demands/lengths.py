"""The proof of the kind "lengths": a flow for each source, and a length for some links."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from zeroext.base.exact import Indices, Integers, totals
from zeroext.model.instance import Instance
from zeroext.proofs.writing.lists import (
    Column,
    Grouped,
    Named,
    ObjectTable,
    Quotients,
    grouping,
)

# Makes a certificate's rows from arcs and a column. The arc 2e runs along the link e, 2e + 1 back.
ArcRows = Callable[[Indices, Column], Column]


def added_flows(
    arc_rows: ArcRows, owners: Indices, arcs: Indices, weights: Integers
) -> tuple[Indices, Grouped]:
    """The distinct owners, and for each the rows of its total weight on each arc."""
    count = int(arcs.max(initial=0)) + 1
    keys, group = np.unique(owners * count + arcs, return_inverse=True)
    _, distinct, sizes = grouping(keys // count)
    return distinct, Grouped(sizes, arc_rows(keys % count, totals(group, weights, len(keys))))


def lengths_proof(
    instance: Instance,
    arc_rows: ArcRows,
    flows: tuple[Indices, Grouped],
    denominator: int,
    lengths: Quotients,
) -> dict[str, Any]:
    """The flows are those of `added_flows` by source, and the lengths are by link."""
    sources, arcs = flows
    links = np.flatnonzero(lengths.numerators > 0)
    return {
        "kind": "lengths",
        "denominator": denominator,
        "flows": ObjectTable({"from": Named(instance.names.terminals, sources), "arcs": arcs}),
        "lengths": arc_rows(2 * links, Quotients(lengths.numerators[links], lengths.denominator)),
    }
