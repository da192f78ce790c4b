"""A plant's master data as a workbook."""
