"""The picture of a plan: its loads, and beside them the prices that prove its bound."""

from typing import cast

import numpy as np

from zeroext.base.exact import Number
from zeroext.demands.cheapest.solve import Priced
from zeroext.demands.linear.regions import regions
from zeroext.demands.picture import drawn_links, loads_panel
from zeroext.pictures import wording
from zeroext.pictures.links import length_lines, name_ends, neutral_panel
from zeroext.pictures.scene import Scene
from zeroext.pictures.view import View


def plan_scene(priced: Priced) -> Scene:
    question, prices = priced.question, priced.prices
    instance, (tails, heads, _) = question.instance, question.links
    view = View.of(instance, regions(len(instance.nodes), tails, heads, prices.numerators))
    firsts = np.unique(view.part_of, return_index=True)[1].tolist()
    names = [f"around {wording.name(instance.nodes[x])}" for x in firsts]
    bound, links = (
        wording.number(priced.lower_bound),
        drawn_links(question, view, prices.numerators, prices.denominator),
    )
    proof = neutral_panel(
        view,
        "Proof: each demand's cheapest way at cost plus price, less capacity × price, adds up to "
        f"{bound}.",
        names,
    )
    proof.lines, proof.keys = length_lines(
        view, links, question.is_directed, ("link with a price", "price")
    )
    if priced.routes is None:
        return Scene(f"No routing found: lower bound {bound}", [proof])
    panels = [loads_panel(priced.routes, view, names), proof]
    for panel in panels:
        name_ends(panel, view, (link for link in links if link.amount))
    value = wording.number(cast(Number, priced.value))
    if priced.value == priced.lower_bound:
        return Scene(f"The cheapest routing: cost {value}", panels)
    return Scene(f"Best routing found: cost {value}, lower bound {bound}", panels)
