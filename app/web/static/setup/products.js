// Products: their routings, their components, and how long those take that are bought.

import { el } from "../lib/dom.js";
import { fieldRow, itemList, numberInput, optionsOf, select, textInput } from "../lib/inputs.js";
import { number } from "../lib/words.js";
import { durationInput, durationText, workUnits } from "./durations.js";

/** @import { Kind } from "./parts.js" */
/** @import { Unit } from "./durations.js" */

/** @type {[keyof Api["Operation"], string][]} */
const ONLY_IN_THE_WORKBOOK = [
  ["per_cycle", "a time per load"],
  ["alternatives", "other resources that can do it"],
  ["needs", "tools or operators"],
  ["after", "its own predecessors"],
  ["transfer_quantity", "transfer batches"],
  ["family", "a changeover family"],
  ["calendar", "its own calendar"],
];

/** @type {Kind<Api["Product"]>} */
export const PRODUCTS = {
  list: "products",
  noun: "product",
  title: "Products and routings",
  whenEmpty: "No product yet. Add its resources first, then its operations in their order.",
  blank: (masterData) => ({ id: "", operations: [newOperation(masterData)] }),
  facts: {
    Routing: ({ operations = [], lead_time: lead }, { time_unit: own = "hours" }) =>
      [
        operations.map((operation) => operationText(operation, own)).join(" → "),
        lead != null && `bought in ${durationText(lead, { own, shown: "days" })}`,
      ]
        .filter(Boolean)
        .join(", or "),
    "Made of": ({ components = [] }) =>
      components.map(({ quantity = 1, product }) => `${number(quantity)} × ${product}`).join(", "),
  },
  fields(product, masterData) {
    product.operations ??= [];
    product.components ??= [];
    const own = masterData.time_unit ?? "hours";
    return [
      el("h3", "Routing"),
      el("p.muted", "Give average times. Leave them empty to go by the history alone."),
      itemList(product.operations, {
        noun: "Operation",
        add: "Add an operation",
        blank: () => newOperation(masterData),
        fields: (operation) => operationFields(operation, masterData),
        ordered: true,
      }),
      el("h3", "Components of one piece"),
      itemList(product.components, {
        noun: "Component",
        add: "Add a component",
        blank: () => ({ product: "", quantity: 1 }),
        fields: componentFields,
      }),
      el("h3", "If it is bought"),
      fieldRow(durationInput("Lead time", product, "lead_time", { own, shown: "days" })),
    ];
  },
};

/**
 * @param {Api["Plant"]} masterData
 * @returns {Api["Operation"]}
 */
const newOperation = ({ resources }) => ({ id: "", resource: resources?.[0]?.id });

/**
 * @param {Api["Operation"]} operation
 * @param {Unit} unit
 */
function operationText({ id, resource, setup, per_unit: piece, duration: lot }, unit) {
  const units = workUnits(unit);
  const details = [
    resource !== id && resource,
    setup && `${durationText(setup, units)} setup`,
    piece && `${durationText(piece, units)} a piece`,
    lot && `${durationText(lot, units)} a lot`,
  ].filter(Boolean);
  return details.length ? `${id} (${details.join(", ")})` : id;
}

/**
 * @param {Api["Operation"]} operation
 * @param {Api["Plant"]} masterData
 */
function operationFields(operation, { resources, time_unit: own = "hours" }) {
  const units = workUnits(own);
  const has = (/** @type {unknown} */ value) => (Array.isArray(value) ? value.length : value);
  const kept = ONLY_IN_THE_WORKBOOK.filter(([key]) => has(operation[key])).map(([, text]) => text);
  return [
    fieldRow(
      textInput("Operation", operation, "id", { required: true }),
      select("Resource", operation, "resource", [...optionsOf(resources), ["", "None"]]),
      durationInput("Setup", operation, "setup", units),
      durationInput("A piece", operation, "per_unit", units),
      durationInput("A lot", operation, "duration", units),
      durationInput("Wait after", operation, "wait", { own, shown: "hours" }),
      numberInput("Good pieces (%)", operation, "yield", {
        scale: 100,
        max: 100,
        placeholder: 100,
      }),
    ),
    kept.length > 0 && el("p.muted", `It keeps ${kept.join(", ")}. Change those in the workbook.`),
  ];
}

/** @param {Api["Component"]} component */
const componentFields = (component) =>
  fieldRow(
    textInput("Component", component, "product", { required: true, list: "products" }),
    numberInput("Quantity", component, "quantity", { placeholder: 1 }),
    textInput("Needed at", component, "operation", { placeholder: "The first operation" }),
  );
