"""Seeded schedules that mix the rules of the floor, with a milestone on every operation."""

import random
from datetime import date, timedelta

from tests.oracle.clock import WEEKDAYS

RULES = (
    *("calendars", "machines", "needs", "alternatives", "changeovers", "links", "assemblies"),
    *("waits", "releases", "batches", "progress", "risks", "sequence", "loads"),
)
SCENARIOS = 4
# Both clock changes, the turn of a year, and a week in which nothing happens.
STARTS = [date(2027, 3, 25), date(2027, 10, 28), date(2027, 12, 23), date(2027, 6, 7)]
SHIFTS = [
    [("08:00", "16:00")],
    [("06:00", "14:00"), ("14:00", "22:00")],
    [("09:00", "13:00"), ("13:45", "18:00")],
    [("22:00", "06:00"), ("10:00", "17:30")],
    [("00:00", "24:00")],
]
FAMILIES = ["steel", "alu", "brass"]


def mixture(seed, rules=None, uncertain=False):
    """Unless `uncertain`, all that varies is listed scenario by scenario."""
    return _Mixer(seed, rules, uncertain).schedule()


class _Mixer(random.Random):
    def __init__(self, seed, rules, uncertain):
        super().__init__(seed)
        self.rules = [rule for rule in RULES if self.random() < 0.6] if rules is None else rules
        self.uncertain = uncertain
        self.day = self.choice(STARTS)
        self.unit = self.choice(["hours", "hours", "minutes", "days"])
        self.scale = {"hours": 1, "minutes": 60, "days": 0.25}[self.unit]
        self.eight_weeks = (8 * 168 - 12) * {"hours": 1, "minutes": 60, "days": 1 / 24}[self.unit]
        self.earlier = []
        self.busy = []

    def uses(self, rule, chance=0.5):
        return rule in self.rules and self.random() < chance

    def number(self, low, high):
        """Quarters of an hour, so that ties and work that ends with the shift are common."""
        return self.randint(low * 4, high * 4) / 4 * self.scale

    def time(self, longest, times=1):
        def draw():
            return self.number(0, longest) * times

        if self.random() < 0.3:
            return draw()
        if not self.uncertain:
            return {"type": "scenarios", "values": [draw() for _ in range(SCENARIOS)]}
        low, middle, high = sorted(draw() + k * self.scale * times / 4 for k in (1, 2, 3))
        spread = {"mean": middle, "sd": middle * self.uniform(0.1, 0.8)}
        return self.choice(
            [
                {"type": "uniform", "min": low, "max": 2 * high},
                {"type": "triangular", "min": low, "mode": middle, "max": 2 * high},
                {"type": "pert", "min": low, "mode": middle, "max": 2 * high},
                {"type": self.choice(["normal", "lognormal", "gamma", "weibull"]), **spread},
                {"type": "exponential", "mean": middle},
                {"type": "empirical", "values": [low, middle, high], "weights": [3, 2, 1]},
                {"type": "histogram", "edges": [0, low, 2 * high], "weights": [1, 2]},
            ]
        )

    def schedule(self):
        self.resources = {name: self.resource(name) for name in ("m0", "m1", "m2", "die", "crew")}
        jobs = [self.job(f"J{j}") for j in range(self.randint(2, 4))]
        if self.uses("sequence", 1):
            self.add_sequence(jobs)
        self.shuffle(jobs)  # So that work also waits for jobs listed after it.
        milestones = [{"id": "{job}/{operation}".format(**o), "after": [o]} for o in self.earlier]
        return {
            "start": f"{self.day}T{self.choice(['03:30', '08:00', '13:15', '23:00'])}",
            "time_zone": "Europe/Berlin",
            "time_unit": self.unit,
            "calendars": [self.calendar(name) for name in ("c0", "c1", "c2")],
            "resources": list(self.resources.values()),
            "jobs": jobs,
            "milestones": milestones + [{"id": job["id"]} for job in jobs],
            "risks": [self.risk(f"r{r}") for r in range(3) if self.uses("risks")],
        }

    def calendar(self, name):
        def day():
            return self.day + timedelta(days=self.randint(-1, 6))

        days = WEEKDAYS[: self.choice([4, 5, 5, 7])]
        closed, extra = day(), day()
        options = {
            "time_zone": self.choice(["Europe/London", "America/Sao_Paulo"]),
            "holidays": [str(day()), str(day())],
            "public_holidays": "DE-BY",
            "closed": [
                {"from": f"{closed}T11:00", "to": self.choice([f"{closed}T15:00", str(closed)])}
            ],
            "overtime": [{"from": f"{extra}T05:00", "to": f"{extra}T20:00"}],
            "hours_per_day": 7.5,
        }
        shifts = [{"days": days, "from": a, "to": b} for a, b in self.choice(SHIFTS)]
        chosen = {field: value for field, value in options.items() if self.random() < 0.35}
        return {"id": name, "shifts": shifts, **chosen}

    def resource(self, name):
        resource = {"id": name}
        if self.uses("machines"):
            resource["machines"] = self.randint(2, 3)
        if self.uses("calendars"):
            resource["calendar"] = self.choice(["c0", "c1", "c2"])
        if self.uses("loads", 0.4):
            resource["efficiency"] = self.choice([0.5, 0.8, 2])
        if self.uses("releases", 0.3):
            resource["available_from"] = self.number(-2, 10)
        if self.uses("changeovers", 0.8):
            names = [*FAMILIES, "*"]
            pairs = [(a, b) for a in names for b in names if a != b or a == "*"]
            resource["changeovers"] = [
                {"from": a, "to": b, "duration": self.time(2)} for a, b in self.sample(pairs, 6)
            ]
        if self.uncertain and self.random() < 0.4:
            resource["breakdowns"] = {
                "mean_time_between": self.number(2, 20),
                "repair": self.time(2),
            }
        return resource

    def job(self, name):
        job = {"id": name, "quantity": self.choice([1, 8, 10]), "operations": []}
        if self.uses("releases"):
            # Calendars are first laid out for eight weeks, so some work begins around their end.
            job["release"] = self.number(-2, 12) + self.choice([0, 0, 0, self.eight_weeks])
        if self.earlier and self.uses("assemblies", 0.4):
            job["after"] = [self.choice(self.earlier)["job"]]
        begun = self.uses("progress", 0.6)
        for k in range(self.randint(1, 4)):
            operation = self.operation(f"o{k}")
            if begun:
                begun = self.add_progress(operation, job)
            job["operations"].append(operation)
            self.earlier.append({"job": name, "operation": operation["id"]})
        return job

    def operation(self, name):
        operation = {"id": name, **self.times()}
        machines = self.sample(["m0", "m1", "m2"], self.randint(2, 3))
        if self.random() < 0.85:
            operation["resource"] = machines[0]
            if self.uses("alternatives"):
                operation["alternatives"] = [
                    {"resource": machine, **(self.times() if self.random() < 0.7 else {})}
                    for machine in machines[1:]
                ]
        if self.uses("needs", 0.4):
            operation["needs"] = self.sample(["die", "crew"], self.randint(1, 2))
        if self.uses("calendars", 0.2):
            operation["calendar"] = self.choice(["c0", "c1", "c2"])
        if self.uses("changeovers", 0.8):
            operation["family"] = self.choice(FAMILIES)
        if self.uses("batches", 0.6):
            operation["transfer_quantity"] = self.choice([1, 2, 3, 7, 20])
        if self.uses("loads", 0.3):
            operation["yield"] = self.choice([0.5, 0.8])
        if self.earlier and self.uses("links"):
            operation["after"] = [self.link() for _ in range(self.randint(0, 2))]
        return operation

    def times(self):
        fields = self.choice([["duration"], ["per_unit"], ["duration", "per_unit"]])
        times = {field: self.time(6, 1 / 8 if field == "per_unit" else 1) for field in fields}
        if self.uses("loads", 0.3):
            times |= {"per_cycle": self.time(2), "cycle_quantity": self.choice([3, 4, 20])}
        if self.random() < 0.4:
            times["setup"] = self.time(2)
        if self.uses("waits"):
            times["wait"] = self.time(12)
        return times

    def link(self):
        kind = self.choice(["FS", "FS", "SS", "FF", "SF"])
        lag = self.choice([0, self.number(-4, 8)])
        return self.choice(self.earlier[-4:]) | {"type": kind, "lag": lag}

    def add_progress(self, operation, job):
        """Says whether the job's next operation may have begun as well."""
        if self.random() < 0.4:
            # No two finish together, which would leave a machine's last family undecided.
            finished = self.number(-6, -1) - len(self.earlier) / 128 * self.scale
            operation["progress"] = {"started": finished - self.number(0, 3), "finished": finished}
            return True
        worker = self.choice([operation, operation, *operation.get("alternatives", [])])
        held = [worker.get("resource"), *operation.get("needs", [])]
        if any(name in self.busy for name in held if name):
            return False
        self.busy += held
        if any(held):
            # Its finish could otherwise wait for work that needs the machine that it holds.
            operation.pop("after", None)
        operation["progress"] = {"started": self.number(-4, 0)}
        if worker is not operation:
            operation["progress"]["resource"] = worker["resource"]
        # The slow simulation cannot reckon how many pieces a random run has behind it.
        if self.random() < 0.6 or (self.uncertain and "batches" in self.rules):
            operation["progress"]["quantity_done"] = self.randint(0, job["quantity"])
            # Nor what remains, on average, of an operation that only waits.
            worker["setup"] = self.number(1, 2)
        elif not self.uncertain:
            worker.pop("per_unit", None)
            if "per_cycle" in worker:
                worker["per_cycle"] = 0
            worker["duration"] = self.number(1, 8)
        else:
            worker["duration"] = {"type": "gamma", "mean": 6 * self.scale, "sd": 3 * self.scale}
        return "transfer_quantity" in operation and self.random() < 0.5

    def add_sequence(self, jobs):
        """List the first so many operations that could use m0, in an order that can be run."""
        alone = not any("after" in part for job in jobs for part in (job, *job["operations"]))
        candidates = [
            {"job": job["id"], "operation": operation["id"]}
            for job in (jobs[::-1] if alone else jobs)
            for operation in job["operations"]
            if "progress" not in operation
            and any(
                o.get("resource") == "m0" for o in (operation, *operation.get("alternatives", []))
            )
        ]
        self.resources["m0"]["sequence"] = candidates[: self.randint(1, 5)]

    def risk(self, name):
        operation = self.choice(self.earlier)
        scopes = [
            {"resources": self.sample(list(self.resources), 2)},
            {"jobs": [operation["job"]], "resources": ["m1"]},
            {"operations": [operation, "o0"]},
        ]
        factor = self.time(2, 1 / self.scale) or 1.5
        return {
            "id": name,
            "probability": self.choice([0.1, 0.3, 0.6]) if self.uncertain else 1,
            **self.choice([{"factor": factor}, {"delay": self.time(3)}]),
            **self.choice([{}, *({"applies_to": scope} for scope in scopes)]),
            **({"affects": "wait"} if self.uses("waits", 0.3) else {}),
        }
