"""Checks: the dates that an order would get."""
