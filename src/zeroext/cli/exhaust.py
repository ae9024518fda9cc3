"""`zeroext exhaust`: run or resume the sweep that the options choose, and report on it."""

from __future__ import annotations

import os
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from zeroext.base.errors import InputError, note, printable, quoted
from zeroext.base.threads import core_count
from zeroext.cli import options
from zeroext.cli.outputs import check_targets, print_fields, print_json
from zeroext.cli.progress import progress
from zeroext.cli.sweeps import SweepOptions

if TYPE_CHECKING:
    from zeroext.exhaustive.sweep import Sweep
    from zeroext.exhaustive.tally import Books, Tally

# A core checks about 100,000 cases an hour. A longer sweep is announced, and one that would take a
# core over a year is refused.
_LONG, _TOO_LONG = 100_000, 10**9
# Python neither writes nor reads integers of over 4,300 digits, so JSON gets such a count as text.
_TOO_LONG_TO_WRITE = 10**4000

_EXIT_CODES = {"passed": 0, "counterexample": 1, "undecided": 3, "unfinished": 3}
_INTERRUPTED = 130


def _option(flag: str, metavar: str, description: str, least: int | None = None) -> Any:
    return typer.Option(flag, metavar=metavar, help=description, show_default=False, min=least)


def exhaust(
    metric: Annotated[
        str | None,
        _option("--metric", "NAME|FILE", "As for solve. [default: k2r, or uniform labels]"),
    ] = None,
    r: Annotated[int | None, _option("--r", "R", "The r of k2r. [default: 3]", 1)] = None,
    terminals: Annotated[
        str | None, _option("--terminals", "N|a,b,c", "Their number, or their names. [default: 3]")
    ] = None,
    inner: Annotated[
        int | None, _option("--inner", "N", "The number of inner nodes. [default: 2]", 0)
    ] = None,
    max_capacity: Annotated[
        int | None, _option("--max-capacity", "C", "Capacities go from 0 to C. [default: 1]", 1)
    ] = None,
    terminal_edges: Annotated[
        str | None,
        _option(
            "--terminal-edges", "sample|all|none", "Edges between terminals. [default: sample]"
        ),
    ] = None,
    methods: Annotated[
        str | None, _option("--method", "paper,fast,lp", "[default: all that apply]")
    ] = None,
    labelling: Annotated[
        bool, typer.Option("--labelling", help="Sweep labelling problems, with costs for labels.")
    ] = False,
    tables: Annotated[
        bool, typer.Option("--tables", help="Sweep labelling problems with all pair tables.")
    ] = False,
    recognisers: Annotated[
        bool, typer.Option("--recognisers", help="Sweep the recognisers over connected graphs.")
    ] = False,
    conjecture: Annotated[
        bool, typer.Option("--conjecture", help="Test section 6's conjecture on small graphs.")
    ] = False,
    nodes: Annotated[
        int | None,
        _option("--nodes", "N", "The most nodes in a graph. [default: 6; 8 for --conjecture]", 1),
    ] = None,
    bipartite: Annotated[bool, typer.Option("--bipartite", help="Bipartite graphs only.")] = False,
    graph6: Annotated[
        str | None, _option("--graph6", "FILE", "Take the graphs from here; - is standard input.")
    ] = None,
    count: Annotated[bool, typer.Option("--count", help="Only count the cases.")] = False,
    state: Annotated[
        str | None, _option("--state", "FILE", "Keep the progress here, and resume from it.")
    ] = None,
    counterexamples: Annotated[
        str,
        _option("--counterexamples", "FOLDER", "Where to save them. [default: counterexamples]"),
    ] = "counterexamples",
    exhibits: Annotated[
        str | None, _option("--exhibits", "FOLDER", "Save each network with nu or tau* below tau.")
    ] = None,
    workers: Annotated[int | None, _option("--workers", "N", "[default: all cores]", 1)] = None,
    scheduler: Annotated[
        str | None, _option("--scheduler", "ADDRESS", "Run on this Dask cluster.")
    ] = None,
    wait: Annotated[
        int, _option("--wait", "SECONDS", "For a cluster without workers. [default: 60]", 0)
    ] = 60,
    as_json: options.AsJson = False,
) -> None:
    """Check every small network, labelling problem or graph against z3."""
    _require("z3", "z3")
    if scheduler is not None:
        _require("distributed", "dask")
        if workers is not None or not scheduler.strip():
            raise InputError("--scheduler takes the address of a cluster, and no --workers")
    chosen = SweepOptions(
        metric=metric,
        r=r,
        terminals=terminals,
        inner=inner,
        max_capacity=max_capacity,
        terminal_edges=terminal_edges,
        methods=methods,
        labelling=labelling,
        tables=tables,
        recognisers=recognisers,
        conjecture=conjecture,
        nodes=nodes,
        bipartite=bipartite,
        graph6=graph6,
    )
    with progress("listing the cases"):
        sweep = chosen.sweep()
    if count:
        _print_count(sweep, as_json)
        return
    _check_size(sweep)
    books = _open_books(sweep, counterexamples, exhibits)
    is_interrupted = _work(sweep, books, state, workers, scheduler, wait)
    code = _print_report(sweep, books.tally, as_json)
    raise typer.Exit(_INTERRUPTED if is_interrupted and code != 1 else code)


