"""Random structures, stock, receipts and orders, against a plain netting and a plain stockroom."""

from collections import Counter, defaultdict
from random import Random

import pytest

from app.shop.backlog import as_offered
from app.shop.simulation import Simulation
from tests.materials.depot import Depot, line, made, receipt, step
from tests.shop.desk import at

MACHINES, LEAD_TIME = ["m0", "m1", "m2"], 5000


@pytest.fixture(autouse=True)
def few_scenarios(monkeypatch):
    monkeypatch.setattr("app.shop.simulation.MOST_SCENARIOS", 32)


def structure(draw):
    """A product contains only later ones, so that there are diamonds and levels, but no cycle."""
    names, products = [f"P{n}" for n in range(draw.randint(4, 8))], {}
    for n, name in enumerate(names[:-2]):
        steps = [
            step(f"o{k}", draw.choice(MACHINES), draw.random() / 9)
            for k in range(draw.randint(1, 3))
        ]
        used = draw.sample(names[n + 1 :], draw.randint(0, 2 + (n < len(names) - 3)))
        needs = {each: (draw.randint(1, 2), draw.choice(steps)["id"]) for each in used}
        products[name] = made(*steps, **needs)
    return products | {name: {"lead_time": LEAD_TIME} for name in names[-2:]}


def play(seed, is_plain):
    """Returns the products, the plant after some orders, and the open ones in their turn."""
    draw = Random(seed)
    products = structure(draw)
    depot, turns = Depot(products, MACHINES), []
    depot.count(**{name: draw.randint(-2, 25) for name in products if draw.random() < 0.7})
    # Whether a receipt of a made product is worth waiting for is a matter of judgement.
    bought = list(products)[-2 if is_plain else 0 :]
    depot.expect(
        *(
            receipt(n, draw.choice(bought), draw.randint(1, 30), draw.randint(1, 300))
            for n in range(6)
        )
    )
    for n in range(draw.randint(2, 5)):
        name, product = f"O{n}", draw.choice(list(products)[:-1])
        fields = draw.choice([{}, {}, {"from_stock": True}])
        if not is_plain:
            if turns and draw.random() < 0.3:
                name = draw.choice(turns)
            elif turns and draw.random() < 0.3:
                fields = {"after": [{"order": draw.choice(turns), "line": "1"}]}
            elif draw.random() < 0.4 and "operations" in products[product]:
                fields = {"to_stock": True}
            fields |= draw.choice([{}, {"requested": at(draw.randint(100, 900))}])
        depot.post(line(name, product, draw.randint(1, 9), **fields))
        depot.confirm(name)
        turns += [name] * (name not in turns)
        if len(turns) > 1 and draw.random() < 0.2:
            depot.cancel(turns.pop(draw.randrange(len(turns))))
    return products, depot, [depot.orders[name] for name in turns]


def plain_netting(products, free, sent):
    """Piece by piece: returns what is made and bought for a line, and uses `free` up."""
    got = Counter()

    def make(product):
        got["made", product] += 1
        for component in products[product]["components"]:
            for _ in range(component["quantity"]):
                fetch(component["product"])

    def fetch(product):
        if free[product] > 0:
            free[product] -= 1
        elif "operations" in products[product]:
            make(product)
        else:
            got["bought", product] += 1

    for _ in range(int(sent.quantity)):
        (fetch if sent.from_stock or "lead_time" in products[sent.product] else make)(sent.product)
    return got


@pytest.mark.parametrize("seed", range(20))
def test_each_order_makes_and_buys_what_a_plain_netting_leaves_it(seed):
    products, depot, orders = play(seed, is_plain=True)
    free, found = Counter(depot.inventory.stock), defaultdict(Counter)
    for each in depot.inventory.receipts:
        free[each.product] += each.quantity
    depot.forecast()
    for short in depot.shortages().values():
        for each in short.lines:
            found[each.order]["bought", short.product] = each.quantity
    for order in orders:
        (own,) = order.lines
        found[order.id]["made", own.product] += own.to_make
        found[order.id].update({("made", part.product): part.quantity for part in own.made_parts})
        assert +found[order.id] == plain_netting(products, free, own)


def movements(products, depot, orders):
    """Yields the time, product and quantity of all that enters or leaves the stockroom."""
    simulation = Simulation(depot.state, as_offered(orders), 1)
    course, schedule = simulation.trials.typical(), simulation.work.schedule()
    steps = [(job, operation) for job in schedule.jobs for operation in job.operations]
    ends = {job.id: end for (job, _), end in zip(steps, course.finish, strict=False)}
    lines = {f"{order.id}#1": order.lines[0] for order in orders}
    yield from ((0, name, quantity) for name, quantity in depot.inventory.stock.items())
    for each in depot.inventory.receipts:
        yield (each.expected - depot.now.timestamp()) / 3600, each.product, each.quantity
    yield from ((LEAD_TIME, name, 1e9) for name in list(products)[-2:])
    for (job, operation), start in zip(steps, course.start, strict=False):
        if job.id in simulation.rows and operation.id != "ship":
            product = simulation.lot(job.id).product
            for each in products[product]["components"]:
                if each["operation"] == operation.id:
                    yield start, each["product"], -each["quantity"] * job.quantity
            own = lines.get(job.id)
            if operation is job.operations[-1] and (not own or own.to_stock or own.from_stock):
                yield ends[job.id], product, job.quantity
    for milestone in schedule.milestones:
        own = lines.get(milestone.id)
        if own and (own.from_stock or own.is_bought):
            yield (
                max(ends[job] for job in milestone.after or [milestone.id]),
                own.product,
                -own.quantity,
            )


@pytest.mark.parametrize("seed", range(40))
def test_no_piece_is_used_twice_or_before_it_exists(seed):
    products, depot, orders = play(seed, is_plain=False)
    shelves, moves = Counter(), list(movements(products, depot, orders))
    for time, product, quantity in sorted(moves, key=lambda move: (round(move[0], 3), -move[2])):
        shelves[product] += quantity
        assert shelves[product] >= 0, (time, product)
    assert max(time for time, _, _ in moves) < 2 * LEAD_TIME
