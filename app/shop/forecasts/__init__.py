"""When open orders will be finished, and which promises are at risk."""
