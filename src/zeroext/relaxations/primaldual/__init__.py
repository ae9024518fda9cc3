"""The linear programme by a first-order method, which does not stall where few nodes have costs.

`sweeps` has its steps, `pairs` lists the constraints that they heed, and `portions` shares them
among threads. `method` restarts and tunes them by its `measures`, and `relaxation` reads them.
"""

from zeroext.relaxations.primaldual.relaxation import PrimalDual, bytes_needed

__all__ = ["PrimalDual", "bytes_needed"]
