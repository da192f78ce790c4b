"""Replays a history log through the plant's own rules, with the log's clock."""
