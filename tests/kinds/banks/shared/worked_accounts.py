"""What a report of banks should show, from accounts that a test has worked out. See docs/methods/banks.md."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose, assert_equal

from tests.reader import Report

BANKS = ["Alder", "Birch", "Cedar", "Elm"]
NPL, ROA, CAR = "NPL ratio", "ROA", "Capital ratio"
RATIOS = {NPL: ("npl", "loans"), ROA: ("earnings", "assets"), CAR: ("capital", "rwa")}


def printed(values, digits):
    """As a table prints them: with a true minus sign, which a zero never has."""
    return [f"{round(float(each), digits) + 0.0:,.{digits}f}".replace("-", "−") for each in values]


def percents(values, digits):
    return printed(100 * np.asarray(values), digits)


def periods_to(last, number):
    return [str(each) for each in pd.period_range(end=pd.Period(last), periods=number)]


def years(quarters):
    return [int(each[:4]) + (int(each[5]) - 1) / 4 for each in quarters]


def messages(results, step, code):
    assert results.steps[step].status == "ok", results.steps[step].error
    return [each.message for each in results.steps[step].findings if each.code == code]


def with_past(last: pd.DataFrame, periods) -> pd.DataFrame:
    """Earlier rows too, in which every amount wobbles about a rising trend."""
    amounts, random = last.select_dtypes("number"), np.random.default_rng(3)
    earlier = [
        last.assign(period=period, **amounts * random.uniform(0.95, 1.05, amounts.shape) / 1.017**back)
        for period, back in zip(periods[:-1], range(len(periods) - 1, 0, -1), strict=True)
    ]
    return pd.concat([*earlier, last.assign(period=periods[-1])], ignore_index=True)


@dataclass
class Worked:
    scenarios: dict[str, dict[str, np.ndarray]]
    """By the scenario's label, each amount as banks by periods, from the last observed one."""
    periods: list[str]
    digits: int = 2
    minimum: float | None = None

    @property
    def ratios(self):
        amounts = next(iter(self.scenarios.values()))
        return [name for name, parts in RATIOS.items() if set(parts) <= set(amounts)]

    def total(self, scenario, amount):
        return self.scenarios[scenario][amount].sum(axis=0)

    def system(self, scenario, ratio):
        above, below = RATIOS[ratio]
        return self.total(scenario, above) / self.total(scenario, below)

    def banks(self, scenario, ratio):
        above, below = RATIOS[ratio]
        return self.scenarios[scenario][above] / self.scenarios[scenario][below]

    def shortfall(self, scenario):
        amounts = self.scenarios[scenario]
        return np.maximum(self.minimum * amounts["rwa"] - amounts["capital"], 0)

    def counts(self, scenario):
        return {
            "Banks in loss": (self.scenarios[scenario]["earnings"] < 0).sum(axis=0),
            "Banks under the minimum": (self.banks(scenario, CAR) < self.minimum).sum(axis=0),
        }

    def columns(self, scenario, money_digits):
        """The printed paths of the system's table."""
        columns = {name: percents(self.system(scenario, name), self.digits) for name in self.ratios}
        if self.minimum:
            columns |= {name: printed(path, 0) for name, path in self.counts(scenario).items()}
            columns["Shortfall"] = printed(self.shortfall(scenario).sum(axis=0), money_digits)
        return columns

    def system_table(self, money_digits):
        paths = [self.columns(each, money_digits) for each in self.scenarios]
        rows = [list(row) for each in paths for row in zip(self.periods, *each.values(), strict=True)]
        return [["Period", *paths[0]], *rows]

    def closing_table(self, money_digits=0):
        """The headline, down to the rows of the worst ratios."""
        paths = [self.columns(each, money_digits) for each in self.scenarios]
        rows = [[name, paths[0][name][0], *(each[name][-1] for each in paths)] for name in paths[0]]
        return [["", self.periods[0], *self.scenarios], *rows]

    def worst(self, ratio, pick):
        return percents([pick(self.system(each, ratio)[1:]) for each in self.scenarios], self.digits)

    def path_table(self, above, below):
        rows = [
            [each, *percents(self.total(each, above) / self.total(each, below), self.digits)]
            for each in self.scenarios
        ]
        return [["Scenario", *self.periods], *rows]

    def banks_rows(self):
        first, columns = next(iter(self.scenarios)), []
        for ratio in self.ratios:
            columns += [self.banks(first, ratio)[:, 0]]
            columns += [self.banks(each, ratio)[:, -1] for each in self.scenarios]
        return [
            [bank, *percents(row, self.digits)]
            for bank, row in zip(BANKS, np.transpose(columns), strict=True)
        ]

    def shortfall_row(self, scenario, bank, money_digits):
        car, gap = self.banks(scenario, CAR)[BANKS.index(bank)], self.shortfall(scenario)[BANKS.index(bank)]
        ratios = percents([car[0], car[-1], car.min()], self.digits)
        return [bank, *ratios, self.periods[car.argmin()], *printed([gap.max(), gap[-1]], money_digits)]

    def bridge(self, scenario, flows):
        """K(T)/R(T) = K(0)/R(0) + Σ F/R(T) + (K(0)/R(T) − K(0)/R(0))."""
        capital, rwa = self.total(scenario, "capital"), self.total(scenario, "rwa")
        moves = [self.total(scenario, flow).sum() / rwa[-1] for flow in flows]
        opening = capital[0] / rwa[0]
        return np.array([opening, *moves, capital[0] / rwa[-1] - opening, capital[-1] / rwa[-1]])

    def bridge_table(self, flows):
        """`flows` are the labels of the flows of capital, by their amounts' names."""
        first, last = (f"Capital ratio, {self.periods[at]}" for at in (0, -1))
        columns = [percents(self.bridge(each, flows), self.digits) for each in self.scenarios]
        rows = zip([first, *flows.values(), "Change in RWA", last], *columns, strict=True)
        return [["", *self.scenarios], *map(list, rows)]


