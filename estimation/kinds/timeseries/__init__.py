"""Tests, models and forecasts of time series."""
