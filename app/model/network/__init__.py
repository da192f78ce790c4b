"""A schedule with every id and instant resolved, and every rule across its parts checked."""

from app.model.network.build import build_network, with_milestones
from app.model.network.parts import Goal, Mode, Network, Precedence, Step

__all__ = ["Goal", "Mode", "Network", "Precedence", "Step", "build_network", "with_milestones"]
