"""What a run may begin from, in place of nothing."""

from typing import NamedTuple

from zeroext.base.exact import Indices
from zeroext.model.labelling import LabellingInstance
from zeroext.proofs.proof import Proof


class Start(NamedTuple):
    """An allowed label for each node, and perhaps an earlier result's proof with its instance.

    That instance has the same `edges`, pair costs and `infinity` as the new one. Only its costs,
    pins and constant may differ, and so may the unit in which its proof counts.
    """

    labels: Indices
    proof: Proof | None = None
    instance: LabellingInstance | None = None
