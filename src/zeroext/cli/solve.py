"""`zeroext solve`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, cast

from zeroext.cli import options
from zeroext.cli.options import valued
from zeroext.cli.outputs import write_csv

if TYPE_CHECKING:
    from zeroext.proofs.result import Result


def solve(
    file: options.File,
    *,
    metric: options.MetricName = None,
    terminals: options.Terminals = None,
    rectilinear: options.Rectilinear = None,
    pins: options.PinsFile = None,
    method: options.Method = "auto",
    gap: options.Gap = None,
    run: options.RunOptions,
    assignment: Annotated[
        str | None, valued("--assignment", "FILE.csv", "Write each node's terminal here.")
    ] = None,
    cut: Annotated[
        str | None, valued("--cut", "FILE.csv", "Write the edges between parts here.")
    ] = None,
    trace: options.Trace = False,
    reading: options.ReadingOptions,
) -> None:
    """Find a minimum 0-extension, write its certificate and have it checked."""
    from zeroext.cli import summary
    from zeroext.cli.inputs import Inputs
    from zeroext.cli.runner import Command, method_for
    from zeroext.solver import solve_instance

    method = method_for(method, trace)
    Command(
        inputs=[file, metric, rectilinear, pins],
        read=Inputs(file, reading, metric, terminals, pins, rectilinear=rectilinear).extension,
        solve=lambda instance, watch: solve_instance(instance, method, watch),
        writers=[(assignment, _write_assignment), (cut, _write_cut)],
        fields=summary.fields,
        summary=summary.summary,
    ).run(run, gap, trace)


def _write_assignment(path: str, result: Result) -> None:
    if result.metric_class != "rectilinear":
        write_csv(path, ["node", "terminal"], result.assignment.items())
        return
    count = result.instance.metric.coordinates.shape[1]
    axes = list("xyz"[:count]) if count <= 3 else [f"x{i}" for i in range(1, count + 1)]
    rows = ((node, *cast("tuple[object]", point)) for node, point in result.assignment.items())
    write_csv(path, ["node", *axes], rows, amounts=axes)


def _write_cut(path: str, result: Result) -> None:
    from zeroext.cli.wording import terminal_text

    part = {node: terminal_text(result, t) for node, t in result.assignment.items()}
    header = ["source", "target", "capacity", "source_terminal", "target_terminal"]
    rows = ((u, v, capacity, part[u], part[v]) for u, v, capacity in result.cut_edges())
    write_csv(path, header, rows, amounts=["capacity"])
