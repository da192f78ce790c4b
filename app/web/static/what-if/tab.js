// The changes to try. Nothing of them is stored.

import { lineFields, wantedInput } from "../asking/lines.js";
import { get, post } from "../lib/api.js";
import { placing, refusal } from "../lib/controls.js";
import { $, el, fill } from "../lib/dom.js";
import {
  checkbox,
  dayAndTime,
  fieldRow,
  itemList,
  numberInput,
  optionsOf,
  select,
  textInput,
} from "../lib/inputs.js";
import { onSubmit } from "../lib/states.js";
import { day } from "../lib/times.js";
import { outcome } from "./outcome.js";

/** @import { Plant } from "../plant/context.js" */

/** @type {Record<string, string>} */
const NOUNS = { down: "Stop", overtime: "Extra shift", orders: "Order", receipts: "Receipt" };

/** @param {Plant} plant */
export function showWhatIf(plant) {
  const [form, region] = [$("#changes"), $("#tried")];
  /** @type {Required<Api["WhatIf"]>} */
  const changes = { down: [], overtime: [], orders: [], receipts: [] };
  /** @type {Api["ReceiptLine"][]} */
  let receipts = [];

  plant.follow($("#change-lists"), (masterData) => [
    stops(changes.down, masterData),
    extraShifts(changes.overtime, masterData, plant.now()),
    orders(changes.orders),
    receiptDates(changes.receipts),
  ]);

  async function suggestReceipts() {
    receipts = await get(`${plant.path}/receipts`).catch(() => receipts);
    const option = (/** @type {Api["ReceiptLine"]} */ { id, product, expected }) =>
      el("option", { value: id }, `${product}, ${day(expected)}`);
    fill($("#open-receipts"), receipts.filter(({ received }) => !received).map(option));
  }
  suggestReceipts();
  $("#what-if-tab").addEventListener("click", suggestReceipts);

  let edits = 0;
  form.addEventListener("input", () => {
    edits += 1;
    fill(region);
  });
  onSubmit(form, async () => {
    if (!Object.values(changes).flat().length) throw refusal("Add a change to try first");
    const [json, asked] = [structuredClone(changes), edits];
    const place = placing(([list, index]) => `${NOUNS[list]} ${index ? Number(index) + 1 : ""}`);
    const result = await post(`${plant.path}/what-if`, { json }).catch(place);
    if (asked !== edits) return;
    fill(region, outcome(plant, result, json.orders));
    region.scrollIntoView({ block: "nearest" });
  });
}

/**
 * @param {Api["Stop"][]} list
 * @param {Api["Plant"]} masterData
 */
const stops = (list, { resources }) =>
  itemList(list, {
    noun: NOUNS.down,
    add: "A machine is down",
    blank: () => ({ resource: resources?.[0]?.id ?? "", from: "", to: "" }),
    fields: (stop) =>
      fieldRow(
        select("Down", stop, "resource", optionsOf(resources)),
        dayAndTime("From", stop, "from"),
        dayAndTime("Until", stop, "to"),
        numberInput("Machines", stop, "machines", { min: 1, step: 1, placeholder: "All" }),
      ),
  });

/**
 * @param {Api["ExtraHours"][]} list
 * @param {Api["Plant"]} masterData
 * @param {string} now
 */
function extraShifts(list, { calendars = [], resources = [] }, now) {
  if (!calendars.length) return null; // All work goes on round the clock already.
  const saturday = new Date(`${now.slice(0, 10)}T00:00Z`);
  saturday.setUTCDate(saturday.getUTCDate() + (6 - saturday.getUTCDay() || 7));
  const on = (/** @type {string} */ time) => `${saturday.toISOString().slice(0, 10)}T${time}`;
  const options = [
    ...calendars.map(({ id }) => [`calendar:${id}`, `All on ${id}`]),
    ...resources.filter((each) => each.calendar).map(({ id }) => [`resource:${id}`, `${id} alone`]),
  ];

  /** @param {Api["ExtraHours"]} shift */
  function fields(shift) {
    const who = {
      key: shift.calendar ? `calendar:${shift.calendar}` : `resource:${shift.resource}`,
    };
    const chooser = select("Extra shift for", who, "key", options);
    chooser.addEventListener("input", () => {
      const [kind, ...name] = who.key.split(":");
      Object.assign(
        shift,
        { calendar: undefined, resource: undefined },
        { [kind]: name.join(":") },
      );
    });
    return fieldRow(chooser, dayAndTime("From", shift, "from"), dayAndTime("Until", shift, "to"));
  }

  const blank = () => ({ calendar: calendars[0].id, from: on("06:00"), to: on("14:00") });
  return itemList(list, { noun: NOUNS.overtime, add: "We work an extra shift", blank, fields });
}

/** @param {Api["OrderToCheck"][]} list */
const orders = (list) =>
  itemList(list, {
    noun: NOUNS.orders,
    add: "An order comes in",
    blank: () => ({ lines: [{}] }),
    fields: (order) =>
      fieldRow(lineFields(order.lines[0]), wantedInput(order), checkbox("Rush", order, "rush")),
  });

/** @param {Api["ReceiptDate"][]} list */
const receiptDates = (list) =>
  itemList(list, {
    noun: NOUNS.receipts,
    add: "A receipt comes late",
    blank: () => ({ id: "", expected: "" }),
    fields: (receipt) =>
      fieldRow(
        textInput("Receipt", receipt, "id", { required: true, list: "open-receipts" }),
        textInput("Comes on", receipt, "expected", { required: true, type: "date" }),
      ),
  });
