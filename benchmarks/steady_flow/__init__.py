"""Whether promises hold in a steady flow of orders."""
