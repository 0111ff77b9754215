"""Hand-made tables in the finished HTML, LaTeX and PDF: cells, alignment, spans, wrapping and splitting."""

import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

from estimation.report.blocks import Group, Span, Stacked
from estimation.report.latex_text import escape, printed
from estimation.report.layout import text_width
from estimation.report.numbers import estimate, integer, number
from tests.report.pages import (
    TEMPLATES,
    grid,
    html_table,
    latex_grids,
    latex_table,
    plain,
    table_of,
    texts,
    words,
)
from tests.support import compile_latex, needs_latex

MODELS = table_of(
    ["Term", "Lag", "FE", "MG", "Verdict"],
    Group(
        [
            ["Growth", "1", estimate(-12.3456, 4.2, 0.004), estimate(0.271, 0.15, 0.07), "Kept in both"],
            ["Rate", "2", None, Stacked("fixed", None), "Dropped"],
        ],
        "Slopes",
    ),
    Group([], "Nothing here"),
    [
        ["Units", None, integer(1250), "n/a", None],
        ["Fit", None, number(0.87, 2), number(-3.5, 1), None],
    ],
    spans=[Span("", 2), Span("Estimator", 2)],
    stubs=2,
    title="Two models",
    note="Errors are clustered.",
)
BODY = [
    ["Slopes"],
    ["Growth", "1", "−12.346***", "0.271*", "Kept in both"],
    ["", "", "(4.200)", "(0.150)", ""],
    ["Rate", "2", "", "fixed", "Dropped"],
    ["", "", "", "", ""],
    ["Units", "", "1,250", "n/a", ""],
    ["Fit", "", "0.87", "−3.5", ""],
]
LINES = [["", "Estimator", ""], ["Term", "Lag", "FE", "MG", "Verdict"], *BODY]


def figures(rows, columns, stub="Bank", **keys):
    """The cell in row 3 and column 12 holds 103.12."""
    body = [
        [f"{stub} {row}", *(number(100 + row + column / 100, 2) for column in range(columns))]
        for row in range(rows)
    ]
    return table_of(["Name", *(f"C{column}" for column in range(columns))], body, **keys)


def prose(rows, text="Short", **keys):
    return table_of(["Name", "Text"], [[f"N{row}", text] for row in range(rows)], **keys)


def column_types(table):
    return re.findall(r"\{@\{\\extracolsep\{\\fill\}\}(.*)@\{\}\}", latex_table(table))


def wrapped_widths(table):
    return [float(width) for width in re.findall(r"p\{([\d.]+)em\}", column_types(table)[0])]


def widths(table):
    return [float(width) for width in re.findall(r"begin\{tabular\*\}\{([\d.]+)em", latex_table(table))]


def is_long(table):
    return r"\begin{longtable}" in latex_table(table)


def test_both_formats_show_every_cell_in_its_place():
    figure = html_table(MODELS)
    assert grid(figure) == LINES
    assert latex_grids(MODELS) == [LINES]
    assert texts(figure, "figcaption") == ["Table 7. Two models"]
    assert texts(figure, "p") == ["Notes: Errors are clustered."]
    assert r"\caption{Two models}\label{tab:t}" in latex_table(MODELS)
    assert r"\emph{Notes:} Errors are clustered." in latex_table(MODELS)


def test_the_latex_of_a_table(snapshot):
    assert latex_table(MODELS) == snapshot


def test_a_span_stands_over_its_own_columns():
    spans = html_table(MODELS).find(".//thead/tr")
    assert [(cell.tag, cell.get("colspan")) for cell in spans] == [("td", "2"), ("th", "2"), ("td", "1")]
    assert re.findall(r"multicolumn\{(\d)\}\{c\}", latex_table(MODELS)) == ["2", "2", "1"]
    assert re.findall(r"cmidrule\{(.*?)\}", latex_table(MODELS)) == ["3-4"]


def test_names_and_sentences_go_left_and_figures_in_the_centre():
    figure = html_table(MODELS)
    headings = figure.findall(".//th[@scope='col']")
    assert [cell.get("class") for cell in headings] == ["left", "left", "centre", "centre", "left"]
    assert column_types(MODELS) == ["llccl"]
    assert texts(figure, ".//th[@scope='row']") == ["Growth", "1", "Rate", "2", "Units", "Fit"]


