"""What `solve` and `label` report of a partition."""

from fractions import Fraction

import numpy as np

from zeroext.base.errors import some
from zeroext.base.exact import as_json, brief
from zeroext.cli.wording import Rows, count, network_fields, network_text
from zeroext.location.result import Location
from zeroext.model.labelling import LabellingInstance
from zeroext.proofs.labelling import NO_LABELLING
from zeroext.proofs.result import Result
from zeroext_verify import Verdict


def fields(result: Result, verdict: Verdict) -> dict[str, object]:
    return {
        "status": result.status,
        "value": as_json(result.value),
        "lower_bound": as_json(result.lower_bound),
        "verified": verdict.is_valid,
        "method": result.method,
        "metric_class": result.metric_class,
        **network_fields(result.instance),
        _noun(result): _terminal_count(result),
    }


def summary(result: Result, _: Verdict) -> Rows:
    network, terminals = result.instance.network, result.instance.metric.terminals
    if result.status in NO_LABELLING:
        yield "answer", f"{result.status}: {NO_LABELLING[result.status]}"
        if result.status == "undecided":
            yield "lower bound", brief(result.lower_bound)
    elif result.is_optimal:
        yield "optimum", brief(result.value)
    else:
        gap = result.value - result.lower_bound
        share = f"{float(100 * gap / abs(Fraction(result.value))):.3g}%" if result.value else None
        yield "best found", f"{brief(result.value)}, not proved to be the least"
        yield "lower bound", f"{brief(result.lower_bound)} (gap {share or brief(gap)})"
    yield "network", network_text(result.instance)
    if (tables := result.instance.tables) is None:
        yield "metric", f"{result.metric_class}, {_terminal_count(result)} {_noun(result)}"
    else:
        yield "pair costs", f"{count(tables.shapes, 'table')}, {len(terminals)} labels"
    yield "method", result.method
    if result.status in NO_LABELLING:
        return
    if isinstance(result, Location):
        points = result.places[result.asked.terminal_of < 0]
        yield "placed", f"{count(points, 'free node')}, at {count(np.unique(points), 'point')}"
        return
    sizes = np.bincount(result.places[: len(network.nodes)], minlength=len(terminals))
    yield "parts", some([f"{t}: {size}" for t, size in zip(terminals, sizes, strict=True)], 10)


def _terminal_count(result: Result) -> int:
    return len((result.asked if isinstance(result, Location) else result.instance).metric.terminals)


def _noun(result: Result) -> str:
    return "labels" if isinstance(result.instance, LabellingInstance) else "terminals"
