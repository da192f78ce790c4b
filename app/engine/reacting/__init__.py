"""Simulates a floor that reacts: in each scenario a free machine takes the best work that is there.

`floor` adds queues to a layout, `ranks` says which work is best, and `running` drives the kernel.
"""
