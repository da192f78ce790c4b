"""Orders as an ERP posts, confirms and reads them."""
