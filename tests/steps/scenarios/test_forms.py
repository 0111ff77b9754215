"""Each way to write a scenario, with each option: the paths, periods and description in the report."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.reader import Report
from tests.support import faults_of, quarters, run_spec

# The sample is 2000Q3 to 2002Q2. The largest fall in output is 200 to 170, but the steepest is 50 to 40.
MACRO = pd.DataFrame(
    {
        "quarter": quarters(12),
        "output": [50.0, 40, 130, 200, 170, 165, 180, 176, 150, 160, 20, 30],
        "rate": [3.5, 4.25, 2.5, 6.0, 7.5, 5.0, 5.75, 9.0, 8.25, 6.5, 40, 45],
        "prices": [2.0, 2.1, 2.2, 2.3, 2.4, 2.5, 2.6, 2.7, 2.8, 3.2, 9, 9],
        "gap": [1.5, -2, 0.5, 3, 1, 2, None, 4, 2, None, 1, 1],
        "level": [1.5, 0, 0.5, 3, 1, 2, 3, 4, 2, 5, 1, 1],
    }
)
SPEC = """
title: Test
data:
  macro:
    time: quarter
    variables: {real: output / prices, logged: log(output)}
    labels: {output: Output, rate: Policy rate}
    sample: {start: 2000Q3, end: 2002Q2}
steps:
  d: {kind: describe, series: [rate]}
scenarios:
  base: {values: {output: [150, 120, 135], rate: [7, 9.5, 8], prices: 2.5}}
"""
AHEAD = ["2002Q3", "2002Q4", "2003Q1"]


def run(scenario, **frames):
    return run_spec(f"{SPEC}  s: {scenario}", macro=MACRO, **frames)


def paths_of(results, name="s"):
    rows = pd.DataFrame(results.scenarios[name].paths)
    return {series: each.value.astype(float).tolist() for series, each in rows.groupby("series")}


def assert_paths(results, **expected):
    found = paths_of(results)
    assert found.keys() == expected.keys()
    for series, path in expected.items():
        assert_allclose(found[series], path, err_msg=series)


def listed(results):
    """The last scenario's periods and construction."""
    return Report(results).table("data-scenarios")[-1][1:]


def found(results):
    return [(each.level, each.code, each.message) for each in results.findings if "scenario" in each.code]


def test_typed_paths_are_lists_constants_or_the_samples_last_value():
    results = run("{values: {prices: 2.75, output: [150, 120, 135], rate: last, level: last}, label: Dip}")
    assert Report(results).table("data-paths-2") == [
        ["Period", *AHEAD],
        ["Output", "150.000", "120.000", "135.000"],
        ["Policy rate", "6.500", "6.500", "6.500"],
        ["prices", "2.750", "2.750", "2.750"],
        ["level", "5.000", "5.000", "5.000"],
    ]
    assert Report(results).table("data-scenarios")[1:] == [
        ["Base", "2002Q3 to 2003Q1", "Given in the spec."],
        [
            "Dip (s)",
            "2002Q3 to 2003Q1",
            "Given in the spec, with Policy rate and level held at the last observed value.",
        ],
    ]


def test_start_and_horizon_place_a_typed_scenario():
    results = run("{values: {rate: -0.25, real: last}, start: 2003Q2, horizon: 4}")
    assert_paths(results, rate=[-0.25] * 4, real=[160 / 3.2] * 4)
    assert listed(results)[0] == "2003Q2 to 2004Q1"


