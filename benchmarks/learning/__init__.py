"""Trials of what a plant learns: backtests, and first days through the service."""
