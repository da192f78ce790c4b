"""Keeps forecasts up to date, and shows the load."""
