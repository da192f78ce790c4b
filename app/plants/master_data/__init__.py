"""A plant's resources, calendars and products, and their versions."""
