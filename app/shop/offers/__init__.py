"""Dates for new and changed orders that keep the promises already made."""
