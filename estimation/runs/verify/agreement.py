"""Whether stored results agree with a refit, cell by cell."""

import json
import re
from dataclasses import dataclass, field
from decimal import Decimal

from pydantic import JsonValue

from estimation.catalogue import table_type
from estimation.runs.pairing import pair_rows
from estimation.tables import SCENARIO_PATHS

SMALLEST_SCALE = 1e-4
"""A smaller number is judged as if it were this large, since what is zero in theory is noise in practice."""

_PROSE = frozenset({"message", "error", "reason", "description", "rule", "found", "level"})
_KEYS = {
    "findings": ["code"],
    "checks": ["name", "step"],
    "unapplied_checks": ["name"],
    "paths": SCENARIO_PATHS.keys,
}
"""Of the lists in `results.json` that are no step's table. The rows of any other are matched in order."""
_QUOTED_NUMBER = re.compile(r"([-−]?\d+(?:,\d{3})*(?:\.\d+(?:e[-+]\d{1,3})?|e[-+]\d{1,3}))")


@dataclass
class Agreement:
    tolerance: float
    same_release: bool
    """Another release may add to the results and reword them. The same one may do neither."""
    numbers: int = 0
    largest: float = 0.0
    """The largest relative difference."""
    differences: list[str] = field(default_factory=list)
    excused: list[str] = field(default_factory=list)
    """What another release may explain. It is left unreproduced."""
    _kind: str = ""
    """Of the step that is being compared."""

    def compare(self, stored: JsonValue, refit: JsonValue, place: str = "", key: str = "") -> None:
        if isinstance(stored, dict) and isinstance(refit, dict):
            self._mappings(stored, refit, place)
        elif (rows := _rows(stored)) is not None and (refit_rows := _rows(refit)) is not None:
            self._tables(rows, refit_rows, place, key)
        elif isinstance(stored, list) and isinstance(refit, list) and len(stored) == len(refit):
            for position, pair in enumerate(zip(stored, refit, strict=True)):
                self.compare(*pair, f"{place}[{position}]", key)
        elif key in _PROSE and isinstance(stored, str) and isinstance(refit, str):
            if not self.say_the_same(stored, refit):
                self._put_down_to_release(f"{place}: stored {_show(stored)}, refit {_show(refit)}")
        elif not self._equal(stored, refit):
            self.differences.append(f"{place}: stored {_show(stored)}, refit {_show(refit)}")

    def _mappings(self, stored: dict[str, JsonValue], refit: dict[str, JsonValue], place: str) -> None:
        if place.startswith("steps.") and "tables" in stored and stored.get("status") != refit.get("status"):
            cause = refit.get("error") or stored.get("error")
            self.differences.append(
                f"{place}: stored as {stored['status']}, refit {refit['status']}. {cause}"
            )
            return
        if "tables" in refit and "kind" in refit:
            self._kind = str(refit["kind"])
        for key in stored | refit:
            inner = f"{place}{' ' if place.endswith(']') else '.'}{key}" if place else key
            if key not in refit:
                self.differences.append(f"{inner}: stored, but not in the refit")
            elif key in stored:
                self.compare(stored[key], refit[key], inner, key)
            elif place == "steps":  # The spec names the steps, so no release adds one.
                self.differences.append(f"{inner}: in the refit, but not stored")
            elif self.same_release or not _is_unset(refit[key], place):
                column = re.sub(r" \[.*\] ", ", column ", inner)
                self._put_down_to_release(f"{column}: in the refit, but not stored")

    def _tables(
        self, stored: list[dict[str, JsonValue]], refit: list[dict[str, JsonValue]], place: str, key: str
    ) -> None:
        keys = table_type(self._kind, key).keys if place.endswith(f".tables.{key}") else _KEYS.get(key, [])
        for pair in pair_rows(stored, refit, keys):
            inner = f"{place} [{pair.label or 'row=1'}]"
            if pair.first is None and place == "checks":
                self.differences.append(f"{inner}: in the refit, but not stored")
            elif pair.first is None:
                self._put_down_to_release(f"{inner}: in the refit, but not stored")
            elif pair.second is None and key == "findings":
                self._put_down_to_release(f"{inner}: stored, but not in the refit")
            elif pair.second is None:
                self.differences.append(f"{inner}: stored, but not in the refit")
            else:
                self._mappings(pair.first, pair.second, inner)

    def _put_down_to_release(self, difference: str) -> None:
        (self.differences if self.same_release else self.excused).append(difference)

    def _equal(self, stored: JsonValue, refit: JsonValue) -> bool:
        if isinstance(stored, bool) or isinstance(refit, bool):
            return stored is refit
        if not isinstance(stored, int | float) or not isinstance(refit, int | float):
            return stored == refit
        self.numbers += 1
        if stored == refit or (isinstance(stored, int) and isinstance(refit, int)):
            return stored == refit
        gap = abs(stored - refit) / max(abs(stored), abs(refit), SMALLEST_SCALE)
        self.largest = max(self.largest, gap)
        return gap <= self.tolerance

    def say_the_same(self, stored: str, refit: str) -> bool:
        """The same words, and decimals that differ by no more than rounding their last digit explains."""
        ours, theirs = _QUOTED_NUMBER.split(stored), _QUOTED_NUMBER.split(refit)
        if ours[::2] != theirs[::2]:
            return False
        for pair in zip(ours[1::2], theirs[1::2], strict=True):
            old, new = (Decimal(text.replace(",", "").replace("−", "-")) for text in pair)
            last_digit = 10.0 ** int(new.as_tuple().exponent)
            if float(abs(old - new)) > last_digit + self.tolerance * max(abs(float(new)), SMALLEST_SCALE):
                return False
        return True


def _is_unset(value: JsonValue, place: str) -> bool:
    """Whether a key that another release lacks says no more than its absence does. A cell always does."""
    is_empty = value is None or value is False or value in ([], {})
    return is_empty and ".tables" not in place


def _rows(value: JsonValue) -> list[dict[str, JsonValue]] | None:
    if not isinstance(value, list):
        return None
    rows = [item for item in value if isinstance(item, dict)]
    return rows if len(rows) == len(value) else None


def _show(value: JsonValue) -> str:
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 400 else f"{text[:400]}…"
