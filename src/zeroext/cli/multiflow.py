"""`zeroext multiflow`."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING, Annotated

from zeroext.cli import options
from zeroext.cli.options import valued
from zeroext.cli.outputs import write_csv, write_paths
from zeroext.cli.wording import Rows, about, count, network_fields, network_text

if TYPE_CHECKING:
    from zeroext.demands.multiflow import MaxMultiflow
    from zeroext_verify import Verdict


def multiflow(
    file: options.File,
    *,
    metric: options.MetricName = None,
    terminals: options.Terminals = None,
    rectilinear: options.Rectilinear = None,
    pins: options.PinsFile = None,
    method: options.Method = "auto",
    gap: options.Gap = None,
    run: options.RunOptions,
    paths: options.PathsFile = None,
    lengths: Annotated[
        str | None, valued("--lengths", "FILE.csv", "Write each edge's length here.")
    ] = None,
    trace: options.Trace = False,
    reading: options.ReadingOptions,
) -> None:
    """Find a maximum multiflow, write its certificate and have it checked."""
    from zeroext.cli.inputs import Inputs
    from zeroext.cli.runner import Command, method_for
    from zeroext.demands.evidence import check_method
    from zeroext.demands.maximum import maximum
    from zeroext.demands.multiflow import MaxMultiflow

    check_method(method)
    method = method_for(method, trace)
    Command(
        inputs=[file, metric, rectilinear, pins],
        read=Inputs(file, reading, metric, terminals, pins, rectilinear=rectilinear).multiflow,
        solve=lambda instance, watch: MaxMultiflow(
            instance, maximum(instance, method, watch), watch
        ),
        writers=[(paths, _write_paths), (lengths, _write_lengths)],
        fields=_json_fields,
        summary=_summary,
    ).run(run, gap, trace)


def _write_paths(path: str, flow: MaxMultiflow) -> None:
    write_paths(path, flow.paths())


def _write_lengths(path: str, flow: MaxMultiflow) -> None:
    network = flow.instance.network
    edges = network.arcs() if flow.instance.is_directed else network.edges()
    rows = ((x, y, capacity, flow.lengths[x, y]) for x, y, capacity in edges)
    write_csv(path, ["source", "target", "capacity", "length"], rows, ["capacity", "length"])


def _json_fields(flow: MaxMultiflow, verdict: Verdict) -> dict[str, object]:
    from zeroext.base.exact import as_json

    return {
        "status": flow.status,
        "value": as_json(flow.value),
        "upper_bound": as_json(flow.upper_bound),
        "verified": verdict.is_valid,
        "denominator": flow.denominator,
        "method": flow.method,
        **network_fields(flow.instance),
        "terminals": len(flow.instance.metric.terminals),
    }


def _summary(flow: MaxMultiflow, _: Verdict) -> Rows:
    terminals = flow.instance.metric.terminals
    if flow.is_optimal:
        yield "maximum", about(flow.value)
    else:
        gap = float(100 * Fraction(flow.upper_bound - flow.value) / flow.upper_bound)
        yield "best found", f"{about(flow.value)}, not proved to be the greatest"
        yield "upper bound", f"{about(flow.upper_bound)} (gap {gap:.3g}%)"
    yield "paths", {1: "integer", 2: "half-integer"}.get(flow.denominator, "fractional")
    yield "lengths", f"positive on {sum(map(bool, flow.lengths.values()))} edges"
    yield "network", network_text(flow.instance)
    yield "metric", count(terminals, "terminal")
    yield "method", flow.method
