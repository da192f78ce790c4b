"""The compiled event simulation. It runs one scenario at a time, as each has its own order."""
