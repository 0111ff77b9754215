from estimation.kinds.timeseries.shared.tables import BOUNDS, COVERAGE, RESPONSE
from estimation.tables import SAMPLE, TableType, count, estimate, flag, fraction, key, number, text

TABLES = (
    TableType(
        "fit",
        "At the parameters' values, in one row.",
        log_likelihood=number("Log-likelihood"),
        log_prior=number("Log prior"),
        log_posterior=number("Their sum"),
    ),
    TableType(
        "parameters",
        "Each parameter's prior and posterior. The bounds are quantiles of the draws.",
        BOUNDS,
        parameter=key("Parameter"),
        meaning=text("Meaning"),
        value=estimate("The posterior mode, or the given value"),
        estimated=flag("It is estimated"),
        prior=text("Family of the prior"),
        prior_mean=number("Prior mean"),
        prior_std=number("Prior standard deviation"),
        std_error=number("Standard error, from the curvature at the mode"),
        mean=number("Posterior mean"),
        std=number("Posterior standard deviation"),
        r_hat=number("Split R-hat"),
        effective_draws=number("Effective sample size"),
    ),
    TableType("responses", "Responses to shocks of one standard deviation.", RESPONSE),
    TableType(
        "searches",
        "The searches for the mode.",
        search=key("Search", "count"),
        log_posterior=number("Log posterior at its end"),
    ),
    TableType(
        "chains",
        "The Metropolis chains.",
        chain=key("Chain", "count"),
        draws=count("Draws kept"),
        acceptance=fraction("Share of proposals accepted"),
    ),
    TableType("statistics", "The sample, in one row.", SAMPLE, COVERAGE),
)
