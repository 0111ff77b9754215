"""What a kind of step is: typed options whose `run` takes a context, and gives tables and findings."""

import dataclasses
import math
import zlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import TYPE_CHECKING, ClassVar, TypeVar

import numpy as np
import pandas as pd

from estimation.data.dataset import Dataset
from estimation.data.scenario import Scenario
from estimation.errors import ModelError
from estimation.findings import FindingType
from estimation.results import Finding, Row, Section, Value
from estimation.spec.document import Place
from estimation.spec.expressions import Formula
from estimation.spec.references import UsesData, mentions
from estimation.spec.schema import StepOptions

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

_Model = TypeVar("_Model")
_Key = TypeVar("_Key")
Table = Iterable[Mapping[str, object]]


@dataclass(frozen=True)
class Output:
    tables: Mapping[str, Table]
    """Tidy tables. NumPy numbers and periods may stand in them, and NaN for what has no value."""
    findings: Sequence[Finding] = ()
    model: object = None
    """What later steps get from `Context.model`. It is never stored."""
    no_model: str = "it has no model"
    """Why `model` is None, for the message of a step that needs it."""
    failures: Sequence[str] = ()
    """Why parts of the step, such as one estimator among several, could not be computed."""

    def plus(self, other: "Output") -> "Output":
        """With the other's tables, findings and failures after its own."""
        tables, findings = {**self.tables, **other.tables}, [*self.findings, *other.findings]
        return dataclasses.replace(
            self, tables=tables, findings=findings, failures=[*self.failures, *other.failures]
        )


@dataclass(frozen=True)
class Variant:
    """The spec with a few things changed."""

    options: Mapping[str, Mapping[str, object]] = field(default_factory=dict)
    """By step, new values of its keys. `a.b` is the key `b` under `a`, and None restores the default."""
    parameters: Mapping[str, object] = field(default_factory=dict)
    scenarios: Mapping[str, Scenario] = field(default_factory=dict)


def _cannot_rerun(variant: Variant, step: str) -> Output:
    raise ModelError("A variant of the spec cannot have variants of its own.")


@dataclass(frozen=True)
class Context:
    """What a running step can reach: the data, the scenarios, earlier steps and the spec's settings."""

    name: str
    significance: float
    seed: int
    data: Mapping[str, Dataset]
    scenarios: Mapping[str, Scenario]
    outputs: Mapping[str, Output]
    files: Mapping[str, bytes] = field(default_factory=dict)
    """The content of each file that an option of type `FileName` names."""
    progress: Callable[[str, float], None] = lambda activity, share: None
    """A long step tells it what it is doing, and what share of its work is done."""
    rerun: Callable[[Variant, str], Output] = _cannot_rerun
    """What an earlier step would give in a variant of the spec."""
    is_variant: bool = False
    """Whether the step runs in such a variant, where nobody reads its findings."""
    kinds: Mapping[str, str] = field(default_factory=dict)
    """Each step's kind."""
    adjustments: dict[tuple[str, str], float] = field(default_factory=dict)
    """The largest change that each of the step's overlays has made, by overlay and scenario."""

    def model(self, step: str, kind: type[_Model]) -> _Model:
        """The model of an earlier step, which an option of type `StepName` must name."""
        output = self.outputs[step]
        if not isinstance(output.model, kind):
            raise ModelError(f"The step '{step}' cannot be used: {output.no_model.removesuffix('.')}.")
        return output.model

    def scenarios_named(self, names: Iterable[str]) -> dict[str, Scenario | None]:
        """Without any there is one path, called `baseline`, which no scenario sets."""
        return {str(name): self.scenarios[name] for name in names} or {"baseline": None}

    def random(self, purpose: str = "") -> np.random.Generator:
        """Draws that depend on the seed, this step's name and the purpose, but on no other step."""
        return np.random.default_rng(
            [self.seed, *(zlib.crc32(text.encode()) for text in (self.name, purpose))]
        )


class Step(StepOptions, ABC):
    """The class's docstring is the kind's entry in the spec reference."""

    default_section: ClassVar[Section] = "appendix"
    shared_findings: ClassVar[tuple[FindingType, ...]] = ()
    """Those that code outside the kind's folder raises for it. The folder's own need no listing."""
    model_needs_scenarios: ClassVar[bool] = True
    """False if the step's scenarios serve only its own tables, so that other paths call for no refit."""
    recipe_projects: ClassVar[bool] = False
    """Whether its notebook recipe carries the data sets along a scenario."""
    recipe_takes_panels: ClassVar[bool] = True

    @abstractmethod
    def run(self, context: Context) -> Output:
        """Raise `ModelError` if the step cannot be computed."""

    def variants(self) -> Iterator[tuple[Place, Variant]]:
        """Those that the step's options spell out, with their places, so that `lint` can try their keys."""
        yield from ()

    def formulas(self) -> list[Formula]:
        """Those among whose terms `expected_signs` looks for its variables."""
        return [mention.text for mention in mentions(self) if isinstance(mention.text, Formula)]

    def formula_by_estimator(self) -> Mapping[str, Formula]:
        """For a step that fits several side by side."""
        return {}

    def named_columns(self) -> list[str]:
        """Those that the step reads by their usual names, where the data have them. The notebook loads
        them."""
        return []

    def beyond_recipe(self, steps: Mapping[str, "Step"]) -> str | None:
        """Why the kind's notebook recipe cannot repeat this step, among the spec's `steps`."""
        return None


class DataStep(UsesData, Step, ABC):
    """A step that reads a data set of either shape."""


class TimeSeriesStep(DataStep, ABC):
    shape = "time series"


class PanelStep(DataStep, ABC):
    shape = "panel"


def row(result: "DataclassInstance", **keys: object) -> dict[str, object]:
    """A table's row: its key columns, then the fields of a frozen result such as a `Coefficient`."""
    return keys | {field.name: getattr(result, field.name) for field in dataclasses.fields(result)}


def rows_of(**columns: object) -> list[dict[str, object]]:
    """A table from its columns. A single value stands in every row."""
    lists = {
        name: each
        for name, each in columns.items()
        if isinstance(each, Iterable) and not isinstance(each, str)
    }
    return [columns | dict(zip(lists, cells, strict=True)) for cells in zip(*lists.values(), strict=True)]


def tidy(table: Table) -> list[Row]:
    """Rows of strict JSON values, all with the same columns."""
    rows = list(table)
    columns = list(dict.fromkeys(chain.from_iterable(rows)))
    return [{column: _plain(each.get(column)) for column in columns} for each in rows]


def _plain(value: object) -> Value:
    if type(value) is str or value is None:
        return value
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value + 0.0 if math.isfinite(value) else None  # Adding zero turns −0.0 into 0.0.
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, str | pd.Period):
        return str(value)
    raise TypeError(f"A table cannot hold a {type(value).__name__}")


def attempt_each(
    keys: Iterable[_Key], fit: Callable[[_Key], _Model]
) -> tuple[dict[_Key, _Model], dict[_Key, str]]:
    """The results of the parts that succeed, and the reasons of those that fail."""
    results, failures = {}, {}
    for key in keys:
        try:
            results[key] = fit(key)
        except ModelError as error:
            failures[key] = str(error)
    return results, failures


def each_that_runs(
    keys: Iterable[_Key], fit: Callable[[_Key], _Model]
) -> tuple[dict[_Key, _Model], dict[_Key, str]]:
    """`attempt_each`, for a step that fails as a whole only if no part of it succeeds."""
    results, failures = attempt_each(keys, fit)
    if failures and not results:
        raise ModelError(" ".join(dict.fromkeys(failures.values())))
    return results, failures
