"""The tables that several kinds of this family give."""

from estimation.measures import Measure
from estimation.tables import (
    COEFFICIENT,
    PERIOD,
    SAMPLE,
    SCENARIO,
    SERIES,
    TableType,
    choice,
    count,
    estimate,
    flag,
    fraction,
    key,
    number,
    p_value,
    period,
    text,
    verdict,
)

TEST_NAMES = {
    "lm": "LM",
    "breusch_godfrey": "Breusch-Godfrey",
    "edgerton_shukur": "Edgerton-Shukur",
    "portmanteau": "portmanteau",
    "portmanteau_adjusted": "adjusted portmanteau",
    "arch": "ARCH",
    "breusch_pagan": "Breusch-Pagan",
    "white": "White",
    "reset": "RESET",
    "jarque_bera": "Jarque-Bera",
    "skewness": "skewness",
    "kurtosis": "kurtosis",
    "doornik_hansen": "Doornik-Hansen",
}
TEST = {"test": key("Test")}
TEST_RESULT = {
    "statistic": number("Statistic"),
    "df": count("Degrees of freedom"),
    "p_value": p_value("P-value"),
    "reason": text("Why the test does not apply"),
}
F_TEST_RESULT = TEST_RESULT | {"df_denominator": number("Degrees of freedom of an F test's denominator")}
CRITICAL_VALUES = {f"cv_{level}": number(f"{level}% critical value") for level in (1, 5, 10)}
INFORMATION_CRITERIA = {
    "aic": number("Akaike criterion, per observation"),
    "bic": number("Schwarz criterion, per observation"),
    "hq": number("Hannan-Quinn criterion, per observation"),
}
BOUNDS = {"lower": number("Lower bound"), "upper": number("Upper bound")}
COVERAGE = {"coverage": fraction("Probability between the lower and upper bounds")}
IMPULSE = {
    "impulse": key("Impulse"),
    "response": key("Responding series"),
    "horizon": key("Horizon", "count"),
}
RESPONSE = {**IMPULSE, "estimate": estimate("Response"), **BOUNDS}

MODEL_STATISTICS = TableType(
    "statistics",
    "The model and its sample, in one row.",
    {"model": choice("`var`, `vecm` or `regression`"), "lags": choice("Lags of the model in levels")},
    SAMPLE,
    n_regressors=count("Regressors in each equation"),
    n_exog=count("Exogenous terms"),
)
SYSTEM_TABLES = (
    TableType("coefficients", "Each equation's coefficients.", {"equation": key("Equation")}, COEFFICIENT),
    TableType(
        "roots",
        "The eigenvalues of the companion matrix, largest first.",
        position=key("Root", "count"),
        real=number("Real part"),
        imag=number("Imaginary part"),
        modulus=number("Modulus"),
        imposed=flag("A unit root that the rank imposes"),
    ),
    TableType(
        "equations",
        "Each equation's fit.",
        equation=key("Equation"),
        r_squared=number("R²"),
        sigma=number("Residual standard deviation"),
    ),
    MODEL_STATISTICS.plus(
        {"n_parameters": count("Free coefficients"), "log_likelihood": number("Log-likelihood")},
        INFORMATION_CRITERIA,
    ),
    TableType(
        "autocorrelation",
        "The Edgerton-Shukur test of the residuals, in one row.",
        {**TEST, "lag": choice("Longest lag tested")},
        F_TEST_RESULT,
    ),
)

LAG_CRITERIA = TableType(
    "criteria",
    "VARs in levels of each order, fitted on one sample.",
    {
        "lag": key("Lags in levels", "count"),
        "log_likelihood": number("Log-likelihood"),
        "lr": number("Likelihood-ratio statistic against one lag fewer"),
        "lr_p": p_value("Its p-value"),
        "fpe": number("Final prediction error"),
    },
    INFORMATION_CRITERIA,
    SAMPLE,
)
SELECTED_LAGS = TableType(
    "selected",
    "The order that each criterion selects.",
    criterion=key("Criterion"),
    lag=choice("Lags in levels"),
)

