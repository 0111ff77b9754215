from estimation.kinds.timeseries.shared.tables import CHOSEN_LAGS, VECM_TABLES

TABLES = (*VECM_TABLES, *CHOSEN_LAGS)