def assert_paths(panel, worked: Worked, ratio, observed: pd.Series | None):
    """One ratio in percent: its history, each scenario, the shaded projection and any minimum."""
    lines = {each: (worked.periods, worked.system(each, ratio)) for each in worked.scenarios}
    if observed is not None:
        lines = {"Observed": (observed.index, observed.to_numpy())} | lines
    assert_equal([each.label for each in panel.of_kind("line")], [*lines, *["Minimum"] * (ratio == CAR)])
    for label, (periods, values) in lines.items():
        assert_allclose(panel[label]["x"], years(periods))
        assert_allclose(panel[label]["y"], 100 * values, atol=1e-8)
    assert_allclose(panel.of_kind("span")[0]["x"], years([worked.periods[0], worked.periods[-1]]))
    if ratio == CAR:
        assert_allclose(panel["Minimum"]["y"], 100 * worked.minimum)


def assert_counts(report: Report, step, worked: Worked):
    """Each period's bars stand side by side, and together are 0.8 wide."""
    panels, number = report.figure(f"{step}-counts"), len(worked.scenarios)
    assert_equal([panel.title for panel in panels], ["Banks in loss", "Banks under the minimum"])
    for panel in panels:
        for place, scenario in zip(
            np.linspace(-0.4, 0.4, 2 * number + 1)[1::2], worked.scenarios, strict=True
        ):
            assert_equal(panel[scenario]["size"], worked.counts(scenario)[panel.title].tolist())
            assert_allclose(panel[scenario]["at"], place + np.arange(len(worked.periods)), atol=1e-12)


def assert_waterfall(report: Report, step, worked: Worked, flows):
    """Each bar starts where the one before it ends, and the last ends at the closing ratio."""
    for panel, scenario in zip(report.figure(f"{step}-waterfall"), worked.scenarios, strict=True):
        values = 100 * worked.bridge(scenario, flows)
        bars, levels = panel.of_kind("bars"), values[:-1].cumsum()
        assert_equal(panel.title, scenario)
        assert_allclose([dot["x"][0] for dot in panel.of_kind("dots")], [values[0], levels[-1]])
        assert_allclose([bar["size"][0] for bar in bars], values[1:-1], atol=1e-12)
        assert_allclose([bar["base"][0] for bar in bars], levels[:-1])
        assert_equal([each.split(" at ")[0] for each in panel.words["texts"]], printed(values, worked.digits))


def assert_spread(report: Report, step, worked: Worked):
    """Among four ranked banks, the percentile p lies 3p of the way from the first."""
    places = [(ratio, scenario) for ratio in worked.ratios for scenario in worked.scenarios]
    for panel, (ratio, scenario) in zip(report.figure(f"{step}-spread"), places, strict=True):
        a, b, c, d = np.sort(100 * worked.banks(scenario, ratio), axis=0)
        outer, inner = panel.of_kind("band")
        assert_allclose([outer["lower"], outer["upper"]], [0.7 * a + 0.3 * b, 0.3 * c + 0.7 * d])
        assert_allclose([inner["lower"], inner["upper"]], [0.25 * a + 0.75 * b, 0.75 * c + 0.25 * d])
        assert_allclose(panel.of_kind("line")[0]["y"], (b + c) / 2)
        assert_equal(panel.title, scenario if ratio == worked.ratios[0] else "")
