"""A labelling problem as far as its file states it."""

from dataclasses import dataclass
from typing import Any

from zeroext.model.costtable import CostTable
from zeroext.model.labelling import LabellingInstance, labelling_instance
from zeroext.model.network import Network


@dataclass(frozen=True)
class Model:
    """The metric, the pins and the pairs are in any form that `zeroext.label` takes."""

    table: CostTable
    metric: Any = None
    pins: Any = None
    constant: Any = 0
    pairs: Any = None

    @property
    def network(self) -> Network:
        return self.table.network

    @property
    def labels(self) -> tuple[Any, ...]:
        """Their names, which without a metric or a header are 0, 1, 2, …"""
        named = getattr(self.metric, "terminals", None) or self.table.columns
        return tuple(named or range(self.table.values.shape[1]))

    def instance(self, digits: int | None = None) -> LabellingInstance:
        return labelling_instance(
            self.network,
            self.table,
            self.metric,
            self.pins,
            pairs=self.pairs,
            digits=digits,
            constant=self.constant,
        )
