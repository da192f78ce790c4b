"""Decides what work that has started must still wait for."""

from app.model.errors import some_of
from app.model.network.parts import Network, Precedence, Step
from app.model.result import QuoteWarning


def release_started_work(network: Network, *, rests_follow: bool) -> None:
    """Drop the precedences that work has already moved past, and warn if it did so too soon.

    With `rests_follow`, work that runs ahead of its own lot still waits for the rest of that lot.
    """
    steps, early = network.steps, []
    for index in network.order:
        step = steps[index]
        if step.started is None:
            continue
        if any(_is_broken(p, steps[p.source], step) for p in step.precedences):
            early.append(index)
        stated, step.precedences = step.precedences, []
        if step.finished is not None:
            continue
        step.precedences = [p for p in stated if p.in_batches or p.type[1] == "F"]
        ahead = [p for p in stated if rests_follow and _runs_ahead(p, steps[p.source], step)]
        # Holding its machine for work that has none yet could block that very work.
        awaited = ahead + step.precedences if network.schedule.reacts else ahead
        step.interrupted = any(steps[p.source].queues for p in awaited)
        step.precedences += (p._replace(rest_follows=not step.interrupted) for p in ahead)
    if early:
        detail = (
            f"Work on {some_of([steps[index].name for index in sorted(early)])} has begun although "
            "a predecessor is not done. The predecessor is still counted as work to do; report it "
            "if it is finished."
        )
        network.warnings.append(QuoteWarning(code="out_of_sequence", detail=detail))


def _runs_ahead(precedence: Precedence, source: Step, step: Step) -> bool:
    """Whether the whole lot was to come from `source` first, and has not."""
    moves_whole = precedence.type == "FS" and precedence.lag >= 0 and not precedence.in_batches
    return moves_whole and source.job_index == step.job_index and source.finished is None


def _is_broken(precedence: Precedence, source: Step, step: Step) -> bool:
    if precedence.lag < 0 or (precedence.type[1] == "F" and step.running):
        return False
    if precedence.type[0] == "S" or (precedence.in_batches and step.running):
        return source.started is None
    return source.finished is None
