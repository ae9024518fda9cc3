"""Telling a file's format from its content."""

import re
from collections.abc import Callable
from typing import Any

from zeroext.formats import edgelist, metis
from zeroext.formats.draft import Draft, Options
from zeroext.formats.instancefile import InstanceFile
from zeroext.formats.jsondata import is_json, load


def is_node_link(document: Any) -> bool:
    return False


def _json(text: str, options: Options) -> Draft:
    return InstanceFile(load(text), text).draft(options)


READERS: dict[str, Callable[[str, Options], Draft]] = {
    "json": _json,
    "csv": edgelist.parse,
    "edgelist": edgelist.parse,
    "metis": metis.parse,
}


def detect(text: str, suffix: str) -> str:
    if is_json(text):
        return "json"
    if re.match(r"\s*[%\d]", text) and (suffix in (".graph", ".metis") or metis.fits(text)):
        return "metis"
    return "edgelist"
