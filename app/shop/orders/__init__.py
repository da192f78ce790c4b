"""An order's life. A rule changes the order, and notes what happened in its `events`."""
