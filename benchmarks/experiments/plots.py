"""The page's plots."""

from matplotlib import rc_context
from matplotlib.figure import Figure

from benchmarks.experiments import trials as design
from benchmarks.experiments.tables import select
from benchmarks.experiments.trials import LABELS, budget_label

# Text stays text and ids are repeatable, so the files are small and change only with the figures.
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "duequote",
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
}


@rc_context(_STYLE)
def plot_spreads(trials, file):
    """What each method holds fixed as the durations get less certain."""
    figure = Figure(figsize=(9, 3), layout="constrained")
    titles = ("On time, %", "Expected lateness, % of plan", "Lead time, % of plan")
    shown = [LABELS[method] for method in ("percentile", "pert", "percentage_buffer")]
    methods = [budget_label(design.USUAL_BUDGET), *shown]
    for at, (axes, title) in enumerate(zip(figure.subplots(1, 3), titles, strict=True)):
        for method, marker in zip(methods, "os^v", strict=True):
            means = [select(trials, method=method, spread=s)[:, at].mean() for s in design.SPREADS]
            axes.plot(design.SPREADS, means, marker=marker, label=None if at else method)
        axes.set(title=title, xlabel="Spread (sd / mean)", xticks=design.SPREADS)
    figure.axes[1].set_yscale("log")
    figure.axes[1].yaxis.set_major_formatter("{x:g}")
    figure.legend(loc="outside lower center", ncols=len(methods), frameon=False)
    figure.savefig(file, metadata={"Date": None})


@rc_context(_STYLE)
def plot_press_shop(cases, file):
    """The curve of lead time against lateness, for each case."""
    figure = Figure(figsize=(6, 3.2), layout="constrained")
    axes = figure.subplots()
    for case, style in zip(cases, (":", "-", "--"), strict=True):
        lateness, lead_time = zip(*case.curve, strict=True)
        axes.plot(lateness, lead_time, style, label=case.name)
    axes.set(xscale="log", xlabel="Budget, hours an order", ylabel="Mean lead time, hours")
    axes.set_xlim(left=1)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.legend(frameon=False)
    figure.savefig(file, metadata={"Date": None})


PLOTS = {"spreads": plot_spreads, "press-shop": plot_press_shop}
