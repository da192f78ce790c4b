"""Checks that quotes, orders, reports and stock come to no harm while nodes and databases fail."""
