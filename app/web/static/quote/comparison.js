import { quotePath } from "../lib/addresses.js";
import { get } from "../lib/api.js";
import { $, el } from "../lib/dom.js";
import { show } from "../lib/states.js";
import { LongTable } from "../lib/table.js";
import { badge, chance } from "../lib/widgets.js";
import { counted, duration } from "../lib/words.js";

// Scoring on other scenarios than were quoted on moves the lateness a little.
const NOISE = 1.1;

export function showComparison(quote) {
  const load = () => get(`${quotePath(quote.id)}/comparison`).then(render);
  show($("#comparison"), load, "Quoting it in the other ways…");
}

function render({ methods, contingency_budget: budget, time_unit: unit, scenarios }) {
  const time = (value) => duration(value, unit);
  const column = (title, field, cell, numeric) => ({
    title,
    numeric,
    cell: (method) => cell(method[field]),
    sortBy: (method) => method[field],
  });
  const overrun = (lateness) => lateness > budget * NOISE && badge("Over budget", "bad");
  const columns = [
    { title: "Method", cell: (m) => [m.label, " ", m.quoted && badge("This quote", "busy")] },
    column("Average lead time", "lead_time", time, true),
    column("On time", "on_time_rate", chance),
    column("All on time", "all_on_time_rate", chance),
    column("Lateness", "expected_lateness", (value) => [overrun(value), " ", time(value)], true),
  ];
  const mark = (method) => ({ "aria-current": method.quoted && "true" });
  return [
    el(
      "p.muted",
      `Each method's dates were tried on ${counted(scenarios, "fresh simulated run")}. A short lead `,
      `time is only worth having if the lateness stays within your budget of ${time(budget)}.`,
    ),
    new LongTable(columns, { search: "Find a method", text: (m) => m.label, mark }).show(methods),
  ];
}
