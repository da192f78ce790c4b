// One resource's work list, with the buttons that report it down and up.

import { button, openForm } from "../lib/controls.js";
import { el } from "../lib/dom.js";
import { numberInput, textInput } from "../lib/inputs.js";
import { moment } from "../lib/times.js";
import { badge } from "../lib/widgets.js";
import { counted, number } from "../lib/words.js";
import { workItem } from "./items.js";

/** @import { Floor } from "./tab.js" */
/** @import { Event } from "./reports.js" */

/**
 * @param {Floor} floor
 * @param {Api["WorkPlace"]} place
 * @param {Api["WorkItem"][]} items
 */
export function placeCard(floor, place, items) {
  const { resource: about, machines, machines_down: down, down_until: until } = place;
  const outage = `${down < machines ? `${down} down` : "Down"}${until ? ` until ${moment(until)}` : ""}`;
  const title = el(
    "h2",
    about,
    machines > 1 && el("span.muted", ` (${counted(machines, "machine")})`),
    down > 0 && [" ", badge(outage, "bad")],
  );
  const actions = el(
    "div.actions",
    down < machines && button("Machine down", () => askForOutage(floor, place), { about }),
    down > 0 && floor.button("Up again", { type: "up", resource: about }, { about }),
  );
  const more = place.operations - items.length;
  const showMore = button("Show more", () => floor.showMore(about), { kind: "plain", about });
  return el(
    "section.card.stack.place",
    { "aria-label": about },
    el("div.heading", title, actions),
    items.length ? itemsOf(floor, items) : el("p.muted", "No promised work."),
    more > 0 && el("p.muted", `${number(more)} more after these. `, showMore),
  );
}

/**
 * @param {Floor} floor
 * @param {Api["WorkItem"][]} items
 */
export function itemsOf(floor, items) {
  const next = items.find((item) => item.can_start && item.state !== "running");
  const entries = items.map((item) => workItem(floor, item, item === next));
  return el("ol.entries.work", entries);
}

/**
 * @param {Floor} floor
 * @param {Api["WorkPlace"]} place
 */
function askForOutage(floor, { resource, machines, machines_down: down }) {
  /** @type {Event} */
  const draft = { type: "down", resource, machines: machines > 1 ? 1 : undefined };
  const count = { required: true, min: 1, max: machines - down, step: 1 };
  const back = { type: "datetime-local", min: floor.plant.now().slice(0, 16) };
  openForm({
    title: `${resource} is down`,
    fields: [
      machines > 1 && numberInput("How many machines", draft, "machines", count),
      textInput("Expected back, if known", draft, "until", back),
    ],
    save: () => floor.report(draft),
    verb: "Report it",
  });
}
