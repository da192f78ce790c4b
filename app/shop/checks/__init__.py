"""The dates that an order would get, without taking it in."""
