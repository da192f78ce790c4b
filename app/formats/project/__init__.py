"""Task lists as MS Project exports them."""