@pytest.mark.parametrize(
    ("cells", "align"), [(["a" * 8], "c"), (["a" * 9], "l"), (["a" * 9, number(2.5)], "c"), ([None], "c")]
)
def test_words_are_centred_up_to_four_ems_or_among_figures(cells, align):
    assert column_types(table_of(["", "A"], [["x", cell] for cell in cells])) == [f"l{align}"]


def test_the_figures_of_a_column_meet_at_the_decimal_point():
    # Before the point, 1,250 is widest: four digits of 0.5 em and a comma of 0.3. After it, .346 and three
    # stars of 0.42. In HTML an em is 2.06 digits.
    boxes = [
        re.findall(r"makebox\[([\d.]+)em\]\[(\w)\]", line.split("&")[2])
        for line in latex_table(MODELS).splitlines()
        if "em][r]" in line
    ]
    assert boxes == [[("2.30", "r"), ("3.06", "l")]] * 4
    cells = [row[2] for row in html_table(MODELS).iterfind(".//tbody/tr") if len(row) > 1 and len(row[2])]
    assert [[half.get("style") for half in cell] for cell in cells] == [
        ["min-width:4.7ch", "min-width:6.3ch"]
    ] * 4
    assert [words(half) for half in cells[0]] == ["−12", ".346***"]
    assert texts(cells[0], ".//sup") == ["***"]


def test_groups_stand_apart_and_no_page_break_parts_a_coefficient_from_its_error():
    rows = html_table(MODELS).findall(".//tbody/tr")
    classes = ["holds", "holds", "continues", "holds", "continues", "opens", ""]
    assert [row.get("class").strip() for row in rows] == classes
    assert rows[0][0].get("colspan") == "5"
    lines = latex_table(MODELS).split("\\midrule\n")[1].splitlines()[:7]
    endings = ["*", "*", "[0.25em]", "*", "[0.25em]", "", "*"]  # The last line holds on to the note.
    assert [line.rpartition("\\\\")[2] for line in lines] == endings
    assert [at for at, line in enumerate(lines) if line.startswith(r"\addlinespace")] == [5]


def test_the_space_above_a_later_group_comes_before_its_title():
    table = table_of(["A"], [["a"]], Group([["b"], ["c"]], "Later"))
    rows = html_table(table).findall(".//tbody/tr")
    assert [words(row) for row in rows if "opens" in row.get("class")] == ["Later"]


def test_a_table_without_rows_keeps_its_headings():
    table = table_of(["Name", "Value"], [])
    assert [grid(html_table(table))] == latex_grids(table) == [[["Name", "Value"]]]


def test_a_table_of_names_alone_is_one_sheet():
    assert latex_grids(table_of(["Name"], [["a"], ["b"]])) == [[["Name"], ["a"], ["b"]]]


def test_a_row_of_the_wrong_length_is_refused():
    with pytest.raises(ValueError, match="A row of 't' has 3 cells for 2 columns"):
        html_table(table_of(["A", "B"], [["a", "b", "c"]]))


