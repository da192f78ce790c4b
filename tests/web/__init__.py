"""A package, so that its browser can end with it: Playwright holds an event loop meanwhile."""
