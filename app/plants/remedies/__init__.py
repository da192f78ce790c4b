"""Remedies for a promise in danger, and applying them."""
