import { plantPath } from "../lib/addresses.js";
import { get } from "../lib/api.js";
import { $, el } from "../lib/dom.js";
import { empty, keepFresh } from "../lib/states.js";
import { day, dayAndMonth, moment, weekday } from "../lib/times.js";
import { badge, legend } from "../lib/widgets.js";
import { counted, hours, percent } from "../lib/words.js";

const REFRESH_MS = 30_000; // Each look books all open work anew.

export function showLoad(plant) {
  keepFresh($("#load-table"), () => get(`${plantPath(plant)}/load`), render, () => REFRESH_MS);
}

function render({ items }) {
  if (!items.length) return empty("No resources", "This plant's master data name none.");
  const heading = (...text) => el("th", { scope: "col" }, text);
  const days = items[0].days.map(({ day }) => heading(weekday(day), el("br"), dayAndMonth(day)));
  const head = el("thead", el("tr", heading("Resource"), days));
  return [
    el(
      "div.scroll",
      { tabindex: 0, role: "group", "aria-label": "Load by resource and day" },
      el("table.load", head, el("tbody", items.map(row))),
    ),
    legend({ confirmed: "Promised", quoted: "Offered", closed: "Closed or down" }),
  ];
}

function row(load) {
  const work = hours(load.confirmed_hours + load.quoted_hours);
  const booked = load.booked_until ? `${work}, until ${moment(load.booked_until)}` : "No open work";
  const name = el(
    "th",
    { scope: "row" },
    load.resource,
    load.machines > 1 && el("span.muted", ` (${counted(load.machines, "machine")})`),
    el("div.muted", booked),
    load.down_until && badge(`Down until ${moment(load.down_until)}`, "bad"),
  );
  return el("tr", name, load.days.map(cell));
}

function cell({ day: date, capacity_hours: open, confirmed_hours: firm, quoted_hours: offered }) {
  if (!open) return el("td.closed", el("span.unseen", "Closed"));
  const title = `${day(date)}: ${hours(firm)} promised and ${hours(offered)} offered, of ${hours(open)}`;
  const part = (kind, value) => el(`i.${kind}`, { style: { height: `${(100 * value) / open}%` } });
  const share = Math.round((100 * (firm + offered)) / open) / 100;
  return el(
    "td",
    { title },
    el("div.fill", part("confirmed", firm), part("quoted", offered)),
    el(share ? "span" : "span.muted", percent(share)),
  );
}
