"""What the rows of stock lists and purchase orders mean."""
