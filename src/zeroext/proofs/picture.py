"""The picture of a result: the partition, and beside it the flows that prove its lower bound."""

from __future__ import annotations

from fractions import Fraction

from zeroext.base.exact import Indices, Number, ratio
from zeroext.model.grid import Grid
from zeroext.model.instance import Instance
from zeroext.model.labelling import LabellingInstance
from zeroext.model.metric import Metric
from zeroext.model.paircosts import truncation_of
from zeroext.pictures import wording
from zeroext.pictures.division import division_panel
from zeroext.pictures.image import image_panel
from zeroext.pictures.scene import Panel, Scene
from zeroext.pictures.streams import Stream, added, stream_panel
from zeroext.pictures.view import View
from zeroext.proofs.layers import Layers
from zeroext.proofs.multiflow import Multiflow
from zeroext.proofs.pairflows import pair_flows, pair_streams
from zeroext.proofs.proof import Proof


def result_scene(
    instance: Instance, labels: Indices, proof: Proof, value: Number, bound: Number
) -> Scene:
    if (image := _image(instance, labels)) is not None:
        return Scene(title(instance, value, bound), [image])
    has_tables = isinstance(instance, LabellingInstance) and instance.stated is not None
    if isinstance(instance, LabellingInstance):
        instance = _as_drawn(instance)
    metric, view = instance.metric, View.of(instance, labels)
    names = [wording.name(terminal) for terminal in metric.terminals]

    def length(a: int, b: int) -> Number:
        return metric.distance(metric.terminals[a], metric.terminals[b])

    caption = f"The edges between parts cost {wording.number(value)}."
    panels: list[Panel] = []
    if isinstance(instance, LabellingInstance):
        own = ratio(instance.costs.total(labels), instance.costs.denominator) + instance.constant
        caption = (
            f"The edges{'' if has_tables else ' between labels'} cost "
            f"{wording.number(value - own)}, and the nodes' own "
            f"costs{' and the constant' if instance.constant else ''} {wording.number(own)}."
        )
    elif not isinstance(proof, Layers):
        caption += " The certificate proves the bound by edge potentials."
    elif bound and len(proof.layers) == 1:
        panels = [_multiflow_panel(proof.layers[0].multiflow(instance), view, names)]
    elif bound:
        panels = [_layers_panel(proof, bound, view, names)]
    division = division_panel(view, caption, names, length)
    return Scene(title(instance, value, bound), [division, *panels])


def _as_drawn(instance: LabellingInstance) -> LabellingInstance:
    """Under pair tables an edge shows the user's weight, and only whether its ends differ."""
    if instance.stated is None:
        return instance
    return LabellingInstance(
        instance.stated.network,
        Metric.uniform(instance.metric.terminals),
        {},
        (),
        instance.terminal_of,
        costs=instance.costs,
        constant=instance.constant,
        shape=instance.shape,
    )


def _is_scale(instance: Instance) -> bool:
    """Whether the labels are the steps of a scale: the further apart, the more a pair costs."""
    tables, count = instance.tables, len(instance.metric.terminals)
    if tables is None:
        return (truncation_of(instance.metric) or 0) > 1
    if tables.of_edge is not None or count < 3:
        return False
    first_row = tables.entries.approximate()[: tables.shapes[0, 1], 0].tolist()
    return first_row == sorted(first_row) and len(set(first_row)) > 2


def _image(instance: Instance, labels: Indices) -> Panel | None:
    """The labels as an image, if the network is a grid or the costs came in the shape of one."""
    grid, count = instance.network.cells, len(instance.network.nodes)
    if grid is None and isinstance(instance, LabellingInstance) and len(instance.shape) > 1:
        grid = Grid(instance.shape)
    if grid is None:
        return None
    is_pinned = grid.spread(instance.terminal_of[:count] >= 0, False)
    return image_panel(
        grid.spread(labels[:count], -1), is_pinned, instance.metric.terminals, _is_scale(instance)
    )


def title(instance: Instance, value: Number, bound: Number) -> str:
    cost = wording.number(value)
    answer = "labelling" if isinstance(instance, LabellingInstance) else "partition"
    if value == bound:
        return f"Optimal {answer}: cost {cost}"
    share = Fraction(value - bound) / (max(value, -value) or 1)
    gap = f" (gap {float(100 * share):.3g}%)" if value and share < 10 else ""
    return f"Best {answer} found: cost {cost}, lower bound {wording.number(bound)}{gap}"


def _multiflow_panel(multiflow: Multiflow, view: View, names: list[str]) -> Panel:
    value = wording.number(multiflow.value)
    caption = f"Proof: these paths' flow × distance adds up to {value}, so no partition costs less."
    return stream_panel(view, caption, names, pair_streams(multiflow, view), "pair")


def _layers_panel(proof: Layers, bound: Number, view: View, names: list[str]) -> Panel:
    streams = []
    for number, layer in enumerate(proof.layers, 1):
        multiflow = layer.multiflow(view.instance)
        if value := multiflow.value:
            loads = added([flow.loads for flow in pair_flows(multiflow, view)])
            streams.append(Stream(f"layer {number}: {wording.number(value)}", value, loads))
    caption = (
        f"Proof: these layers of paths are worth {wording.number(bound)}, so no partition costs "
        "less. Each layer fits in the capacities by itself."
    )
    return stream_panel(view, caption, names, streams, "layer")
