from estimation.kinds.timeseries.shared.tables import CRITICAL_VALUES
from estimation.tables import SAMPLE, TableType, bank, choice, count, estimate, key, number, p_value, verdict

TABLES = (
    TableType(
        "tests",
        "The tests of no error correction in any unit.",
        {"test": key("`gt`, `ga`, `pt` or `pa`"), "statistic": number("Statistic")},
        CRITICAL_VALUES,
        p_value=p_value("Bootstrap p-value"),
        reject=verdict("The null hypothesis is rejected"),
    ),
    TableType(
        "statistics",
        "The sample, in one row.",
        SAMPLE,
        n_groups=count("Units"),
        bandwidth=choice("Bandwidth"),
    ),
    TableType(
        "units",
        "Each unit's own regression.",
        entity=bank("Unit"),
        adjustment=estimate("Coefficient on the lagged level"),
        std_error=number("Its standard error"),
        n_obs=count("Observations"),
    ),
)
