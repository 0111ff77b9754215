"""The tables on a run's data and scenarios, as the finished page shows them."""

import pandas as pd
import pytest

from estimation.results import Reading, ScenarioSummary
from tests.report.pages import by_id, grid, html_report, texts
from tests.report.verdicts import data_set, results_with
from tests.support import quarters, run_spec


def shown(results, key):
    return by_id(html_report(results), f"table-data-{key}")


def scenario(label="Slump", **paths):
    rows = [
        {"series": series, "period": period, "value": value}
        for series, path in paths.items()
        for period, value in zip(quarters(len(path), "2021Q3"), path, strict=True)
    ]
    return ScenarioSummary(label=label, description="Typed.", paths=rows)


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    # Three banks over five quarters, of which three are in the sample. South starts a quarter into it.
    lines = [
        f"{bank};{quarter};{kind};{at},5"
        for bank, kind, skipped in (("North", "private", 0), ("South", "private", 2), ("West", "state", 0))
        for at, quarter in enumerate(quarters(5, "2019Q3")[skipped:])
    ]
    file = tmp_path_factory.mktemp("data") / "banks.csv"
    file.write_text("\n".join(["bank;quarter;kind;loans", *lines]))
    spec = f"""
        title: Loans
        data:
          macro:
            time: quarter
            source: "The statistics office. "
            variables: {{growth: 100 * growth(gdp)}}
          banks:
            file: '{file}'
            time: quarter
            entity: bank
            where: {{kind: private}}
            join: macro
            simulated: true
            sample: {{start: 2019Q4, end: 2020Q2}}
            variables: {{size: log(loans), share: loans / gdp}}
            labels: {{share: Share of GDP}}
        steps:
          summary: {{kind: describe, data: banks, series: [size]}}
    """
    macro = pd.DataFrame({"quarter": quarters(7, "2019Q1"), "gdp": [90.0, 93, 91, 95, 99, 97, 98]})
    return html_report(run_spec(spec, macro=macro))


def test_the_samples(page):
    table = by_id(page, "table-data-samples")
    headings, macro, banks = grid(table)
    assert headings == ["Data set", "File", "Frequency", "Sample", "Units", "Rows"]
    assert [macro[0], *macro[2:]] == ["macro", "Quarterly", "2019Q1 to 2020Q3", "", "7"]
    assert banks == ["banks (simulated)", "banks.csv", "Quarterly", "2019Q4 to 2020Q2", "2", "5"]
    assert texts(table, "p")[0].endswith(
        "first periods. Source of macro: The statistics office. The data set banks is joined to macro."
    )


def test_every_row_of_the_file_is_accounted_for(page):
    headings, macro, banks = grid(by_id(page, "table-data-reading"))
    assert headings == ["Data set", "Read as", "Rows read", "Rows left out"]
    assert macro[2:] == ["7", "None"]
    assert banks[2:] == ["8", "Not selected by where: 5; outside the sample: 3"]
    assert "semicolon-separated, decimal comma, header in row 1, quarterly" in banks[1]


def test_variables_are_defined_under_their_data_set(page):
    assert grid(by_id(page, "table-data-variables")) == [
        ["Name", "Label", "Definition"],
        ["Data set macro"],
        ["growth", "", "100 * growth(gdp)"],
        ["Data set banks (kind is private)"],
        ["size", "", "log(loans)"],
        ["share", "Share of GDP", "loans / gdp"],
    ]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"format": "xlsx", "sheet": "Q 1", "header_row": 3}, "XLSX, sheet 'Q 1', header in row 3, monthly"),
        (
            {"format": "csv", "encoding": "cp1250", "separator": "\t", "decimal": "."},
            "CSV, cp1250, tab-separated, decimal point, monthly",
        ),
        (
            {"format": "csv", "separator": ":", "period_format": "%m/%Y", "aggregate": "sum"},
            "CSV, :-separated, monthly (%m/%Y), aggregated by sum",
        ),
    ],
)
def test_how_a_file_was_read(keys, words):
    reading = Reading(**keys, frequency="monthly", rows_read=12500, rows_dropped={"empty": 1200, "notes": 0})
    results = results_with(
        data={"macro": data_set(reading=reading, n_rows_outside_sample=7)},
        scenarios={"bad": scenario(gdp=[1.5]).model_copy(update={"reading": reading}), "typed": scenario()},
    )
    assert grid(shown(results, "reading"))[1:] == [
        ["macro", words, "12,500", "Empty: 1,200; outside the sample: 7"],
        ["Scenario bad", words, "12,500", "Empty: 1,200"],
    ]


def test_a_sample_of_one_period_is_named_once():
    results = results_with(data={"sheets": data_set(first="2020Q4")})
    assert grid(shown(results, "samples"))[1][3] == "2020Q4"
    assert (shown(results, "variables"), shown(results, "scenarios")) == (None, None)


@pytest.mark.parametrize(("number", "name"), [(24, "Table D3."), (25, "Table S1.")])
def test_many_variables_move_to_the_supplement(number, name):
    first, second = {"a": "log(x)"}, {f"v{at}": "x" for at in range(number - 1)}
    data = {"one": data_set(variables=first), "none": data_set(), "two": data_set(variables=second)}
    table = shown(results_with(data=data), "variables")
    assert texts(table, "figcaption/strong") == [name]
    assert texts(table, ".//th[@class='group']") == ["Data set one", "Data set two"]


def test_the_variables_of_a_single_data_set_need_no_title():
    results = results_with(data={"macro": data_set(variables={"a": "log(x)"})})
    assert grid(shown(results, "variables"))[1:] == [["a", "", "log(x)"]]


def test_a_scenario_is_listed_by_its_label_and_by_its_name_if_that_differs():
    scenarios = {"dear_oil": scenario("Dear oil", oil=[1, 2, 3, 4]), "bad": scenario()}
    assert grid(shown(results_with(scenarios=scenarios), "scenarios")) == [
        ["Scenario", "Periods", "Construction"],
        ["Dear oil", "2021Q3 to 2022Q2", "Typed."],
        ["Slump (bad)", "", "Typed."],
    ]


def test_each_scenario_has_its_own_paths_with_the_series_in_one_order():
    results = results_with(
        data={"macro": data_set(labels={"gdp": "Real GDP"}), "oil": data_set(labels={"oil": "Oil price"})},
        scenarios={
            "calm": scenario("Calm", oil=[999.9994, 60.5], **{"diff(gdp)": [0.1256, None]}),
            "bad": scenario(rate=[4.0, 3.0], **{"diff(gdp)": [-1000.0, 2.26]}, oil=[45.25, 30.0]),
        },
    )
    calm, bad = shown(results, "paths-1"), shown(results, "paths-2")
    assert grid(calm) == [
        ["Period", "Oil price", "Δ Real GDP"],
        ["2021Q3", "999.999", "0.126"],
        ["2021Q4", "60.500", ""],
    ]
    assert grid(bad) == [  # With more series than periods, the series run down the page.
        ["Period", "2021Q3", "2021Q4"],
        ["Oil price", "45.250", "30.000"],
        ["Δ Real GDP", "−1,000.0", "2.3"],
        ["rate", "4.000", "3.000"],
    ]
    assert texts(bad, "figcaption") == ["Table S2. Scenario paths: Slump"]
    assert texts(bad, "p")[0].startswith("Notes: Typed.")
