from estimation.kinds.timeseries.shared.tables import EFFECT, TEST, TEST_RESULT
from estimation.tables import COEFFICIENT, PERIOD, SAMPLE, TableType, choice, count, number, text

TABLES = (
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
)
