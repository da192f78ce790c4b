"""Explains a quote by working it out again from its request and seed.

`tradeoff`, `drivers` and `comparison` are the entry points. Each explains the order of work as
given: for one that a search found, pass the quotation's `planned`.
"""
