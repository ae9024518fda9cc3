"""`zeroext info`."""

from zeroext.base.errors import note, some
from zeroext.cli import options
from zeroext.cli.outputs import print_fields, print_json
from zeroext.cli.progress import progress


def info(
    file: options.File, *, as_json: options.AsJson = False, reading: options.ReadingOptions
) -> None:
    """Show what a network or model file holds, as zeroext reads it."""
    from zeroext.base import exact
    from zeroext.cli.inputs import Inputs
    from zeroext.formats.labelling.model import Model

    with progress("reading"):
        content = Inputs(file, reading).model_files.content()
        instance = content.instance() if isinstance(content, Model) else None
    network = content.network if isinstance(content, Model) else content
    if network.doubts.capacities is not None:
        note(network.doubts.capacities)
    counts = {"nodes": len(network.nodes), "edges": network.edge_count}
    metric = network.metric if instance is None else instance.metric
    pins = len(network.pins) if instance is None else int((instance.terminal_of >= 0).sum())
    if instance is not None:
        counts["labels"] = len(instance.metric.terminals)
    form = None if metric is None else metric.form
    if instance is not None and instance.tables is not None:
        counts["tables"], form = len(instance.tables.shapes), None
    if as_json:
        total = exact.as_json(network.total_capacity)
        print_json(
            {**counts, "total_capacity": total, "terminals": network.terminals, "metric": form}
        )
        return
    extras = {
        "directed": "yes; an arc and its opposite count as one edge here" * network.is_directed,
        "first nodes": ", ".join(map(str, network.nodes[:8])),
        "terminals": some([str(name) for name in network.terminals], 12),
        "metric": form,
        "pins": pins,
        "demands": len(network.demands),
    }
    print_fields(
        [
            *counts.items(),
            ("total capacity", exact.as_text(network.total_capacity)),
            *((label, value) for label, value in extras.items() if value),
        ]
    )
