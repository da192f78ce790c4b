"""A plant at one moment, and what follows from it. Pure: no storage, and the time is passed in."""