def _require(module: str, extra: str) -> None:
    if find_spec(module) is None:
        raise InputError(f'this needs the extra "{extra}": pip install ".[{extra}]"')


def _size(sweep: Sweep) -> str:
    """The number of cases, or a power of ten below it if it is very large."""
    # 0.30102 is just under log₁₀ 2. Python would refuse to count the digits of a huge number.
    digits = (sweep.total.bit_length() - 1) * 30102 // 100_000
    return f"{sweep.total:,}" if digits < 30 else f"over 10^{digits}"


def _print_count(sweep: Sweep, as_json: bool) -> None:
    if as_json:
        total = sweep.total if sweep.total < _TOO_LONG_TO_WRITE else _size(sweep)
        print_json({"sweep": sweep.unit, "parameters": sweep.parameters, "total": total})
    else:
        print_fields([*sweep.summary, (sweep.unit, _size(sweep))])


def _check_size(sweep: Sweep) -> None:
    size = f"this sweep has {_size(sweep)} {sweep.unit}"
    if sweep.total > _TOO_LONG:
        raise InputError(
            f"{size}, past the limit of {_TOO_LONG:,}; lower --inner or --max-capacity"
        )
    if sweep.total > _LONG:
        note(f"{size}, and a core checks about 100,000 an hour; Ctrl-C keeps what is done")


def _open_books(sweep: Sweep, counterexamples: str, exhibits: str | None) -> Books:
    """Start the tally, and check before any work is done that its folders can be written.

    The folders themselves are made only when there is something to save.
    """
    from zeroext.exhaustive.tally import Books

    for folder in (Path(name) for name in (counterexamples, exhibits) if name is not None):
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not nearest.is_dir() or not os.access(nearest, os.W_OK):
            raise InputError(
                f"cannot write in the folder {quoted(str(folder), 200)}; "
                "give --counterexamples or --exhibits another"
            )
    return Books(sweep, Path(counterexamples), None if exhibits is None else Path(exhibits))


def _state_file(sweep: Sweep, books: Books, given: str | None) -> Path | None:
    """The file in which the progress is kept. If it exists already, the sweep resumes from it."""
    if given is None and not os.access(Path(), os.W_OK):
        return None
    path = Path(f"exhaust-{books.name}.state.json" if given is None else given)
    check_targets([str(path)], [])
    if path.is_file():
        books.resume(path)
        note(f"{printable(str(path))} has {books.tally.done:,} of the {sweep.total:,} {sweep.unit}")
    return path


def _work(
    sweep: Sweep,
    books: Books,
    state: str | None,
    workers: int | None,
    scheduler: str | None,
    wait: int,
) -> bool:
    """Check the remaining cases, and return whether Ctrl-C stopped the work."""
    from zeroext.exhaustive import pools, runner

    path, is_interrupted = _state_file(sweep, books, state), False
    local = workers or core_count()
    try:
        if books.tally.done < sweep.total:
            opening = (
                pools.local_pool(local) if scheduler is None else pools.dask_pool(scheduler, wait)
            )
            with opening as pool, progress(f"checking {sweep.unit}") as show:
                runner.run(sweep, books, pool, path, lambda: show(*_progress(sweep, books.tally)))
    except KeyboardInterrupt:
        is_interrupted = True
    except runner.PoolError as error:
        note(printable(str(error)))
    if path is not None and books.tally.done < sweep.total:
        note(f"the same command resumes from {printable(str(path))}")
    elif path is not None and state is None:
        path.unlink(missing_ok=True)
    return is_interrupted


def _progress(sweep: Sweep, tally: Tally) -> tuple[str, float]:
    found = tally.counts["counterexample"]
    return f"{tally.done:,} of {sweep.total:,}; counterexamples: {found}", tally.done / sweep.total


def _print_report(sweep: Sweep, tally: Tally, as_json: bool) -> int:
    """Print the result of the sweep, and return the exit code."""
    wrong, undecided = tally.counts["counterexample"], tally.counts["undecided"]
    is_whole = tally.done == sweep.total
    reasons = {"counterexample": wrong, "unfinished": not is_whole, "undecided": undecided}
    status = next((name for name, holds in reasons.items() if holds), "passed")
    if as_json:
        print_json(
            {
                "status": status,
                "sweep": sweep.unit,
                "parameters": sweep.parameters,
                "total": sweep.total,
                "checked": tally.done,
                "counts": {name: tally.counts[name] for name in sweep.counters},
                "counterexamples": wrong,
                "undecided": undecided,
                "saved": [saved._asdict() for saved in tally.saved],
            }
        )
        return _EXIT_CODES[status]
    print_fields(
        [
            ("result", status),
            *sweep.summary,
            (sweep.unit, f"{tally.done:,}" + ("" if is_whole else f" of {sweep.total:,}")),
            *((label, f"{tally.counts[name]:,}") for name, label in sweep.counters.items()),
            ("undecided by z3", f"{undecided:,}"),
            ("counterexamples", f"{wrong:,}"),
            *(("saved", f"{saved.file}: {saved.reason}") for saved in tally.saved),
        ]
    )
    return _EXIT_CODES[status]
