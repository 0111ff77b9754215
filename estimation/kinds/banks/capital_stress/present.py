"""The `capital_stress` step, in the layouts of Wezel, Canta and Luy's Tables 30.1 and 30.2."""

from collections.abc import Iterator
from dataclasses import replace

from estimation.kinds.banks.shared import present as banks
from estimation.kinds.banks.shared.present import wording
from estimation.kinds.banks.shared.present.npl_paths import path_table
from estimation.kinds.banks.shared.present.wording import rate
from estimation.report import numbers
from estimation.report.blocks import Block, Cell, Group, Span, Table
from estimation.report.labels import label
from estimation.report.tabulation import in_percent, tabulate, under
from estimation.report.view import Row, StepView
from estimation.words import listing, percent

_FLOWS = {"provisions": "Change in provisions", "writeoffs": "Write-offs"}


headline, lead = banks.headline, banks.lead


def present(view: StepView) -> list[Block]:
    system, ratios = view.table("system"), view.table("ratios")
    paths = {
        "npl": (system, "npl_ratio", "NPL ratio", f"The system's ratios come from its sums. {_growth(view)}"),
        "provisions": (ratios, "provision_ratio", "ratio of provisions to loans", _provisions(view)),
        "capital": (system, "car", "capital ratio", _capital(view)),
    }
    return [
        *(
            path_table(view, rows, column, key=key, title=f"The system's projected {name}", note=note)
            for key, (rows, column, name, note) in paths.items()
        ),
        *banks.paths_figure(view),
        *banks.counts_figure(view),
        *banks.constant_table(view),
        *banks.bridge_table(view, _FLOWS),
        *banks.bridge_figure(view, _FLOWS),
        *banks.spread_figure(view),
        *banks.shortfall_table(view),
        *_categories_table(view),
        replace(banks.system_table(view), supporting=True),
        *banks.banks_table(view),
        *_category_models_table(view),
        *_credit_models_table(view),
    ]


def _driver(view: StepView, option: str) -> str | None:
    satellite = view.option(option)
    if not isinstance(satellite, dict):
        return None
    return label(str(satellite["driver"]), view.results.data[str(satellite["data"])].labels)


def _growth(view: StepView) -> str:
    option = view.option("credit_growth")
    if view.option("constant_balance_sheet"):
        return "Loans are constant."
    if isinstance(option, dict):
        limits = [
            f"no {word} than {percent(limit)}"
            for word, key in (("less", "floor"), ("more", "ceiling"))
            if isinstance(limit := option.get(key), int | float)
        ]
        bound = f", but by {listing(limits)} a period" if limits else ""
        driver = _driver(view, "credit_growth")
        return (
            f"Each bank's loans grow with “{driver}” by its own regression, or at its historical mean if the "
            f"slope is not significant{bound}."
        )
    return f"Loans grow by {rate(view, 'credit_growth')} a period."


def _provisions(view: StepView) -> str:
    if view.table("categories"):
        return (
            f"Each bank keeps the effective rate that it had in each loan category in {wording.origin(view)}."
        )
    return f"Provisions change by {rate(view, 'provisioning_rate')} of the change in NPLs."


def _capital(view: StepView) -> str:
    by_weight: dict[str, list[str]] = {}
    for row in view.table("portfolios").where(horizon=0, scenario=view.table("system").first()["scenario"]):
        by_weight.setdefault(percent(float(row["risk_weight"] or 0)), []).append(str(row["portfolio"]))
    usual, *others = sorted(by_weight, key=lambda weight: -len(by_weight[weight]))
    exceptions = listing(f"{weight} for {listing(by_weight[weight])}" for weight in others)
    stopped = "substandard, doubtful and loss loans" if view.table("categories") else "NPLs"
    return (
        "Profit is net revenue, held at its last value, less the change in provisions, write-offs and lost "
        f"interest. Each year, {stopped} are written off at {rate(view, 'writeoff_rate')}, and their rise "
        f"since {wording.origin(view)} loses interest at {rate(view, 'interest_rate')}. A profit is taxed "
        f"at {rate(view, 'tax_rate')}, and {rate(view, 'retention')} of the rest is kept; a loss falls on "
        f"capital in full. {wording.restriction(view)}New loans have a risk weight of "
        f"{usual}{f' ({exceptions})' if others else ''}."
    )


def _named(category: object) -> str:
    return str(category).replace("_", " ").capitalize()


def _categories_table(view: StepView) -> list[Block]:
    categories, last = view.table("categories"), wording.last_period(view)
    if not categories:
        return []
    scenarios = categories.distinct("scenario")

    def line(opening: Row) -> list[Cell]:
        closing = categories.where(category=opening["category"], period=last)
        values = [opening["provisioning_rate"], opening["share"], *closing.floats("share")]
        return [_named(opening["category"]), *(numbers.in_percent(value, view.digits) for value in values)]

    driver = _driver(view, "category_shares")
    split = (
        f"Special-mention, doubtful and loss loans move with “{driver}”, and substandard ones are the rest."
        if driver
        else "They keep their mix."
    )
    table = Table(
        key="categories",
        title="Loans by category",
        columns=["Category", "Provisioning rate", "Share", *map(view.scenario_label, scenarios)],
        spans=[Span("", 1), Span(wording.origin(view), 2), Span(f"Share in {last}", len(scenarios))],
        body=[Group([line(row) for row in categories.where(scenario=scenarios[0], horizon=0)])],
        note="In percent. The rate is the system's provisions over its loans in the category. All but normal "
        f"loans together move with the projected NPL ratio. {split}",
    )
    return [table]


def _category_models_table(view: StepView) -> Iterator[Block]:
    models = view.table("category_models")
    if not models:
        return
    slopes = zip(
        models.percents("estimate"), models.percents("std_error"), models.values("p_value"), strict=True
    )
    estimates: list[Cell] = [_driver(view, "category_shares"), *(numbers.estimate(*each) for each in slopes)]
    sizes = {"n_obs": "Observations", "n_groups": "Banks"}
    tallies = [[name, *map(numbers.tally, models.values(column))] for column, name in sizes.items()]
    yield Table(
        key="category_models",
        title="Models of the loan categories' shares",
        columns=["", *map(_named, models.texts("category"))],
        body=[Group([estimates]), Group(tallies)],
        note="Fixed-effects regressions of the category's share of loans, in percent. Standard errors are in "
        f"parentheses, and are Driscoll-Kraay's for a driver that all banks share. {numbers.STARS_NOTE}",
        supporting=True,
    )


def _credit_models_table(view: StepView) -> Iterator[Block]:
    if models := view.table("credit_models"):
        line = {
            "intercept": "Constant",
            "slope": "Slope",
            "std_error": "Standard error",
            "mean": "Mean growth",
        }
        yield tabulate(
            view,
            models,
            under(bank="Bank", n_obs="Observations", **line, rule="Projected by"),
            cells={name: in_percent(name, 3) for name in line}
            | {"slope": lambda row: numbers.in_percent(row["slope"], 3, numbers.stars(row["p_value"]))}
            | {"rule": lambda row: _named(row["rule"])},
            key="credit_models",
            title="Each bank's credit growth",
            note=f"Least squares of the growth of loans from one period to the next, in percent, on "
            f"“{_driver(view, 'credit_growth')}”, with classical standard errors. The regression is used if "
            f"its slope is significant at {percent(view.results.significance)}. {numbers.STARS_NOTE}",
            supporting=True,
        )
