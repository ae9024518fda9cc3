"""Text formats that zeroext does not read, and that might pass for edge lists."""

import re

from zeroext.base.errors import InputError, quoted
from zeroext.formats.text.source import line_at

_REMARKS = r"\A(?:\s*+(?:(?://|#|%).*+\n|/\*(?s:.*?)\*/))*+\s*+"
_DOT_NAME = r'(?:"(?:[^"\\]|\\.)*+"|[^\s{,;"]++)'
_SIGNS = {
    "a Pajek": _REMARKS + r"\*(vertices|network|edges|arcs)\b",
    "a Graphviz DOT": _REMARKS + rf"(strict\s++)?(di)?graph\b\s*+{_DOT_NAME}?\s*+\{{(?!'|\}}\n.)",
    "a LEDA": _REMARKS + r"LEDA\.GRAPH",
    "a GDF": r"\A\s*+nodedef>",
    "a UCINET DL": r"\A\s*+dl[\s,]++(n[rcm]?|format)\s*+=",
    "a Netdraw VNA": r"\A\s*+\*(node|tie) (data|properties)\b",
    "a Tulip": r'\A\s*+\(tlp\s++"',
    "a Mermaid": r"\A\s*+(```mermaid\s++)?(graph|flowchart) (TD|TB|BT|LR|RL);?\n.*(--|==)",
    "a TSPLIB": r"^(NODE_COORD|EDGE_WEIGHT|EDGE_DATA)_SECTION\b",
    "a Harwell-Boeing": r"\A.*+\n[ \d]++\n[RCPI][SUHZR][AE]( ++\d++){3,4} *+\n *+\(",
    "a DIMACS CNF": r"\A(c.*+\n)*+p w?cnf \d",
    "an HTML": r"\A\s*+<(!DOCTYPE html|html|table|div)\b[^>]*+>\s*+<",
    "a LaTeX": _REMARKS + r"\\(documentclass|begin\{)",
    "a YAML": r"\A(%YAML |!!python/|---\n[\w-]++:\s)",
    "a networkx text tree": r"\A[╙╟]── ",
}
# What `print` shows of an object, which is not all of it.
_SUMMARY = re.compile(
    r"\A\s*+(<[\w ]+ sparse (array|matrix) of|IGRAPH "
    r"|(Multi)?(Di)?Graph( named .*)? with \d+ nodes)"
)
_OMISSION = re.compile(
    r"^[ \t]*+(((\.\.\.?+|[…⋮])[ \t,;|]*+)++$"
    r"|# \S+ (with )?[\d,]+ more rows|\[ reached .*max\.print)",
    re.MULTILINE,
)
# These have no mark of their own.
_SUFFIXES = {
    ".dot": "a Graphviz DOT",
    ".gv": "a Graphviz DOT",
    ".hgr": "an hMETIS hypergraph",
    ".sif": "a Cytoscape SIF",
    ".tgf": "a TGF",
    ".wcsp": "a WCSP",
    ".yaml": "a YAML",
    ".yml": "a YAML",
}
ADVICE = "save it as GraphML, GML or an edge list"


def refuse_unread(head: str, suffix: str) -> None:
    """Raise an error that names the format, if the file's beginning or its suffix tells one."""
    flags = re.IGNORECASE | re.MULTILINE
    kind = next((name for name, sign in _SIGNS.items() if re.search(sign, head, flags)), None)
    if kind := kind or _SUFFIXES.get(suffix) or ("a TGF" if _is_tgf(head) else None):
        raise InputError(f"it is {kind} file; {ADVICE}")
    if _SUMMARY.match(head):
        raise InputError(f"it is the summary that a program prints of a graph or matrix; {ADVICE}")
    if found := _OMISSION.search(head):
        raise InputError(
            f"line {line_at(head, found.start())}: {quoted(found[0].strip())} stands for rows that "
            "were left out in printing; save the whole table, such as with to_csv or write.csv"
        )


def _is_tgf(head: str) -> bool:
    """Trivial Graph Format: a line for each node, a lone #, and a line for each edge."""
    above, _, below = head.partition("\n#\n")
    ids = [line.split()[0] for line in above.split("\n") if line.strip()] if below else []
    edges = [line.split()[:2] for line in below.split("\n")[:60] if line.strip()]
    known = set(ids)
    is_list_of_nodes = 1 < len(known) == len(ids) and not any(name[0] in "#%" for name in ids)
    return is_list_of_nodes and bool(edges) and all(map(known.issuperset, edges))
