// Every promise before and after the changes that were tried.

import { orderPath } from "../lib/addresses.js";
import { el } from "../lib/dom.js";
import { longTable } from "../lib/lists.js";
import { missesRequest, ourDate } from "../lib/promises.js";
import { deadline, moment } from "../lib/times.js";
import { badge, card, chance, link, tile, tiles, when } from "../lib/widgets.js";
import { number } from "../lib/words.js";

/** @import { Plant } from "../plant/context.js" */
/** @typedef {Api["PromiseChange"]} Change */

/**
 * @param {Plant} plant
 * @param {Api["WhatIfResult"]} result
 * @param {Api["OrderToCheck"][]} asked
 */
export function outcome(plant, { items, orders }, asked) {
  const count = (/** @type {(item: Change) => boolean} */ holds) => items.filter(holds).length;
  const lost = count((item) => item.at_risk_after && !item.at_risk_before);
  const saved = count((item) => item.at_risk_before && !item.at_risk_after);
  const before = `${number(count((item) => item.at_risk_before))} before`;
  const dates = orders.map((order, index) => {
    const [{ quantity = 1, product }] = asked[index].lines;
    const date = ourDate(order.quoted.due_date, missesRequest(order));
    return el("p", `${number(quantity)} × ${product} could be promised for `, date);
  });
  const text = (/** @type {Change} */ item) => `${item.order} ${item.customer ?? ""}`;
  const list = longTable(columnsFor(plant), { search: "Find an order or a customer", text });
  return card(
    "Before and after",
    tiles(
      tile("Newly at risk", number(lost), null, lost ? "bad" : "quiet"),
      tile("No longer at risk", number(saved)),
      tile("At risk in all", number(count((item) => item.at_risk_after)), before),
    ),
    dates,
    items.length ? list.show(items) : el("p.muted", "There are no promises that it could touch."),
  );
}

/**
 * @param {Plant} plant
 * @returns {Column<Change>[]}
 */
function columnsFor(plant) {
  const finish = (/** @type {string | null} */ iso) => (iso ? when(moment(iso)) : "Never");
  return [
    {
      title: "Order",
      cell: (item) => [link(orderPath(plant.id, item.order), item.order), " ", mark(item)],
    },
    { title: "Customer", cell: (item) => item.customer, sortBy: (item) => item.customer },
    {
      title: "Promised",
      cell: (item) => when(deadline(item.due_date)),
      sortBy: (item) => Date.parse(item.due_date),
    },
    { title: "On time before", cell: (item) => chance(item.on_time_probability_before) },
    {
      title: "On time after",
      cell: (item) => chance(item.on_time_probability_after),
      sortBy: (item) => item.on_time_probability_after,
    },
    { title: "Likely finish before", cell: (item) => finish(item.p50_before) },
    { title: "Likely finish after", cell: (item) => finish(item.p50_after) },
  ];
}

/** @param {Change} item */
function mark({ at_risk_before: before, at_risk_after: after }) {
  if (after) return before ? badge("Still at risk", "fair") : badge("At risk after", "bad");
  return before && badge("Saved", "good");
}
