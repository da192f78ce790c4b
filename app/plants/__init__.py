"""A plant's master data, orders and reports, and the dates that follow from them."""
