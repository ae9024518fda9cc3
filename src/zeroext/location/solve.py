"""Solving the axes side by side."""

import numpy as np

from zeroext.base.errors import InputError
from zeroext.base.exact import Integers, dot
from zeroext.base.threads import each
from zeroext.base.watch import Watch
from zeroext.k2r.solve import is_tiny
from zeroext.location.axes import Axes
from zeroext.location.result import Location
from zeroext.model.instance import Instance
from zeroext.structure.nested import solve_on_a_line


def locate(instance: Instance, method: str, watch: Watch) -> Location:
    """The instance's metric is rectilinear."""
    if method == "lp":
        raise InputError(
            "a rectilinear metric is solved by cuts; use the method auto, fast or paper"
        )
    problem, image = instance.problem()
    if method == "auto":
        method = "paper" if is_tiny(problem) else "fast"
    tails, heads, capacities = instance.edges
    worths: list[int] = []

    def solved(axis: int) -> tuple[Integers, Integers]:
        values, point_of = np.unique(instance.metric.coordinates[:, axis], return_inverse=True)
        points, downward = solve_on_a_line(problem, point_of, method, watch.silent())
        column, flow = values[instance.whole_bundles(points[image])], np.zeros_like(capacities)
        flow[problem.origins] = -downward
        worth = dot(flow, column[heads] - column[tails])
        worths.append(max(worth, 0))
        watch.report(sum(worths), None)
        # The flow of a run that was stopped early can be worth less than none at all.
        return column, flow if worth > 0 else 0 * flow

    axes = range(instance.metric.coordinates.shape[1])
    columns, flows = zip(*each(solved, axes, 0 if method == "paper" else len(tails)), strict=True)
    return Location(instance, np.column_stack(columns), Axes(list(flows)), method, watch)
