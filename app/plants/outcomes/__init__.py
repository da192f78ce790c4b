"""Outcomes that are entered on a quote, which may be the promise of an order."""
