"""The arguments and options that several commands share."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from functools import wraps
from typing import Annotated, Any, get_type_hints

from typer import Argument, Option


def valued(flag: str, metavar: str, description: str) -> object:
    """An option that takes a value."""
    return Option(flag, metavar=metavar, help=description, show_default=False)


File = Annotated[
    str, Argument(metavar="FILE", help="A network or instance file; - is standard input.")
]
MetricName = Annotated[
    str | None,
    valued("--metric", "k2r|uniform|path|truncated:N|FILE", "The distances between the terminals."),
]
Rectilinear = Annotated[
    str | None,
    valued("--rectilinear", "FILE", "Rows name,x,y: places at L1 distances, for the metric."),
]
Terminals = Annotated[
    str | None, valued("--terminals", "a,b,c", "In order. For k2r the first two are s1 and s2.")
]
PinsFile = Annotated[str | None, valued("--pins", "FILE", "A CSV file of rows node,terminal.")]
Encoding = Annotated[str | None, valued("--encoding", "NAME", "The text encoding, such as cp1252.")]
DecimalMark = Annotated[str | None, valued("--decimal", ".|,", "The decimal mark, if in doubt.")]
Method = Annotated[str, Option(metavar="auto|fast|paper|lp", help="How to solve.")]
Gap = Annotated[
    str | None, valued("--gap", "G", "Stop once the bounds differ by at most G times the upper.")
]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object instead of the summary.")]
Plot = Annotated[str | None, valued("--plot", "FILE", "Draw a picture, as FILE.svg or FILE.png.")]
PathsFile = Annotated[str | None, valued("--paths", "FILE.csv", "Write all the paths here.")]
Trace = Annotated[
    bool, Option("--trace", help="Run the paper's method and tell each of its steps.")
]


@dataclass(frozen=True)
class ReadingOptions:
    """How files are read. The fields are those of `formats.reading.Reading`."""

    capacity: Annotated[
        str | None, valued("--capacity", "NAME", "The column or attribute of the capacities.")
    ] = None
    default_capacity: Annotated[
        str | None, valued("--default-capacity", "NUMBER", "The capacity of edges that have none.")
    ] = None
    arcs: Annotated[
        str | None, valued("--arcs", "max|sum", "Make one edge of an arc and its opposite.")
    ] = None
    format: Annotated[
        str | None, valued("--format", "NAME", "The file's format, if not recognised.")
    ] = None
    encoding: Encoding = None
    decimal: DecimalMark = None
    all_paths: Annotated[
        bool, Option("--all-paths", help="Lift an SNDlib file's limits on paths.")
    ] = False


@dataclass(frozen=True)
class DemandOptions:
    """What a routing adds to its network."""

    demands: Annotated[
        str | None, valued("--demands", "FILE", "Rows of node,node,amount, or a matrix of amounts.")
    ] = None
    directed: Annotated[
        bool | None,
        Option(
            "--directed/--undirected",
            help="Whether arcs and demands keep their directions. [default: as the network says]",
            show_default=False,
        ),
    ] = None
    opposite: Annotated[
        str | None,
        valued("--opposite", "sum|once", "Undirected, add equal opposite demands or count one."),
    ] = None
    cost: Annotated[
        str | None,
        valued(
            "--cost", "NAME|NUMBER", "Route at the least cost, by this column or for each link."
        ),
    ] = None
    unmet: Annotated[
        str | None, valued("--unmet", "P", "Let each unit go undelivered at this cost.")
    ] = None


@dataclass(frozen=True)
class CostOptions:
    """What a labelling adds to its file."""

    costs: Annotated[
        str | None, valued("--costs", "FILE", "A cost for each node and label, as CSV or .npy.")
    ] = None
    weight: Annotated[
        str | None, valued("--weight", "W[,W...]", "Between a grid's neighbours, or for each axis.")
    ] = None
    diagonals: Annotated[
        bool, Option("--diagonals", help="Join a grid's cells at their corners too.")
    ] = False
    digits: Annotated[
        int | None, valued("--digits", "N", "Round costs and weights to N decimals.")
    ] = None


@dataclass(frozen=True)
class RunOptions:
    """What every solving command takes."""

    time_limit: Annotated[
        float | None,
        valued("--time-limit", "SECONDS", "Then stop with the best answer and proved bounds."),
    ] = None
    threads: Annotated[
        int | None, valued("--threads", "N", "How many to use. [default: all the cores]")
    ] = None
    output: Annotated[
        str | None,
        Option(
            "-o",
            "--output",
            metavar="CERT",
            help="Where to write the certificate; gzipped if it ends in .gz. "
            "[default: NAME.cert.json]",
        ),
    ] = None
    plot: Plot = None
    as_json: AsJson = False


def with_groups_spread(command: Callable[..., None]) -> Callable[..., None]:
    """The command as typer needs it, with an option for each field of each group of options."""
    hints = get_type_hints(command, include_extras=True)
    groups: dict[str, Any] = {name: hint for name, hint in hints.items() if is_dataclass(hint)}
    parameters: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if name in groups:
            fields = inspect.signature(groups[name]).parameters.values()
            parameters += (field.replace(kind=field.KEYWORD_ONLY) for field in fields)
        else:
            parameters.append(parameter.replace(annotation=hints[name]))

    @wraps(command)
    def spread(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(*map(given.pop, inspect.signature(group).parameters))
        command(**given)

    spread.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    spread.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return spread
