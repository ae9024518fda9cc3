"""Whether a certificate is about the user's own instance.

The order of nodes and edges does not matter, nor do loops, zero capacities, isolated nodes or how
an edge is split into parallel ones: none of these changes the cost of a partition.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

import zeroext_verify as checker
from zeroext.cli.inputs import Reading, terminal_names
from zeroext.errors import quoted
from zeroext.exact import as_text, ratio
from zeroext.metric import Metric
from zeroext.network import Network


def compared(
    verdict: checker.Verdict,
    certified: checker.Instance,
    reading: Reading,
    file: str,
    metric: str | None,
    terminals: str | None,
    pins: str | None,
) -> checker.Verdict:
    """The verdict, extended by what the file and the options confirm or contradict."""
    network = reading.network(file)
    checks = {"network": _edge_differences(certified, network)}
    if metric is not None or network.metric is not None:
        instance = reading.instance(network, metric, terminals, pins)
        checks["terminals"] = _terminal_differences(certified, instance.metric.terminals)
        checks["metric"] = _metric_differences(certified, instance.metric)
        checks["pins"] = _pin_differences(certified, instance.pins)
    else:
        if terminals is not None:
            checks["terminals"] = _terminal_differences(
                certified, terminal_names(network, terminals)
            )
        if pins is not None or network.pins:
            checks["pins"] = _pin_differences(certified, reading.pins(network, pins))
    for differences in checks.values():
        for difference in differences:
            message = f"REJECTED: the certificate is not about {file}: {difference}"
            return checker.Verdict(checker.REJECTED, message)
    unchecked = [part for part in ("terminals", "metric", "pins") if part not in checks]
    caveat = f" (not given, so not compared: {', '.join(unchecked)})" if unchecked else ""
    return verdict._replace(message=f"{verdict.message}; it is about {file}{caveat}")


def _edge_differences(certified: checker.Instance, network: Network) -> Iterator[str]:
    theirs = {edge: c for edge, c in certified.capacity.items() if c and edge[0] != edge[1]}
    number: Mapping[Any, int] = certified.nodes
    for a, b, capacity in network.edges():
        stated = theirs.pop(checker.pair(number.get(a, -1), number.get(b, -1)), 0)
        if stated != capacity:
            amounts = f"{checker.show(stated)}, not {as_text(capacity)}"
            yield f"it gives the edge {quoted(a)}-{quoted(b)} the capacity {amounts}"
    for edge in theirs:
        yield f"it has the further edge {certified.edge(*edge)}"


def _terminal_differences(certified: checker.Instance, names: Sequence[Hashable]) -> Iterator[str]:
    for name in sorted(set(names).symmetric_difference(certified.terminals), key=str):
        yield f"only one of them has the terminal {quoted(name)}"


def _metric_differences(certified: checker.Instance, metric: Metric) -> Iterator[str]:
    names = list(certified.terminals)
    order = np.array([metric._index[name] for name in names])
    for s, i in enumerate(order):
        row = metric._between(np.full(len(order), i), order).tolist()
        for t in range(s):
            if (own := ratio(row[t], metric._denominator)) != certified.mu(s, t):
                distances = f"{checker.show(certified.mu(s, t))} apart, not {as_text(own)}"
                yield f"it has {quoted(names[t])} and {quoted(names[s])} {distances}"


def _pin_differences(
    certified: checker.Instance, pins: Mapping[Hashable, Hashable]
) -> Iterator[str]:
    terminals = list(certified.terminals)
    theirs = {(certified.names[x], terminals[t]) for x, t in certified.tied.items()}
    for node, terminal in sorted(theirs.symmetric_difference(pins.items()), key=str):
        if node != terminal:
            yield f"only one of them pins {quoted(node)} to {quoted(terminal)}"
