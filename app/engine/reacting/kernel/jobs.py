"""Opens the listed jobs as a scenario begins, and each order to come as it arrives."""

from app.engine.kernel.compiled import inlined
from app.engine.kernel.draws import draw_one
from app.engine.kernel.records import NONE, Record, Shop
from app.engine.reacting.kernel.events import order_at
from app.engine.reacting.kernel.following import send_to_queue
from app.engine.reacting.kernel.heaps import at
from app.engine.reacting.kernel.lengths import drawn, sum_of_draws, turn_to_copy
from app.engine.reacting.kernel.records import ONLY_USE, TYPED_NONE, Floor, Live


@inlined
def open_jobs(shop: Shop, floor: Floor, sample: Record, live: Live, time: float) -> None:
    """Open the order that arrives at `time`, or else at first the listed jobs. Await the next."""
    settings, run, distributions = floor.settings[0], live.run[0], shop.distributions
    first, last, base, sample.copy = 0, settings.listed_jobs, 0, 0
    if run.orders >= 0:
        level = draw_one(distributions, sample, settings.template_term, run.orders)
        templates = len(floor.jobs) - settings.listed_jobs
        first = settings.listed_jobs + min(int(level * templates), templates - 1)
        last, base = first + 1, shop.row_count + run.orders * settings.width
        turn_to_copy(sample, run.orders + 1)
    for job in range(first, last):
        _open_job(shop, floor, sample, live, at(floor.jobs, job), base)
    run.orders += 1
    if run.orders < settings.count:
        sample.copy = 0
        order_at(live, time + draw_one(distributions, sample, settings.gap_term, run.orders))


@inlined
def _open_job(shop: Shop, floor: Floor, sample: Record, live: Live, job: Record, base: int) -> None:
    """Set up its nodes, and send off those that wait for no other.

    A listed job's work is drawn here, as draws in a row overlap where the event loop would wait.
    That of an order to come is drawn as it starts, which much of it never does.
    """
    factor = 1.0
    if job.factor_term != NONE:
        factor = drawn(shop.distributions, sample, job.factor_term + 0, ONLY_USE)
    for step in range(job.steps_from, job.steps_to):
        index, task = base + at(floor.places, step), at(floor.tasks, step)
        node, way = at(live.nodes, index), at(floor.ways, task.modes_from)
        node.step, node.base, node.copy, node.pending = (
            step,
            base,
            live.run[0].orders + 1,
            task.pending,
        )
        node.allowed = node.ready = live.run[0].now if base else task.release
        node.cause, node.before = NONE, 0.0
        if not base:
            node.work = sum_of_draws(shop.distributions, sample, way.run_from, way.wait_from)
        if task.before_term != NONE:
            wait = draw_one(shop.distributions, sample, task.before_term + 0, ONLY_USE)
            node.before = wait * factor * task.scale
        if node.pending == 0:
            send_to_queue(shop, floor, live, index, TYPED_NONE)
