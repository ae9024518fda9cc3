"""From text to the names of nodes and terminals."""

import re
import unicodedata
from collections.abc import Hashable

from zeroext.errors import InputError, quoted
from zeroext.formats.draft import Place
from zeroext.instance import nearest
from zeroext.network import Network

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,99}")
_WHOLE = re.compile(r"(0|-?[1-9][0-9]{0,14})[.,]0+")


def name_of(text: str) -> Hashable:
    """An integer, if that prints as this very text. Otherwise the text, with accents composed."""
    return int(text) if _INTEGER.fullmatch(text) else unicodedata.normalize("NFC", text)


def find(text: str, network: Network | None) -> Hashable:
    """The node that the text names, or else the text as a label."""
    label = name_of(text)
    if network is None:
        return label
    if type(label) is int and network._find(text) is not None:
        if network._find(label) is not None:
            raise InputError(f"{text} is ambiguous: there are nodes {label} and {quoted(text)}")
        return text
    spellings = [text, label, unicodedata.normalize("NFD", text)]
    if whole := _WHOLE.fullmatch(text):  # a column of integers that has been through floats
        spellings += [int(whole[1]), whole[1]]
    nodes = (name for name in spellings if network._find(name) is not None)
    return next(nodes, network._aliases.get(text, label))


def adopt(name: Hashable, network: Network | None) -> Hashable:
    """Another file's name for a node or label, as the network and the pins have it."""
    if network is not None and network._find(name) is not None:
        return name
    return find(str(name), network)


def check_known(name: Hashable, network: Network, place: Place, i: int) -> None:
    if network._find(name) is None:
        raise InputError(
            f"{place(i)}: {quoted(name)} is not a node of the network{nearest(name, network.nodes)}"
        )
