import { quotePath } from "../lib/addresses.js";
import { get } from "../lib/api.js";
import { Chart, loadPlotly } from "../lib/charts.js";
import { $, el, fill } from "../lib/dom.js";
import { show } from "../lib/states.js";
import { LongTable, pager } from "../lib/table.js";
import { clockOf, moment, UNIT_MS } from "../lib/times.js";
import { when } from "../lib/widgets.js";
import { collator, percent } from "../lib/words.js";
import { CAN_ZOOM, drawGantt, ganttLegend } from "./gantt.js";
import { chosenOrder, isOffer } from "./origin.js";
import { searchButtons } from "./search.js";

// What one page of the chart holds, to stay readable and quick.
const MOST_LANES = 20;
const MOST_BARS = 2000;

const searchText = ({ job, operation, resource }) => `${job} ${operation} ${resource ?? ""}`;

export function showPlan(quote) {
  async function load() {
    const [plan] = await Promise.all([get(`${quotePath(quote.id)}/plan`), loadPlotly()]);
    const end = plan.operations.reduce((last, each) => Math.max(last, each.finish), 0);
    const days = Math.min(Math.floor((end * UNIT_MS[quote.result.time_unit]) / UNIT_MS.days) + 1, 730);
    const closed = await get(`${quotePath(quote.id)}/closed-hours`, { days });
    return [
      plan.typical && el("p.muted", "This is one typical course of events: the floor takes its work as it comes."),
      render(plan.operations, quote.result, closed),
      !plan.typical && !isOffer(quote) && searchButtons(quote),
    ];
  }
  show($("#gantt"), load, "Working out the plan…");
}

function render(operations, result, closed) {
  const chart = new Chart("Gantt chart of the plan. The same is in the table below.");
  const [above, below] = [el("div"), el("div")];
  const option = (value, text) => el("option", { value }, text);
  const rows = el("select", option("job", "A row for each job"), option("resource", "A row for each resource"));
  const search = el("input.search", { type: "search", placeholder: "Find a job or a resource" });
  [rows.ariaLabel, search.ariaLabel] = ["Rows", search.placeholder];

  function turnTo(page) {
    const wanted = search.value.trim().toLowerCase();
    const found = operations.filter((each) => searchText(each).toLowerCase().includes(wanted));
    const pages = inPages(inLanes(found, rows.value));
    chart.node.hidden = !pages[page].length;
    if (!pages[page].length) return fill(below, el("p.muted", "Nothing matches."));
    fill(above, ganttLegend(rows.value));
    drawGantt(chart, pages[page], rows.value, result, closed);
    fill(
      below,
      pages.length > 1 &&
        pager(
          `Page ${page + 1} of ${pages.length}`,
          ["Previous", page > 0 && (() => turnTo(page - 1))],
          ["Next", page + 1 < pages.length && (() => turnTo(page + 1))],
        ),
    );
  }

  if (chosenOrder()) search.value = `${chosenOrder()}#`;
  for (const control of [rows, search]) control.addEventListener("input", () => turnTo(0));
  turnTo(0);
  return [
    el(
      "p.muted",
      "Bars show average times, and run on through closed hours. ",
      CAN_ZOOM && "Drag across the chart to zoom in, and double-click to zoom out.",
    ),
    el("div.actions", rows, search),
    above,
    chart.node,
    below,
    el("details", el("summary", "The plan as a table"), asTable(operations, result)),
  ];
}

/** Operations of one job or resource that overlap get lanes of their own. */
function inLanes(operations, by) {
  const groups = new Map();
  for (const operation of [...operations].sort((a, b) => a.start - b.start)) {
    const name = operation[by];
    if (name === null) continue;
    const lanes = groups.get(name) ?? groups.set(name, []).get(name);
    const free = lanes.find((lane) => lane.operations.at(-1).finish <= operation.start + 1e-9);
    if (free) free.operations.push(operation);
    else lanes.push({ name, operations: [operation] });
  }
  const lanes = [...groups.values()].flat();
  return by === "job" ? lanes : lanes.sort((a, b) => collator.compare(a.name, b.name));
}

function inPages(lanes) {
  const pages = [[]];
  let bars = 0;
  for (const lane of lanes) {
    bars += lane.operations.length;
    const held = pages.at(-1).length;
    if (held === MOST_LANES || (held && bars > MOST_BARS)) {
      pages.push([]);
      bars = lane.operations.length;
    }
    pages.at(-1).push(lane);
  }
  return pages;
}

function asTable(operations, result) {
  const clock = clockOf(result);
  const text = (title, field) => ({ title, cell: (o) => o[field], sortBy: (o) => o[field] });
  const time = (title, field) => ({ ...text(title, field), cell: (o) => when(moment(clock(o[field]))) });
  const columns = [
    text("Job", "job"),
    text("Operation", "operation"),
    text("Resource", "resource"),
    time("Starts", "start"),
    time("Ends", "finish"),
    time("90% sure by", "finish_p90"),
    { ...text("Critical", "criticality"), numeric: true, cell: (o) => percent(o.criticality) },
  ];
  return new LongTable(columns, { search: "Find an operation", text: searchText }).show(operations);
}
