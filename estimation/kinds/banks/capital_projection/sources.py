"""The banks' data set under one scenario, with the series that fitted models project."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from estimation.data.calendar import place
from estimation.data.dataset import Variable
from estimation.data.future import Future
from estimation.errors import ModelError
from estimation.kinds.banks.capital_projection.options import LineModel
from estimation.kinds.banks.shared.futures import Rule, at_origin, rules_for, with_rules
from estimation.kinds.banks.shared.growth import forecast_source
from estimation.kinds.banks.shared.positions import Positions
from estimation.kinds.panels.shared.model import PanelModel
from estimation.kinds.timeseries.shared.equation import FittedEquation
from estimation.kinds.timeseries.shared.projection import equation_outlook, future_regressors
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.forward import anchored
from estimation.results import Finding
from estimation.spec.expressions import Expression, Formula, Fraction
from estimation.steps.base import Context
from estimation.steps.outlook import Outlook, Outlooks
from estimation.steps.sanity import lost_term_findings
from estimation.words import listing


@dataclass
class Sources:
    positions: Positions
    name: str
    """The scenario's."""
    future: Future
    horizon: int
    """The periods that must have values. `future` may go on for the allowance."""
    held: dict[Expression, None] = field(default_factory=dict)
    """The banks' own series that nothing projects, and that keep their last values."""
    projected: dict[str, tuple[Expression, ...]] = field(default_factory=dict)
    """By step."""
    findings: list[Finding] = field(default_factory=list)

    def add_model(self, context: Context, options: LineModel, rules: Mapping[Expression, Rule]) -> None:
        step, model = options.model, context.outputs[options.model].model
        if isinstance(model, PanelModel):
            paths = self._of_panel(model, options, rules)
        elif options != LineModel(model=step):
            raise ModelError(f"'{step}' is not a model of a panel. Give its name alone under 'models'.")
        elif isinstance(model, FittedEquation):
            self.positions.check_start(f"the forecast of '{step}'", pd.PeriodIndex([model.periods[-1] + 1]))
            future = Future(
                model.dataset, self.positions.period, len(self.future.periods), self.future.scenario
            )
            self.findings += lost_term_findings(
                f"'{step}'", model.formula.terms, model.fit.dropped_terms, [future]
            )
            paths = self._of_outlook(step, equation_outlook(model, future, 0.5))
        else:
            outlooks = context.model(step, Outlooks)
            forecast_source(self.positions, step, outlooks, self.name, self.horizon)
            paths = self._of_outlook(step, outlooks.by_scenario[self.name])
        for other, series in self.projected.items():
            if twice := [each for each in series if each in paths]:
                raise ModelError(f"Both '{other}' and '{step}' project {twice[0]}. Keep one under 'models'.")
        self.projected[step] = tuple(paths)
        self.future = self.future.assuming(paths)

    def follow(
        self, series: Sequence[Expression], rules: Mapping[Expression, Rule], but: Collection[Variable] = ()
    ) -> None:
        """Apply the rules that bear on these series, and hold what is then still open of the banks' own."""
        self.future = with_rules(self.future, rules_for(self.positions.dataset, series, rules))
        waiting, held = [name for each in series for name in each.names], {}
        for name in waiting:  # The list grows as inputs are found.
            variable, own = self.positions.dataset.variable(name), Expression(name)
            if not np.isnan(self.future.values(own)[:, -1]).all():
                continue
            if all(column.owner.units and column not in but for column in variable.columns()):
                held[own] = np.repeat(
                    at_origin(self.future, own)[:, np.newaxis], len(self.future.periods), axis=1
                )
            else:
                inputs = variable.inputs.items()
                waiting += [
                    used
                    for used, each in inputs
                    if self.positions.dataset.variable(used) is each and used not in waiting
                ]
        self.held |= dict.fromkeys(held)
        self.future = self.future.assuming(held)

    def line(
        self, series: Expression, key: str, periods: int, of: Floats | None = None
    ) -> tuple[Floats, int]:
        """Banks by `periods`, with the last value repeated where the paths end; and how far they reach.

        A rate `of` amounts needs no value where they are 0.
        """
        values = self.positions.of_banks(self.future.values(series))
        if of is not None:
            values = np.where((of == 0)[:, np.newaxis] & np.isnan(values), 0.0, values)
        if (lacking := np.isnan(values[:, : self.horizon])).any():
            if lacking.all(axis=0).any():
                self.future.require(series)
            banks = listing(np.array(self.positions.banks)[lacking.any(axis=1)], most=3)
            raise ModelError(
                f"Under '{self.name}', {key} ({series}) has no value for {banks}. Fill in the data that it "
                "is made from, or leave the bank out with 'where'."
            )
        if isinstance(series, Fraction) and (size := np.abs(values[:, : self.horizon]).max()) >= 1:
            raise ModelError(
                f"Under '{self.name}', {key} ({series}) reaches {size:.3g}. It is a fraction: if this is in "
                "percent, divide it by 100."
            )
        reach = int(np.append(np.isnan(values).any(axis=0), True).argmax())
        return np.pad(values[:, :reach], ((0, 0), (0, periods - reach)), mode="edge"), reach

    def _of_outlook(self, step: str, outlook: Outlook) -> dict[Expression, Floats]:
        dataset, own = self.positions.dataset, outlook.future.dataset
        if own not in dataset.family():
            raise ModelError(
                f"'{step}' projects the data set '{own.name}'. Add that to the 'join' of '{dataset.name}'."
            )
        for name in (name for series in outlook.series for name in series.names):
            if dataset.variable(name) is not own.variable(name):
                raise ModelError(
                    f"'{step}' projects the {name} of '{own.name}', but '{dataset.name}' has another "
                    f"{name}. Rename one."
                )
        self.findings += outlook.future.findings
        paths = place(outlook.mean.T, outlook.future.periods, self.future.periods)
        return dict(zip(outlook.series, paths, strict=True))

    def _of_panel(
        self, model: PanelModel, options: LineModel, rules: Mapping[Expression, Rule]
    ) -> dict[Expression, Floats]:
        dataset, estimator = self.positions.dataset, model.chosen(options.estimator, options.model)
        if model.dataset is not dataset:
            raise ModelError(
                f"'{options.model}' was fitted on '{model.dataset.name}'. Set that as this step's 'data'."
            )
        equation, whole = estimator.equation(options, dataset.units or ()), estimator.specification.formula
        formula = Formula.of(whole.dependent, [term for term in whole.terms if term in equation.terms])
        self.follow(formula.terms, rules, dataset.as_variable(formula.dependent).columns())
        self.findings += lost_term_findings(
            f"'{options.model}'", whole.terms, estimator.fit.dropped_terms, [self.future]
        )
        regressors = future_regressors(
            self.future, formula, estimator.specification.structure.own_lags, formula.terms
        )
        last = np.column_stack(
            [np.broadcast_to(at_origin(self.future, term), len(dataset.present)) for term in formula.terms]
        )
        residuals = at_origin(self.future, formula.dependent) - equation.predict(last)
        return {
            formula.dependent: equation.forward(
                regressors, anchored(residuals, options.anchor, len(self.future.periods))
            )
        }
