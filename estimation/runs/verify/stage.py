"""What one stage of an audit found."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Stage:
    name: str
    status: Literal["ok", "partly", "differs", "skipped", "failed"]
    summary: str
    differences: Sequence[str] = ()
    unreproduced: Sequence[str] = ()
    """What was neither confirmed nor shown to be wrong."""
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    """Those that the refit raises and the record lacks."""
