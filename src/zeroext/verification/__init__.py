"""Checking a certificate, and that it answers the user's own question."""

from __future__ import annotations

import os
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

import zeroext_verify as checker
from zeroext.base.errors import InputError, quoted
from zeroext.base.files import FilePath
from zeroext.verification.proved import proved_verdict

if TYPE_CHECKING:
    from zeroext.demands.question import Question
    from zeroext.model.instance import Instance
    from zeroext.proofs.certificate import Certificate

_OF_ROUTINGS = "demands", "directed", "opposite", "unmet"


def verify(
    certificate: Certificate | FilePath,
    *,
    network: Any = None,
    costs: Any = None,
    metric: Any = None,
    pairs: Any = None,
    pins: Any = None,
    demands: Any = None,
    directed: bool | None = None,
    opposite: str | None = None,
    unmet: object = None,
    digits: int | None = None,
    kind: str | None = None,
    proved: bool = False,
) -> checker.Verdict:
    """Have the independent checker read a certificate, and compare it with your own question.

    Parameters
    ----------
    certificate
        A result's `certificate`, or the path of a file, which may be gzipped.
    network
        If it is given, the certificate is valid only if it answers the whole of your question.
    costs, metric, pairs, pins, demands, directed, opposite, unmet, digits
        The rest of that question, as `solve`, `label`, `route` or `max_multiflow` takes it. What
        you leave out has that function's default, whatever the certificate says.
    kind
        "solve", "label", "route" or "multiflow". By default costs mean "label", demands mean
        "route", and a metric alone means "solve". Costs with demands are those of the links, and
        ask for the question of `min_cost_routing`.
    proved
        Use the checker that is proved sound in Coq, which must be installed.

    Returns
    -------
    Verdict
        `is_valid`, like the verdict's truth, tells whether the claim is proved, and `message` what
        was proved or what is wrong. A valid one has the proved `lower_bound` and `upper_bound`,
        which are None if a headroom is unbounded. `value` is the upper bound too, and `assignment`
        the partition or labelling that costs so much, if the claim is about one.

    Raises
    ------
    InputError
        If the file cannot be opened, or the arguments state no question. A file that is no
        certificate is merely not valid.

    Examples
    --------
    >>> import zeroext as zx
    >>> network, costs = zx.Network.grid(2), [[0, 5], [4, 0]]
    >>> certificate = zx.label(network, costs).certificate
    >>> zx.verify(certificate, network=network, costs=costs).value == 1
    True
    >>> zx.verify(certificate, network=network, costs=[[0, 5], [3, 0]]).is_valid
    False
    """
    stated = {
        "metric": metric,
        "costs": costs,
        "pairs": pairs,
        "digits": digits,
        "demands": demands,
        "directed": directed,
        "opposite": opposite,
        "unmet": unmet,
    }
    if network is None:
        if any(value is not None for value in (*stated.values(), pins, kind)):
            raise InputError("the arguments describe a question: give its network= too")
        return checked(certificate, proved, False)[0]
    from zeroext.verification.comparison import compared

    kind, question = _question(network, pins, kind, stated)
    verdict, certified = checked(certificate, proved, True)
    if certified is None:
        return verdict
    return compared(verdict, certified, kind, question, "your question")


def _question(
    given: Any, pins: Any, asked: str | None, stated: dict[str, Any]
) -> tuple[str, Instance | Question]:
    """The kind of question, and the question as the function of that kind would read it."""
    from zeroext.demands.cheapest.question import implied_question
    from zeroext.demands.question import Question
    from zeroext.model.instance import Instance
    from zeroext.model.labelling import labelling_instance
    from zeroext.model.network import as_network
    from zeroext.verification.kinds import kind_for, possible_kinds

    network = as_network(given)
    has_demands = network.has_demands or any(stated[name] is not None for name in _OF_ROUTINGS)
    if asked == "route" or (asked is None and has_demands):
        stated = {**stated, "costs": None, "cost": stated["costs"]}
    kind = kind_for(network, possible_kinds(asked, stated))
    if kind == "route":
        directions = stated["directed"], stated["opposite"]
        plain = Question.of(network, stated["demands"], pins, *directions)
        return kind, implied_question(plain, stated.get("cost"), stated["unmet"])
    if kind != "label":
        return kind, Instance.of(network, stated["metric"], pins, is_multiflow=kind == "multiflow")
    if stated["costs"] is None:
        raise InputError("a labelling needs its costs=")
    return kind, labelling_instance(
        network,
        stated["costs"],
        stated["metric"],
        pins,
        pairs=stated["pairs"],
        digits=stated["digits"],
    )


def checked(
    certificate: Certificate | FilePath, is_proved: bool, needs_instance: bool
) -> tuple[checker.Verdict, checker.Instance | None]:
    """Only the Python checker hands over the instance. If both run, both must accept."""
    is_limited = isinstance(certificate, str | os.PathLike)  # a file may be a stranger's
    if not is_proved:
        # With no name for the text here, the checker can free it once it has been parsed.
        return checker.check(certificate_bytes(certificate), is_limited=is_limited)
    text = certificate_bytes(certificate)
    with tempfile.TemporaryDirectory() as folder:  # so that both checkers read the same bytes
        (copy := Path(folder, "certificate")).write_bytes(text)
        verdict = proved_verdict(str(copy))
    if not (verdict and needs_instance):
        return verdict, None
    second, certified = checker.check(text, is_limited=is_limited)
    return (second._replace(message=verdict.message) if second else second), certified


def certificate_bytes(certificate: Certificate | FilePath) -> bytes:
    if isinstance(certificate, str | os.PathLike):
        try:
            return Path(certificate).read_bytes()
        except OSError as error:
            name = quoted(os.fspath(certificate), 200)
            raise InputError(f"cannot read {name}: {error.strerror}") from None
    if not hasattr(certificate, "to_bytes") or isinstance(certificate, int):
        raise InputError(f"expected a certificate or a file name, not {quoted(certificate)}")
    return certificate.to_bytes()
