"""What the answers to all questions have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from zeroext import pictures
from zeroext.base.exact import Capacity
from zeroext.base.files import FilePath
from zeroext.base.watch import StopReason, Watch
from zeroext.proofs.certificate import Certificate

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from zeroext.pictures.scene import Scene


class Answer(ABC):
    """Two proved bounds on the quantity that was asked for, with a certificate and a picture.

    Attributes
    ----------
    method
        The method that ran: "fast", "paper" or "lp".
    stop_reason
        None if the bounds meet. Otherwise why the run ended: "gap", "time_limit", "interrupt",
        "memory", or "precision" if the exact answer is past what the method can represent.
    """

    def __init__(self, method: str, lower: Capacity, upper: Capacity, watch: Watch | None) -> None:
        self.method: str = method
        watch = watch or Watch()
        self.stop_reason: StopReason | None = watch.stop_reason(lower, upper)
        watch.conclude(lower, upper)

    @property
    def is_optimal(self) -> bool:
        """Whether the lower bound meets the upper."""
        return self.stop_reason is None

    @property
    def status(self) -> str:
        """Either "optimal", or "bounded" if a gap remains."""
        return "optimal" if self.is_optimal else "bounded"

    @property
    def certificate(self) -> Certificate:
        """The instance, the answer and the proof, to save and to have checked."""
        return Certificate(self._fields)

    def plot(self, path: FilePath | None = None, ax: Axes | Sequence[Axes] | None = None) -> Figure:
        """Draw the answer and, beside it, what proves its bound. Needs matplotlib.

        Parameters
        ----------
        path
            A file to write, whose name ends in .svg or .png.
        ax
            A matplotlib axes for the first panel, or two for both. By default, a new figure.

        Returns
        -------
        matplotlib.figure.Figure

        Raises
        ------
        InputError
            If the file's format is unknown, or matplotlib is not installed.

        Examples
        --------
        >>> import zeroext as zx
        >>> result = zx.multiway_cut(zx.Network.from_edges([("a", "x"), ("x", "b")]), ["a", "b"])
        >>> figure = result.plot("cut.svg")
        """
        return pictures.plot(self._scene, path, ax)

    @abstractmethod
    def _scene(self) -> Scene:
        """What `plot` draws."""

    @abstractmethod
    def _fields(self) -> dict[str, Any]:
        """The certificate's fields, but for its format and version."""
