"""Large arrays that change a little from one result to the next, while each result keeps its own.

Copying a whole flow would take longer than mending it after a scribble.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from zeroext.base.exact import Indices
from zeroext.kernels.graph import Array

# If more than one entry in so many has changed, the array becomes a base of its own.
_ENTRIES_FOR_A_CHANGE = 16


class Revision(NamedTuple):
    """The `base`, which is never written to, with other `values` at some ascending `places`.

    The revisions of one base share a `spare` array to work in, with the places at which that
    differs. Whoever takes it from the list has it alone, and whoever finds none makes a copy.
    """

    base: Array
    places: Indices
    values: Array
    spare: list[tuple[Array, Indices]]

    @staticmethod
    def of(array: Array) -> Revision:
        """The array must not be changed afterwards."""
        return Revision(array, np.zeros(0, np.int64), np.zeros(0, array.dtype), [])

    def whole(self) -> Array:
        """To be read only."""
        return self._applied(self.base.copy()) if len(self.places) else self.base

    def taken(self) -> Array:
        """To be changed, and then handed to `revised`."""
        try:
            array, places = self.spare.pop()
        except IndexError:
            return self._applied(self.base.copy())
        array[places] = self.base[places]
        return self._applied(array)

    def revised(self, array: Array) -> tuple[Revision, Indices]:
        """The array as a revision, and where it differs from this one. Some places may repeat.

        Nobody else gets the array before it is handed to the new revision's `give_back`.
        """
        differs = array != self.base
        places = np.flatnonzero(differs)
        differs[self.places] = array[self.places] != self.values
        changes = np.concatenate([places[differs[places]], self.places[differs[self.places]]])
        if len(places) * _ENTRIES_FOR_A_CHANGE > len(array):
            return Revision.of(array), changes
        return Revision(self.base, places, array[places], self.spare), changes

    def give_back(self, array: Array) -> None:
        """Leave the array of which this revision was made to the next one who needs it."""
        if array is not self.base:
            self.spare[:] = [(array, self.places)]

    def _applied(self, array: Array) -> Array:
        array[self.places] = self.values
        return array
