import { orderPath } from "../lib/addresses.js";
import { day, UNIT_MS } from "../lib/times.js";
import { badge, link, when } from "../lib/widgets.js";
import { duration, number, percent } from "../lib/words.js";

/** @import { Plant } from "../plant/context.js" */

const MOST_ORDERS = 4;

/** @type {Column<{product: string}>} */
const PRODUCT = { title: "Product", cell: (row) => row.product, sortBy: (row) => row.product };

/** @type {Column<{quantity: number}>} */
const QUANTITY = { title: "Quantity", numeric: true, cell: (row) => number(row.quantity) };

/** @type {Column<Api["StockLine"]>[]} */
export const STOCK = [PRODUCT, { ...QUANTITY, title: "On hand" }];

/** @type {(plant: Plant) => Column<Api["Shortage"]>[]} */
export const shortageColumns = (plant) => [
  PRODUCT,
  QUANTITY,
  {
    title: "Order by",
    cell: ({ order_by: last }) =>
      last <= plant.now().slice(0, 10) ? badge("Today", "bad") : when(day(last)),
  },
  {
    title: "For",
    cell: ({ orders }) => [
      orders
        .slice(0, MOST_ORDERS)
        .map((id, i) => [i > 0 && ", ", link(orderPath(plant.id, id), id)]),
      orders.length > MOST_ORDERS && ` and ${number(orders.length - MOST_ORDERS)} more`,
    ],
  },
];

/** @type {(plant: Plant) => Column<Api["ReceiptLine"]>[]} */
export const receiptColumns = (plant) => [
  { title: "Receipt", cell: (line) => line.id, sortBy: (line) => line.id },
  PRODUCT,
  {
    ...QUANTITY,
    cell: ({ quantity, quantity_received: come }) =>
      come ? `${number(quantity - come)} of ${number(quantity)}` : number(quantity),
  },
  { title: "Supplier", cell: (line) => line.supplier, sortBy: (line) => line.supplier },
  {
    title: "Expected",
    cell: ({ expected }) => {
      const date = expected.slice(0, 10);
      return [when(day(date)), date < plant.now().slice(0, 10) && [" ", badge("Overdue", "bad")]];
    },
    sortBy: (line) => line.expected,
  },
];

/** @type {(plant: Plant) => Column<Api["Supplier"]>[]} */
export const supplierColumns = (plant) => {
  const days = (/** @type {number} */ time) =>
    duration((time * UNIT_MS[plant.summary.time_unit]) / UNIT_MS.days, "days");
  return [
    { title: "Supplier", cell: (row) => row.supplier ?? "Not named" },
    { title: "Deliveries", numeric: true, cell: (row) => number(row.received) },
    { title: "Overdue", numeric: true, cell: (row) => number(row.overdue) },
    { title: "On time", numeric: true, cell: (row) => percent(row.on_time_probability) },
    { title: "Usually late by", numeric: true, cell: (row) => days(row.p50) },
    { title: "9 in 10 within", numeric: true, cell: (row) => days(row.p90) },
  ];
};
