"""A schedule with every id and instant resolved, and every rule across its parts checked.

It refuses unknown and repeated ids, operations that wait for each other through links or sequences,
a sequence that lists work twice or on a resource that cannot do it, more running operations than
machines, a `factor` on work where a risk touches only waits and, unless the floor reacts, calendars
that are never open together for an operation that needs them.
"""

from app.model.network.build import build_network, with_milestones
from app.model.network.parts import Goal, Mode, Network, Precedence, Step

__all__ = ["Goal", "Mode", "Network", "Precedence", "Step", "build_network", "with_milestones"]
