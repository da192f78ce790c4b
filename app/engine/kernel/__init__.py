"""The compiled loops.

They work on a block of scenarios at once, one per lane of a row, so that each loop over the lanes
becomes vector instructions. `records` describes the arrays that they read and write.
"""
