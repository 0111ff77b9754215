from estimation.kinds.timeseries.shared.tables import CRITICAL_VALUES, TEST, TEST_RESULT
from estimation.tables import SAMPLE, SERIES, TableType, count, number, verdict

TABLES = (
    TableType(
        "tests",
        "Each test of each series.",
        SERIES | TEST | TEST_RESULT | CRITICAL_VALUES | SAMPLE,
        reject=verdict("The null hypothesis is rejected"),
        mean_correlation=number("For CD, the mean correlation between two units"),
        mean_t=number("For a unit-root test, the mean of the units' t ratios"),
        n_groups=count("Units"),
        draws=count("Simulated panels behind the null distribution"),
    ),
)
