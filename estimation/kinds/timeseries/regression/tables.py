from estimation.kinds.timeseries.shared.tables import EQUATION_TABLES

TABLES = EQUATION_TABLES