@pytest.mark.parametrize(
    ("shock", "path", "words"),
    [
        ("add: -1.25", [5.75, 8.25, 6.75], "moved by -1.25"),
        ("add: [0.5, 3, -2]", [7.5, 12.5, 6], "moved by a given path"),
        ("add: 0", [7, 9.5, 8], "moved by 0"),
        ("multiply: 1.5", [10.5, 14.25, 12], "multiplied by 1.5"),
        ("multiply: [3, 0.5, 1.25]", [21, 4.75, 10], "multiplied by a given path"),
        ("multiply: 0", [0, 0, 0], "multiplied by 0"),
        ("set: 0", [0, 0, 0], "set to 0"),
        ("set: [4, 11, 6]", [4, 11, 6], "set to a given path"),
    ],
)
def test_a_shock_moves_its_own_series_and_keeps_the_others(shock, path, words):
    results = run(f"{{base: base, shocks: {{rate: {{{shock}}}}}}}")
    assert_paths(results, rate=path, output=[150, 120, 135], prices=[2.5] * 3)
    assert listed(results) == ["2002Q3 to 2003Q1", f"The scenario base, with Policy rate {words}."]
    assert paths_of(results, "base")["rate"] == [7, 9.5, 8]


def test_a_shock_to_a_variable_replaces_the_path_that_it_comes_from():
    results = run("{base: base, shocks: {logged: {add: -0.2}, level: {set: 3.5}}}")
    logged = np.log([150, 120, 135]) - 0.2
    assert_paths(results, logged=logged, level=[3.5] * 3, rate=[7, 9.5, 8], prices=[2.5] * 3)
    assert listed(results)[1] == "The scenario base, with logged moved by -0.2 and level set to 3.5."
    assert found(results) == []


def test_a_shock_to_an_input_drops_the_bases_path_of_what_follows_from_it():
    both = "both: {values: {real: [60, 48], output: [150, 120], prices: 2.5}, start: 2003Q1}"
    results = run(f"{{base: both, shocks: {{output: {{multiply: 0.9}}}}}}\n  {both}")
    assert_paths(results, output=[135, 108], prices=[2.5, 2.5])
    assert [row["period"] for row in results.scenarios["s"].paths[:2]] == ["2003Q1", "2003Q2"]


def test_shocks_build_on_each_other():
    results = run("{base: up, shocks: {rate: {multiply: 3}}}\n  up: {base: base, shocks: {rate: {add: 0.5}}}")
    assert paths_of(results)["rate"] == [22.5, 30, 25.5]


def test_a_replay_goes_on_from_the_end_of_the_sample():
    series = "{output: growth, rate: change, level: level, prices: change}"
    results = run(f"{{replay: {{start: 2001Q1, end: 2001Q3}}, series: {series}}}")
    assert_paths(
        results,
        output=160 * np.array([170, 165, 180]) / 200,
        rate=6.5 + np.array([7.5, 5, 5.75]) - 6,
        level=[1, 2, 3],
        prices=[3.3, 3.4, 3.5],
    )
    assert listed(results) == [
        "2002Q3 to 2003Q1",
        "A replay of 2001Q1 to 2001Q3: the growth rates of Output; the changes of Policy rate and prices; "
        "the level of level.",
    ]


@pytest.mark.parametrize(("period", "output"), [("2000Q2", 160 * 40 / 50), ("2002Q4", 160 * 30 / 20)])
def test_a_replay_may_be_of_one_period_outside_the_sample(period, output):
    results = run(f"{{replay: {{start: {period}, end: {period}}}, series: {{output: growth}}}}")
    assert_paths(results, output=[output])
    assert Report(results).table("data-paths-2")[1][0] == "2002Q3"


@pytest.mark.parametrize(
    ("rule", "keys", "path", "words"),
    [
        (
            "output: {direction: down}",
            "horizon: 2",
            [130, 125],
            "2 periods in the data: the changes of Output in 2001Q1 to 2001Q2",
        ),
        (
            "output: {direction: down}",
            "horizon: 3, window: 1",
            [130, 100, 70],
            "period in the data, repeated: the changes of Output in 2001Q1",
        ),
        (  # History before the sample counts, and the collapse after it does not.
            "output: {direction: down, move: growth}",
            "horizon: 2, window: 1",
            [128, 102.4],
            "period in the data, repeated: the growth rates of Output in 2000Q2",
        ),
        (
            "rate: {direction: up}",
            "horizon: 5, window: 2",
            [10, 11.5, 15, 16.5, 20],
            "2 periods in the data, repeated: the changes of Policy rate in 2000Q4 to 2001Q1",
        ),
        (
            "rate: {direction: up, move: level}",
            "horizon: 3",
            [9, 8.25, 6.5],
            "3 periods in the data: the level of Policy rate in 2001Q4 to 2002Q2",
        ),
        (
            "rate: {direction: down, move: level}",
            "horizon: 10",
            MACRO.rate[:10],
            "10 periods in the data: the level of Policy rate in 2000Q1 to 2002Q2",
        ),
        (  # The stretches with a gap are passed over.
            "gap: {direction: up, move: level}",
            "horizon: 3",
            [3, 1, 2],
            "3 periods in the data: the level of gap in 2000Q4 to 2001Q2",
        ),
    ],
)
def test_the_worst_stretch_is_found_played_and_named(rule, keys, path, words):
    results = run(f"{{worst: {{{rule}}}, {keys}}}")
    assert_paths(results, **{rule.partition(":")[0]: path})
    assert listed(results)[1] == f"Each series' worst {words}."


