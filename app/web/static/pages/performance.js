import { get } from "../lib/api.js";
import { Chart, colour, loadPlotly, PERCENT_AXIS } from "../lib/charts.js";
import { $, el } from "../lib/dom.js";
import { setUpFilters } from "../lib/filters.js";
import { empty, keepFresh } from "../lib/states.js";
import { table } from "../lib/table.js";
import { badge, card, link, tile, tiles } from "../lib/widgets.js";
import { counted, hours, number, percent } from "../lib/words.js";
import { breakdowns, firstPromiseTile } from "../plant/punctuality.js";

const COLUMNS = [
  {
    title: "Quoted as",
    cell: (band) => `${percent(band.probability_from)} to ${percent(band.probability_to)} likely`,
  },
  { title: "Dates", numeric: true, cell: (band) => number(band.outcomes) },
  { title: "Promised", numeric: true, cell: (band) => percent(band.expected_on_time_rate) },
  { title: "Achieved", numeric: true, cell: (band) => percent(band.on_time_rate) },
  { title: "Verdict", cell: verdict },
];

let chart;
const filters = setUpFilters($("#filters"), "finished", () => refresh({ afresh: true }));
const refresh = keepFresh($("#report"), load, render);

async function load() {
  const report = await get("/reports/performance", filters.query());
  if (report.outcomes) await loadPlotly();
  return report;
}

/** Wilson's 95% interval for the rate behind a band's outcomes. */
function plausibleRates({ on_time_rate: rate, outcomes }) {
  const k = 1.96 ** 2 / outcomes;
  const reach = Math.sqrt(k * rate * (1 - rate) + (k * k) / 4);
  return [-reach, reach].map((side) => (rate + k / 2 + side) / (1 + k));
}

function verdict(band) {
  const [low, high] = plausibleRates(band);
  if (band.expected_on_time_rate > high + 1e-9) return badge("Worse than promised", "bad");
  if (band.expected_on_time_rate < low - 1e-9) return badge("Better than promised", "busy");
  return band.outcomes < 10 ? badge("Too few to tell", "quiet") : badge("As promised", "good");
}

function render(report) {
  if (!report.outcomes) {
    const advice = ["Open a quote in the ", link("/quotes", "history"), ", and enter under "];
    return el(
      "div.card",
      filters.areSet()
        ? empty("No outcome matches these filters", "Each name must match in full.")
        : empty("No outcomes yet", advice, "“Outcomes” when its jobs were really finished."),
    );
  }
  const met = `${number(report.on_time)} of ${counted(report.outcomes, "date")}`;
  const allowed = `the quotes allowed for ${hours(report.mean_contingency_hours)}`;
  return [
    tiles(
      tile("Promised on time", percent(report.expected_on_time_rate), "on average"),
      tile("Achieved on time", percent(report.on_time_rate), met),
      report.promises_moved > 0 && firstPromiseTile(report),
      tile("Average lateness", hours(report.mean_lateness_hours), allowed),
      tile("Worst lateness", hours(report.max_lateness_hours)),
    ),
    el(
      "div.columns",
      card(
        "Calibration",
        plot(report.calibration),
        el("p.muted", "On the dotted line, dates were met as often as promised; below it, less ",
          "often. A whisker shows how far luck could move a point; somewhat further where many ",
          "dates come from one quote, because they tend to slip together."),
      ),
      card("By promised chance", table(COLUMNS, report.calibration)),
    ),
    breakdowns(report),
  ];
}

function plot(bands) {
  const ranges = bands.map(plausibleRates);
  const points = {
    x: bands.map((band) => band.expected_on_time_rate),
    y: bands.map((band) => band.on_time_rate),
    text: bands.map((band) => counted(band.outcomes, "date")),
    error_y: {
      array: bands.map((band, i) => ranges[i][1] - band.on_time_rate),
      arrayminus: bands.map((band, i) => band.on_time_rate - ranges[i][0]),
      color: colour("accent-soft"),
    },
    mode: "markers",
    marker: { size: 12, color: colour("accent") },
    cliponaxis: false,
    hovertemplate: "Promised %{x:.0%}, achieved %{y:.0%}<br>%{text}<extra></extra>",
  };
  const line = { dash: "dot", width: 1.5, color: colour("muted") };
  const ideal = { x: [0, 1], y: [0, 1], mode: "lines", line, hoverinfo: "skip" };
  const range = [Math.min(0.5, ...points.x, ...ranges.flat()) - 0.04, 1.02];
  const axis = (text) => ({ ...PERCENT_AXIS, range: [...range], title: { text } });
  chart ??= new Chart("How often dates were met, against how often that was promised");
  return chart.draw([ideal, points], {
    height: 360,
    xaxis: axis("Promised on time"),
    yaxis: axis("Achieved on time"),
  });
}
