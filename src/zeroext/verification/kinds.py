"""Which kind of question a user means. Their input decides, and the certificate never does."""

from collections.abc import Mapping

from zeroext.base.errors import InputError, quoted
from zeroext.model.network import Network

# Each is named after the command that solves it.
KINDS = {
    "solve": "a minimum 0-extension",
    "label": "a labelling",
    "route": "a routing of demands",
    "multiflow": "a maximum multiflow",
}
_TAKEN_BY = {
    "metric": ("solve", "label", "multiflow"),
    **dict.fromkeys(["terminals", "rectilinear"], ("solve", "multiflow")),
    **dict.fromkeys(["demands", "directed", "opposite", "cost", "unmet"], ("route",)),
    **dict.fromkeys(["costs", "pairs", "weight", "diagonals", "digits"], ("label",)),
}


def possible_kinds(asked: str | None, arguments: Mapping[str, object]) -> list[str]:
    """The kinds that take all the arguments that are not None, in the order of `KINDS`."""
    if asked is not None and asked not in list(KINDS):
        raise InputError(f"the kind {quoted(asked)} is unknown; choose {', '.join(KINDS)}")
    given = [name for name, value in arguments.items() if value is not None]
    kinds = [
        kind
        for kind in KINDS
        if asked in (None, kind) and all(kind in _TAKEN_BY[name] for name in given)
    ]
    if not kinds:
        whose = "no question" if asked is None else f"{KINDS[asked]} never"
        raise InputError(f"{whose} has {' together with '.join(given)}")
    return kinds


def kind_for(network: Network, kinds: list[str]) -> str:
    """Where the arguments leave a choice, the network's file makes it. A metric means "solve"."""
    if len(kinds) < len(KINDS):
        return kinds[0]
    has_demands = network.has_demands or bool(network.demands)
    if has_demands and network.metric is not None:
        raise InputError(
            "the network brings both a metric and demands; say which question is yours with "
            "--kind solve, multiflow or route (kind= in Python)"
        )
    if not has_demands and network.metric is None:
        raise InputError(
            "the network alone states no question; give its metric, costs or demands too, as for "
            "the command or function that solves it"
        )
    return "route" if has_demands else "solve"
