from estimation.tables import PERIOD, SAMPLE, SERIES, TableType, number

TABLES = (
    TableType(
        "summary",
        "Each series over the sample.",
        SERIES | SAMPLE,
        mean=number("Mean"),
        std=number("Standard deviation"),
        min=number("Minimum"),
        max=number("Maximum"),
    ),
    TableType(
        "paths",
        "Each series over time.",
        SERIES | PERIOD,
        value=number("Value; in a panel, the median across units"),
        lower=number("In a panel, the 10th percentile"),
        upper=number("In a panel, the 90th percentile"),
    ),
)
