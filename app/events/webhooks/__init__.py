"""Delivers the change feed to subscribers, per Standard Webhooks."""
