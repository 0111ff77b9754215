"""Limits on input, set well above real use. Each is checked before the memory is taken."""

MEBIBYTE = 2**20

SPEC_BYTES = 1 * MEBIBYTE
SPEC_NESTING = 30
SPEC_VALUES = 200_000
"""Values in a spec once its aliases and repeats are expanded."""
CHARACTERS_A_VALUE = 100
"""A long text counts as several values."""

EXPRESSION_CHARACTERS = 10_000
EXPRESSION_DEPTH = 100
TERMS = 1_000

FILE_BYTES = 512 * MEBIBYTE
FILES = 2_000
"""Of one data set. Together they count against `FILE_BYTES`."""
UNPACKED_BYTES = 1024 * MEBIBYTE
CALENDAR_PERIODS = 12_000
GRID_CELLS = 50_000_000
"""Units times periods of one data set."""

LAGS = 400
HORIZON = 600
DRAWS = 1_000_000
SIMULATED_VALUES = 250_000_000
"""Numbers that a bootstrap or a simulation holds at once."""

INSTRUMENTS = 5_000
LAG_ORDERS = 100_000
"""The sets of lags that an ARDL model's criterion compares."""
CANDIDATES = 3_000_000
CANDIDATE_TERMS = 70_000_000
"""A search's candidates times the terms of the largest."""
