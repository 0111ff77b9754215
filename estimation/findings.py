"""How a finding is declared. Each declaration stands beside the code that raises it."""

from dataclasses import dataclass
from typing import Literal

from estimation.results import Finding

__all__ = ["Finding", "FindingType"]


@dataclass(frozen=True)
class FindingType:
    """Assign it to a constant, with the code as a literal: `estimation.catalogue` finds it by that."""

    code: str
    meaning: str
    """For the spec reference, and for a published report that withholds the message."""
    title: str = ""
    """What reports call it, if the code in words will not do."""
    about: Literal["step", "run", "file"] = "step"
    """A check on any step also sees those about the `run` or a `file`. One about a file may quote it."""
    upshot: str = ""
    """What a warning means for the result, for a report's first page. By default that quotes the message."""
    out_of_sample: bool = False
    """Evidence from forecasts, which a first page puts before doubts about a fit."""

    @property
    def heading(self) -> str:
        return self.title or self.code.replace("_", " ").capitalize()

    def note(self, message: str) -> Finding:
        return self.finding(message, is_warning=False)

    def warning(self, message: str) -> Finding:
        """For what could change a conclusion."""
        return self.finding(message, is_warning=True)

    def finding(self, message: str, *, is_warning: bool) -> Finding:
        return Finding(code=self.code, level="warning" if is_warning else "note", message=message)
