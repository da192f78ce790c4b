"""The planner's pages. They hold no data: their scripts get it all from the API."""
