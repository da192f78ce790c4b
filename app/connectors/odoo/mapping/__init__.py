"""Turns Odoo's records into a picture of the plant. Nothing here makes a call or reads a clock."""
