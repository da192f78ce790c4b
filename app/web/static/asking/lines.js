// An order as a planner types it.

import { fieldRow, numberInput, textInput } from "../lib/inputs.js";

/** @param {Api["OrderLine"]} line */
export const lineFields = (line) => [
  textInput("Product", line, "product", { required: true, list: "products" }),
  numberInput("Quantity", line, "quantity", { required: true }),
];

/** @param {Api["OrderLine"]} line */
export const lineRow = (line) => fieldRow(lineFields(line));

/** @param {{requested?: string | null}} order */
export const wantedInput = (order) =>
  textInput("Wanted by", order, "requested", {
    type: "date",
    min: "2001-01-01",
    max: "9999-12-30",
  });

/**
 * Names the input that a pointer into an order leads to.
 * @param {string[]} steps
 */
export function placeInOrder([field, index, detail]) {
  if (field === "lines" && index) return `line ${Number(index) + 1}${detail ? `, ${detail}` : ""}`;
  return { requested: "wanted by", id: "order number" }[field] ?? field.replaceAll("_", " ");
}
