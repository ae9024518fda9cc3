"""The steps that every solving command takes: read, solve, certify, write and report."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Generic, TypeVar

import typer

from zeroext.base.errors import InputError, RejectedError, note, printable
from zeroext.base.exact import Number
from zeroext.base.files import is_replaceable, replacing
from zeroext.base.threads import thread_count
from zeroext.base.watch import Report, Watch, watch_for
from zeroext.cli import outputs
from zeroext.cli.options import RunOptions
from zeroext.cli.progress import Show, progress
from zeroext.cli.wording import rounded
from zeroext.proofs.answer import Answer
from zeroext.proofs.certificate import Certificate, write_certificate
from zeroext_verify import Verdict, check

Asked = TypeVar("Asked")
Found = TypeVar("Found", bound=Answer)

_STOPS = {
    "gap": "within the gap that was asked for",
    "time_limit": "at the time limit",
    "interrupt": "by Ctrl-C",
    "memory": "before memory ran out",
    "precision": "since the exact answer is past the method's precision",
}


@dataclass(frozen=True)
class Command(Generic[Asked, Found]):
    """What is particular to one solving command."""

    inputs: Sequence[str | None]  # the network's file, and then any side files
    read: Callable[[], Asked]
    solve: Callable[[Asked, Watch], Found]
    writers: Sequence[tuple[str | None, Callable[[str, Found], None]]]  # each with its option
    fields: Callable[[Found, Verdict], dict[str, object]]  # for --json
    summary: Callable[[Found, Verdict], Iterable[tuple[str, str]]]
    has_answer: Callable[[Found], bool] = lambda _: True  # for the writers and the picture

    def run(self, options: RunOptions, gap: str | None = None, is_traced: bool = False) -> None:
        """Ends with the checker's exit code."""
        watch, threads = watch_for(options.time_limit, gap), thread_count(options.threads)
        if is_traced:
            watch = replace(watch, trace=lambda line: typer.echo(line, err=True))
        target = outputs.certificate_path(options.output, str(self.inputs[0]))
        outputs.check_picture(options.plot)
        files = [path for path, _ in self.writers]
        outputs.check_targets([target, *files, options.plot], self.inputs)
        with progress("reading"):
            question = self.read()
        with progress("solving") as show, watch.running(threads):
            watch = replace(watch, report=_reporter(show))
            answer = self.solve(question, watch)
        verdict = None
        with suppress(MemoryError):  # the answer must not be lost with its check
            verdict = _certified(answer.certificate, target)
        wanted = [(path, write) for path, write in self.writers if path is not None]
        picture = options.plot
        if not self.has_answer(answer):
            for path in filter(None, [*files, picture]):
                note(f"{printable(path)} is not written, since the answer is {answer.status}")
            wanted, picture = [], None
        for path, write in wanted:
            write(path, answer)
        if verdict is None:
            raise _unchecked(answer.certificate, target, [path for path, _ in wanted])
        outputs.write_picture(picture, answer.plot)
        self._report(answer, verdict, target, options.as_json)
        raise typer.Exit(verdict.exit_code)

    def _report(self, answer: Found, verdict: Verdict, target: str, as_json: bool) -> None:
        reason = answer.stop_reason
        if as_json:
            fields = self.fields(answer, verdict)
            outputs.print_json({**fields, "stop_reason": reason, "certificate": target})
            return
        rows = list(self.summary(answer, verdict))
        if reason is not None:
            rows.append(("stopped", _STOPS[reason]))
        rows.append(("certificate", f"{target}, verified by the independent checker"))
        outputs.print_fields(rows)


def method_for(method: str, is_traced: bool) -> str:
    """The method to run, given --method and --trace."""
    if is_traced and method not in ("auto", "paper"):
        raise InputError("--trace tells the steps of --method paper")
    return "paper" if is_traced else method


def _certified(certificate: Certificate, path: str) -> Verdict:
    """The checker reads the very bytes that are written. A rejected proof replaces no older one.

    It runs without its limits, which are for strangers' files.
    """
    with progress("checking the certificate"):
        if path.endswith(".gz") or not is_replaceable(path):
            text = certificate.to_bytes()
            verdict = _accepted(check(text, is_limited=False)[0])
            write_certificate(text, path)
            return verdict
        with replacing(path) as stream:
            stream.writelines(certificate.chunks())
            stream.flush()
            # Nothing else holds the text, so the checker can free it once it has been parsed.
            return _accepted(check(Path(stream.name).read_bytes(), is_limited=False)[0])


def _accepted(verdict: Verdict) -> Verdict:
    if not verdict.is_valid:
        raise RejectedError(f"the checker does not accept the result ({verdict.message})")
    return verdict


def _unchecked(certificate: Certificate, path: str, written: list[str]) -> InputError:
    """Saving takes less memory than checking, and a larger machine can then do the check."""
    with suppress(MemoryError):
        certificate.save(path)
        written = [*written, path]
    kept = printable(", ".join(written)) or "nothing"
    return InputError(
        f"there is not enough memory to check the answer. Written, but not verified: {kept}"
    )


def _reporter(show: Show) -> Report:
    """Shows a method's bounds as they move. They are only estimates until the end."""
    known: dict[str, Fraction] = {}

    def report(lower: Number | None, upper: Number | None) -> None:
        for side, bound in (("at least", lower), ("at most", upper)):
            if bound is not None:
                known[side] = Fraction(bound)
        share = None
        if most := known.get("at most"):
            gap = (most - known.get("at least", Fraction(0))) / abs(most)
            share = 1 - float(min(max(gap, Fraction(0)), Fraction(1)))
        show(", ".join(f"{side} {rounded(known[side])}" for side in sorted(known)), share)

    return report
