"""Quotes the orders of a simulated plant, whose truth is known. See docs/learning.md."""
