"""The picture of a result: the partition, and beside it the flows that bound its cost."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

from zeroext.exact import Number
from zeroext.layers import Layers
from zeroext.multiflow import Multiflow
from zeroext.pictures import wording
from zeroext.pictures.division import division_panel
from zeroext.pictures.scene import Panel, Scene
from zeroext.pictures.streams import Stream, added, pair_flows, stream_panel
from zeroext.pictures.view import View

if TYPE_CHECKING:
    from zeroext.result import Result


def result_scene(result: Result) -> Scene:
    metric, view = result._instance.metric, View.of(result._instance, result._labels)
    names = [wording.name(terminal) for terminal in metric.terminals]

    def length(a: int, b: int) -> Number:
        return metric.distance(metric.terminals[a], metric.terminals[b])

    caption = f"The edges between parts cost {wording.number(result.value)}."
    proof: list[Panel] = []
    if not isinstance(result._proof, Layers):
        caption += " The certificate proves the bound by edge potentials."
    elif result.lower_bound and result.multiflow is not None:
        proof = [_multiflow_panel(result.multiflow, view, names)]
    elif result.lower_bound:
        proof = [_layers_panel(result._proof, result.lower_bound, view, names)]
    return Scene(_title(result), [division_panel(view, caption, names, length), *proof])


def _title(result: Result) -> str:
    cost = wording.number(result.value)
    if result.is_optimal:
        return f"Optimal partition: cost {cost}"
    gap = float(100 * Fraction(result.value - result.lower_bound) / result.value)
    bound = wording.number(result.lower_bound)
    return f"Best partition found: cost {cost}, lower bound {bound} (gap {gap:.3g}%)"


def _multiflow_panel(multiflow: Multiflow, view: View, names: list[str]) -> Panel:
    streams = []
    for flow in pair_flows(multiflow, view):
        distance = view.instance.metric.distance(*flow.ends)
        text = f"{flow.name}: {wording.number(flow.amount)} × {wording.number(distance)}"
        streams.append(Stream(text, flow.amount * distance, flow.loads))
    value = wording.number(multiflow.value)
    caption = f"Proof: these paths' flow × distance adds up to {value}, so no partition costs less."
    return stream_panel(view, caption, names, streams, "pair")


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
