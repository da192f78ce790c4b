"""Reports from the floor."""
