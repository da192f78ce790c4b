"""Deletes old data that nothing needs. Small transactions keep no writer waiting for long."""
