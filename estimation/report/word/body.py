"""The first page, the scope, the findings and the parts, as Word paragraphs, tables and pictures."""

import io
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from xml.sax.saxutils import quoteattr

from docx.oxml import parse_xml
from docx.shared import Emu, Inches

from estimation.report import charts
from estimation.report.blocks import Figure, Item, Paragraph
from estimation.report.document import Document
from estimation.report.remarks import Remark
from estimation.report.word.styles import TABLE, TONES, W, blank_document
from estimation.report.word.tables import Typeface, run_xml, table_xml
from estimation.report.workbook import legal

_BOLD, _ITALIC = "<w:b/>", "<w:i/>"
_EPOCH = datetime(2000, 1, 1)


def word_document(document: Document, images: Mapping[str, bytes], reference: Path | None) -> bytes:
    writer = _BodyWriter(document, images, reference)
    writer.first_page()
    writer.scope()
    writer.findings()
    for part in document.parts:
        writer.heading(part.title)
        writer.items(part.items)
    return writer.saved()


def _text(text: str, marks: str = "") -> str:
    return run_xml(" ".join(text.split()) + " " * text.endswith(" "), marks)


def _link(text: str, anchor: str) -> str:
    return f"<w:hyperlink w:anchor={quoteattr(anchor)}>{run_xml(text)}</w:hyperlink>"


def _anchor(item: Item) -> str:
    return f"{item.kind}_{item.number}"


