"""Why a promise is in danger, and the least that would save it."""
