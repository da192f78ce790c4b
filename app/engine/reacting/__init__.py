"""Simulates a floor that reacts: in each scenario a free machine takes the best work that is there.

`floor` adds queues to a layout, `ranks` says which work is best, and `running` drives the kernel.

An operation can start when all its resources have a free machine and its calendars are open. Of its
alternatives that can start, it takes the one with the least mean work and wait, without looking at
whether a calendar will run out. Of several free machines it takes one set up for its family, else
one set up for none, else the first. With an FF or SF link it may start once the predecessor has
started, and holds its resources until the bound.

Work whose calendar has run out for good never ends, and gives up its resources. A quote fails only
if one of its own milestones is not reached. Orders to come arrive as a Poisson process, have draws
of their own, and are in no milestone and no plan.
"""
