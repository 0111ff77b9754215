"""A report's first page, tables and figures, one at a time, as Jupyter displays them."""

from dataclasses import dataclass

import pandas as pd

from estimation.errors import EstimationError
from estimation.report import charts
from estimation.report.blocks import Figure, Item, Table
from estimation.report.document import Document
from estimation.report.layout import lay_out
from estimation.report.templating import Templates
from estimation.words import suggestion


@dataclass(frozen=True)
class Exhibit:
    """A table or a figure of a report. Jupyter displays it with its caption and its note."""

    name: str
    title: str
    html: str

    def __repr__(self) -> str:
        return f"<{self.name}: {self.title}>"

    def _repr_html_(self) -> str:
        return self.html


def contents(document: Document) -> pd.DataFrame:
    rows = [
        {"name": item.name, "key": item.slug, "title": block.title} for item, block in _numbered(document)
    ]
    return pd.DataFrame(rows, columns=["name", "key", "title"])


def exhibit(document: Document, name: str) -> Exhibit:
    """By its name, such as `Table A1`, or by its key. A key that both have gives the table."""
    numbered = _numbered(document)
    found = next(
        (each for each in numbered if name.casefold() in (each[0].name.casefold(), each[0].slug)), None
    )
    if found is None:
        known = [text for item, _ in numbered for text in (item.name, item.slug)]
        raise EstimationError(f"The report has no table or figure '{name}'. {suggestion(name, known)}")
    item, block = found
    layout, image = (lay_out(block), None) if isinstance(block, Table) else (None, charts.image_url(block))
    return Exhibit(
        item.name, block.title, Templates(None).fill("exhibit.html.j2", item=item, layout=layout, image=image)
    )


def summary_html(document: Document) -> str:
    chart = document.summary.chart
    images = {chart.slug: charts.image_url(chart.block)} if chart and isinstance(chart.block, Figure) else {}
    return Templates(None).fill("exhibit.html.j2", item=None, document=document, images=images, links=False)


def _numbered(document: Document) -> list[tuple[Item, Table | Figure]]:
    return [*document.tables(), *document.figures()]
