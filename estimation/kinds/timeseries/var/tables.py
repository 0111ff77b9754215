from estimation.kinds.timeseries.shared.tables import LAG_CRITERIA, SELECTED_LAGS, SYSTEM_TABLES

TABLES = (*SYSTEM_TABLES, LAG_CRITERIA, SELECTED_LAGS)
