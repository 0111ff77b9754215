"""Results without any single bank in them, for a report that is to be published.

A file can name a bank in ways that no list of units foresees: by a short name, in a footnote, in a sheet's
name, or as the one bank that `where` picks. So whatever quotes a file is withheld, whichever file it is.
"""

import re
from collections.abc import Iterable, Iterator

from anyascii import anyascii
from pydantic import JsonValue

from estimation.catalogue import finding_type, tables_of
from estimation.results import CheckResult, DataSummary, Finding, Reading, Results, Row, StepResult, Value
from estimation.tables import TableType
from estimation.words import count

_WITHHELD = "withheld"
_DETAILS = "The details could identify a bank, and are withheld."
_QUOTE = re.compile(r"""(?<![\w)])(?:'(.+?)'|"(.+?)")(?!\w)""")
_SPEC_KEY = re.compile(r"[a-z_]+(: [\w.]+)?")
_SHORT_NAME = 3
"""A name of so few characters, such as `A`, is a word or a number too."""
_IMPERSONAL = ("Period", "Series", "Overlaps", "Year to date", "Collapsed")


def without_units(results: Results) -> Results:
    """Tables with a row for each unit are emptied. A message that names one goes whole, with its numbers."""
    if not results.is_for_publication:
        return results
    editor = _Editor(results)
    scenarios = {
        name: each.model_copy(update={"reading": each.reading and editor.reading(each.reading)})
        for name, each in results.scenarios.items()
    }
    return results.model_copy(
        update={
            "data": {name: editor.data(data) for name, data in results.data.items()},
            "scenarios": scenarios,
            "parameters": {name: editor.own_text(value) for name, value in results.parameters.items()},
            "steps": {name: editor.step(step) for name, step in results.steps.items()},
            "findings": editor.findings(results.findings),
            "checks": [editor.check(check) for check in results.checks],
        }
    )


class _Editor:
    def __init__(self, results: Results) -> None:
        self._units = frozenset(results.withheld_units)
        self._mention = _any_of(self._units)
        self._own_words = frozenset(_own_words(results))
        self._from_files = {
            each.message for each in results.findings if finding_type(each.code).about == "file"
        }

    def own_text(self, text: str) -> str:
        return _WITHHELD if self._names_unit(text) else text

    def data(self, data: DataSummary) -> DataSummary:
        file = count(len(data.reading.files), "file") if data.reading.files else self.own_text(data.file)
        return data.model_copy(update={"file": file, "reading": self.reading(data.reading)})

    def reading(self, reading: Reading) -> Reading:
        """Sheets, files and filters may name a bank that was left out, and so is not among the units."""
        files = [each.model_copy(update={"file": _WITHHELD, "sheet": None}) for each in reading.files]
        preparation = [
            each.model_copy(
                update={"detail": self.own_text(each.detail) if each.action in _IMPERSONAL else _WITHHELD}
            )
            for each in reading.preparation
        ]
        return reading.model_copy(update={"sheet": None, "files": files, "preparation": preparation})

    def step(self, step: StepResult) -> StepResult:
        return step.model_copy(
            update={
                "tables": {
                    name: self._rows(rows, tables_of(step.kind).get(name))
                    for name, rows in step.tables.items()
                },
                "findings": self.findings(step.findings),
                "error": _DETAILS if self._reveals(step.error or "") else step.error,
                "options": self._option(step.options),
            }
        )

    def findings(self, findings: list[Finding]) -> list[Finding]:
        return list(dict.fromkeys(map(self._finding, findings)))

    def check(self, check: CheckResult) -> CheckResult:
        condition, where, chosen = check.rule.partition(", where ")
        picks_unit = self._names_unit(chosen)
        quoted = [str(row.get("message", "")) for row in check.failing_rows]
        return check.model_copy(
            update={
                "rule": f"{condition}{where}the rows are a single bank's" if picks_unit else check.rule,
                "found": _DETAILS
                if picks_unit or any(map(self._reveals, [check.found, *quoted]))
                else check.found,
                "failing_rows": [],
            }
        )

    def _names_unit(self, text: str) -> bool:
        return bool(self._mention.search(anyascii(text)))

    def _reveals(self, text: str) -> bool:
        quotes = (single or double for single, double in _QUOTE.findall(text))
        is_foreign = any(each not in self._own_words and not _SPEC_KEY.fullmatch(each) for each in quotes)
        return is_foreign or text in self._from_files or self._names_unit(text)

    def _finding(self, finding: Finding) -> Finding:
        if not self._reveals(finding.message):
            return finding
        meaning = finding_type(finding.code).meaning
        return finding.model_copy(update={"message": f"{meaning} {_DETAILS}".strip()})

    def _rows(self, rows: list[Row], declared: TableType | None) -> list[Row]:
        """A table of a later release, with columns that we do not know, could name a bank in any."""
        if declared is None or (rows and rows[0].keys() - declared.columns.keys()):
            return []
        names = [name for name, column in declared.columns.items() if column.names_bank]
        return [
            {column: self._cell(value) for column, value in row.items()}
            for row in rows
            if all(row.get(column) is None for column in names)
        ]

    def _cell(self, value: Value) -> Value:
        """Apart from a unit's own name, only a sentence is withheld. Other text is a key, such as a term."""
        if isinstance(value, str) and value.endswith(".") and self._reveals(value):
            return _DETAILS
        return _WITHHELD if value in self._units else value

    def _option(self, value: JsonValue) -> JsonValue:
        if isinstance(value, dict):
            return {
                _WITHHELD if key in self._units else key: self._option(item) for key, item in value.items()
            }
        if isinstance(value, list):
            return [self._option(item) for item in value]
        return _WITHHELD if isinstance(value, str) and value in self._units else value


def _any_of(names: Iterable[str]) -> re.Pattern[str]:
    """In text without accents. A name that is not short may have any case, and any marks between words."""

    def pattern(name: str) -> str:
        words = re.findall("[A-Za-z0-9]+", name)
        return (
            re.escape(name) if len("".join(words)) <= _SHORT_NAME else "(?i:{})".format(r"[\W_]*".join(words))
        )

    patterns = sorted({pattern(anyascii(name)) for name in names} - {""}) or ["(?!)"]
    return re.compile(rf"(?<![A-Za-z0-9.])(?:{'|'.join(patterns)})(?![A-Za-z0-9]|\.\d)")


def _own_words(results: Results) -> Iterator[str]:
    """The names and expressions that the spec itself writes."""
    yield from (*results.data, *results.scenarios, *results.steps)
    for data in results.data.values():
        yield from (*data.variables, *data.variables.values(), *data.labels)
    for step in results.steps.values():
        for text in _texts(step.options):
            yield from (text, *re.findall(r"\w+", text), *re.split(r" [~+] ", text))


def _texts(value: JsonValue) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for each in [*value, *value.values()] if isinstance(value, dict) else value:
            yield from _texts(each)
