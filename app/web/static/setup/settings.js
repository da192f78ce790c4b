// The plant's target, and what else holds for all of it.

import { button, openForm } from "../lib/controls.js";
import { el, fill } from "../lib/dom.js";
import { fieldRow, numberInput, optionsOf, select, textInput } from "../lib/inputs.js";
import { duration, percent } from "../lib/words.js";
import { saver } from "./saving.js";

/** @import { Plant } from "../plant/context.js" */
/** @import { Slot } from "./saving.js" */

const RULES = {
  "": "What the floor's reports show",
  priority: "The most urgent work",
  arrival: "What has waited longest",
  oldest: "The oldest order",
  shortest: "The shortest operation",
};

/** @type {Slot<Api["Plant"]>} */
const SETTINGS = {
  read: settingsOf,
  write: ({ calendars, resources, products }, own) => ({ ...own, calendars, resources, products }),
  describe: (settings) =>
    factsOf(settings)
      .map((fact) => fact.join(" "))
      .join("; "),
};

/**
 * @param {Api["Plant"]} masterData
 * @returns {Api["Plant"]}
 */
function settingsOf({ calendars, resources, products, ...settings }) {
  return settings;
}

/** @param {Api["Plant"]} settings */
function factsOf({ contingency_budget: budget, spread, ...settings }) {
  const target =
    budget == null
      ? `${percent(settings.on_time_probability ?? 0.9)} on time`
      : `${duration(budget, settings.time_unit ?? "hours")} of expected lateness an order`;
  return [
    ["Target", target],
    ["Time zone", settings.time_zone ?? "UTC"],
    ["A free machine takes", RULES[settings.dispatch ?? ""]],
    ["Fixed times vary by", spread == null ? "What the history shows" : percent(spread)],
    ["Shipping days", settings.shipping_calendar ?? "Every day"],
  ];
}

/**
 * @param {Plant} plant
 * @param {Api["Plant"]} masterData
 */
export function settingsCard(plant, masterData) {
  const facts = factsOf(masterData).map(([name, text]) =>
    el("div", el("dt", name), el("dd", text)),
  );
  const change = button("Edit", () => edit(plant, masterData), { about: "target and settings" });
  const heading = el("div.heading", el("h2", "Target and settings"), change);
  return el("section.card.stack", heading, el("dl.facts", facts));
}

/**
 * @param {Plant} plant
 * @param {Api["Plant"]} masterData
 */
function edit(plant, masterData) {
  const [draft, save] = [settingsOf(masterData), saver(plant, settingsOf(masterData))];
  const shipping = [["", "Every day"], ...optionsOf(masterData.calendars)];
  const fields = el(
    "div.fields",
    textInput("Time zone", draft, "time_zone", { required: true, list: "zones" }),
    select("A free machine takes", draft, "dispatch", Object.entries(RULES)),
    numberInput("Fixed times vary by (%)", draft, "spread", {
      scale: 100,
      placeholder: "As learnt",
    }),
    select("Shipping days", draft, "shipping_calendar", shipping),
  );
  openForm({
    title: "Target and settings",
    fields: [targetFields(draft), fields],
    save: () => save(SETTINGS, draft),
    wide: true,
  });
}

/** @param {Api["Plant"]} draft */
function targetFields(draft) {
  const aim = { kind: draft.contingency_budget == null ? "chance" : "budget" };
  const kinds = select("Aim for", aim, "kind", [
    ["chance", "A chance of being on time"],
    ["budget", "A budget of lateness"],
  ]);
  const [amount, required] = [el("div"), true];

  function draw() {
    const limits = { scale: 100, min: 1, max: 100, required };
    const lateness = `Lateness of an order (${draft.time_unit ?? "hours"})`;
    fill(
      amount,
      aim.kind === "chance"
        ? numberInput("On time (%)", draft, "on_time_probability", limits)
        : numberInput(lateness, draft, "contingency_budget", { required }),
    );
  }

  kinds.addEventListener("input", () => {
    draft.contingency_budget = draft.on_time_probability = undefined;
    draw();
  });
  draw();
  const row = fieldRow(kinds, amount);
  row.classList.remove("compact");
  return row;
}
