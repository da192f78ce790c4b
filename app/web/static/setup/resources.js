import { fieldRow, numberInput, optionsOf, select } from "../lib/inputs.js";
import { number, percent } from "../lib/words.js";

/** @import { Kind } from "./parts.js" */

const ALWAYS = "Round the clock";

/** @type {Kind<Api["Resource"]>} */
export const RESOURCES = {
  list: "resources",
  noun: "resource",
  title: "Machines and other resources",
  whenEmpty: "No resource yet. Add each machine, or each group of like machines.",
  blank: ({ calendars }) => ({ id: "", machines: 1, calendar: calendars?.[0]?.id }),
  facts: {
    Machines: ({ machines = 1 }) => number(machines),
    Calendar: ({ calendar }) => calendar ?? ALWAYS,
    Efficiency: ({ efficiency }) => percent(efficiency ?? 1),
  },
  fields: (resource, { calendars }) =>
    fieldRow(
      numberInput("Machines", resource, "machines", { min: 1, step: 1, placeholder: 1 }),
      select("Calendar", resource, "calendar", [["", ALWAYS], ...optionsOf(calendars)]),
      numberInput("Efficiency (%)", resource, "efficiency", { scale: 100, placeholder: 100 }),
    ),
};
