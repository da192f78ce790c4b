// Why a promise stands as it does today, and what would help.

import { orderPath } from "../lib/addresses.js";
import { get, post } from "../lib/api.js";
import { actionButton, success } from "../lib/controls.js";
import { el } from "../lib/dom.js";
import { show } from "../lib/states.js";
import { badge, chance } from "../lib/widgets.js";
import { counted, likelihood, percent, sentence } from "../lib/words.js";
import { impactTable } from "./impact.js";

/** The title of each kind, and who has to act where it cannot be applied here. */
const KINDS = {
  overtime: ["Overtime"],
  priority: ["Move it up the work list"],
  new_date: ["Agree a new date"],
  expedite: ["Expedite material", "Ask the supplier, then enter the new date under Materials."],
  split: ["Split the delivery", "Agree it with the customer, then change the order's lines."],
};

// Forecasts are renewed often, and the remedies take seconds: only a real change renews them.
const NOTICEABLE = 0.03;

export class Remedies {
  #body = el("div.stack");
  #feedback = el("div.feedback");
  #card = el(
    "section.card.stack",
    { "aria-label": "Why, and what helps" },
    el("h2", "Why, and what helps"),
    this.#feedback,
    this.#body,
  );
  #shownFor = { facts: "", probability: 0 };
  #onApplied;

  /** @param {() => Promise<unknown>} onApplied */
  constructor(onApplied) {
    this.#onApplied = onApplied;
  }

  /**
   * The card for an order as it is now, if it has a promise to keep.
   * @param {Api["PlantSummary"]} plant
   * @param {Api["OrderState"]} order
   */
  cardFor(plant, order) {
    if (order.status !== "confirmed" || !order.promised || !order.forecast) return null;
    const progress = order.lines.map((line) => line.progress);
    const facts = JSON.stringify([order.promised.due_date, order.at_risk, order.quote, progress]);
    const probability = order.forecast.on_time_probability;
    const last = this.#shownFor;
    if (facts !== last.facts || Math.abs(probability - last.probability) > NOTICEABLE) {
      this.#shownFor = { facts, probability };
      this.#load(plant, `${orderPath(plant.id, order.id)}/remedies`);
    }
    return this.#card;
  }

  /**
   * @param {Api["PlantSummary"]} plant
   * @param {string} path
   */
  #load(plant, path) {
    /** @param {Api["Remedy"]} remedy */
    const apply = async (remedy) => {
      /** @type {Api["OrderState"]} */
      const { forecast } = await post(path, { json: remedy.apply }).finally(async () => {
        this.#shownFor.facts = "";
        await this.#onApplied();
      });
      const chance = forecast && `It is now ${likelihood(forecast.on_time_probability)} likely.`;
      return success(`Applied: ${sentence(remedy.detail)} `, chance);
    };

    /** @param {Api["Remedy"]} remedy */
    const item = (remedy) => {
      const [title, whoActs] = KINDS[remedy.kind];
      const action = remedy.apply
        ? actionButton("Apply", this.#feedback, () => apply(remedy), { about: title })
        : el("span.muted", whoActs);
      const falls = !remedy.restores_target && badge("Not enough alone", "fair");
      return el(
        "li",
        el(
          "div",
          el("h3", title, " ", falls),
          el("p", sentence(remedy.detail)),
          harm(plant, remedy),
        ),
        el("div.outcome", chance(remedy.on_time_probability), action),
      );
    };

    /** @param {Api["Remedies"]} remedies */
    const render = ({ cause, items, target, on_time_probability: now }) => [
      el("p.cause-today", sentence(cause)),
      items.length
        ? [
            el(
              "p.muted",
              `The target is ${percent(target)}. Best first, each with the chance that it gives:`,
            ),
            el("ol.entries", items.map(item)),
          ]
        : el(
            "p.muted",
            now < target - NOTICEABLE ? "No remedy was found." : "Nothing needs doing.",
          ),
    ];
    show(this.#body, () => get(path).then(render), "Trying what would help…");
  }
}

/**
 * @param {Api["PlantSummary"]} plant
 * @param {Api["Remedy"]} remedy
 */
function harm(plant, { impact }) {
  if (!impact.length) return el("p.muted", "No other order suffers.");
  const endangered = impact.filter((other) => other.at_risk).length;
  const risk = endangered > 0 && [" ", badge(`${endangered} at risk after`, "bad")];
  const summary = el("summary", `It sets back ${counted(impact.length, "other order")}`, risk);
  return el("details", summary, impactTable(plant, impact));
}
