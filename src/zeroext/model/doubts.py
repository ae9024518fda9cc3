"""What a file leaves open, kept until a question depends on it."""

from typing import NamedTuple

from zeroext.base.errors import InputError


class Doubts(NamedTuple):
    """Each is the error of any question whose answer depends on it.

    So the file can still be read and shown, and asked whatever does not depend on that part.
    """

    capacities: str | None = None  # which values are meant, for every question
    directions: str | None = None  # for a routing that does not say whether it is directed
    arcs: str | None = None  # for a directed routing on a bare list that has been changed
    demands: str | None = None  # for a routing of the file's own demands
    order: str | None = None  # of the nodes, for a file of costs whose rows have no names


def refuse(doubt: str | None) -> None:
    if doubt is not None:
        raise InputError(doubt)
