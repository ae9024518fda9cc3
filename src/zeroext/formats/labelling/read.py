"""From a file, and the options that add to it or take the place of its parts, to a `Model`."""

from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from zeroext.base.errors import InputError, note, printable
from zeroext.base.files import FilePath
from zeroext.formats.arrays import Archive, is_npy, is_numpy, numbers, only_array, read_npy
from zeroext.formats.detect import is_uai
from zeroext.formats.labelling import factors, sidefiles, uai
from zeroext.formats.labelling.instancefile import LabellingFile, is_labelling
from zeroext.formats.labelling.layout import by_position
from zeroext.formats.labelling.model import Model
from zeroext.formats.labelling.numpyfile import Neighbours, from_archive, on_grid
from zeroext.formats.labelling.tables import costs_in
from zeroext.formats.networks import jsonforms
from zeroext.formats.reading import Reading
from zeroext.formats.text.jsondata import is_json, load
from zeroext.formats.text.source import Source, opened, unpacked_name
from zeroext.formats.text.table import read_table
from zeroext.model.costcolumns import check_places_are_meant
from zeroext.model.costtable import CostTable, cost_table
from zeroext.model.metric import Metric, is_named, named_metric
from zeroext.model.network import Network
from zeroext.model.paircosts import NamedTable, is_squared, named_squares

_MOST_PLACES = 15  # that a logarithm in floating point has
_UAI_FORMATS = ("uai", "lg")


