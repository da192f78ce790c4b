"""Stored quotes: their life from request to result, their history and their outcomes."""
