"""What was guessed of a file, and what could not be."""

from dataclasses import dataclass, field, replace

from estimation.data.reading.cells import CellArray
from estimation.spec.files import FileOptions


@dataclass(frozen=True)
class Guess:
    options: FileOptions
    columns: dict[str, CellArray] = field(default_factory=dict)
    """The cells of each series, and under each other header that is not one of the keys."""
    unused: dict[str, str] = field(default_factory=dict)
    """Why some other columns are no series, by header."""
    choices: dict[str, list[str]] = field(default_factory=dict)
    """What else the file offers, for the keys `sheet` and `frequency`, and for each column under `where`."""
    doubts: tuple[str, ...] = ()
    """What the file does not show, each with the choices."""
    period: str = ""
    """What the cell of `time_cell` holds."""

    @property
    def size(self) -> int:
        return sum(cells.size for cells in self.columns.values())

    def having(self, **keys: object) -> "Guess":
        return replace(self, options=self.options.model_copy(update=keys))

    def offering(self, key: str, others: list[str]) -> "Guess":
        return replace(self, choices=self.choices | {key: others})

    def doubting(self, doubt: str) -> "Guess":
        return replace(self, doubts=(*self.doubts, doubt))