def test_each_series_has_a_worst_stretch_of_its_own():
    results = run("{worst: {output: {direction: down}, rate: {direction: up}}, horizon: 1}")
    assert_paths(results, output=[130], rate=[10])
    assert listed(results)[1].endswith("of Output in 2001Q1 and the changes of Policy rate in 2000Q4.")


def test_a_midpoint_covers_the_periods_and_series_that_both_give():
    other = "other: {values: {rate: [2.5, 13, 4], output: [100, 170, 90], level: 3}, start: 2002Q4}"
    results = run(f"{{midpoint: [base, other]}}\n  {other}")
    assert_paths(results, rate=[6, 10.5], output=[110, 152.5])
    assert Report(results).row("data-scenarios", "S") == [
        "2002Q4 to 2003Q1",
        "Halfway between base and other.",
    ]
    assert found(results) == [
        (
            "note",
            "scenario_columns_unused",
            "The scenario 's' leaves out prices and level, which 'base' and 'other' do not both give. Add "
            "what a step needs to both.",
        )
    ]


def test_a_midpoint_is_taken_in_a_column_and_not_in_its_logarithm():
    other = "other: {values: {logged: [5, 4.5, 4.75], rate: 3, prices: 3.5}}"
    results = run(f"{{midpoint: [other, base]}}\n  {other}")
    output = (np.exp([5, 4.5, 4.75]) + np.array([150, 120, 135])) / 2
    assert_paths(results, output=output, rate=[5, 6.25, 5.5], prices=[3] * 3)
    assert found(results) == []


def test_a_midpoint_has_a_gap_where_either_has_one(tmp_path):
    (tmp_path / "s.csv").write_text("quarter,rate\n2002Q3,4\n2002Q4,\n2003Q1,5\n")
    results = run(f"{{midpoint: [base, other]}}\n  other: {{file: '{tmp_path / 's.csv'}', time: quarter}}")
    assert_paths(results, rate=[5.5, np.nan, 6.5])


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ("{values: {rate: 2}}", "give 'horizon' if there is no list"),
        ("{values: {rate: [2, 3]}, horizon: 3}", "Give every list the same length"),
        ("{values: {gap: last}, horizon: 2}", "gap has no value in 2002Q2, the end of the sample"),
        ("{base: base, shocks: {level: {add: 1}}}", "'base' gives no value of level for 2002Q3, 2002Q4 and"),
        ("{base: base, shocks: {rate: {set: [1]}}}", "rate has 1 value but the base has 3 periods"),
        ("{replay: {start: 2001Q2, end: 2001Q1}, series: {rate: level}}", "ends in 2001Q1, before it starts"),
        ("{replay: {start: 2001Q2, end: 2002Q1}, series: {gap: change}}", "gap in 2001Q3 and 2001Q4. Choose"),
        (
            "{replay: {start: 2002Q4, end: 2004Q2}, series: {rate: level}}",
            "level of rate in 2003Q1, 2003Q2, 2003Q3, 2003Q4 and 2 more.",
        ),
        ("{replay: {start: 2001Q1, end: 2001Q2}, series: {level: growth}}", "level is not always positive"),
        ("{worst: {gap: {direction: up, move: level}}, horizon: 7}", "gap has no unbroken run of 7 periods"),
        ("{worst: {rate: {direction: up, move: level}}, horizon: 11}", "no unbroken run of 11 periods"),
        ("{midpoint: [base, b]}\n  b: {values: {level: [1]}}", "'base' and 'b' have no series in common"),
        (
            "{midpoint: [base, b]}\n  b: {values: {rate: [1, 2]}, start: 2003Q2}",
            "'base' (2002Q3 to 2003Q1) and 'b' (2003Q2 to 2003Q3) share no period",
        ),
    ],
)
def test_the_refusal_says_what_is_wrong(scenario, message):
    (fault,) = faults_of(f"{SPEC}  s: {scenario}", macro=MACRO)
    assert message in fault


