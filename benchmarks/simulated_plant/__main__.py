"""python -m benchmarks.simulated_plant [KIND ...] [--orders 2000] [--seed 1] [--budget HOURS]"""

import argparse

import numpy as np

from app.model.request import Target
from benchmarks.simulated_plant.replay import master_data, quotes
from benchmarks.simulated_plant.truth import Kind, simulate

KINDS = {
    "queues": Kind(),
    "oldest-first": Kind(oldest_first=True, shifts=False),
    "no-transport": Kind(transport=0, shifts=False, variation=0.8),
    "mostly-waiting": Kind(load=(0.4, 0.8), transport=12, transport_variation=2),
}
# Orders keep arriving after the last one quoted, or it would have an empty plant to itself.
RUN_OUT = 300


def report(name: str, count: int, seed: int, target: Target) -> None:
    products, orders = simulate(KINDS[name], count + RUN_OUT, seed)
    orders = orders[:count]
    quoted = list(quotes(master_data(KINDS[name], products), orders, target))
    leads = np.array([(o.steps[-1][2] - o.release).total_seconds() / 3600 for o in orders])
    busy = np.array([order.load for order in orders]) > np.mean(KINDS[name].load)
    rows = {
        f"{level}%": (level / 100, [getattr(q.percentiles, f"p{level}") for q in quoted])
        for level in (50, 80, 90, 95)
    }
    if target.contingency_budget is not None:
        stated = float(np.mean([q.on_time_probability for q in quoted]))
        rows[f"budget {target.contingency_budget:g} h"] = stated, [q.due for q in quoted]
    for label, (stated, dates) in rows.items():
        met = leads <= dates
        # With hindsight, which favours the constant: the shortest one that is met as often.
        constant = np.sort(leads)[max(met.sum() - 1, 0)]
        print(
            f"| {name} | {label} | {stated:.1%} | {met.mean():.1%} "
            f"| {met[~busy].mean():.1%} / {met[busy].mean():.1%} "
            f"| {np.maximum(leads - dates, 0).mean():.2f} "
            f"| {np.mean(dates):.1f} | {constant:.1f} |",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", metavar="KIND", help=", ".join(KINDS))
    parser.add_argument("--orders", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--budget", type=float, default=2, help="hours of lateness an order")
    arguments = parser.parse_args()
    print(
        "| Plant | Dates | Stated | Met | At low / high load | Lateness, h "
        "| Mean lead time, h | Constant lead time, h |\n" + "|---" * 8 + "|"
    )
    for name in arguments.kinds or KINDS:
        report(name, arguments.orders, arguments.seed, Target(contingency_budget=arguments.budget))


if __name__ == "__main__":
    main()
