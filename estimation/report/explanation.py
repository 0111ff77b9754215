"""The change in a result between two runs, split into parts, as a table and a waterfall."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from estimation.report.blocks import Cell, Figure, Group, Table
from estimation.report.movements import Scale, waterfall

PARTS = BANKS, REVISIONS, NEW_DATA, MODELS, SCENARIO, ASSUMPTIONS, OVERLAYS, SOFTWARE = (
    "Banks covered",
    "Revised history",
    "New data",
    "Re-estimated or changed models",
    "Scenario",
    "Assumptions",
    "Overlays",
    "Software",
)
ORDER = (
    "Order: run A's overlays and the banks that left are taken out; history is revised; new data are added, "
    "with the models' fits and A's scenario kept; then come B's models, scenario and assumptions, the banks "
    "that joined, and B's overlays. Another order would give other parts."
)


@dataclass(frozen=True)
class Explained:
    label: str
    is_fraction: bool
    start: float
    parts: Mapping[str, float]

    @property
    def end(self) -> float:
        return self.start + sum(self.parts.values())

    @property
    def scale(self) -> Scale:
        return Scale(self.is_fraction, 2 if self.is_fraction else 3)


@dataclass(frozen=True)
class Explanation:
    step: str
    scenario: str
    results: Sequence[Explained]
    notes: Sequence[str]

    @property
    def sentence(self) -> str:
        main = self.results[0]
        text = (
            f"{main.label} ({self.scenario}): {main.scale.level(main.start)} in run A, and "
            f"{main.scale.level(main.end)} in run B."
        )
        part, size = max(main.parts.items(), key=lambda each: abs(each[1]))
        return f"{text} The largest part is: {part.lower()} ({main.scale.change(size)})." if size else text

    @property
    def table(self) -> Table:
        def line(name: str, values: Sequence[float]) -> list[Cell]:
            return [
                name,
                *(each.scale.number(value) for each, value in zip(self.results, values, strict=True)),
            ]

        names = dict.fromkeys(name for each in self.results for name in each.parts)
        return Table(
            key="explanation",
            title=f"Why the result moved: {self.step}, {self.scenario}",
            columns=["", *(each.label for each in self.results)],
            body=[
                Group([line("Run A", [each.start for each in self.results])]),
                Group([line(name, [each.parts.get(name, 0.0) for each in self.results]) for name in names]),
                Group([line("Run B", [each.end for each in self.results])]),
            ],
            note=" ".join([ORDER + self.results[0].scale.note, *self.notes]),
        )

    @property
    def figures(self) -> list[Figure]:
        return [
            waterfall(
                f"waterfall-{at}",
                f"{each.label}, from run A to run B",
                "",
                ("Run A", each.start),
                each.parts,
                "Run B",
                each.scale,
            )
            for at, each in enumerate(self.results, start=1)
        ]
