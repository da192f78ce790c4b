// A sheet for the customer: this order's dates, and nothing of the plant's other work.

import { orderPath, pathParts } from "../lib/addresses.js";
import { get } from "../lib/api.js";
import { addressOf } from "../lib/base.js";
import { button } from "../lib/controls.js";
import { $, el, fill, setTitle } from "../lib/dom.js";
import { dayOfDeadline, missesRequest } from "../lib/promises.js";
import { empty, show } from "../lib/states.js";
import { table } from "../lib/table.js";
import { day, deadline } from "../lib/times.js";
import { notice, when } from "../lib/widgets.js";
import { number } from "../lib/words.js";

const [, plant, , ...idParts] = pathParts();
const id = idParts.join("/");
const path = orderPath(plant, id);

Object.assign($("#back"), { href: addressOf(path), textContent: `Order ${id}` });
show($("#sheet"), () => get(path).then(render));

/** @param {Api["OrderState"]} order */
function render(order) {
  const isPromised = ["confirmed", "finished"].includes(order.status) && order.promised;
  if (!isPromised && !(order.status === "quoted" && order.quoted && !order.pending)) {
    return empty("Nothing to confirm", "This order has neither a promise nor a standing offer.");
  }
  // The promised dates would stand beside quantities that they were not given for.
  if (order.needs_confirmation || order.pending) {
    return notice("warning", "This order has a new offer. Promise it first, then print.");
  }
  setTitle(isPromised ? "Order confirmation" : "Offer");
  const printer = button("Print", () => print(), { kind: "primary" });
  fill($("#actions"), printer);
  const facts = [
    ["From", plant],
    ["Customer", order.customer],
    ["Order", order.id],
    isPromised
      ? ["Confirmed on", order.promised_at && day(order.promised_at)]
      : ["Valid until", order.expires && deadline(order.expires)],
  ].filter(([, text]) => text);
  const fact = (/** @type {Content[]} */ [name, text]) => el("div", el("dt", name), el("dd", text));
  return [el("dl.facts", facts.map(fact)), table(columnsFor(order), order.lines)];
}

/** @param {Api["OrderState"]} order */
function columnsFor(order) {
  /** @type {(line: Api["LineState"], key: "ship_date" | "arrival_date") => Content} */
  const date = (line, key) => {
    const value = (line.promised ?? line.quoted)?.[key];
    const isLast = key === (order.transit_days == null ? "ship_date" : "arrival_date");
    const remark = isLast && missesRequest(line) && el("small", "Later than requested");
    return value && el(remark ? "span.missed" : "span", when(day(value)), remark);
  };
  /** @type {Column<Api["LineState"]>[]} */
  const columns = [
    { title: "Line", cell: (line) => line.id },
    { title: "Product", cell: (line) => line.product },
    { title: "Quantity", numeric: true, cell: (line) => number(line.quantity) },
    {
      title: "Requested",
      cell: ({ requested }) => requested && when(day(dayOfDeadline(requested))),
    },
    { title: "Ships", cell: (line) => date(line, "ship_date") },
  ];
  if (order.transit_days != null) {
    columns.push({ title: "Arrives", cell: (line) => date(line, "arrival_date") });
  }
  return columns;
}
