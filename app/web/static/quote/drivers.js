import { quotePath } from "../lib/addresses.js";
import { get } from "../lib/api.js";
import { $, el, fill } from "../lib/dom.js";
import { show } from "../lib/states.js";
import { deadline } from "../lib/times.js";
import { bar } from "../lib/widgets.js";
import { duration, percent } from "../lib/words.js";

const MOST = 6;
const PARTS = {
  before_release: "Before its release",
  work: "Work, setups and repairs",
  queue: "Waiting for a resource",
  closed: "Nights, weekends, holidays",
  wait: "Waits between operations",
  margin: "Safety margin",
};

export function showDrivers(quote, milestone) {
  fill($("#drivers-title"), `What drives the date of ${milestone.id}`);
  fill($("#drivers"));
  const load = () => get(`${quotePath(quote.id)}/drivers`, { milestone: milestone.id }).then(render);
  show($("#drivers"), load, "Working out what drives it…");
}

function render(drivers) {
  const time = (value) => duration(value, drivers.time_unit);
  const times = (pairs) => {
    const longest = Math.max(...pairs.map(([, value]) => value));
    return pairs.map(([label, value]) => [label, Math.max(value / longest, 0), time(value)]);
  };
  const shares = (items, label) =>
    items.slice(0, MOST).map((item) => [label(item), item.criticality, percent(item.criticality)]);
  const parts = Object.entries(PARTS).map(([part, label]) => [label, drivers.lead_time[part]]);
  const owed = drivers.uncertainties.map((u) => [u.label, u.time_owed]);
  const matters = ([, value]) => Math.abs(value) > 1e-4 * Math.abs(drivers.due);
  return el(
    "div.drivers",
    ranking(
      "Where the time goes",
      `The ${time(drivers.due)} until the quoted ${deadline(drivers.due_date)}.`,
      times(parts.filter(matters)),
    ),
    ranking(
      "What uncertainty costs",
      `Without any, the date would be ${time(drivers.time_owed)} earlier. The causes overlap.`,
      times(owed.filter(matters).slice(0, MOST)),
    ),
    ranking(
      "Resources that decide it",
      "How often a delay there would delay the finish.",
      shares(drivers.resources, (resource) => resource.id),
    ),
    ranking(
      "Operations that decide it",
      "Other orders' work counts when it is ahead in the queue.",
      shares(drivers.operations, ({ job, operation }) => `${job} · ${operation}`),
    ),
  );
}

function ranking(title, explanation, rows) {
  const item = ([label, share, text]) => el("li", el("span", label), el("span", text), bar(share));
  return el(
    "section",
    el("h3", title),
    el("p.muted", explanation),
    rows.length ? el("ul.ranking", rows.map(item)) : el("p", "None."),
  );
}
