"""Compares the ways to quote a date, out of sample. docs/experiments.md has the results."""
