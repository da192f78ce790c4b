// One milestone's finish-time curve and its trade-off curve, each with the chosen date on it.

import { Chart, colour, DATE_AXIS, PERCENT_AXIS } from "../lib/charts.js";
import { el, fill } from "../lib/dom.js";
import { clockOf, deadline, moment, wallTime } from "../lib/times.js";
import { duration, percent } from "../lib/words.js";

export function curves(choice) {
  const finish = new Chart("The chance of being finished by each date");
  const tradeoff = new Chart("The due date that each budget gives");
  const summary = el("p.muted");
  const clock = clockOf(choice.result);

  choice.follow(["budget", "milestone"], () => {
    const { p50, p95 } = choice.milestone.percentiles;
    fill(summary, `Even odds by ${moment(clock(p50))}; 95% sure by ${moment(clock(p95))}.`);
    drawFinish(finish, choice, clock);
    drawTradeoff(tradeoff, choice);
  });
  return [summary, finish.node, el("h3", "Its date under other budgets"), tradeoff.node];
}

const line = () => ({ color: colour("accent"), width: 2.5 });

const dot = (x, y) => ({
  x: [x],
  y: [y],
  mode: "markers",
  marker: { size: 13, color: colour("mark"), line: { width: 2, color: colour("card") } },
  cliponaxis: false,
  hoverinfo: "skip",
});

function drawFinish(chart, choice, clock) {
  const bins = choice.curvesOf(choice.milestone).distribution;
  const date = choice.dateOf(choice.milestone);
  const due = wallTime(date.due_date);
  const tallest = Math.max(...bins.map((bin) => bin.probability));
  const histogram = {
    x: bins.flatMap((bin) => [clock(bin.begin), wallTime(bin.end_date)]),
    y: bins.flatMap((bin) => Array(2).fill((0.5 * bin.probability) / tallest)),
    mode: "none",
    fill: "tozeroy",
    fillcolor: colour("accent-wash"),
    hoverinfo: "skip",
  };
  const points = [
    { at: bins[0].begin, share: 0 },
    ...bins.map((bin) => ({ at: bin.end, share: bin.cumulative_probability })),
    { at: date.due, share: date.on_time_probability },
  ].sort((a, b) => a.at - b.at || a.share - b.share);
  const cumulative = {
    x: points.map(({ at }) => clock(at)),
    y: points.map(({ share }) => share),
    text: points.map(({ at, share }) => `${percent(share)} by ${moment(clock(at))}`),
    mode: "lines",
    line: line(),
    hovertemplate: "%{text}<extra></extra>",
  };
  const [first, last] = [points[0].at, points.at(-1).at];
  const pad = (last - first) * 0.03 || 1;
  const dashes = { color: colour("mark"), width: 1.5, dash: "dot" };
  chart.draw([histogram, cumulative, dot(due, date.on_time_probability)], {
    height: 250,
    hovermode: "closest",
    xaxis: { ...DATE_AXIS, nticks: 6, range: [clock(first - pad), clock(last + pad)] },
    yaxis: { ...PERCENT_AXIS, title: { text: "Finished by then" } },
    shapes: [{ type: "line", x0: due, x1: due, y0: 0, y1: date.on_time_probability, line: dashes }],
  });
}

function drawTradeoff(chart, choice) {
  const unit = choice.result.time_unit;
  const { curve } = choice.curvesOf(choice.milestone);
  const words = (point) =>
    `${duration(point.contingency_budget, unit)}: ${deadline(point.due_date)}` +
    `<br>${percent(point.on_time_probability)} on time`;
  const trace = {
    x: curve.map((point) => point.contingency_budget),
    y: curve.map((point) => wallTime(point.due_date)),
    text: curve.map(words),
    mode: "lines",
    line: line(),
    hovertemplate: "%{text}<extra></extra>",
  };
  const due = wallTime(choice.dateOf(choice.milestone).due_date);
  chart.draw([trace, dot(choice.totals.contingency_budget, due)], {
    height: 190,
    xaxis: { title: { text: `Budget, in ${unit}` }, rangemode: "tozero" },
    yaxis: { type: "date", tickformat: "%a %-d %b, %H:%M", nticks: 5 },
  });
}
