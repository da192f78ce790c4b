"""Schedules in spreadsheets: one row is an operation."""
