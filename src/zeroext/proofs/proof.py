"""What every method returns."""

from typing import Any, NamedTuple, Protocol, runtime_checkable

from zeroext.base.exact import Indices, Number
from zeroext.model.instance import Instance
from zeroext.proofs.potentials import Potentials


class Proof(Protocol):
    """Why no T-partition of the user's instance costs less than a bound."""

    def lower_bound(self, instance: Instance) -> Number:
        """The bound, worked out afresh and exactly. A flaw raises `SolverError`."""

    def document(self, instance: Instance) -> dict[str, Any]:
        """The certificate's field "proof"."""


@runtime_checkable
class PricingProof(Proof, Protocol):
    """One that has worked out its labels' cost in the instance, in order to know its bound."""

    def cost(self, instance: Instance, labels: Indices) -> Number:
        """The same as `instance.cost(labels)`."""

    def potentials(self) -> Potentials:
        """The same proof in the general form."""


class Solution(NamedTuple):
    """A terminal for each node of the problem, a proof, and the name of the method that ran."""

    labels: Indices
    proof: Proof
    method: str
