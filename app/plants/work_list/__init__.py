"""What the floor is to work on next."""
