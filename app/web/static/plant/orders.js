import { orderPath, plantPath } from "../lib/addresses.js";
import { get } from "../lib/api.js";
import { $, el, fill } from "../lib/dom.js";
import { empty, keepFresh } from "../lib/states.js";
import { LongTable } from "../lib/table.js";
import { link } from "../lib/widgets.js";
import { number } from "../lib/words.js";
import { DATE_COLUMNS, orderStatus, presentChance, standingDate } from "./dates.js";

const OPEN = ["quoted", "confirmed"];
const OTHERS = ["inquiry", "finished", "expired", "cancelled", "failed"];
const PAGE = 1000;

const COLUMNS = [
  {
    title: "Order",
    cell: (order) => link(orderPath(order.plant, order.id), order.id),
    sortBy: (order) => order.id,
  },
  { title: "Customer", cell: (order) => order.customer, sortBy: (order) => order.customer },
  { title: "For", cell: contents },
  { title: "Status", cell: orderStatus, sortBy: (order) => order.status },
  ...DATE_COLUMNS,
];

function contents({ lines: [first, ...more] }) {
  const others = more.length ? ` and ${more.length} more` : "";
  return `${number(first.quantity)} × ${first.product ?? "own routing"}${others}`;
}

const HELP = {
  title: "Remedies",
  cell: (order) => link(orderPath(order.plant, order.id), "What helps?"),
};

const orderTable = (columns, pageSize, few) =>
  new LongTable(columns, {
    search: "Find an order, a customer or a product",
    text: (order) => [order.id, order.customer, ...order.lines.map((line) => line.product)].join(" "),
    pageSize,
    few,
  });

export async function allOrders(plant, filters) {
  const found = [];
  let cursor;
  do {
    const page = await get(`${plantPath(plant)}/orders`, { ...filters, limit: PAGE, cursor });
    found.push(...page.items);
    cursor = page.next_cursor;
  } while (cursor);
  return found;
}

export function showOrders(plant) {
  const atRisk = orderTable([...COLUMNS.filter(({ title }) => title !== "Status"), HELP], 10);
  const [listed, others] = [orderTable(COLUMNS, 25, 0), $("#closed")];
  const due = (order) => Date.parse(standingDate(order)?.due_date ?? "9999-01-01");

  async function load() {
    const open = await allOrders(plant, { status: OPEN });
    const query = { status: OTHERS, limit: PAGE, search: listed.search.value.trim() };
    return { open, rest: others.checked && (await get(`${plantPath(plant)}/orders`, query)) };
  }

  function render({ open, rest }) {
    const risky = open.filter((order) => order.at_risk);
    risky.sort((a, b) => presentChance(a) - presentChance(b) || due(a) - due(b));
    const calm = el("p.muted", "None: no promise has become much less likely than was stated.");
    fill($("#at-risk"), risky.length ? atRisk.show(risky) : calm);
    fill($("#list-title"), rest ? "Closed orders and inquiries" : "Open orders");
    if (rest) return renderOthers(rest);
    if (open.length) return listed.show(open.sort((a, b) => due(a) - due(b)));
    return empty("No open orders", "Take one under “New order”, or several under “Order file”.");
  }

  function renderOthers({ items, next_cursor: more }) {
    if (!items.length && !listed.search.value) {
      return empty("No closed orders or inquiries", "Finished orders come here.");
    }
    return [listed.show(items), more && el("p.muted", `These are the newest ${number(PAGE)}.`)];
  }

  const refresh = keepFresh($("#order-list"), load, render);
  others.addEventListener("change", () => refresh({ afresh: true }));
  listed.search.addEventListener("input", () => others.checked && refresh());
  $("#orders-tab").addEventListener("click", () => refresh());
}
