"""Waiting for another process."""

import time


def eventually(look, seconds=60):
    """The first true value that `look` returns."""
    deadline = time.monotonic() + seconds
    while not (found := look()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"{look.__qualname__} was not true within {seconds} seconds")
        time.sleep(0.03)
    return found
