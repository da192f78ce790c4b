"""Drives the shop with a log's clock: for the backtest, and for a plant's first correction."""
