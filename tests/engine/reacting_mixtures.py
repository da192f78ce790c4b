"""The mixtures of rules, with holds and outages, and on a floor that reacts."""

from tests.engine.mixtures import RULES, _Mixer

DISPATCH_RULES = ("priority", "arrival", "shortest")
_OF_A_KNOWN_ORDER = (
    "release",
    "after",
    "progress",
    "finish_by",
    "yields_until",
    "rush",
    "not_before",
)


def mixture_under(dispatch, seed, rules=None, uncertain=False):
    mixer = _FloorMixer(seed, rules, uncertain)
    mixer.rules = [rule for rule in mixer.rules if rule != "sequence"]
    return mixer.under(dispatch)


class _FloorMixer(_Mixer):
    def under(self, dispatch):
        schedule = self.schedule() | {"dispatch": dispatch}
        # More work, so that machines often have a choice.
        schedule["jobs"] += [self.job(f"K{j}") for j in range(3)]
        schedule["milestones"] += [{"id": f"K{j}"} for j in range(3)]
        for resource in schedule["resources"]:
            if self.random() < 0.3:
                resource["down"] = [
                    {"machines": self.randint(1, 2), "until": self.number(-2, 20)}
                    for _ in range(self.randint(1, 2))
                ]
        for job in schedule["jobs"]:
            self.add_holds(job)
            if dispatch != "plan":
                self.add_priority_and_waits(job)
        if self.uncertain:
            schedule["spread"] = 0.3
            if dispatch != "plan":
                schedule["orders_to_come"] = self.orders_to_come()
        return schedule

    def add_progress(self, operation, job):
        """The first pieces may have gone ahead, even without transfer batches."""
        goes_on = super().add_progress(operation, job)
        progress = operation.get("progress", {})
        if self.uncertain and progress and "finished" not in progress:
            # The slow simulation cannot reckon the mean of what is left without a count.
            progress.setdefault("quantity_done", 0)
        return goes_on or self.random() < 0.5

    def add_holds(self, job):
        for operation in job["operations"]:
            if self.random() < 0.15:
                operation["not_before"] = self.number(-2, 20)

    def add_priority_and_waits(self, job):
        if self.random() < 0.75:
            job["finish_by"] = self.number(-5, 100)
            if job["finish_by"] > 70:
                job["yields_until"] = job["finish_by"] - 2
        if self.random() < 0.15:
            job["rush"] = True
        if self.random() < 0.3:
            job["wait_factor"] = self.time(2, 1 / self.scale)
        for operation in job["operations"]:
            if self.random() < 0.3:
                operation["wait_before"] = self.time(4)

    def orders_to_come(self):
        self.rules = [rule for rule in self.rules if rule not in ("links", "progress")]
        jobs = [self.job(f"T{j}") for j in range(2)]
        for job in jobs:
            self.add_priority_and_waits(job)
            for field in _OF_A_KNOWN_ORDER:
                job.pop(field, None)
        gap, start = self.number(2, 6), self.number(-1, 3)
        return {"jobs": jobs, "mean_time_between": gap, "count": 3, "start": start}


MIXTURES = [(seed, [rule]) for rule in RULES if rule != "sequence" for seed in range(1)]
MIXTURES += [(seed, None) for seed in range(20)] + [(seed, RULES) for seed in range(20, 30)]