def test_growth_needs_only_that_a_series_is_above_zero():
    results = run("{replay: {start: 2000Q3, end: 2000Q3}, series: {rate / 100: growth}}")
    assert_paths(results, **{"rate / 100": [0.065 * 2.5 / 4.25]})


def test_a_contradiction_is_measured_even_in_the_first_or_last_period():
    for real in ("[67.5, 48]", "[60, 40.5]"):
        ((level, code, message),) = found(
            run(f"{{values: {{output: [150, 120], prices: 2.5, real: {real}}}}}")
        )
        assert (level, code) == ("warning", "scenario_inconsistent")
        assert "gives real a path that differs by up to 7.5 from output / prices" in message


class TestFiles:
    @pytest.fixture
    def spec(self, tmp_path):
        def written(content, keys="time: quarter", spec=SPEC):
            (tmp_path / "s.csv").write_text(content)
            return f"{spec}  s: {{file: '{tmp_path / 's.csv'}', {keys}}}"

        return written

    def test_a_file_is_read_with_the_keys_of_a_data_set(self, spec):
        values = ["4,5", "7", "3,5", "9", "8", "1"]
        months = [f"Bad;{month:02}/2003;{value}" for month, value in enumerate(values, 1)]
        keys = (
            "time: month, date_format: '%m/%Y', where: {case: Bad}, columns: {rate: Bank rate}, "
            "decimal: ',', frequency: quarterly, aggregate: mean"
        )
        content = "\n".join(["case;month;Bank rate", "Good;01/2003;2", *months])
        results = run_spec(spec(content, keys), macro=MACRO)
        assert_paths(results, rate=[5, 6])
        assert listed(results) == ["2003Q1 to 2003Q2", "Read from s.csv."]
        assert Report(results).row("data-reading", "Scenario s")[1:] == ["6", "Not selected by where: 1"]

    def test_a_header_may_be_a_variable_in_other_case_or_spacing(self, spec):
        text = SPEC.replace("logged:", "log_output:")
        results = run_spec(
            spec("quarter,Log  Output,real\n2002Q3,5.1,52\n2002Q4,4.9,47", spec=text), macro=MACRO
        )
        assert_paths(results, log_output=[5.1, 4.9], real=[52, 47])
        assert found(results) == []

    def test_a_header_that_the_data_set_renames_needs_no_renaming(self, spec):
        text = SPEC.replace("    labels:", "    columns: {rate: Bank rate (%)}\n    labels:")
        macro = MACRO.rename(columns={"rate": "Bank rate (%)"})
        results = run_spec(spec("quarter,Bank rate (%)\n2002Q3,5.1\n2002Q4,4.9", spec=text), macro=macro)
        assert_paths(results, rate=[5.1, 4.9])

    def test_an_unused_column_of_the_data_is_not_taken_for_a_variable_of_a_like_name(self, spec):
        text = spec("quarter,Real,rate\n2002Q3,5.1,2\n2002Q4,4.9,3")
        assert_paths(run_spec(text, macro=MACRO.assign(Real=7.0)), rate=[2, 3])

    def test_unused_columns_are_named(self, spec):
        content = "quarter,a,b,c,d,rate,e,f,g,h\n2002Q3,1,1,1,1,5.5,1,1,1,1\n2002Q4,1,1,1,1,4.5,1,1,1,1"
        results = run_spec(spec(content), macro=MACRO)
        assert_paths(results, rate=[5.5, 4.5])
        assert found(results) == [
            (
                "note",
                "scenario_columns_unused",
                "The scenario 's' has 8 columns that the spec does not use: a, b, c, d, e, f and 2 more. If "
                "one should count, name it as the data do, with 'columns'.",
            )
        ]

    def test_what_turns_up_in_reading_names_the_scenario(self, spec):
        results = run_spec(spec("quarter,rate\n2002Q3,5.5\n2002Q4,4.5\nSource: a survey,"), macro=MACRO)
        assert [each for each in results.findings if each.message.startswith("Scenario 's': ")]

    @pytest.mark.parametrize(
        ("content", "keys", "message"),
        [
            ("case,quarter,rate\nA,2002Q3,1\nB,2002Q3,2", "time: quarter, entity: case", "Pick one unit"),
            ("year,rate\n2003,1\n2004,2", "time: year", "s.csv is annual but the data are quarterly"),
            (
                "quarter,a,b,c,d,e,f,g,h,i,j\n2002Q3" + ",1" * 10,
                "time: quarter",
                "No column of s.csv (a, b, c, d, e, f, g, h and 2 more) is a series that the spec "
                "uses (real,",
            ),
        ],
    )
    def test_a_file_that_gives_no_single_path_is_refused(self, spec, content, keys, message):
        (fault,) = faults_of(spec(content, keys), macro=MACRO)
        assert message in fault


