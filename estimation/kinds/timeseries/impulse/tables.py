from estimation.kinds.timeseries.shared.tables import COVERAGE, IMPULSE, MODEL_STATISTICS, RESPONSE
from estimation.tables import TableType, fraction

TABLES = (
    TableType("responses", "Responses to Cholesky shocks of one standard deviation.", RESPONSE),
    TableType("variance_shares", "Forecast error variance decomposition.", IMPULSE, share=fraction("Share")),
    TableType("multipliers", "Responses to a one-period rise of one in an exogenous variable.", RESPONSE),
    TableType("cumulative_multipliers", "Responses to a lasting rise of one.", RESPONSE),
    MODEL_STATISTICS.plus(COVERAGE),
)
