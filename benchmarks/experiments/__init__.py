"""Compares ways to quote a date, out of sample. See docs/explanation/experiments.md."""
