"""What a step returns and a run stores: tables, findings and statuses. This is `results.json`."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, JsonValue, SerializeAsAny

FORMAT = 1

Value = bool | int | float | str | None
Row = dict[str, Value]
Section = Literal["data", "main", "appendix"]


class Record(BaseModel):
    """Part of a stored run. Keys that a later release adds within the format are ignored."""

    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True, allow_inf_nan=False)


class Finding(Record):
    """Something a reader should know, with the numbers behind it and what to do about it."""

    code: str
    level: Literal["note", "warning"]
    message: str

    def about(self, subject: str) -> "Finding":
        """The same finding, saying first what it concerns."""
        return self.model_copy(update={"message": f"{subject}: {self.message}"})


class Repetition(Record):
    """The place of a step among those that one `repeat` list made of one entry."""

    group: str
    """The step's name as the spec writes it, such as `model_<portfolio>`."""
    label: str
    """This step's item, for a column's heading."""


class StepResult(Record):
    kind: str
    status: Literal["ok", "failed", "skipped"]
    tables: dict[str, SerializeAsAny[list[Row]]] = {}  # Thrice as fast as trying each type of `Value`.
    findings: list[Finding] = []
    error: str | None = None
    """Why the step failed or was skipped. With the status `ok`, why a part of it failed."""
    title: str | None = None
    section: Section = "appendix"
    data: str | None = None
    """The data set that the step used, whose labels its report takes."""
    simulated: bool = False
    """Whether any data that the step rests on are simulated."""
    options: dict[str, JsonValue] = {}
    """The step's options, with their defaults filled in."""
    repetition: Repetition | None = None

    @property
    def outcome(self) -> str:
        return "partly failed" if self.status == "ok" and self.error else self.status


class StackedFile(Record):
    """One of the files that were stacked into a data set."""

    file: str
    sheet: str | None = None
    header_row: int | None = None
    first: str | None = None
    last: str | None = None
    n_units: int | None = None
    rows_read: int
    rows_dropped: dict[str, int] = {}


class Preparation(Record):
    """A filter or a change that the spec asked for."""

    action: str
    """Such as `Rows kept` or `Units renamed`."""
    detail: str


class Reading(Record):
    """How a file was read. What does not apply to its format, or differs between stacked files, is null."""

    format: str
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    header_row: int | None = None
    period_format: str | None = None
    """How the file writes periods, by an example or a pattern."""
    frequency: str
    """The file's own frequency, before any aggregation."""
    aggregate: str | None = None
    percent: list[str] = []
    """The columns that were divided by 100."""
    rows_read: int
    """Rows of observations that were kept."""
    rows_dropped: dict[str, int] = {}
    """Every other row of the file but the header, counted by reason."""
    files: list[StackedFile] = []
    """In the order in which they were stacked, if there are several."""
    preparation: list[Preparation] = []


class DataSummary(Record):
    """One data set as the steps saw it."""

    file: str
    source: str | None = None
    simulated: bool = False
    reading: Reading
    frequency: str
    first: str
    last: str
    entity: str | None = None
    n_units: int | None = None
    n_rows: int
    """Observations within the sample."""
    n_rows_outside_sample: int = 0
    joins: list[str] = []
    variables: dict[str, str] = {}
    labels: dict[str, str] = {}


class ScenarioSummary(Record):
    label: str
    description: str
    """Where the paths come from."""
    paths: list[Row]
    """Columns `series`, `period` and `value`, for the series that a data set of the spec knows."""
    reading: Reading | None = None


class ModelCard(Record):
    """What the spec says of its model, for the report's first page and the inventory."""

    owner: str | None = None
    purpose: str | None = None
    tier: str | None = None
    assumptions: list[str] = []
    limits: list[str] = []
    """The limits of use."""


class Waiver(Record):
    reason: str
    expires: str
    """The last day on which it holds, as `2027-06-30`."""
    state: Literal["applied", "lapsed", "unused"]
    """`unused` if the check passed or could not be evaluated, and the waiver has not lapsed."""


class CheckResult(Record):
    """One check on one step, or on the whole run."""

    name: str
    status: Literal["pass", "warn", "fail"]
    """`warn` if the rule is broken, but its severity is `warning` or a waiver applies."""
    severity: Literal["error", "warning"] = "error"
    step: str | None = None
    """Null if the check is on the whole run."""
    rule: str = ""
    """What was required, in words: `p_value > 0.05 in tests, where test is ar2`."""
    found: str = ""
    """The values found, naming the first rows that fail; or why the check could not be evaluated."""
    failing_rows: list[Row] = []
    """Every row that breaks the rule: the columns that name it, and those that the rule reads."""
    waiver: Waiver | None = None
    policy: str | None = None
    """The policy file that holds the check; null if the spec does."""

    @property
    def is_waived(self) -> bool:
        return self.waiver is not None and self.waiver.state == "applied"


class UnappliedCheck(Record):
    """A check that found nothing to look at. It neither passes nor fails."""

    name: str
    reason: str
    policy: str | None = None


class Results(Record):
    format: int = FORMAT
    title: str
    description: str | None = None
    significance: float = 0.05
    seed: int = 0
    parameters: dict[str, str] = {}
    """The value that each of the spec's parameters had in this run, as text."""
    data: dict[str, DataSummary] = {}
    scenarios: dict[str, ScenarioSummary] = {}
    steps: dict[str, StepResult]
    findings: list[Finding] = []
    """Findings about the data. A step's own are with the step."""
    checks: list[CheckResult] = []
    unapplied_checks: list[UnappliedCheck] = []
    card: ModelCard | None = None
    publication: bool = False
    withheld_units: list[str] = []
    """The units whose names and rows the reports leave out: all of them, under `publication`."""
    steps_left_out: list[str] = []
    """Of a partial run: the spec's steps that were neither asked for nor needed."""

    @property
    def is_for_publication(self) -> bool:
        """The first release recorded the units alone."""
        return self.publication or bool(self.withheld_units)

    @property
    def exit_status(self) -> int:
        """2 if a step did not run in full; otherwise 1 if a check failed; otherwise 0."""
        if any(step.outcome != "ok" for step in self.steps.values()):
            return 2
        return int(any(check.status == "fail" for check in self.checks))

    def all_findings(self) -> list[tuple[str | None, Finding]]:
        """Each finding with its step's name, or with None if it is about the data."""
        of_data: list[tuple[str | None, Finding]] = [(None, finding) for finding in self.findings]
        return of_data + [(name, finding) for name, step in self.steps.items() for finding in step.findings]
