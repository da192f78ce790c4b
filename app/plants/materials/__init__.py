"""Keeps stock and receipts, and shows what is short."""
