"""duequote tells a factory which delivery dates to promise."""
