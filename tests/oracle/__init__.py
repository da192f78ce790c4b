"""A slow, plain statement of what the engine computes. It imports nothing from `app`.

Requests are the dicts that a client posts, and are taken to be valid.
"""
