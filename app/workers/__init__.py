"""Worker processes, the queue that feeds them, and periodic work."""
