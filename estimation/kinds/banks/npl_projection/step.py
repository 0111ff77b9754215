from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from estimation.data.dummies import DUMMY_ENDS
from estimation.data.future import SCENARIO_OVERLAPS_SAMPLE, Future
from estimation.errors import ModelError
from estimation.findings import Finding, FindingType
from estimation.kinds.banks.npl_projection import rows
from estimation.kinds.banks.npl_projection.findings import (
    drift_findings,
    projection_findings,
    shared_shock_findings,
)
from estimation.kinds.banks.npl_projection.projector import Projector, projector
from estimation.kinds.banks.shared.findings import NPL_ABOVE_LOANS
from estimation.kinds.banks.shared.futures import (
    SCENARIO_BRIDGED,
    Rule,
    describe,
    future_from,
    rules_for,
    with_rules,
)
from estimation.kinds.banks.shared.models import NplPaths, ProjectionName
from estimation.kinds.banks.shared.positions import BANKS_LEFT, Positions
from estimation.kinds.banks.shared.rows import Rows
from estimation.kinds.banks.shared.step import SANITY_FINDINGS, BankResults, BankStep
from estimation.kinds.panels.shared.model import Estimator, ForwardRules, PanelModel, PanelName
from estimation.maths.numerics.arrays import Floats
from estimation.maths.panel.mean_group import MeanGroupFit
from estimation.maths.stress.accounts import Accounts
from estimation.spec.expressions import Expression, Fraction
from estimation.spec.options import Text
from estimation.steps.base import Context, Output
from estimation.steps.overlays import OVERLAY_FINDINGS, Adjustable
from estimation.steps.sanity import SCENARIO_TERM_LOST, lost_term_findings
from estimation.words import count, suggestion

BANKS_WITHOUT_LOANS = FindingType(
    "banks_without_loans", "They are left out of the projection.", "Banks without such loans"
)
ESTIMATOR_LEFT_OUT = FindingType("estimator_left_out", "It cannot project every bank, so it is not compared.")


