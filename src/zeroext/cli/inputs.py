"""From a command's files and options to the question that they state."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from zeroext import formats
from zeroext.base.errors import InputError, printable, quoted
from zeroext.base.exact import exact
from zeroext.cli.options import CostOptions, DemandOptions, ReadingOptions
from zeroext.formats.labelling.model import Model
from zeroext.formats.labelling.numpyfile import Neighbours
from zeroext.formats.labelling.read import ModelFiles, is_pair_cost_name
from zeroext.formats.reading import Reading
from zeroext.formats.text.numerals import is_number
from zeroext.model.instance import Instance
from zeroext.model.labelling import LabellingInstance
from zeroext.model.metric import Metric, is_named, named_metric
from zeroext.model.network import Network
from zeroext.verification.kinds import kind_for, possible_kinds

if TYPE_CHECKING:
    from zeroext.demands.question import Question


@dataclass(frozen=True)
class Inputs:
    """The options take the place of what the file says. Solving and verifying read them alike.

    Each method takes the main file's content if that has been read: a pipe can be read only once.
    """

    file: str
    options: ReadingOptions
    metric: str | None = None
    terminals: str | None = None
    pins: str | None = None
    demands: DemandOptions = field(default_factory=DemandOptions)
    costs: CostOptions = field(default_factory=CostOptions)
    rectilinear: str | None = None

    def question(self, asked: str | None) -> tuple[str, Instance | Question]:
        """The kind that is asked for, or else the one that the inputs imply, and its question."""
        stated = {"metric": self.metric, "terminals": self.terminals, **asdict(self.demands)}
        stated |= (
            {"rectilinear": self.rectilinear}
            | asdict(self.costs)
            | {"diagonals": self.costs.diagonals or None}
        )
        kinds = possible_kinds(asked, stated)
        if kinds == ["label"]:
            return "label", self.labelling()
        content = self.model_files.content(is_grid="label" in kinds)
        if isinstance(content, Model) and "label" in kinds:
            return "label", self.labelling(content)
        if isinstance(content, Model):
            raise InputError(f"{printable(self.file)} is a labelling problem, and no other kind")
        kind = kind_for(content, kinds)
        if kind == "route":
            return kind, self.routing(content)
        return kind, self.extension(content) if kind == "solve" else self.multiflow(content)

    def extension(self, network: Network | None = None) -> Instance:
        return Instance.of(*self._with_metric(network))

    def multiflow(self, network: Network | None = None) -> Instance:
        return Instance.of(*self._with_metric(network), is_multiflow=True)

    def routing(self, network: Network | None = None) -> Question:
        from zeroext.demands.cheapest.question import implied_question
        from zeroext.demands.question import Question, with_groups  # which no other command needs

        network = network or self._reading.network(self.file)
        pins, file, amounts = self._pins(network), self.demands.demands, None
        if file is not None:
            grouped, all_paths = with_groups(network, pins), self.options.all_paths
            amounts = formats.read_demands(file, grouped, all_paths=all_paths, **self._text)
        opposite: Any = self.demands.opposite
        plain = Question.of(network, amounts, pins, self.demands.directed, opposite)
        cost, unmet = self.demands.cost, self.demands.unmet
        if cost == "none" and unmet is None:
            return plain
        # In a table with no header, the columns go by their numbers.
        attributes = network.given.attributes
        is_column = cost in attributes.columns or cost == attributes.assumed_capacity
        if cost is not None and is_number(cost) and not is_column:
            return implied_question(plain, exact(cost, "--cost"), unmet)
        return implied_question(plain, cost, unmet)

    def labelling(self, content: Model | None = None) -> LabellingInstance:
        metric = self.metric
        if not (
            metric in (None, "-") or is_pair_cost_name(str(metric)) or Path(str(metric)).exists()
        ):
            raise InputError(
                f"the metric {quoted(metric)} is not potts, linear, truncated:N, squared, "
                "truncated-squared:N or a file"
            )
        return self.model_files.model(content).instance(self.costs.digits)

    @cached_property
    def model_files(self) -> ModelFiles:
        costs = self.costs
        weights = None if costs.weight is None else costs.weight.split(",")
        neighbours = Neighbours(weights, costs.diagonals)
        return ModelFiles(
            self.file, self._reading, costs.costs, self.metric, self.pins, neighbours, costs.digits
        )

    @cached_property
    def _reading(self) -> Reading:
        return Reading(**asdict(self.options))

    @property
    def _text(self) -> dict[str, str | None]:
        """The options that hold for side files too."""
        return {"encoding": self.options.encoding, "decimal": self.options.decimal}

    def _pins(self, network: Network) -> dict[Hashable, Hashable]:
        if self.pins is None:
            return dict(network.pins)
        return formats.read_pins(self.pins, network, encoding=self.options.encoding)

    def _with_metric(
        self, network: Network | None
    ) -> tuple[Network, Metric, dict[Hashable, Hashable]]:
        network = network or self._reading.network(self.file)
        pins, names = self._pins(network), list(network.terminals)
        if self.rectilinear is not None:
            if self.metric is not None or self.terminals is not None:
                raise InputError("--rectilinear takes the place of --metric and --terminals")
            return network, formats.read_places(self.rectilinear, network, **self._text), pins
        if self.terminals is not None:
            names = formats.parse_names(self.terminals, network)
        if not names and self.metric in ("uniform", "potts"):  # for which their order is immaterial
            names = list(dict.fromkeys(pins.values()))
        return network, self._metric(network, self.metric, names), pins

    def _metric(self, network: Network, given: str | None, names: list[Hashable]) -> Metric:
        if given is None:
            own = network.metric
            if own is None:
                raise InputError("no metric: give --metric k2r, uniform, path or a file")
            if list(own.terminals) == names:
                return own
            if not is_named(own.name):
                raise InputError(
                    "the file's distances are for its own terminals: give --metric too"
                )
            given = own.name
        if is_named(given):
            if not names:
                raise InputError("no terminals: list them with --terminals a,b,c")
            return named_metric(given.lower(), names)
        return formats.read_metric(metric_file(given), names, network, **self._text)


def metric_file(given: str) -> str:
    """A --metric that is no file is more likely a mistyped name than a lost file."""
    if given != "-" and not Path(given).exists():
        raise InputError(
            f"the metric {quoted(given)} is not k2r, uniform, path, truncated:N or a file"
        )
    return given
