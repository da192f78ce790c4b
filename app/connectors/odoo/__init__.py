"""The connector to Odoo 19. docs/odoo.md is its manual."""
