"""Labelling problems in NumPy's files: costs on a grid, or a whole model in an archive."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from zeroext.base.errors import InputError, note, quoted
from zeroext.formats.arrays import Archive, Array, numbers
from zeroext.formats.labelling.model import Model
from zeroext.formats.networks.numpyfile import from_edges
from zeroext.formats.reading import Reading
from zeroext.model.arrays import number_array
from zeroext.model.costtable import CostTable, cost_table
from zeroext.model.instance import nearest
from zeroext.model.network import Network, check_node_count

_ARRAYS = ("costs", "edges", "weights", "distances", "pairs", "pins")


class Neighbours(NamedTuple):
    """What the options say of a grid's edges."""

    weights: Sequence[str] | None = None  # one for all axes, or one for each
    diagonals: bool = False

    def refuse(self) -> None:
        if self != Neighbours():
            raise InputError(
                "--weight and --diagonals are for costs on a grid, and this file has its own "
                "edges; to weigh those that have no weight, give --default-capacity"
            )


def on_grid(costs: Array, neighbours: Neighbours, own_weights: Array | None = None) -> Model:
    _check_costs(costs)
    shape = costs.shape[:-1]
    weights: Any = own_weights
    if neighbours.weights is not None:
        weights = neighbours.weights[0] if len(neighbours.weights) == 1 else neighbours.weights
    if weights is None:
        weights = 1
        note("neighbours on the grid are joined with the weight 1; see --weight")
    if len(shape) == 1:
        note(f"the costs are those of a row of {shape[0]} nodes, with {costs.shape[1]} labels")
    return Model(cost_table(Network.grid(shape, weights, diagonals=neighbours.diagonals), costs))


def from_archive(archive: Archive, reading: Reading, neighbours: Neighbours) -> Model:
    """`costs`, with `edges` or else on a grid, and any of the other `_ARRAYS`."""
    _check_names(archive)
    arrays = {name: numbers(archive[name], f"the {name}") for name in _ARRAYS if name in archive}
    costs, weights = arrays["costs"], arrays.get("weights")
    if "edges" not in arrays:
        table = on_grid(costs, neighbours, weights).table
    else:
        neighbours.refuse()
        reading.options().refuse_capacity("a NumPy file")
        _check_costs(costs)
        rows = number_array(costs, "the costs").reshape(-1, costs.shape[-1])
        network = reading.network_of(from_edges(arrays["edges"], weights, len(rows)))
        table = CostTable(network, rows, costs.shape[:-1])
    if "distances" in arrays and "pairs" in arrays:
        raise InputError("it has both distances and pairs; keep one")
    shared, pairs = arrays.get("distances"), arrays.get("pairs")
    if pairs is not None and pairs.ndim == 2:
        shared, pairs = pairs, None
    return Model(table, shared, arrays.get("pins"), pairs=pairs)


def _check_costs(costs: Array) -> None:
    if costs.ndim < 2 or not costs.size:
        raise InputError(
            f"the costs have the shape {costs.shape}; expected (nodes, labels), or "
            "(rows, columns, labels) on a grid"
        )
    check_node_count(costs.size // costs.shape[-1])


def _check_names(archive: Archive) -> None:
    """An array that is passed over must not be one that the model was meant to have."""
    absent = [name for name in _ARRAYS if name not in archive]
    unused = [name for name in archive if name not in _ARRAYS]
    for name in unused:
        is_vital = "edges" in absent or "weights" in absent or name in ("metric", "pairwise")
        if (hint := nearest(name, absent)) or is_vital:
            hint = hint or f"; the arrays are {', '.join(_ARRAYS)}"
            raise InputError(f"the array {quoted(name)} is unknown{hint}")
    if unused:
        note(f"these arrays play no part: {quoted(unused)}")
