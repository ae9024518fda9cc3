"""`zeroext route`: the headroom of demands, or with costs their cheapest routing."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, Any

import typer

from zeroext.base.errors import InputError, note
from zeroext.cli import options, routereport
from zeroext.cli.options import valued
from zeroext.cli.outputs import write_csv, write_paths
from zeroext.cli.wording import Rows, about, count, listed

if TYPE_CHECKING:
    from zeroext.base.exact import Capacity
    from zeroext.base.watch import Watch
    from zeroext.demands.question import Question
    from zeroext.demands.traffic import Pair, Traffic
    from zeroext_verify import Verdict


def route(
    file: options.File,
    *,
    demands: options.DemandOptions,
    pins: options.PinsFile = None,
    method: options.Method = "auto",
    gap: options.Gap = None,
    run: options.RunOptions,
    paths: options.PathsFile = None,
    loads: Annotated[
        str | None, valued("--loads", "FILE.csv", "Write each link's load here.")
    ] = None,
    failures: Annotated[
        str | None, valued("--failures", "FILE.csv", "Write the headroom with each link out here.")
    ] = None,
    both_ways: Annotated[
        bool, typer.Option("--both-ways", help="Let an arc fail together with its opposite.")
    ] = False,
    reading: options.ReadingOptions,
) -> None:
    """Route demands or prove that they do not fit, and find their headroom or their least cost."""
    from zeroext.cli.inputs import Inputs
    from zeroext.cli.runner import Command
    from zeroext.demands.evidence import check_method
    from zeroext_verify import BOUNDED

    check_method(method)
    if both_ways and failures is None:
        raise InputError("--both-ways is for --failures")
    shows_share = bool(paths or loads or run.plot or run.as_json)
    job = _RouteJob(method, shows_share, failures is not None, both_ways)
    command = Command(
        inputs=[file, demands.demands, pins],
        read=Inputs(file, reading, pins=pins, demands=demands).routing,
        solve=job.solve,
        writers=[(paths, _write_paths), (loads, _write_loads), (failures, job.write_failures)],
        fields=job.fields,
        summary=job.summary,
    )
    try:
        command.run(run, gap)
    except typer.Exit as end:
        raise typer.Exit(end.exit_code or BOUNDED * bool(job.unsolved)) from None


@dataclass
class _RouteJob:
    """One run of the command, which keeps the failures from solving until they are reported."""

    method: str
    shows_share: bool  # whether anything needs the paths even if the demands do not fit
    wants_failures: bool
    both_ways: bool
    failures: list[tuple[Pair, Capacity]] = field(default_factory=list)  # the worst first
    unsolved: list[Pair] = field(default_factory=list)

    def solve(self, question: Question, watch: Watch) -> Traffic:
        from zeroext.demands.cheapest.plan import RoutingPlan, plan_for
        from zeroext.demands.cheapest.question import CostQuestion
        from zeroext.demands.evidence import evidence_for
        from zeroext.demands.routing import Routing

        answer: RoutingPlan | Routing
        if not isinstance(question, CostQuestion):
            answer = Routing(question, evidence_for(question, self.method, watch, True), watch)
        elif self.method in ("auto", "lp"):
            answer = plan_for(question, watch)
        else:
            raise InputError("only --method lp finds a cheapest routing")
        routing = answer.overload if isinstance(answer, RoutingPlan) else answer
        if routing is not None and (routing.is_feasible or self.shows_share):
            routing.find_routes(watch)
        if self.wants_failures:
            found = answer.failures_under(watch.silent(), self.both_ways).items()
            self.unsolved = [link for link, headroom in found if headroom is None]
            solved = ((link, headroom) for link, headroom in found if headroom is not None)
            self.failures = sorted(solved, key=lambda row: row[1])
        return answer

    def write_failures(self, path: str, _: Traffic) -> None:
        rows = ((*link, headroom) for link, headroom in self.failures)
        write_csv(path, ["from", "to", "headroom"], rows, amounts=["headroom"])

    def fields(self, answer: Traffic, verdict: Verdict) -> dict[str, object]:
        fields = routereport.fields(answer, verdict)
        if self.wants_failures:
            fields["failures"] = [
                *({"ends": link, "headroom": routereport.as_field(h)} for link, h in self.failures),
                *({"ends": link, "headroom": None} for link in self.unsolved),
            ]
        return fields

    def summary(self, answer: Traffic, verdict: Verdict) -> Rows:
        joint = " -> " if answer.is_directed else " - "
        yield from routereport.summary(answer, verdict, joint)
        if self.wants_failures:
            yield from self._failure_rows(joint)
        links = f"{len(answer.question.links.tails)} {'arcs' if answer.is_directed else 'edges'}"
        yield "network", f"{len(answer.network.nodes)} nodes, {links}"

    def _failure_rows(self, joint: str) -> Rows:
        def line(row: tuple[int, Any]) -> str:
            (u, v), headroom = row[1]
            return (
                f"{u}{joint}{v}: {'unbounded' if isinstance(headroom, float) else about(headroom)}"
            )

        fatal = sum(headroom < 1 for _, headroom in self.failures)
        share = f"{fatal} of {count(self.failures, 'single failure')}"
        yield "failures", f"the demands do not fit after {share}; the headroom without each link:"
        yield from listed(list(enumerate(self.failures)), line, lambda row: -row[0], "--failures")
        if self.unsolved:
            yield "", f"the run was stopped before it came to {count(self.unsolved, 'more link')}"


def _write_paths(path: str, answer: Traffic) -> None:
    if not answer.is_feasible:
        verdict = "do not" if answer.status == "infeasible" else "are not known to"
        note(
            f"the demands {verdict} fit, so {path} has paths for the share of each that does: "
            f"{about(answer.routes.factor)}"
        )
    write_paths(path, answer.paths(partial=True))


def _write_loads(path: str, answer: Traffic) -> None:
    names, rows = routereport.link_table(answer)
    write_csv(path, ["from", "to", *names], ((*ends, *row) for ends, row in rows), amounts=names)