CHOSEN_LAGS = LAG_CRITERIA, SELECTED_LAGS.named("selected_lags")
"""Of a step whose `diff_lags` is a criterion."""
RANK_TESTS = TableType(
    "rank_tests",
    "Johansen's tests of the null hypothesis of at most `rank` cointegrating relations.",
    {"rank": key("Rank", "count"), "eigenvalue": number("Eigenvalue")},
    *(
        {
            test: number(f"{name} statistic"),
            f"{test}_p": p_value("Its p-value"),
            f"{test}_p_bootstrap": p_value("Its bootstrap p-value"),
            **{f"{test}_cv_{level}": number(f"Its {level}% critical value") for level in (10, 5, 1)},
        }
        for test, name in (("trace", "Trace"), ("max_eigen", "Maximum-eigenvalue"))
    ),
    trace_adjusted=number("Trace statistic times (T − K(diff_lags + 1))/T"),
)
SELECTED_RANKS = TableType(
    "selected_ranks",
    "The rank that each test selects.",
    TEST,
    rank=choice("Rank"),
    rank_bootstrap=choice("Rank by the bootstrap"),
    draws=count("Its draws"),
)
VECM_TABLES = (
    *SYSTEM_TABLES,
    TableType("beta", "The cointegrating relations.", {"relation": key("Relation", "count")}, COEFFICIENT),
    TableType(
        "weak_exogeneity",
        "Likelihood-ratio tests that a series adjusts to no relation.",
        {**SERIES, "test": text("Test")},
        F_TEST_RESULT,
    ),
    RANK_TESTS,
    SELECTED_RANKS,
)

FORECAST_PERIOD = {**SCENARIO, **SERIES, **PERIOD, "horizon": count("Periods ahead")}
FIXED = {"fixed": verdict("The scenario or the data give the value")}
SHOWN = TableType(
    "shown",
    "The paths that the report shows, with the bands of their fan charts.",
    FORECAST_PERIOD,
    {"central": number("Central path")},
    BOUNDS,
    inner_lower=number("Lower bound of the inner band"),
    inner_upper=number("Upper bound of the inner band"),
)
PATH_MEASURES = (Measure("shown", "central"),)
HISTORY = TableType(
    "history", "The last observed values of those series.", SERIES, PERIOD, value=number("Value")
)
FAN_STATISTICS = TableType(
    "statistics",
    "The forecasts' origin and bands, in one row.",
    {"origin": period("Last period before the forecasts")},
    COVERAGE,
    inner_coverage=fraction("Probability within the inner band"),
    includes_estimates=flag("The bands allow for the coefficients and the choice of model"),
)

EFFECT = {
    "variable": key("Variable"),
    "short_run": estimate("Short-run effect: the sum of its coefficients"),
    "short_run_std_error": number("Its standard error"),
    "short_run_p_value": p_value("Its p-value"),
    "long_run": estimate("Long-run effect: short-run effect / (1 − persistence)"),
    "long_run_std_error": number("Its standard error"),
    "long_run_p_value": p_value("Its p-value"),
}


EQUATION_TABLES = (
    TableType(
        "coefficients",
        "The equation's coefficients.",
        COEFFICIENT,
        role=text("`constant`, `regressor`, `own_lag`, `seasonal` or `ma`"),
        lag=count("The term's lag"),
    ),
    TableType(
        "statistics",
        "The sample and the fit, in one row.",
        {"dependent": choice("Dependent variable")} | SAMPLE,
        r_squared=number("R²"),
        adjusted_r_squared=number("Adjusted R²"),
        sigma=number("Standard error of the regression"),
        durbin_watson=number("Durbin-Watson"),
        log_likelihood=number("Log-likelihood"),
        aic=number("Akaike criterion, per observation"),
        bic=number("Schwarz criterion, per observation"),
        bandwidth=choice("Newey-West bandwidth"),
        level=text("In an error-correction model, the series of the effects and the persistence"),
        persistence=number("Sum of the coefficients of the dependent variable's own lags"),
        largest_root=number("Modulus of the largest root of the own lags"),
        largest_ma_root=number("Modulus of the largest root of the MA terms"),
    ),
    TableType("tests", "Tests of the residuals.", TEST, {"lag": count("Longest lag tested")}, TEST_RESULT),
    TableType("effects", "The effect of a lasting rise of one in each variable.", EFFECT),
    TableType(
        "fitted",
        "One-step predictions within the sample.",
        PERIOD,
        actual=number("Actual"),
        fitted=number("Fitted"),
        residual=number("Residual"),
    ),
    TableType(
        "integration",
        "For a static equation whose residuals are persistent: Dickey-Fuller tests of its series, and "
        "Engle and Granger's of its residuals.",
        SERIES,
        statistic=number("Statistic"),
        p_value=p_value("P-value of the null hypothesis of a unit root"),
    ),
)
