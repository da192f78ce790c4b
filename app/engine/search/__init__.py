"""Searches the orders of work for the least risk."""
