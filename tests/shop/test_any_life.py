"""Seeded sequences of changes and reports, against a plain count of pieces."""

import random
from dataclasses import dataclass, field

import pytest

from tests.shop.life import ROUTINGS, Life, at, line, said

IN_A_ROW = ["gate", "rail", "pin"]


@dataclass
class Pile:
    """A line as the floor really has it: the pieces through each operation."""

    product: str
    quantity: int
    done: list[int] = field(default_factory=list)
    running: set[int] = field(default_factory=set)
    is_closed: bool = False

    def __post_init__(self):
        self.names = [operation["id"] for operation in ROUTINGS[self.product]]
        self.done = [0] * len(self.names)

    def left(self):
        return [max(self.quantity - done, 0) for done in self.done]


class Floor:
    """Works honestly, but its reports come late, twice, and among wrong ones."""

    def __init__(self, chance):
        self.chance, self.hours, self.count = chance, 0, 0
        self.piles, self.on_the_way = {}, []
        self.add_line()
        self.life = Life(*self.lines(), revision=0)

    def lines(self):
        return [line(pile.product, pile.quantity, id=name) for name, pile in self.piles.items()]

    def new_pile(self):
        return Pile(self.chance.choice(IN_A_ROW), self.chance.randint(2, 30))

    def add_line(self):
        self.count += 1
        self.piles[str(self.count)] = self.new_pile()

    def change(self, name, pile):
        kind = self.chance.choice(["add", "remove", "grow", "grow", "shrink", "product"])
        if kind == "add":
            self.add_line()
        elif kind == "remove" and len(self.piles) > 1:
            del self.piles[name]
        elif kind == "grow":
            pile.quantity += self.chance.randint(1, 20)
        elif kind == "shrink" and pile.quantity > pile.done[0] + 1:
            pile.quantity = self.chance.randint(pile.done[0] + 1, pile.quantity)
        elif kind == "product" and name.isdigit() and pile.product != "gate":
            self.piles[name] = Pile("gate", pile.quantity)
        self.life.post(*self.lines(), revision=self.hours)

    def work(self, name, pile):
        k = self.chance.randrange(len(pile.names))
        there = pile.done[k - 1] if k else pile.quantity
        if pile.done[k] >= there:
            return
        if k not in pile.running:
            pile.running.add(k)
            self.tell("started", name, pile, k)
            return
        pile.done[k] = self.chance.choice([there, self.chance.randint(pile.done[k] + 1, there)])
        kind = self.chance.choice(["progress", "paused"])
        count = pile.done[k]
        if count == pile.quantity:
            kind, count = "finished", self.chance.choice([count, None])
        if kind != "progress":
            pile.running.remove(k)
        self.tell(kind, name, pile, k, count)

    def tell(self, kind, name, pile, k, count=None):
        is_plain = sum(pile.names[k] in other.names for other in self.piles.values()) == 1
        named = None if is_plain and self.chance.random() < 0.5 else name
        report = said(kind, self.hours, pile.names[k], count, line=named)
        self.on_the_way += [report] * self.chance.choice([1, 1, 2])

    def blunder(self, name, pile):
        kind, operation = (
            self.chance.choice(["started", "finished"]),
            self.chance.choice(pile.names),
        )
        wrong = said(kind, self.hours, operation, line=name)
        self.on_the_way += [wrong, wrong._replace(withdrawn=True), wrong]

    def step(self):
        self.hours += 1
        self.life.now = at(self.hours)
        action = self.chance.choice([self.work] * 8 + [self.change, self.blunder])
        action(*self.chance.choice([*self.piles.items()]))

    def deliver(self):
        self.chance.shuffle(self.on_the_way)
        while self.on_the_way:
            self.life.report(self.on_the_way.pop())


@pytest.mark.parametrize("seed", range(20))
def test_work_left_is_work_ordered_less_work_reported(seed):
    floor = Floor(random.Random(seed))
    life, promised = floor.life, floor.life.order.promised
    for _ in range(12):
        for _ in range(5):
            floor.step()
        floor.deliver()
        for place, pile in enumerate(floor.piles.values()):
            assert life.left(place) == pile.left()
            assert life.running(place) == [pile.names[k] for k in sorted(pile.running)]
        is_done = not any(any(pile.left()) for pile in floor.piles.values())
        assert life.order.status == ("finished" if is_done else "confirmed")
        assert (life.order.promised, life.warnings) == (promised, [])


def any_report(chance):
    """Few distinct times, so that ties and contradictions are common."""
    kind = chance.choice(["started", "started", "progress", "paused", "finished"])
    names = ["cut", "weld", "paint"] + [None] * (kind == "finished" and chance.random() < 0.3)
    fields = {"resource": chance.choice([None, "saw", "torch"])}
    if kind != "started":
        fields["done"] = chance.choice([None, None, 0, 10, 95, 100, 130])
        fields["quantity_scrapped"] = chance.choice([None, None, None, 5, 90])
    return said(kind, chance.choice([1, 2, 3, 20, 21, 90]), chance.choice(names), **fields)


@pytest.mark.parametrize("seed", range(10))
def test_any_reports_give_one_sound_state_however_they_arrive(seed):
    chance = random.Random(seed)
    for _ in range(20):
        sent = line(chance.choice(["gate", "flowing", "forked", "untimed"]))
        reports = [any_report(chance) for _ in range(chance.randint(1, 12))]
        wrong = {any_report(chance) for _ in range(3)} - set(reports)
        muddled = [*reports, *reports, *wrong, *(each._replace(withdrawn=True) for each in wrong)]
        chance.shuffle(muddled)
        plain, life = Life(sent).report(*reports), Life(sent)
        life.report(*muddled[::2]).report(*muddled[1::2])
        # Stock moves when a prompt report arrives, so only the times of takings may differ.
        life.order.lines[0].takings = plain.order.lines[0].takings
        assert life.order.lines == plain.order.lines
        assert (life.order.status, life.warnings) == (plain.order.status, plain.warnings)
        assert_sound(life)
        assert min(life.post(sent | {"quantity": 1000}, revision=1).left()) > 500
        assert_sound(life)


def assert_sound(life):
    lot = life.lot()
    assert (lot.finished is not None) == (life.order.status == "finished")
    assert all(0 <= left <= lot.quantity for left in life.left())
    for entry in lot.reported.values():
        assert entry.started or entry.finished
        ends = [spell.end for spell in entry.work]
        assert ends.count(None) == entry.running
        assert None not in ends[:-1]
        assert all(start <= (end or start) for start, end, _ in entry.work)
