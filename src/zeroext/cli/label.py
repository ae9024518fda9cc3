"""`zeroext label`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from zeroext.cli import options
from zeroext.cli.options import valued

if TYPE_CHECKING:
    from zeroext.model.labelling import LabellingInstance


def label(
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE",
            help="A network; an .npy of costs on a grid; or a whole model: an instance file, "
            "an .npz or a UAI file.",
        ),
    ],
    *,
    costs: options.CostOptions,
    metric: Annotated[
        str | None,
        valued(
            "--metric",
            "NAME|FILE",
            "The pair costs: potts, linear, truncated:N, squared, truncated-squared:N or a table. "
            "[default: the file's, or else potts]",
        ),
    ] = None,
    pins: Annotated[
        str | None,
        valued("--pins", "FILE", "Rows node,label; an .npy with -1 if free; or evidence."),
    ] = None,
    gap: options.Gap = None,
    run: options.RunOptions,
    labels: Annotated[
        str | None, valued("--labels", "OUT.csv|.npy|.png", "Write each node's label here.")
    ] = None,
    reading: options.ReadingOptions,
) -> None:
    """Find the cheapest labelling, write its certificate and have it checked."""
    from zeroext.cli import labelfiles, summary
    from zeroext.cli.inputs import Inputs
    from zeroext.cli.runner import Command
    from zeroext.labelling import label_instance

    inputs = Inputs(file, reading, metric, pins=pins, costs=costs)
    labelfiles.check_name(labels)

    def read() -> LabellingInstance:
        instance = inputs.labelling()
        labelfiles.check_shape(labels, instance)
        return instance

    Command(
        inputs=[file, costs.costs, metric, pins, str(inputs.model_files.evidence_file())],
        read=read,
        solve=label_instance,
        writers=[(labels, labelfiles.write)],
        fields=summary.fields,
        summary=summary.summary,
        has_answer=lambda result: result.is_feasible,
    ).run(run, gap)
