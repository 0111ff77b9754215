from functools import partial

from estimation.kinds.timeseries.shared.present.responses import ResponsePanel, draw_responses
from estimation.report import charts, numbers
from estimation.report.blocks import Block, Cell, Figure, Group, Span, Table
from estimation.report.view import Row, Rows, StepView, Value
from estimation.words import count, listing, percent

_HEADLINE = ("output_growth", "hours", "inflation", "policy_rate")
_GROUPS = {
    "Credit channel": ("lambda_", "credit_bar", "rho_credit", "sd_credit"),
    "Shocks": ("rho_", "mu_", "sd_"),
    "Structure and policy": ("",),
}
"""A parameter belongs to the first group that has the start of its name."""
_TIME = "Quarters after the shock"
_UNITS = "in percentage points; growth, inflation and the policy rate are by the quarter"


def present(view: StepView) -> list[Block]:
    parameters = view.table("parameters")
    estimated, given = parameters.where(estimated=True), parameters.where(estimated=False)
    blocks: list[Block] = [_posterior_table(view, estimated)] if estimated else []
    if given:
        blocks.append(_given_table(view, given, supporting=bool(estimated)))
    if view.option("credit"):
        blocks.append(_credit_figure(view))
    return [*blocks, _response_figure(view)]


def _words(name: Value) -> str:
    return str(name).replace("_", " ").capitalize()


def _model_text(view: StepView) -> str:
    credit = " with the credit channel of Gamba and others (2017)" if view.option("credit") else ""
    return f"The model is that of Smets and Wouters (2007){credit}."


def _fit_text(view: StepView) -> str:
    sample, fit = view.statistics, view.table("fit").first()
    prior = "" if fit["log_prior"] is None else f" and the log prior {numbers.number(fit['log_prior'], 2)}"
    return (
        f"Over {sample['first']} to {sample['last']} ({sample['n_obs']} quarters), the log likelihood is "
        f"{numbers.number(fit['log_likelihood'], 2)}{prior}."
    )


def _source_text(view: StepView) -> str:
    if isinstance(stored := view.option("estimates"), dict):
        return f" Estimates are read from the step {stored['step']} of {stored['file']}."
    return f" Held values come from the step {view.option('base')}." if view.option("base") else ""


def _grouped(rows: Rows) -> list[tuple[str, list[Row]]]:
    groups: dict[str, list[Row]] = {title: [] for title in reversed(_GROUPS)}
    for row in rows:
        name = str(row["parameter"])
        groups[next(title for title, starts in _GROUPS.items() if name.startswith(starts))].append(row)
    return [(title, members) for title, members in groups.items() if members]


def _posterior_table(view: StepView, rows: Rows) -> Table:
    digits, chains = view.digits, view.table("chains")
    columns = {"value": ("Mode", digits), "std_error": ("Std. error", digits)}
    note = "Standard errors come from the curvature at the mode, and there is none for a mode on a bound."
    if chains:
        del columns["std_error"]
        columns |= {name: (name.capitalize(), digits) for name in ("mean", "lower", "upper")}
        columns |= {"r_hat": ("R-hat", 2), "effective_draws": ("ESS", 0)}
        note = _chains_text(view, chains)

    def cells(row: Row) -> list[Cell]:
        family = _words(row["prior"]).replace("Inverse", "Inv.")
        prior = f"{family} ({row['prior_mean']:g}, {row['prior_std']:g})".replace("-", "−")
        posterior = (numbers.number(row[name], places) for name, (_, places) in columns.items())
        return [f"{row['meaning']} ({row['parameter']})", prior, *posterior]

    return Table(
        key="posterior",
        title="Priors and posteriors",
        columns=["Parameter", "Prior (mean, std.)", *(heading for heading, _ in columns.values())],
        spans=[Span("", 2), Span("Posterior", len(columns))],
        body=[Group([cells(row) for row in members], title) for title, members in _grouped(rows)],
        note=f"{_model_text(view)}{_source_text(view)} {_fit_text(view)} {note}",
    )


def _chains_text(view: StepView, chains: Rows) -> str:
    coverage = percent(view.table("statistics").floats("coverage")[0])
    return (
        f"Lower and upper bound a {coverage} interval, from {count(len(chains), 'Metropolis chain')} of "
        f"{count(int(chains.floats('draws')[0]), 'draw')} after a warm-up, which accepted "
        f"{listing(f'{100 * share:.0f}' for share in chains.floats('acceptance'))} percent of proposals. "
        "R-hat is near 1 if the chains' halves agree; ESS is the effective number of draws."
    )


def _given_table(view: StepView, rows: Rows, *, supporting: bool) -> Table:
    def cells(row: Row) -> list[Cell]:
        return [str(row["meaning"]), str(row["parameter"]), numbers.number(row["value"], view.digits)]

    return Table(
        key="parameters",
        title="Parameters that are held at given values",
        columns=["Parameter", "Name", "Value"],
        body=[Group([cells(row) for row in members], title) for title, members in _grouped(rows)],
        note=f"{_model_text(view)}{_source_text(view)} Rates are in percent a quarter. {_fit_text(view)}",
        supporting=supporting,
    )


def _response_note(view: StepView) -> str:
    where = "the posterior mode" if view.table("parameters").where(estimated=True) else "the given parameters"
    bands = ""
    if view.table("responses").first()["lower"] is not None:
        coverage = percent(view.table("statistics").floats("coverage")[0])
        bands = f" Shading shows pointwise {coverage} posterior intervals."
    return f"Responses are at {where}, {_UNITS}.{bands} {_model_text(view)}"


def _credit_figure(view: StepView) -> Figure:
    paths = view.table("responses").where(impulse="credit").grouped("response")
    panels = [ResponsePanel(path, _words(path.first()["response"])) for path in paths]
    return Figure(
        key="credit",
        title="Responses to a credit shock",
        note=f"Credit growth rises by one standard deviation of its shock. {_response_note(view)}",
        draw=partial(draw_responses, panels, 4, _TIME),
        height=charts.grid_height(8, 4, 1.4),
    )


def _response_figure(view: StepView) -> Figure:
    shocks = [shock for shock in view.table("responses").distinct("impulse") if shock != "credit"]
    panels = [
        ResponsePanel(
            view.table("responses").where(impulse=shock, response=response),
            title=_words(response) * (shock == shocks[0]),
            axis_label=_words(shock) * (response == _HEADLINE[0]),
        )
        for shock in shocks
        for response in _HEADLINE
    ]
    return Figure(
        key="responses",
        title="Impulse responses of the DSGE model",
        note="Each row is a shock of one standard deviation. A positive risk-premium shock is a fall in the "
        f"premium. {_response_note(view)}",
        draw=partial(draw_responses, panels, len(_HEADLINE), _TIME),
        height=charts.grid_height(len(shocks), 1, 0.95),
        supporting=bool(view.option("credit")),
    )
