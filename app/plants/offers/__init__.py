"""Gets dates for the orders that are waiting for them."""
