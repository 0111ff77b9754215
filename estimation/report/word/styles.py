"""A blank document with the styles that the report uses. A user's reference document keeps its own."""

from pathlib import Path
from typing import NamedTuple

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Cm, Pt, RGBColor

from estimation.errors import EstimationError

W = nsdecls("w")
TABLE = "Report Table"
TONES = {"pass": ("1A7551", "EEF7F2"), "warn": ("935B00", "FDF6E7"), "fail": ("AE2F16", "FCEFEC")}
"""The ink and the wash of each verdict."""
_FONT = "Times New Roman"


class Look(NamedTuple):
    """Sizes are in points."""

    size: float
    before: float = 0
    after: float = 0
    bold: bool = False
    keeps_next: bool = False
    outline: int | None = None
    hanging: float = 0


_PARAGRAPHS = {
    "Normal": Look(10.5, after=6),
    "Title": Look(18, after=6, bold=True),
    "Heading 1": Look(14, 18, 6, bold=True, keeps_next=True, outline=0),
    "Heading 2": Look(11, 10, 3, bold=True, keeps_next=True, outline=1),
    "Caption": Look(10, 12, 4, keeps_next=True),
    "Verdict": Look(10.5, 6, 8),
    "Finding": Look(10, after=3, hanging=20),
    "Figure": Look(10, keeps_next=True),
    "Table Text": Look(9, 1, 1),
    "Table Note": Look(8, 3, 8),
}


def blank_document(reference: Path | None) -> Document:
    """Of a reference document, the styles, page size, margins, headers and footers stay, and the text
    goes."""
    document = _opened(reference) if reference else _our_own()
    for name, look in _PARAGRAPHS.items():
        if name not in document.styles:
            style = document.styles.add_style(
                name, WD_STYLE_TYPE.PARAGRAPH, builtin=name.startswith(("Head", "Title", "Cap"))
            )
            style.base_style = document.styles["Normal"] if name != "Normal" else None
            _dress(document, name, look)
    if TABLE not in document.styles:
        document.styles.element.append(parse_xml(_TABLE_STYLE))
    return document


def _opened(reference: Path) -> Document:
    try:
        document = docx.Document(str(reference))
    except Exception:  # A damaged file fails in zipfile, in lxml or in python-docx.
        raise EstimationError(
            f"{reference}: This is not a Word document. Save it from Word as .docx."
        ) from None
    body = document.element.body
    for element in list(body):
        if element.tag != qn("w:sectPr"):
            body.remove(element)
    for key, relation in list(document.part.rels.items()):
        if relation.reltype.rpartition("/")[2] in (
            "image",
            "hyperlink",
            "comments",
            "chart",
            "oleObject",
            "package",
        ):
            del document.part.rels[key]  # They belonged to the text.
    return document


def _our_own() -> Document:
    document = docx.Document()
    for style in list(document.styles):
        if style.name not in ("Normal", "Footer", "Default Paragraph Font", "Normal Table"):
            style.delete()
    document.styles["Normal"].font.name = _FONT
    _dress(document, "Normal", _PARAGRAPHS["Normal"])
    page = document.sections[0]
    page.page_width, page.page_height = Cm(21), Cm(29.7)
    page.left_margin = page.right_margin = Cm(2.2)
    page.top_margin = page.bottom_margin = Cm(2)
    number = page.footer.paragraphs[0]
    number.alignment = WD_ALIGN_PARAGRAPH.CENTER
    number._p.append(parse_xml(f'<w:fldSimple {W} w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>'))
    return document


def _dress(document: Document, name: str, look: Look) -> None:
    style = document.styles[name]
    style.font.size, style.font.bold, style.font.color.rgb = (
        Pt(look.size),
        look.bold or None,
        RGBColor(0, 0, 0),
    )
    spacing = style.paragraph_format
    spacing.keep_with_next, spacing.line_spacing = look.keeps_next or None, 1
    spacing.space_before, spacing.space_after = Pt(look.before), Pt(look.after)
    if look.hanging:
        spacing.left_indent, spacing.first_line_indent = Pt(look.hanging), Pt(-look.hanging)
    if look.outline is not None:
        style.element.get_or_add_pPr().append(parse_xml(f'<w:outlineLvl {W} w:val="{look.outline}"/>'))


_TABLE_STYLE = f"""
<w:style {W} w:type="table" w:customStyle="1" w:styleId="ReportTable"><w:name w:val="{TABLE}"/>
<w:tblPr>
<w:tblBorders><w:top w:val="single" w:sz="8"/><w:bottom w:val="single" w:sz="8"/></w:tblBorders>
</w:tblPr></w:style>"""
