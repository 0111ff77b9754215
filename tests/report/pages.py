"""The finished HTML and LaTeX, read back as text."""

import re
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree.ElementTree import Element, TreeBuilder

from estimation.report.blocks import Group, Table
from estimation.report.document import Document, Item, Part, build_document
from estimation.report.latex_tables import fit_table
from estimation.report.layout import lay_out
from estimation.report.templating import Templates
from estimation.results import Results

TEMPLATES = Templates(None)


class _Parser(HTMLParser):
    def __init__(self):
        super().__init__()
        self.tree = TreeBuilder()

    def handle_starttag(self, tag, attributes):
        self.tree.start(tag, dict(attributes))
        if tag in ("br", "img", "input", "meta"):
            self.tree.end(tag)
            self.tree.data(" ")

    def handle_endtag(self, tag):
        assert self.tree.end(tag).tag == tag

    def handle_data(self, data):
        self.tree.data(data)


def parsed(page: str) -> Element:
    parser = _Parser()
    parser.feed(page)
    return parser.tree.close()


def words(element: Element) -> str:
    return " ".join("".join(element.itertext()).split())


def texts(element: Element, path: str) -> list[str]:
    return [words(each) for each in element.iterfind(path)]


def grid(element: Element) -> list[list[str]]:
    """Each line of the first table within, headings included."""
    return [[words(cell) for cell in row] for row in element.find(".//table").iter("tr")]


def _html(document: Document) -> Element:
    layouts = {item.slug: lay_out(table) for item, table in document.tables()}
    images = {item.slug: item.slug for item, _ in document.figures()}
    return parsed(TEMPLATES.fill("report.html.j2", document=document, layouts=layouts, images=images))


def html_report(results: Results) -> Element:
    """Figures are placed but not drawn."""
    return _html(build_document(results))


def latex_report(results: Results) -> str:
    return TEMPLATES.fill("report.tex.j2", document=build_document(results))


def by_id(page: Element, name: str) -> Element | None:
    return page.find(f".//*[@id='{name}']")


def table_of(columns, *body, **keys) -> Table:
    """Each part of the body is a group, or the rows of one."""
    groups = [each if isinstance(each, Group) else Group(each) for each in body]
    return Table(**{"key": "t", "title": "Title", "note": "A note."} | keys, columns=columns, body=groups)


def html_table(table: Table, part: str = "main") -> Element:
    """The table with its caption and note, as a report places it."""
    results = Results(title="Study", steps={})
    parts = [Part(part, "Part", [Item(table, "7", "t")])]
    return by_id(_html(replace(build_document(results), parts=parts)), "table-t")


def latex_table(table: Table) -> str:
    return TEMPLATES.fill("table.tex.j2", table=table, slug="t", fitted=fit_table(table))


def plain(latex: str) -> str:
    """Without boxes, fonts and rules. A slash stands for a line break within a cell."""
    latex = re.sub(
        r"\\begin\{tabular\}\[b\]\{@\{\}[lc]@\{\}\}(.*?)\\end\{tabular\}",
        lambda stack: stack[1].replace("\\\\", " / "),
        latex,
    )
    latex = re.sub(r"\\multicolumn\{\d+\}\{(@\{\})?[lc]\}|\\cmidrule\{.*?\}|\\\\(\*|\[.*?\])?", "", latex)
    latex = latex.replace("$-$", "−").replace(r"\textless", "<").replace(r"\textgreater", ">")
    return " ".join(re.sub(r"\\[a-zA-Z]+(\[[^]]*\])*|[{}]", "", latex).split())


def latex_grids(table: Table) -> list[list[list[str]]]:
    """For each sheet of the table, its lines of headings and then those of its body."""
    sheets = re.findall(
        r"\\toprule\n(.*?)\\midrule\n(?:\\endfirsthead.*?\\endlastfoot\n)?(.*?)\\(?:bottomrule|noalign)",
        latex_table(table),
        flags=re.DOTALL,
    )
    return [
        [[plain(cell) for cell in line.split("&")] for line in (head + body).splitlines()]
        for head, body in sheets
    ]
