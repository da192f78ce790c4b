"""Spreadsheets and logs to model types, and back."""