@pytest.mark.parametrize(("part", "most"), [("main", 60), ("supporting", 30)])
def test_a_long_html_table_folds_and_says_how_many_rows_it_has(part, most):
    assert html_table(figures(most, 1), part).find("details") is None
    rows = [["a", estimate(0.5, 0.2, 0.3)]] * (most // 2)
    folded = html_table(table_of(["", "A"], Group(rows, "Title")), part)
    assert texts(folded, "details/summary") == [f"{most // 2} rows"]
    assert len(grid(folded)) == most + 2


@pytest.mark.parametrize(
    ("table", "style"),
    [
        (figures(1, 3), None),
        (figures(1, 4), "wide"),
        (figures(1, 11), "wide"),
        (figures(1, 13), "wide dense"),
    ],
)
def test_html_gives_a_table_of_many_columns_more_width_and_then_smaller_type(table, style):
    assert html_table(table).find(".//table").get("class") == style


@pytest.mark.parametrize(("text", "ems"), [("0a", 1), ("il. ", 1.2), ("(t)", 1.2), ("−m", 1.6), ("WA", 1.76)])
def test_the_width_of_text(text, ems):
    assert text_width(text) == pytest.approx(ems)


@pytest.mark.parametrize(
    ("rows", "columns", "shares"),
    [
        # The stub takes 3.2 ems, and each column 2.8 and a gap of 1. A page holds 70 if scaled, else 54.
        (2, 17, [17]),
        (2, 18, [9, 9]),
        (2, 19, [10, 9]),
        (2, 37, [13, 13, 11]),
        (60, 13, [13]),
        (54, 14, [14]),  # Scaled to the page's width, it is also short enough for the page.
        (70, 14, [7, 7]),
    ],
)
def test_a_wide_table_is_split_evenly_and_each_sheet_repeats_the_names(rows, columns, shares):
    sheets = latex_grids(figures(rows, columns))
    assert [len(sheet[0]) - 1 for sheet in sheets] == shares
    assert [each for sheet in sheets for each in sheet[0][1:]] == [f"C{at}" for at in range(columns)]
    for headings, *lines in sheets:
        assert lines == [
            [f"Bank {row}", *(f"{100 + row}.{heading[1:]:0>2}" for heading in headings[1:])]
            for row in range(rows)
        ]


@pytest.mark.parametrize("rows", [2, 70])
def test_a_split_table_has_one_number_one_label_and_one_note(rows):
    latex = latex_table(figures(rows, 24))
    assert re.findall(r"\\caption\{(.*?)\}", latex) == ["Title", "Title (continued)"]
    assert [latex.count(each) for each in (r"\addtocounter{table}{-1}", r"\label", "A note.")] == [1, 1, 1]
    assert latex.index("A note.") > latex.rindex("C23")


def test_every_stub_is_repeated_on_each_sheet():
    sheets = latex_grids(figures(1, 20, stubs=2))
    assert [sheet[1][:3] for sheet in sheets] == [["Bank 0", "100.00", last] for last in ("100.01", "100.11")]


def test_columns_under_one_span_stay_together_unless_they_fill_more_than_a_sheet():
    def spans(*sizes):
        over = [Span("", 1), *(Span(name, size) for name, size in zip("ABC", sizes, strict=False))]
        table = figures(1, sum(sizes), spans=over)
        rules = re.findall(r"cmidrule\{(.*?)\}", latex_table(table))
        return [sheet[0][1:] for sheet in latex_grids(table)], rules

    assert spans(3, 12, 5) == ([["A", "B"], ["C"]], ["2-4", "5-16", "2-6"])
    assert spans(4, 16) == ([["A"], ["B"]], ["2-5", "2-17"])
    assert spans(2, 20) == ([["A", "B"], ["B"]], ["2-3", "4-12", "2-12"])


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (figures(51, 2), False),
        (figures(52, 2), True),
        (figures(52, 2, note=""), False),
        (figures(50, 2, note="n" * 240), False),  # A note has 120 characters to the line.
        (figures(50, 2, note="n" * 241), True),
        (prose(20, note=""), False),
        (prose(20), True),
        (prose(19, ""), False),
        (prose(6, "sane " * 50), False),  # Three lines each.
        (prose(7, "sane " * 50), True),
    ],
)
def test_figures_break_across_pages_past_52_lines_and_words_past_20(table, expected):
    assert is_long(table) == expected


def test_a_long_table_repeats_its_headings_on_each_page():
    first, later = latex_table(figures(60, 2)).split(r"\endhead")[0].split(r"\endfirsthead")
    assert [r"Name & C0 & C1 \\" in each for each in (first, later)] == [True, True]
    assert "Title (continued)" in later


@pytest.mark.parametrize(
    ("columns", "width"),
    # 3.224 ems for the stub and 3.8 for each column: 22.2, 26.0, 52.6 and 64.0.
    [(5, 34), (6, 56), (13, 56), (16, 64)],
)
def test_a_table_is_narrow_or_as_wide_as_the_text_or_scaled_down_to_it(columns, width):
    assert widths(figures(1, columns)) == [pytest.approx(width, abs=0.15)]


def test_long_text_wraps_within_what_the_other_columns_leave():
    # Of 54 ems, the names take 2.56 × 1.04 and the gap 1.
    assert wrapped_widths(prose(1, "sane " * 60)) == [pytest.approx(54 - 2.66 - 1, abs=0.11)]
    assert column_types(prose(1, "sane " * 20)) == ["ll"]


def test_spare_width_goes_first_to_the_text_that_needs_little():
    short, long = "sane " * 6, "sane " * 60
    modest = table_of(["A", "B", "C"], [[long, short, long]])
    # 52 ems lie between the gaps. The short text takes its 14, and the first column has a start of 4.
    assert re.sub(r">\{.*?\}p\{.*?\}", "p", column_types(modest)[0]) == "plp"
    assert wrapped_widths(modest) == pytest.approx([20.9, 16.9], abs=0.15)