class TestSeveralDataSets:
    BANKS = pd.DataFrame(
        {
            "bank": ["North"] * 3 + ["South"] * 3,
            "quarter": quarters(3, "2001Q1") * 2,
            "loans": [10.0, 12, 11, 30, 33, 36],
            "cap": [None, 4.5, 3.25, 2.0, 4.5, None],
        }
    )
    YEARS = pd.DataFrame({"year": [2000, 2001, 2002], "debt": [40.0, 55, 48]})
    SPEC = """
title: Test
data:
  macro: {time: quarter, variables: {real: output / prices}}
  banks: {time: quarter, entity: bank, variables: {twice: 2 * cap}}
  years: {time: year}
steps:
  d: {kind: describe, data: macro, series: [rate]}
scenarios:
"""

    def arguments(self, *scenarios):
        text = self.SPEC + "".join(f"  {each}\n" for each in scenarios)
        return {"spec": text, "macro": MACRO, "banks": self.BANKS, "years": self.YEARS}

    def test_a_scenario_follows_the_calendar_of_its_own_data(self):
        results = run_spec(**self.arguments("s: {data: years, worst: {debt: {direction: up}}, horizon: 2}"))
        assert_paths(results, debt=[63, 56])
        assert listed(results)[0] == "2003 to 2004"

    def test_a_series_that_banks_share_has_one_history_whichever_bank_reports_it(self):
        scenario = "s: {data: banks, replay: {start: 2001Q2, end: 2001Q3}, series: {cap: change}}"
        results = run_spec(**self.arguments(scenario))
        assert_paths(results, cap=[5.75, 4.5])
        assert listed(results)[0] == "2001Q4 to 2002Q1"

    def test_a_series_that_differs_between_banks_has_none(self):
        (fault,) = faults_of(**self.arguments("s: {data: banks, values: {loans: last}, horizon: 2}"))
        assert "loans differs between units" in fault

    def test_a_shock_keeps_the_paths_of_another_data_set(self):
        base = "base: {data: banks, values: {cap: [3, 5]}, start: 2003Q1}"
        results = run_spec(**self.arguments(base, "s: {data: macro, base: base, shocks: {rate: {set: 2.5}}}"))
        assert_paths(results, rate=[2.5, 2.5], cap=[3, 5])

    def test_a_contradiction_within_a_panel_is_reported(self):
        results = run_spec(**self.arguments("s: {data: banks, values: {cap: [3], twice: [7.5]}}"))
        assert [code for _, code, _ in found(results)] == ["scenario_inconsistent"]
