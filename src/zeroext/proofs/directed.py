"""The answer for a cut in a directed network."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from zeroext.base.exact import Capacity, ratio
from zeroext.model.instance import DirectedInstance
from zeroext.proofs.result import Result

if TYPE_CHECKING:
    import networkx as nx

    from zeroext.pictures.scene import Scene


class DirectedCut(Result):
    """A `Result` that pays for the arcs from the first terminal's part to the second's."""

    instance: DirectedInstance

    def cut_edges(self) -> list[tuple[Hashable, Hashable, Capacity]]:
        """The arcs from the source's part to the sink's, but for those that leave a zone.

        Returns
        -------
        list
            `(u, v, capacity)` for each. Parallel arcs are one.

        Examples
        --------
        >>> import networkx as nx, zeroext as zx
        >>> graph = nx.DiGraph([("s", "t", {"capacity": 2}), ("t", "s", {"capacity": 5})])
        >>> zx.multiway_cut(graph, ["s", "t"]).cut_edges()
        [('s', 't', 2)]
        """
        cut = self.instance.arcs.where(self.instance.crossing(self.places))
        return list(self.instance.network.named(cut.added_up(len(self.places))))

    def _scene(self) -> Scene:
        from zeroext.proofs.arcpicture import cut_scene

        assert self.multiflow is not None
        return cut_scene(self.instance, self.places, self.multiflow, self.value)

    def _graph(self) -> nx.Graph[Any]:
        import networkx as nx

        network, metric = self.instance.network, self.instance.metric
        graph: nx.Graph[Any] = nx.DiGraph()
        graph.add_nodes_from(network.nodes)
        graph.add_edges_from((u, v, {"capacity": c, "cost": 0}) for u, v, c in network.arcs())
        distance = metric.distance(*metric.terminals)
        for u, v, capacity in self.cut_edges() if distance else ():
            graph[u][v]["cost"] = ratio(*(capacity * distance).as_integer_ratio())
        return graph
