"""Changes to a plant that are only tried."""
