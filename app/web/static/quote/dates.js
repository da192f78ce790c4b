import { quotePath } from "../lib/addresses.js";
import { get } from "../lib/api.js";
import { loadPlotly } from "../lib/charts.js";
import { $, el, fill } from "../lib/dom.js";
import { hasFixedTimes, noMargin, ourDate } from "../lib/promises.js";
import { show } from "../lib/states.js";
import { LongTable } from "../lib/table.js";
import { day, deadline } from "../lib/times.js";
import { chance, tile, tiles } from "../lib/widgets.js";
import { counted, duration, likelihood } from "../lib/words.js";
import { budgetSlider } from "./budget.js";
import { Choice } from "./choice.js";
import { curves } from "./curves.js";
import { showDrivers } from "./drivers.js";
import { missesItsRequest } from "./origin.js";

export function showDates(quote) {
  const choice = new Choice(quote.result);
  const list = dateList(choice);
  choice.follow(["budget"], () => fill($("#headline"), headline(choice)));
  choice.follow(["budget", "milestone"], () => {
    fill($("#date-list"), list.show(quote.result.milestones));
    fill($("#curves-title"), `When ${choice.milestone.id} will be finished`);
  });
  list.turnToRow(choice.milestone);

  let asked;
  const loadTradeoff = () =>
    (asked ??= get(`${quotePath(quote.id)}/tradeoff`).then(
      (tradeoff) => choice.setTradeoff(tradeoff),
      (error) => {
        asked = null;
        throw error;
      },
    ));
  show($("#budget"), () => loadTradeoff().then(() => budgetSlider(quote, choice)));
  show($("#curves"), () => Promise.all([loadTradeoff(), loadPlotly()]).then(() => curves(choice)));
  choice.follow(["milestone"], () => showDrivers(quote, choice.milestone));
}

function headline(choice) {
  const { milestones, time_unit: unit } = choice.result;
  const dates = milestones.map((milestone) => choice.dateOf(milestone));
  const last = dates.reduce((a, b) => (b.due > a.due ? b : a));
  const mean = dates.reduce((sum, date) => sum + date.on_time_probability, 0) / dates.length;
  const { contingency_budget: budget, budget_used: used, ...totals } = choice.totals;
  const unspent = used < 0.99 * budget && `${duration(used, unit)} of it is needed`;
  const several = dates.length > 1;
  const isFixed = hasFixedTimes(choice.result);
  const chanceText = (probability) => (isFixed && probability === 1 ? "No margin" : likelihood(probability));
  const missed = choice.isPreview ? 0 : milestones.filter(missesItsRequest).length;
  return tiles(
    missed > 0 && tile("Later than requested", counted(missed, "date"), null, "bad"),
    tile(several ? "Last date" : "Date", deadline(last.due_date), `${duration(last.due, unit)} after the start`),
    tile("On time", chanceText(mean), isFixed ? "all times are fixed" : several ? `average of ${counted(dates.length, "date")}` : "the chance of meeting it"),
    several && tile("All on time", chanceText(totals.all_on_time_probability), "every date is met"),
    tile("Budget", duration(budget, unit), choice.isPreview ? "a preview" : unspent || "as quoted"),
  );
}

function dateList(choice) {
  const unit = choice.result.time_unit;
  const date = (milestone) => choice.dateOf(milestone);
  const name = (m) => el("button.plain", { "aria-pressed": String(m === choice.milestone) }, m.id);
  const isMissed = (m) => missesItsRequest({ ...m, ...date(m) });
  function onTime(m) {
    const probability = date(m).on_time_probability;
    if (probability === 1 && hasFixedTimes(choice.result)) return noMargin();
    return chance(probability, isMissed(m) && probability >= 0.795 ? "quiet" : undefined);
  }
  const columns = [
    { title: "Order", cell: name, sortBy: (m) => m.id },
    { title: "Due", cell: (m) => ourDate(date(m).due_date, isMissed(m), m.requested_probability), sortBy: (m) => date(m).due },
    {
      title: "On time",
      cell: onTime,
      sortBy: (m) => date(m).on_time_probability,
    },
    {
      title: "Contingency",
      numeric: true,
      cell: (m) => duration(date(m).contingency, unit),
      sortBy: (m) => date(m).contingency,
    },
    // Only a stored quote has ship dates. The width of the column is kept, so that nothing jumps.
    {
      title: "Ships",
      cell: (m) => el(choice.isPreview ? "span.when.withheld" : "span.when", day(m.ship_date)),
    },
  ];
  function select(milestone, event) {
    choice.select(milestone);
    // Where the columns are stacked, a tap would otherwise seem to do nothing.
    if (event.detail) $("#curves-title").scrollIntoView({ block: "nearest", behavior: "smooth" });
  }
  const mark = (milestone) => ({
    class: "selectable",
    "aria-current": milestone === choice.milestone && "true",
    onclick: (event) => select(milestone, event),
  });
  return new LongTable(columns, { search: "Find an order", text: (m) => m.id, mark, pageSize: 10 });
}
