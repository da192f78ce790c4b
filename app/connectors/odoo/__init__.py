"""The connector to Odoo 19. docs/how-to/odoo.md is its manual."""