class _BodyWriter:
    def __init__(self, document: Document, images: Mapping[str, bytes], reference: Path | None) -> None:
        self.document, self.images, self.file = document, images, blank_document(reference)
        self.ids = {style.name: style.style_id for style in self.file.styles}
        page = self.file.sections[-1]
        self.width = Emu(
            (page.page_width or Inches(8.5)) - (page.left_margin or 0) - (page.right_margin or 0)
        )
        size = self.file.styles["Table Text"].font.size
        self.face = Typeface(self.ids[TABLE], self.ids["Table Text"], size.pt if size else 9.0, self.width.pt)
        self.bookmarks, self.opens_page = 0, False

    def first_page(self) -> None:
        summary, verdict = self.document.summary, self.document.front.verdict
        self._paragraph("Title", _text(self.document.results.title))
        if summary.byline:
            self._paragraph("Normal", _text(summary.byline))
        self._labelled(summary.opening)
        ink, wash = TONES[verdict.tone]
        headline = _text(f"{verdict.headline}. ", f'{_BOLD}<w:color w:val="{ink}"/>')
        self._paragraph(
            "Verdict",
            headline + _text(summary.verdict),
            f'<w:shd w:val="clear" w:color="auto" w:fill="{wash}"/>',
        )
        if summary.result:
            self._paragraph("Heading 2", _text("Result"))
            self._paragraph("Normal", _text(summary.result))
        self.items([summary.chart] if summary.chart else [])
        if summary.points:
            self._paragraph("Heading 2", _text("What you must know"))
        for point in summary.points:
            link = _link(f"Finding {point.finding}", f"finding_{point.finding}") if point.finding else ""
            self._listed("•", _text(f"{point.label}. ", _BOLD) + _text(f"{point.text} ") + link)
        if summary.rest:
            self._paragraph("Normal", _text(summary.rest))
        self.opens_page = True

    def scope(self) -> None:
        document, card = self.document, self.document.results.card
        if not document.has_scope:
            return
        self.heading("Scope and main figures")
        self._labelled(document.background)
        for title, points in (
            (("Assumptions", card.assumptions), ("Limits of use", card.limits)) if card else ()
        ):
            if points:
                self._paragraph("Heading 2", _text(title))
            for point in points:
                self._listed("•", _text(point))
        self.items(document.headlines)

    def findings(self) -> None:
        front = self.document.front
        if front.entries:
            self.heading("Findings")
        self._remarks("Steps that did not run", front.failures)
        for title, breaches in front.breaches.items():
            if breaches:
                self._paragraph("Heading 2", _text(title))
            for breach in breaches:
                lines = [
                    _text(f"{breach.name}. ", _BOLD) + (_text(f"Rule: {breach.rule}.") if breach.rule else "")
                ]
                lines += [_text(f"{each.heading or 'Found'} ") + self._told(each) for each in breach.shown]
                lines += [_text(f"And {breach.more:,} more, listed below.")] * bool(breach.more)
                lines += [_text(breach.waiver, _ITALIC)] * bool(breach.waiver)
                self._numbered(front.number(breach), "<w:r><w:br/></w:r>".join(lines))
        self._remarks(front.warnings_heading, [*front.leading_warnings, *front.further_warnings])
        self._remarks("Notes", front.notes)

    def heading(self, title: str) -> None:
        self._paragraph("Heading 1", _text(title), "<w:pageBreakBefore/>" * self.opens_page)
        self.opens_page = False

    def items(self, items: Iterable[Item]) -> None:
        for item in items:
            block = item.block
            if isinstance(block, Paragraph):
                self._paragraph("Normal", _text(block.text))
                continue
            self._paragraph(
                "Caption", self._marked(_anchor(item), _text(f"{item.name}. ", _BOLD)) + _text(block.title)
            )
            if isinstance(block, Figure):
                picture = self.file.add_paragraph(style="Figure").add_run()
                shape = picture.add_picture(
                    io.BytesIO(self.images[item.slug]), width=min(self.width, Inches(charts.WIDTH))
                )
                shape._inline.docPr.set("descr", legal(block.title))
            else:
                for position, xml in enumerate(table_xml(block, self.face)):
                    if position:
                        self._paragraph("Caption", _text(f"{item.name}, continued"))
                    self._add(xml)
            self._paragraph("Table Note", _text("Notes: ", _ITALIC) + _text(block.note))

    def saved(self) -> bytes:
        """With no clock time in it, so that the same results give the same bytes."""
        about = self.file.core_properties
        about.title, about.created, about.modified = legal(self.document.results.title)[:255], _EPOCH, _EPOCH
        about.author = about.last_modified_by = about.comments = ""
        self.file.save(dated := io.BytesIO())
        with zipfile.ZipFile(dated) as source, zipfile.ZipFile(undated := io.BytesIO(), "w") as target:
            for name in source.namelist():
                target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
        return undated.getvalue()

    def _labelled(self, paragraphs: Iterable[tuple[str, str]]) -> None:
        for label, text in paragraphs:
            self._paragraph("Normal", (_text(f"{label}. ", _BOLD) if label else "") + _text(text))

    def _remarks(self, title: str, remarks: Sequence[Remark]) -> None:
        if remarks:
            self._paragraph("Heading 2", _text(title))
        for remark in remarks:
            self._numbered(
                self.document.front.number(remark), _text(f"{remark.heading} ", _BOLD) + self._told(remark)
            )

    def _told(self, remark: Remark) -> str:
        sources = [
            run_xml(steps) + (run_xml(", ") + _link(item.name, _anchor(item)) if item else "")
            for steps, item in self.document.sources(remark.steps)
        ]
        said = " ".join(f"{remark.message} {self.document.likewise(remark)}".split())
        return run_xml("(") + (run_xml("; ").join(sources) or run_xml(remark.subject)) + run_xml(f"). {said}")

    def _numbered(self, number: int, runs: str) -> None:
        self._listed(f"{number}.", self._marked(f"finding_{number}", runs))

    def _listed(self, mark: str, runs: str) -> None:
        self._paragraph("Finding", f"{run_xml(mark)}<w:r><w:tab/></w:r>{runs}")

    def _marked(self, anchor: str, runs: str) -> str:
        self.bookmarks += 1
        own = f'w:id="{self.bookmarks}"'
        return f"<w:bookmarkStart {own} w:name={quoteattr(anchor)}/>{runs}<w:bookmarkEnd {own}/>"

    def _paragraph(self, style: str, runs: str, own: str = "") -> None:
        self._add(f"<w:p {W}><w:pPr><w:pStyle w:val={quoteattr(self.ids[style])}/>{own}</w:pPr>{runs}</w:p>")

    def _add(self, xml: str) -> None:
        self.file.element.body.insert_element_before(parse_xml(xml), "w:sectPr")