class NplProjection(ForwardRules, BankStep, Adjustable):
    """Each bank's NPL ratio under each scenario, from a panel model, and their mean weighted by loans.

    The system's path under the model's other estimators is shown beside it.
    """

    answers_to = ProjectionName
    recipe_projects = True
    shared_findings = (
        BANKS_LEFT,
        NPL_ABOVE_LOANS,
        SCENARIO_BRIDGED,
        SCENARIO_OVERLAPS_SAMPLE,
        DUMMY_ENDS,
        SCENARIO_TERM_LOST,
        *SANITY_FINDINGS,
        *OVERLAY_FINDINGS,
    )

    model: PanelName
    """The panel step. Its dependent variable is the NPL ratio or a transformation of it."""
    estimator: Text | None = None
    """The label of the estimator to project with. It may be left out if the step has only one."""
    regressors: dict[Expression, Rule] = {}
    """The future of each regressor that differs by bank: `last`, `{follow: x}` or `{move_with: x}`."""
    ratio: Fraction | None = None
    """The NPL ratio as a fraction. By default, what the dependent variable is the logit of."""
    loans: Expression = Expression("loans")
    """The banks' weights, held at their last values."""
    driver: Expression | None = None
    """The variable whose effects the figures show. By default, the formula's first after the own lags."""

    def run(self, context: Context) -> Output:
        model, everyone = context.model(self.model, PanelModel), self.positions(context)
        all_loans = self._loans(everyone)
        positions, loans = _lenders(everyone, all_loans), all_loans[all_loans > 0]
        chosen = projector(self._estimator(model), self, model.dataset, positions, self.ratio)
        given = self.futures(context, positions)
        rules = rules_for(positions.dataset, chosen.terms, self.regressors)
        futures = {name: with_rules(future, rules) for name, future in given.items()}
        projections = {name: chosen.project(future) for name, future in futures.items()}
        scenario, first = next(iter(futures.items()))
        variants, left_out = ([], []) if context.is_variant else self._variants(model, chosen, given)
        driver = self._driver(chosen)
        effects = [
            rows.effect_rows(each, first, loans) for each, _ in variants if each.estimator is chosen.estimator
        ]
        own_tables: dict[str, Rows] = {
            "history": rows.history_rows(chosen, self.loans),
            "projection": [
                {"estimator": chosen.estimator.label, "dependent": chosen.link.dependent, "driver": driver}
            ],
            "rules": [{"variable": series} | describe(rule) for series, rule in rules.items()],
            "estimators": [
                row for each, paths in variants for row in rows.estimator_rows(each, paths, loans)
            ],
            "equations": rows.equation_rows(chosen, next(iter(projections.values()))),
            "slopes": rows.slope_rows(chosen),
            "effects": [row for system, _ in effects for row in system],
            "bank_effects": [row for _, banks in effects for row in banks],
            **(rows.relationship_tables(chosen, driver, context.significance) if driver else {}),
        }
        findings = [
            *(each for future in given.values() for each in future.findings),
            *lost_term_findings(
                f"'{chosen.estimator.label}'",
                chosen.estimator.specification.formula.terms,
                chosen.estimator.fit.dropped_terms,
                list(futures.values()),
            ),
            *projection_findings(chosen, projections, loans),
            *shared_shock_findings(chosen, scenario, first, loans),
            *drift_findings(chosen, first, loans),
            *left_out,
        ]
        ratios = {
            name: self._with_overlays(context, positions, name, each.ratios)
            for name, each in projections.items()
        }
        held = np.repeat(loans[:, np.newaxis], self.horizon + 1, axis=1)
        accounts = {name: Accounts({"loans": held, "npl": held * each}) for name, each in ratios.items()}
        return BankResults(
            positions, accounts, own_tables, findings, _paths(everyone, all_loans, ratios)
        ).output()

    def futures(self, context: Context, positions: Positions) -> dict[str, Future]:
        return {
            name: future_from(positions, scenario, self.horizon)
            for name, scenario in context.scenarios_named(self.scenarios).items()
        }

    def _with_overlays(self, context: Context, positions: Positions, scenario: str, ratios: Floats) -> Floats:
        """They change the finished path, and so do not carry on through the model's lags."""
        self.require_paths(["npl_ratio"])
        periods = positions.periods(self.horizon)[1:]
        ahead = self.overlaid(context, "npl_ratio", scenario, periods, ratios[:, 1:], positions.banks, (0, 1))
        return np.column_stack([ratios[:, 0], ahead])

    def _loans(self, positions: Positions) -> Floats:
        is_a_column = self.loans.names == [self.loans]
        loans = positions.amount(self.loans) if is_a_column else positions.value(self.loans)
        positions.refuse(
            loans < 0, f"'loans' ({self.loans}) is negative", loans, "Give amounts of 0 or more."
        )
        if not loans.any():
            raise ModelError(f"No bank has {self.loans} in {positions.period}. Name the loans with 'loans'.")
        return loans

    def _estimator(self, model: PanelModel) -> Estimator:
        estimator = model.chosen(self.estimator, self.model)
        if self.coefficients == "unit" and not isinstance(estimator.fit, MeanGroupFit):
            raise ModelError(
                f"The estimator '{estimator.label}' gives all banks the same slopes. Set "
                "'coefficients: mean', or choose a mean group."
            )
        return estimator

    def _driver(self, chosen: Projector) -> Expression | None:
        variables = chosen.structure.variables
        if self.driver and self.driver not in variables:
            raise ModelError(
                f"'driver' is {self.driver}, which is no variable of the model. "
                f"{suggestion(self.driver, variables)}"
            )
        return self.driver or next(map(Expression, variables), None)

    def _variants(
        self, model: PanelModel, chosen: Projector, futures: Mapping[str, Future]
    ) -> tuple[list[tuple[Projector, dict[str, Floats]]], list[Finding]]:
        """Every estimator with its mean coefficients, and the chosen one with each bank's own as well."""
        variants, findings = [], []
        for estimator, coefficients in _choices(model, chosen.estimator):
            try:
                forward = self.model_copy(update={"coefficients": coefficients})
                each = projector(estimator, forward, model.dataset, chosen.positions, self.ratio)
                rules = rules_for(chosen.positions.dataset, each.terms, self.regressors)
                paths = {
                    name: each.project(with_rules(future, rules)).ratios for name, future in futures.items()
                }
                variants.append((each, paths))
            except ModelError:
                message = (
                    f"The comparison leaves out '{estimator.label}' with {coefficients} coefficients, which "
                    "cannot project every bank. Choose it with 'estimator' and 'coefficients' to see why."
                )
                findings.append(ESTIMATOR_LEFT_OUT.note(message))
        return variants, findings


def _choices(model: PanelModel, chosen: Estimator) -> Iterator[tuple[Estimator, str]]:
    for estimator in model.estimators.values():
        yield estimator, "mean"
        if estimator is chosen and isinstance(estimator.fit, MeanGroupFit):
            yield estimator, "unit"


def _lenders(positions: Positions, loans: Floats) -> Positions:
    lends = loans > 0
    if lends.all():
        return positions
    left_out = count(int((~lends).sum()), "bank")
    message = f"The projection leaves out {left_out} with no such loans in {positions.period}."
    return replace(
        positions,
        banks=tuple(bank for bank, keep in zip(positions.banks, lends, strict=True) if keep),
        rows=positions.rows[lends],
        findings=(*positions.findings, BANKS_WITHOUT_LOANS.note(message)),
    )


def _paths(positions: Positions, loans: Floats, ratios: Mapping[str, Floats]) -> NplPaths:
    horizon = next(iter(ratios.values())).shape[1] - 1
    complete = {name: np.zeros((len(loans), horizon + 1)) for name in ratios}
    for name, values in ratios.items():
        complete[name][loans > 0] = values
    return NplPaths(positions.periods(horizon), positions.banks, loans, complete)