def test_labels_wrap_to_save_scaling_but_not_if_the_table_is_scaled_anyway():
    label = "sane " * 8  # 19.7 ems with its number, and 15 at least.
    assert wrapped_widths(figures(1, 10, label)) == [pytest.approx(54 - 38, abs=0.11)]
    assert column_types(figures(1, 11, label)) == ["l" + "c" * 11]
    assert wrapped_widths(figures(1, 14, label)) == [pytest.approx(70 - 53.2, abs=0.11)]


def test_headings_wrap_only_where_room_is_short_and_never_within_a_lag():
    heading = "Real growth of loans (t − 1)"

    def headings(columns, text=heading):
        return latex_grids(table_of([""] + [text] * columns, [["a"] + [number(0.5)] * columns]))[0][0][1]

    assert headings(1) == heading
    assert headings(6) == "Real growth of / loans (t − 1)"
    assert headings(10) == "Real / growth of / loans / (t − 1)"
    assert headings(1, "Mean\nerror") == "Mean / error"


def test_a_span_wraps_over_its_columns_and_widens_them_for_its_longest_word():
    spans = [Span("", 1), Span("Projected for the last quarter", 2), Span("a" * 40, 2), Span("", 8)]
    table = figures(1, 12, spans=spans)
    assert latex_grids(table)[0][0][1:3] == ["Projected for / the last / quarter", "a" * 40]
    # The word takes 20.8 ems, where its two columns would take 5.6.
    assert widths(table) == [pytest.approx(3.2 + 12 * 3.8 + 20.8 - 5.6, abs=0.2)]


def test_a_name_in_another_script_is_measured_as_it_is_printed():
    assert printed("Банк  α-β Łódź") == "Bank α-β Łódź"
    assert widths(figures(1, 15, "Щщщщ")) == widths(figures(1, 15, "Shchshchshchshch"))


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("λ Λ Δ ω Α", r"$\lambda$ $\Lambda$ $\Delta$ $\omega$ A"),
        ("≥ ≠ ± × →", r"$\geq$ $\neq$ $\pm$ $\times$ $\rightarrow$"),
        ("αβ", r"$\alpha${}$\beta$"),
        ("x₁ y⁻", r"x\textsubscript{1} y\textsuperscript{$-$}"),
        ("[a]* <b>", r"{[}a{]}{*} \textless{}b\textgreater{}"),
        ("#1 & $2 ~^", r"\#1 \& \$2 \textasciitilde{}\textasciicircum{}"),
        ("a\u00a0b\tc\x02d", "a~b c d"),
        ("('a') it's ' ,,", "(‘a') it's ' ,{},"),
        ("¡ÿ Ā ž Ș ț € e\u0301", "¡ÿ Ā ž Ș ț € é"),
        ("Ħ ơ", r"\nonlatin{Ħ}{H} \nonlatin{ơ}{o}"),
        ("Б_1%", r"\nonlatin{Б\_1\%}{B\_1\%}"),
        ("Τράπεζα", r"\nonlatin{Τράπεζα}{Trapeza}"),
        ("\ue000", "\\nonlatin{\ue000}{?}"),
        ("a" * 28 + "-" + "b" * 28, "a" * 28 + "-" + "b" * 28),
        ("b-" + "a" * 29, r"\allowbreak{}".join("b-" + "a" * 29)),
        (12.5, "12.5"),
    ],
)
def test_text_becomes_the_latex_that_prints_it(text, latex):
    assert escape(text) == latex


@needs_latex
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
def test_on_the_printed_page_the_decimals_align_and_no_row_is_lost(tmp_path):
    values = ["1,234.56", "7.89", "65.43"]
    aligned = table_of(["", "A"], [["x", number(float(each.replace(",", "")), 2)] for each in values])
    body = latex_table(aligned) + latex_table(figures(90, 2))
    source = tmp_path / "page.tex"
    source.write_text(rf"{TEMPLATES.fill('preamble.tex.j2')}\begin{{document}}{body}\end{{document}}")
    assert compile_latex(source) == []
    command = ["pdftotext", "-bbox", source.with_suffix(".pdf"), "-"]
    page = ElementTree.fromstring(subprocess.run(command, capture_output=True, check=True).stdout)
    found = page.findall(".//{*}word")
    ends = [float(word.get("xMax")) for word in found if word.text in values]
    assert ends == pytest.approx([ends[0]] * 3, abs=0.01)
    printed_words = [plain(word.text) for word in found]
    assert [each for each in printed_words if each.endswith(".01")] == [
        f"{row}.01" for row in range(100, 190)
    ]
    assert printed_words.count("C1") == len(page.findall(".//{*}page")) == 2
