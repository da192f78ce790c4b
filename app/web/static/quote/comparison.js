import { quotePath } from "../lib/addresses.js";
import { get } from "../lib/api.js";
import { $, el } from "../lib/dom.js";
import { show } from "../lib/states.js";
import { LongTable } from "../lib/table.js";
import { badge, chance, jointChance, notice } from "../lib/widgets.js";
import { counted, duration, number, sentence } from "../lib/words.js";

const IN_PLAIN_WORDS = {
  contingency_budget: "The earliest dates whose expected lateness fits the budget",
  robust: "The same, in the worst case that has these averages and spreads",
  critical_path: "Average times, with no margin",
  pert: "A margin for the spread of the longest path alone",
  percentage_buffer: "Average times, plus the same share for everyone",
  critical_chain: "Average times, with one buffer at the end",
  mean_plus_sd: "The simulated average, plus a multiple of its spread",
  percentile: "The date that this share of simulated runs meets",
  cvar: "The average finish of the runs that miss that date",
};

export function showComparison(quote) {
  // Only the totals are shown, and naming a milestone leaves the others' dates out of the answer.
  const query = { milestone: quote.result.milestones[0].id };
  const load = () => get(`${quotePath(quote.id)}/comparison`, query).then(render);
  show($("#comparison"), load, "Quoting it in the other ways…");
}

function name({ label, method, quoted }) {
  return [label, " ", quoted && badge("This quote", "busy"), el("div.muted", IN_PLAIN_WORDS[method])];
}

function render({ methods, contingency_budget: budget, time_unit: unit, scenarios, warnings }) {
  const time = (value) => duration(value, unit);
  const ofBudget = (value) => (budget ? `${number(Math.round((100 * value) / budget))}%` : null);
  const column = (title, field, cell, numeric) => ({
    title,
    numeric,
    cell: (method) => cell(method[field]),
    sortBy: (method) => method[field],
  });
  const columns = [
    { title: "Method", cell: name },
    column("Average lead time", "lead_time", time, true),
    column("On time", "on_time_rate", chance),
    column("All on time", "all_on_time_rate", jointChance),
    column("Lateness", "expected_lateness", time, true),
    column("Of the budget", "expected_lateness", ofBudget, true),
  ];
  const mark = (method) => ({ "aria-current": method.quoted && "true" });
  return [
    el(
      "p.muted",
      `Each method's dates were tried on ${counted(scenarios, "fresh simulated run")}, so even this `,
      "quote's figures differ a little from its own. A short lead time is only worth having if the ",
      `lateness stays near your budget of ${time(budget)}.`,
    ),
    warnings.map((warning) => notice("warning", sentence(warning.detail))),
    new LongTable(columns, { search: "Find a method", text: (m) => m.label, mark }).show(methods),
  ];
}
