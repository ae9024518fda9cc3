"""Exact minimum 0-extensions and maximum multiflows, with certificates that anyone can check."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from zeroext.base.errors import InputError as InputError
    from zeroext.base.errors import SolverError as SolverError
    from zeroext.checkup import check_up as check_up
    from zeroext.demands import max_multiflow as max_multiflow
    from zeroext.demands import min_cost_routing as min_cost_routing
    from zeroext.demands import route as route
    from zeroext.formats import read as read
    from zeroext.formats import read_demands as read_demands
    from zeroext.labelling import label as label
    from zeroext.model.metric import Metric as Metric
    from zeroext.model.network import Network as Network
    from zeroext.proofs.result import Result as Result
    from zeroext.solver import multiway_cut as multiway_cut
    from zeroext.solver import solve as solve
    from zeroext.structure import classify as classify
    from zeroext.verification import verify as verify

# Each name is imported on first use, so that `zeroext --help` and the checker start at once.
_HOMES = {
    "InputError": "base.errors",
    "Metric": "model.metric",
    "Network": "model.network",
    "Result": "proofs.result",
    "SolverError": "base.errors",
    "check_up": "checkup",
    "classify": "structure",
    "label": "labelling",
    "max_multiflow": "demands",
    "min_cost_routing": "demands",
    "multiway_cut": "solver",
    "read": "formats",
    "read_demands": "formats",
    "route": "demands",
    "solve": "solver",
    "verify": "verification",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name == "__version__":
        return import_module("importlib.metadata").version("zeroext")
    if name not in _HOMES:
        raise AttributeError(f"module 'zeroext' has no attribute {name!r}")
    return getattr(import_module(f"zeroext.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
