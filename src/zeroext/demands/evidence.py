"""Choosing the method for a question, and what every method gives back."""

from __future__ import annotations

import math
import time
from typing import Any, Protocol

from zeroext.base.errors import InputError, quoted
from zeroext.base.exact import Capacity
from zeroext.base.watch import Watch
from zeroext.demands.bottleneck import Neck
from zeroext.demands.bycuts import ByCuts
from zeroext.demands.question import Question
from zeroext.demands.routes import Routes
from zeroext.demands.shortening import shortened
from zeroext.demands.splitting.conditions import MAX_TERMINALS, StoppedError
from zeroext.demands.watching import grace

METHODS = ("auto", "fast", "paper", "lp")


class Evidence(Protocol):
    """Bounds on the headroom, and why they hold."""

    @property
    def method(self) -> str: ...
    @property
    def bounds(self) -> tuple[Capacity, Capacity]: ...
    @property
    def neck(self) -> Neck | None: ...

    def routes(self, watch: Watch) -> Routes:
        """Paths for the demands or, unless they are known to fit, for the lower bound's share.

        They have nearly the fewest hops, unless the watch stops the search for those.
        """

    def routes_at_limit(self) -> Routes:
        """Any paths for the lower bound times the demands, or for the demands if it is infinite."""

    def document(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """The certificate's claim without its status, and its proof."""


def check_method(method: object) -> None:
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"the method {quoted(method)} is unknown; choose {', '.join(METHODS)}")


def evidence_for(question: Question, method: str, watch: Watch, is_eager: bool) -> Evidence:
    """If `is_eager`, all the work is done now and under the watch. Otherwise paths may wait."""
    count = question.problem.terminal_count
    is_combinatorial = count <= MAX_TERMINALS and not question.is_directed
    if method in ("fast", "paper") and not is_combinatorial:
        these = "directed" if question.is_directed else f"among {count} terminals"
        raise InputError(
            f"the {method} method routes undirected demands among at most {MAX_TERMINALS} terminals"
            f', but these are {these}; use --method lp (method="lp" in Python), or auto'
        )
    if not question.named:
        return _Unbounded(Routes.none(question, 1), "paper" if method == "auto" else method)
    if question.is_infinite.any():
        from zeroext.demands.commodities import Commodities

        if (routes := Commodities(question).routes_on_infinite_links()) is not None:
            return _Unbounded(routes, "lp")
    started, known = time.monotonic(), None
    if is_combinatorial and method != "lp":
        try:
            evidence = ByCuts(question, method, watch)
            known = evidence.neck
            if is_eager:
                evidence.document()
                if evidence.bounds[0] >= 1:
                    evidence.plain_routes(1)
            evidence.stop_watching()
            return evidence
        except StoppedError:
            watch = grace(started, watch)
    from zeroext.demands.bylengths import ByLengths  # loads numba and HiGHS

    return ByLengths(question, watch, known)


class _Unbounded:
    """There is no demand, or infinite links alone can carry each."""

    bounds, neck = (math.inf, math.inf), None

    def __init__(self, routes: Routes, method: str) -> None:
        self._routes, self.method = routes, method

    def routes(self, watch: Watch) -> Routes:
        return shortened(self._routes, watch)

    def routes_at_limit(self) -> Routes:
        return self._routes

    def document(self) -> tuple[dict[str, Any], dict[str, Any]]:
        question = self._routes.question
        if question.is_directed or question.has_infinity:
            proof = self._routes.with_lengths(0 * question.links.tails)
        else:
            proof = {"kind": "demands", "routing": self._routes.as_multiflow()}
        return {"headroom": "unbounded"}, proof
