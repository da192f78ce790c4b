// How often promises were kept: the first one as well as the latest, beside what was stated.

import { withQuery } from "../lib/addresses.js";
import { get } from "../lib/api.js";
import { $, el } from "../lib/dom.js";
import { longTable } from "../lib/lists.js";
import { empty, keepFresh } from "../lib/states.js";
import { card, link, tile, tiles } from "../lib/widgets.js";
import { counted, hours, number, percent } from "../lib/words.js";

/** @import { Plant } from "./context.js" */
/** @typedef {Omit<Api["MonthPunctuality"], "month">} Figures */

const MONTH = new Intl.DateTimeFormat("en", { month: "long", year: "numeric", timeZone: "UTC" });

/** @type {(title: string, key: keyof Figures, text: (value: number) => string) => Column<Figures>} */
const figure = (title, key, text) => ({
  title,
  numeric: true,
  cell: (row) => text(row[key] ?? 0),
  sortBy: (row) => row[key],
});

const FIGURES = [
  figure("Dates", "outcomes", number),
  figure("First promise kept", "first_promise_on_time_rate", percent),
  figure("We stated", "first_promise_expected_on_time_rate", percent),
  figure("Promises moved", "promises_moved", number),
  figure("Latest promise kept", "on_time_rate", percent),
  figure("Then stated", "expected_on_time_rate", percent),
  figure("Average lateness", "mean_lateness_hours", hours),
];

/** @param {Api["MonthPunctuality"]} row */
const monthOf = (row) => MONTH.format(new Date(`${row.month}-01`));
/** @param {Api["CustomerPunctuality"]} row */
const customerOf = (row) => row.customer ?? "No customer";

const months = longTable([{ title: "Month", cell: monthOf }, ...FIGURES], {
  search: "Find a month",
  text: monthOf,
  pageSize: 12,
});
const customers = longTable(
  [{ title: "Customer", cell: customerOf, sortBy: customerOf }, ...FIGURES],
  { search: "Find a customer", text: customerOf, pageSize: 12 },
);

/** @param {Api["Performance"]} report */
export const firstPromiseTile = (report) =>
  tile(
    "First promise kept",
    percent(report.first_promise_on_time_rate),
    `we stated ${percent(report.first_promise_expected_on_time_rate)}`,
  );

/** @param {Api["Performance"]} report */
export const breakdowns = (report) => [
  card("By month", months.show(report.by_month.toReversed())),
  report.by_customer.some(({ customer }) => customer) &&
    card("By customer", customers.show(report.by_customer)),
];

/** @param {Plant} plant */
export function showPunctuality(plant) {
  const query = { tag: `plant:${plant.id}` };

  /** @param {Api["Performance"]} report */
  function render(report) {
    if (!report.outcomes) {
      const advice = "Once the floor finishes a promised order, it counts here.";
      return el("div.card", empty("No promise has been finished yet", advice));
    }
    const stated = `we stated ${percent(report.expected_on_time_rate)}`;
    const worst = `at worst ${hours(report.max_lateness_hours)}`;
    return [
      tiles(
        firstPromiseTile(report),
        tile("Latest promise kept", percent(report.on_time_rate), stated),
        tile(
          "Promises moved",
          number(report.promises_moved),
          `of ${counted(report.outcomes, "date")}`,
        ),
        tile("Average lateness", hours(report.mean_lateness_hours), worst),
      ),
      breakdowns(report),
      el("p", link(withQuery("/performance", query), "Filter these, and see the calibration")),
    ];
  }

  keepFresh($("#punctuality"), () => get("/reports/performance", query), render);
}
