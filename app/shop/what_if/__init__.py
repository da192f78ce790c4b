"""Tries changes to a plant, and tells what they would do to its promises."""
