"""The lines of a draft. The user's text enters through `_scalar` and `_comment` alone, and so stays text."""

import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence

from estimation.data.reading.cells import unmarked
from estimation.data.reading.faults import quoted
from estimation.runs.drafts.proposals import Proposal, by_interest
from estimation.runs.drafts.survey import Survey
from estimation.words import listing

_WIDTH = 100
_PLAIN = re.compile(
    r"(?!(?i:null|true|false|yes|no|on|off)$)(\.\./|/)*[A-Za-z][\w./-]*( [\w./-]+)*", re.ASCII
)
_MOST_LISTED = 10


def heading_lines(survey: Survey, name: str) -> list[str]:
    about = (
        f"A draft from {survey.file}, read as {survey.summary}. Check what is marked Guessed, and settle "
        "what is marked Decide. `estimation lint` checks your changes without fitting."
    )
    return [
        *_comment(about, 0),
        "format: 1",
        _key("title", f"A first look at {name}", 0),
    ]


def data_lines(survey: Survey, file: str) -> list[str]:
    return ["", "data:", "  main:", _key("file", file), *_reading(survey), *_naming(survey), *_next(survey)]


def step_lines(proposals: Sequence[Proposal], failures: Mapping[str, str]) -> list[str]:
    lines = ["", "steps:"]
    for proposal in proposals:
        block = [f"  {proposal.name}:", *(_key(*pair) for pair in proposal.keys.items())]
        if failure := failures.get(proposal.name):
            lines += _comment(f"Left out, because it fails on this file as it stands: {failure}", 2)
            lines += [f"  # {line[2:]}" for line in block]
        else:
            lines += [*_comment(proposal.comment, 2), *block]
    return lines


def _reading(survey: Survey) -> Iterator[str]:
    guess, options = survey.guess, survey.guess.options
    if options.sheet is not None:
        others = f" There are others in {_some(guess.choices['sheet'])}." if guess.choices["sheet"] else ""
        yield from _comment(f"Guessed: the sheet with the largest table.{others}")
        yield _key("sheet", options.sheet)
    yield from _periods(survey)
    yield from _units(survey)
    if options.pivot:
        yield from _comment("Guessed: the column that names the series. Each is kept apart from the others.")
        yield from ("    pivot:", _key("names", _one_or_all(options.pivot.names), 6))
        yield from [_key("values", options.pivot.values, 6)] if options.pivot.values else []
    for position, (header, values) in enumerate(options.where.items()):
        others = _some(guess.choices[header])
        yield from _comment(
            f"Decide: which rows to keep, since a period has several. The others are {others}."
        )
        yield from [*["    where:"][position:], _key(header, values[0], 6)]
    if options.frequency and options.aggregate:
        yield from _comment(
            "Decide: the dates are days or weeks, and models need months, quarters or years. Take the mean "
            "of a rate, the sum of a flow and the last of a stock."
        )
        yield from (_key("frequency", options.frequency), _key("aggregate", options.aggregate))
    elif options.frequency:
        other = guess.choices.get("frequency")
        yield from _comment(
            f"Decide: the frequency.{f' The file also has {listing(other)} values.' if other else ''}"
        )
        yield _key("frequency", options.frequency)
    yield from _doubts(survey)


def _periods(survey: Survey) -> Iterator[str]:
    options = survey.guess.options
    example = f", such as {survey.observations.reading.period_format}" if survey.observations else ""
    if options.time:
        yield from _comment(f"Guessed: where the periods are{example}.")
        yield _key("time", _one_or_all(options.time))
    elif options.time_cell:
        yield from _comment(f"Guessed: the cell that gives a file's period{example}.")
        yield _key("time_cell", _one_or_all(options.time_cell))
    else:
        naming = " Decide: a name for the values." if options.value else ""
        yield from _comment(f"Guessed: the periods run across the header.{naming}")
        yield "    layout: wide"
        yield from [_key("value", options.value)] if options.value else []


def _units(survey: Survey) -> Iterator[str]:
    options = survey.guess.options
    units = survey.observations.units if survey.observations else None
    names = f": {_some(units, 3)}" if units else ""
    if options.layout == "units_across":
        yield from _comment(f"Guessed: the units run across the header{names}.")
        yield "    layout: units_across"
    elif options.entity is not None:
        yield from _comment(f"Guessed: the column that names the units{names}.")
        yield _key("entity", options.entity)
    if options.units.drop:
        yield from _comment("Guessed: these sum or average other units. Look for others that do.")
        yield from ("    units:", _key("drop", options.units.drop, 6))


def _one_or_all(texts: list[str]) -> str | list[str]:
    return texts if len(texts) > 1 else texts[0]


def _doubts(survey: Survey) -> Iterator[str]:
    for doubt in survey.doubts:
        yield from _comment(f"Decide, before you run this: {doubt}")
    settings = re.findall(r'`(date_format: "[-%\w/.: ]+"|decimal: "[.,]")`', " ".join(survey.doubts))
    yield from (f"    # {setting}" for setting in dict.fromkeys(settings))
    for finding in survey.observations.findings[:_MOST_LISTED] if survey.observations else ():
        yield from _comment(f"{finding.level.capitalize()}: {finding.message}")
    for warning in [message for each in survey.series for message in each.warnings][:_MOST_LISTED]:
        yield from _comment(f"Warning: {warning}")


def _naming(survey: Survey) -> Iterator[str]:
    if renamed := [each for each in survey.series if each.name != each.header]:
        yield from _comment("Names for the headers that cannot stand in a formula.")
        for key in ("columns", "labels"):
            yield f"    {key}:"
            yield from (
                _key(each.name, unmarked(each.header) if key == "labels" else each.header, 6)
                for each in renamed
            )
    if kept := [
        each.name for each in survey.series if each.name == each.header and not survey.guess.options.value
    ]:
        yield from _comment(f"Usable as they are: {listing(kept, most=60)}.")
    for header, reason in list(survey.unused.items())[:_MOST_LISTED]:
        yield from _comment(f"Not used: {quoted(header)}. {reason}")
    if rest := list(survey.unused)[_MOST_LISTED:]:
        yield from _comment(f"Not used either: {_some(rest)}.")


def _next(survey: Survey) -> Iterator[str]:
    yield from _comment("Decide: the transforms, the sample and the source.")
    name = (by_interest(survey.series) or survey.series)[0].name
    yield from ("    # variables:", f"    #   {name}_change: diff({name})")
    if survey.observations:
        periods = survey.observations.periods
        yield f"    # sample: {{start: {periods[0]}, end: {periods[-1]}}}"
    yield "    # source: Where the data come from"


def _some(texts: Sequence[str], most: int = _MOST_LISTED) -> str:
    return listing(map(quoted, texts), most=most)


def _key(key: str, value: str | Sequence[str], indent: int = 4) -> str:
    text = _scalar(value) if isinstance(value, str) else f"[{', '.join(map(_scalar, value))}]"
    return f"{' ' * indent}{_scalar(key)}: {text}"


def _scalar(text: str) -> str:
    if _PLAIN.fullmatch(text):
        return text
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return '"' + "".join(each if each.isprintable() else f"\\U{ord(each):08x}" for each in escaped) + '"'


def _comment(text: str, indent: int = 4) -> list[str]:
    """YAML ends a comment at several characters besides the newline. None of them is printable."""
    prefix = " " * indent + "# "
    line = "".join(each if each.isprintable() else " " for each in text)
    return textwrap.wrap(
        line, _WIDTH, initial_indent=prefix, subsequent_indent=prefix, break_on_hyphens=False
    )
