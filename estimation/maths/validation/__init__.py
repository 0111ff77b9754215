"""Forecast evaluation and tests of parameter stability."""
