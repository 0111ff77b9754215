from estimation.kinds.timeseries.shared.tables import LAG_CRITERIA, SELECTED_LAGS

TABLES = (LAG_CRITERIA, SELECTED_LAGS)
