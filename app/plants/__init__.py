"""Storage and HTTP around `app.shop`. A service loads, calls a rule, saves and publishes."""
