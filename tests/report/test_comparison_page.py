"""The page of `estimation compare`."""

import pytest

from estimation.report.comparison import Change, Comparison, Move, Side, comparison_page
from tests.report.pages import TEMPLATES, by_id, grid, parsed, texts

FIRST = Side("runs/june", "June cycle", "2025-06-30", "aaa")
SECOND = Side("runs/december", "December cycle", "2025-12-31", "bbb")
COLUMNS = {
    "checks": ["Check", "A", "B", "Found"],
    "steps": ["Step", "A", "B", "Cause"],
    "spec": ["Key", "A", "B"],
    "data": ["Change", "Detail"],
    "signs": ["Estimate", "A", "B"],
    "verdicts": ["Test", "A", "B"],
    "selections": ["Choice", "A", "B"],
    "findings": ["Finding", "Change", "Message"],
    "others": ["Table", "Change"],
    "software": ["Name", "A", "B"],
}
MOVES = [
    Move("model", "rate", 0.5, 0.4, 0.25),
    Move("early", "oil", 0.00125, 0.00312, 0.00044),
    Move("model", "gdp", -1.25, -2.0, 0.3),
    Move("model", "const", 1200.5, 1202.5, 2.0),
]


def changes(topic, number=1, group=""):
    return [Change(topic, group, [f"{each} {at}" for each in COLUMNS[topic]]) for at in range(number)]


def page_of(changed=(), moves=(), caveats=()):
    comparison = Comparison(FIRST, SECOND, list(changed), list(moves), list(caveats))
    return parsed(comparison_page(comparison, TEMPLATES))


def test_the_page_says_which_run_is_which_and_what_is_doubtful():
    page = page_of(caveats=["Run A was edited."])
    assert texts(page, ".//h1") == ["What changed: December cycle"]
    assert texts(page, ".//main/p") == [
        "Run A. June cycle, made 2025-06-30, in runs/june. Digest aaa",
        "Run B. December cycle, made 2025-12-31, in runs/december. Digest bbb",
        "Run A was edited.",
        "No change was found in the spec, the data or the results.",
    ]
    assert [each.get("class") for each in page.findall(".//main/p")[2:]] == ["verdict fail", "verdict pass"]


@pytest.mark.parametrize(
    ("changed", "moves", "headline"),
    [
        (changes("software"), [], "No change was found in the spec, the data or the results."),
        (changes("data", 2) + changes("software"), [], "Changed: the data."),
        (
            [each for at, topic in enumerate(COLUMNS, 1) for each in changes(topic, at)][::-1],
            [],
            "Changed: 1 check, 2 steps, 3 spec keys, 5 signs, 6 test verdicts, 7 selections, 8 findings, the "
            "data and the numbers.",
        ),
        (changes("others"), MOVES, "Changed: the numbers. 4 estimates moved, 3 by a standard error or more."),
        (
            changes("others"),
            [Move("model", "gdp", 1, 1.99, 1)],
            "Changed: the numbers. 1 estimate moved, 0 by a standard error or more.",
        ),
    ],
)
def test_the_headline_counts_each_sort_of_change(changed, moves, headline):
    assert texts(page_of(changed, moves), ".//main/p")[2] == headline


def test_each_change_is_in_the_table_of_its_topic_and_verdicts_come_first():
    page = page_of([each for topic in reversed(COLUMNS) for each in changes(topic)], MOVES)
    order = [*list(COLUMNS)[:4], "moves", *list(COLUMNS)[4:]]
    assert [figure.get("id") for figure in page.iter("figure")] == order
    assert [link.get("href") for link in page.iter("a")] == [f"#{key}" for key in order]
    for topic, columns in COLUMNS.items():
        assert grid(by_id(page, topic)) == [columns, [f"{each} 0" for each in columns]]


def test_moves_are_b_less_a_in_standard_errors_and_the_largest_comes_first():
    assert grid(by_id(page_of(changes("others"), MOVES), "moves")) == [
        ["Estimate", "A", "B", "Std. error", "Move"],
        ["model"],
        ["gdp", "−1.250", "−2.000", "0.300", "−2.50"],
        ["const", "1,200.500", "1,202.500", "2.000", "1.00"],
        ["rate", "0.500", "0.400", "0.250", "−0.40"],
        ["early"],
        ["oil", "0.00125", "0.00312", "0.00044", "4.25"],
    ]


def test_a_tiny_standard_error_takes_twelve_decimals_at_most():
    page = page_of(changes("others"), [Move("", "gdp", 0.5, 0.5, 1e-20)])
    assert grid(by_id(page, "moves"))[1][1] == "0.500000000000"


@pytest.mark.parametrize("topic", COLUMNS)
def test_long_lists_of_detail_are_cut_with_the_whole_folded_beneath(topic):
    figure = by_id(page_of(changes(topic, 15, "Long") + changes(topic, 2, "Short")), topic)
    name, whole = COLUMNS[topic][0], figure.find("details")
    every = ["Long", *(f"{name} {at}" for at in range(15)), "Short", f"{name} 0", f"{name} 1"]
    stubs = [row[0] for row in grid(figure)[1:]]
    if topic in ("data", "signs", "verdicts", "selections"):
        assert stubs == [*every[:13], "and 3 more", *every[-3:]]
        assert [row[0] for row in grid(whole)[1:]] == every
    else:
        assert (stubs, whole) == (every, None)


@pytest.mark.parametrize(("number", "last"), [(13, "x1"), (14, "and 2 more")])
def test_a_single_row_is_never_replaced_by_a_line_that_counts_it(number, last):
    moves = [Move("model", f"x{at}", 0, at, 2) for at in range(1, number + 1)]
    rows = grid(by_id(page_of(changes("others"), moves), "moves"))
    assert (rows[2][0], rows[-1][0], len(rows)) == (f"x{number}", last, 15)
