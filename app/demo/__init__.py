"""A made-up plant with some history, for `duequote demo`."""
