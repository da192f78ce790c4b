"""Delivers the change feed to subscribers, per Standard Webhooks.

Every node looks for work four times a second, and claims it in the database. The claim of a node
that dies lapses after 30 s. A webhook has one request under way at a time.
"""
