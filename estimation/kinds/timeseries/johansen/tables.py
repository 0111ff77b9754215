from estimation.kinds.timeseries.shared.tables import CHOSEN_LAGS, RANK_TESTS, SELECTED_RANKS
from estimation.tables import SAMPLE, TableType

_STATISTICS = TableType("statistics", "The sample, in one row.", SAMPLE)
TABLES = (RANK_TESTS.named("tests"), SELECTED_RANKS.named("selected"), _STATISTICS, *CHOSEN_LAGS)
