"""Which sweep the options of `zeroext exhaust` ask for."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from zeroext.base.errors import InputError

if TYPE_CHECKING:
    from zeroext.exhaustive.sweep import Sweep
    from zeroext.model.metric import Metric

# The default sweeps are the largest that take seconds. That of the conjecture reaches the cube,
# the smallest orientable modular graph that is no frame.
_INNER, _MAX_CAPACITY, _TABLE_LABELS = 2, 1, 2
_RECOGNISER_NODES, _CONJECTURE_NODES = 6, 8


@dataclass(frozen=True)
class SweepOptions:
    """The options that choose the cases. One that was not given is None or False."""

    metric: str | None
    r: int | None
    terminals: str | None
    inner: int | None
    max_capacity: int | None
    terminal_edges: str | None
    methods: str | None
    labelling: bool
    tables: bool
    recognisers: bool
    conjecture: bool
    nodes: int | None
    bipartite: bool
    graph6: str | None

    def sweep(self) -> Sweep:
        """The sweep that they ask for. Options of another kind of sweep are refused."""
        if self.conjecture:
            return self._conjecture_sweep()
        if self.recognisers or self.bipartite or _any_given(self.nodes, self.graph6):
            return self._recogniser_sweep()
        return self._labelling_sweep() if self.labelling or self.tables else self._network_sweep()

    @property
    def _inner(self) -> int:
        return _INNER if self.inner is None else self.inner

    @property
    def _describes_networks(self) -> bool:
        """Whether any option of networks or labellings was given, other than --inner."""
        of_the_metric = self.metric, self.r, self.terminals
        others = self.max_capacity, self.terminal_edges, self.methods
        return self.labelling or self.tables or _any_given(*of_the_metric, *others)

    def _network_sweep(self) -> Sweep:
        from zeroext.exhaustive.networks import network_sweep

        metric = _metric("k2r" if self.metric is None else self.metric, self.r, self.terminals)
        edges = "sample" if self.terminal_edges is None else self.terminal_edges
        methods = [] if self.methods is None else [m.strip() for m in self.methods.split(",")]
        largest = self.max_capacity or _MAX_CAPACITY
        return network_sweep(metric, self._inner, largest, edges, methods)

    def _labelling_sweep(self) -> Sweep:
        from zeroext.exhaustive.labellings import labelling_sweep, table_sweep
        from zeroext.model.paircosts import is_squared, named_squares

        if _any_given(self.terminal_edges, self.methods):
            raise InputError("--terminal-edges and --method do not apply to --labelling")
        name = "uniform" if self.metric is None else self.metric
        sizes = self._inner, self.max_capacity or _MAX_CAPACITY
        if self.tables:
            if self.metric is not None:
                raise InputError("--tables sweeps all pair costs, so it takes no --metric")
            labels = _metric(name, self.r, self.terminals or str(_TABLE_LABELS)).terminals
            return table_sweep(len(labels), *sizes)
        if is_squared(name):
            path = _metric("path", self.r, self.terminals)
            return labelling_sweep(path, *sizes, named_squares(name, len(path.terminals)).tolist())
        return labelling_sweep(_metric(name, self.r, self.terminals), *sizes)

    def _recogniser_sweep(self) -> Sweep:
        from zeroext.exhaustive.graphs import graph_sweep

        if self._describes_networks or self.inner is not None:
            raise InputError("a sweep is of networks or of the recognisers: these options mix")
        return graph_sweep(*self._graphs(_RECOGNISER_NODES, self.bipartite))

    def _conjecture_sweep(self) -> Sweep:
        from zeroext.exhaustive.conjecture import conjecture_sweep

        if self._describes_networks or self.recognisers:
            raise InputError(
                "--conjecture covers all capacities and runs no method; "
                "choose its cases with --nodes or --graph6, and --inner"
            )
        # Every modular graph is bipartite, so no others need to be listed.
        return conjecture_sweep(*self._graphs(_CONJECTURE_NODES, True), self._inner)

    def _graphs(self, default_nodes: int, only_bipartite: bool) -> tuple[list[str], str]:
        """The graph6 codes to sweep, and the words for them in the report."""
        from zeroext.exhaustive.graphs import connected_graphs
        from zeroext.formats.networks import graph6
        from zeroext.formats.text.source import opened

        if (file := self.graph6) is None:
            most = self.nodes or default_nodes
            origin = f"all connected {'bipartite ' * only_bipartite}graphs of up to {most} nodes"
            return connected_graphs(most, only_bipartite), origin
        if self.nodes is not None or self.bipartite:
            raise InputError("--graph6 gives the graphs, so --nodes and --bipartite do not apply")
        with opened(file, None) as source:
            if not (codes := graph6.parse(source.text)):
                raise InputError("it has no graphs")
        return codes, f"the graphs in {'standard input' if file == '-' else file}"


def _any_given(*values: object) -> bool:
    return any(value is not None for value in values)


def _metric(given: str, r: int | None, terminals: str | None) -> Metric:
    from zeroext import formats
    from zeroext.cli.inputs import metric_file
    from zeroext.exhaustive.networks import check_node_count
    from zeroext.model.metric import is_named, named_metric

    form = given.lower()
    if r is not None and (form != "k2r" or terminals is not None):
        raise InputError("--r is for the metric k2r, in place of --terminals")
    names: Sequence[Hashable] = [] if terminals is None else formats.parse_names(terminals, None)
    if not is_named(form):
        return formats.read_metric(metric_file(given), names, None).among_terminals()
    sources = ["s1", "s2"] if form == "k2r" else []
    if terminals is None or terminals.strip().removeprefix("-").isdecimal():
        size = len(sources) + (r or 3) if terminals is None else int(terminals.strip()[:100])
        check_node_count(size)
        names = [*sources, *(f"t{i + 1}" for i in range(size))][: max(size, 0)]
    return named_metric(form, names)