@dataclass(frozen=True)
class ModelFiles:
    """The arguments of `zeroext label` that state the problem."""

    file: FilePath
    reading: Reading = field(default_factory=Reading)
    costs: FilePath | None = None
    metric: str | None = None
    pins: FilePath | None = None
    neighbours: Neighbours = field(default_factory=Neighbours)
    digits: int | None = None

    def model(self, content: Model | Network | None = None) -> Model:
        """`content` is the main file's, if that has been read: a pipe can be read only once."""
        if content is None:
            content = self.content(is_grid=self.costs is None)
        metric = (
            None if self.metric is None or is_pair_cost_name(self.metric) else self._metric_file()
        )
        if self.costs is not None:
            content = self._with_costs(content, self.costs, metric)
        if isinstance(content, Network) or not all(content.table.values.shape):
            raise InputError(f"{printable(str(self.file))} has no costs: give --costs FILE")
        model = self._with_metric(content, metric)
        if self.pins is not None:
            return replace(model, pins=self._pins(self.pins, model))
        return model

    def content(self, is_grid: bool = False) -> Model | Network:
        """What the main file holds. `is_grid` says that an array of two axes is costs."""
        is_model = self.reading.options().format in _UAI_FORMATS
        (self.reading._replace(format=None) if is_model else self.reading).check()
        with self._opened(self.file) as source:
            content = self._binary(source, is_grid) if is_numpy(source.data) else self._text(source)
        if isinstance(content, uai.Factors):
            return self._from_factors(content)
        return content

    def _opened(self, path: FilePath) -> AbstractContextManager[Source]:
        return opened(path, self.reading.encoding)

    def _binary(self, source: Source, is_grid: bool) -> Model | Network:
        if is_npy(source.data):
            array = numbers(read_npy(source.data), "the costs")
            if is_grid or array.ndim > 2:
                self.reading.options().refuse_capacity("a NumPy file")
                return on_grid(array, self.neighbours)
        elif "costs" in (archive := Archive(source.data)):
            return from_archive(archive, self.reading, self.neighbours)
        self.neighbours.refuse()
        return self.reading.network_in(source)

    def _text(self, source: Source) -> Model | Network | uai.Factors:
        options = self.reading.options()
        self.neighbours.refuse()
        form = options.format
        if form is None and (is_uai(source.head) or source.suffix in (".uai", ".lg")):
            form = "lg" if source.suffix == ".lg" else "uai"
        if form in _UAI_FORMATS:
            return uai.parse(source, is_logarithmic=form == "lg")
        if options.format == "json" or (options.format is None and is_json(source.head)):
            if is_labelling(document := load(source.text)):
                return LabellingFile(document, source.text).model(self.reading)
            return self.reading.network_of(jsonforms.from_document(document, source.text, options))
        return self.reading.network_in(source)

    def _from_factors(self, found: uai.Factors) -> Model:
        name = printable(str(self.file))
        is_overruled = self.costs is not None or self.metric is not None
        if is_overruled or self.reading.capacity is not None:
            raise InputError(f"{name}: a UAI model has its own costs, weights and pair costs")
        places = min(max(factors.PLACES, self.digits or 0), _MOST_PLACES)
        try:
            model = factors.as_model(found, places)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        beside = self.evidence_file()
        if beside is None:
            return model
        if self.pins is not None:
            if Path(self.pins).resolve() != beside.resolve():
                note(f"--pins takes the place of the evidence in {printable(str(beside))}")
            return model
        is_blank = beside.stat().st_size < 100 and not beside.read_bytes().strip()
        observed = {} if is_blank else self._pins(beside, model)
        if observed:
            note(f"{printable(str(beside))} pins {len(observed)} of the variables")
        return replace(model, pins=observed)

    def evidence_file(self) -> Path | None:
        """The file beside a UAI model that has its evidence."""
        plain = unpacked_name(self.file)
        names = f"{self.file}.evid", f"{plain}.evid", f"{plain.with_suffix('')}.evid"
        return next((Path(x) for x in names if self.file != "-" and Path(x).is_file()), None)

    def _with_costs(self, content: Model | Network, path: FilePath, metric: Any) -> Model:
        network = content if isinstance(content, Network) else content.network
        if metric is None and isinstance(content, Model):
            metric = content.metric
        count = len(getattr(metric, "terminals", metric)) if _has_size(metric) else None
        with self._opened(path) as source:
            table = self._costs(source, network, count)
        if isinstance(content, Network):
            return Model(table)
        if table.network.nodes != network.nodes and hasattr(content.pins, "shape"):
            raise InputError("the costs must be in the order of the nodes, as the file's pins are")
        return replace(
            content, table=table._replace(columns=table.columns or content.table.columns)
        )

    def _costs(self, source: Source, network: Network, count: int | None) -> CostTable:
        if (array := only_array(source.data, "costs")) is not None:
            return (
                by_position(network, array) if network.cells is None else cost_table(network, array)
            )
        if network.cells is not None:
            raise InputError("the costs on a grid must be in an .npy file")
        text = source.text
        if not is_json(text):
            return costs_in(read_table(text), network, self.reading.decimal, count)
        document = load(text)
        is_whole = isinstance(document, dict) and {"costs", "format"} & document.keys()
        file = LabellingFile(document if is_whole else {"costs": document}, text)
        return file.costs(network, tuple(file.names("labels")) or None)

    def _metric_file(self) -> Any:
        with self._opened(str(self.metric)) as source:
            return sidefiles.metric_in(source, self.reading)

    def _with_metric(self, model: Model, from_file: Any) -> Model:
        if self.metric is None:
            return model
        model = replace(model, pairs=None)
        if is_squared(self.metric):
            return replace(model, metric=named_squares(self.metric, len(model.labels)))
        if from_file is None:
            metric = named_metric(self.metric, model.labels)
            if metric.form != "uniform" and model.metric is None:
                check_places_are_meant(model.labels)
            return replace(model, metric=metric)
        if isinstance(from_file, Metric | NamedTable) and model.table.columns is not None:
            columns = (sidefiles.label_named(x, from_file.terminals) for x in model.table.columns)
            model = replace(model, table=model.table._replace(columns=tuple(columns)))
        return replace(model, metric=from_file)

    def _pins(self, path: FilePath, model: Model) -> Any:
        with self._opened(path) as source:
            is_text = not is_numpy(source.data)
            if is_text and (source.suffix == ".evid" or uai.is_evidence(source.text)):
                return uai.evidence(source.text, len(model.network.nodes))
            return sidefiles.pins_in(source, model.network, model.labels, self.reading)


def is_pair_cost_name(text: str) -> bool:
    return is_named(text) or is_squared(text)


def _has_size(metric: Any) -> bool:
    """Whether the metric tells the number of labels."""
    return isinstance(metric, Metric | NamedTable | list) or getattr(metric, "ndim", 0) > 0
