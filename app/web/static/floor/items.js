// One operation on a work list, with the buttons that report on it.

import { orderPath } from "../lib/addresses.js";
import { button, openForm } from "../lib/controls.js";
import { el } from "../lib/dom.js";
import { fieldRow, numberInput } from "../lib/inputs.js";
import { deadline, moment } from "../lib/times.js";
import { badge, link } from "../lib/widgets.js";
import { hours, number } from "../lib/words.js";

/** @import { Floor } from "./tab.js" */
/** @import { Event } from "./reports.js" */

const STATES = {
  running: ["Running", "good"],
  paused: ["Paused", "fair"],
  ready: ["Ready", "quiet"],
  waiting: ["Waiting", "quiet"],
  held: ["Held", "fair"],
};

/**
 * @param {Floor} floor
 * @param {Api["WorkItem"]} item
 * @param {boolean} isNext
 */
export function workItem(floor, item, isNext) {
  const { order, line, operation, state, quantity_done: done, quantity_scrapped: lost } = item;
  const badges = [
    isNext && badge("Next", "busy"),
    !(isNext && state === "ready") && badge(STATES[state][0], STATES[state][1]),
    item.at_risk && badge("At risk", "bad"),
    item.rush && badge("Rush", "fair"),
  ];
  const what = [
    `${number(Math.ceil(item.quantity_to_work))} × ${item.product ?? "pieces"}`,
    line !== "1" && `line ${line}`,
    item.customer && `for ${item.customer}`,
    done !== null && `${number(done)} done`,
    lost && `${number(lost)} scrapped`,
  ];
  const title = [link(orderPath(floor.plant.id, order), order), ` · ${operation} `];
  return el(
    "li",
    { class: state === "running" && "current" },
    el("div", el("h3", title, badges), el("p", listed(what)), el("p.muted", listed(timing(item)))),
    el("div.actions", buttons(floor, item, isNext)),
    el("div.on-paper", "Pieces done"),
  );
}

/** @param {unknown[]} facts */
const listed = (facts) => facts.filter(Boolean).join(" · ");

/** @param {Api["WorkItem"]} item */
function timing({ state, started, start_by: latest, not_before: earliest, ...item }) {
  const awaited = [...item.waits_for, ...item.missing];
  return [
    state === "waiting" && awaited.length && `Waits for ${awaited.join(", ")}`,
    earliest && state !== "running" && `Not before ${moment(earliest)}`,
    started ? `Started ${moment(started)}` : latest && `Start by ${moment(latest)}`,
    item.work_hours && `${hours(item.work_hours)} of work`,
    item.due_date && `Due ${deadline(item.due_date)}`,
    item.needs.length && `Needs ${item.needs.join(", ")}`,
    item.alternatives.length && `Or on ${item.alternatives.join(", ")}`,
  ];
}

/**
 * @param {Floor} floor
 * @param {Api["WorkItem"]} item
 * @param {boolean} isNext
 */
function buttons(floor, item, isNext) {
  const { order, line, operation, resource, state } = item;
  const about = `${order}, ${line === "1" ? "" : `line ${line}, `}${operation}`;
  /** @type {(type: Event["type"]) => Event} */
  const event = (type) => ({ type, order, line, operation, resource });
  const kind = isNext ? "primary" : undefined;

  /**
   * @param {"progress" | "finished"} type
   * @param {number | null} pieces
   */
  function count(type, pieces) {
    const draft = {
      ...event(type),
      quantity_done: pieces,
      quantity_scrapped: item.quantity_scrapped,
    };
    const fields = fieldRow(
      numberInput("Good pieces in all", draft, "quantity_done", { required: type === "progress" }),
      numberInput("Scrap in all", draft, "quantity_scrapped"),
    );
    const hint = el(
      "p.muted",
      `Count from the start of this operation. The order is for ${number(item.quantity)}.`,
    );
    openForm({
      title: about,
      fields: [fields, hint],
      save: () => floor.report(draft),
      verb: type === "finished" ? "Finish" : "Save",
    });
  }

  // A count that stops short would stand as the final one, unless the finish corrects it.
  const finish =
    item.quantity_done !== null && item.quantity_done < item.quantity
      ? button("Finish", () => count("finished", item.quantity), { about })
      : floor.button("Finish", event("finished"), { about });
  if (state !== "running" && state !== "paused") {
    return floor.button("Start", event("started"), { about, kind });
  }
  return [
    state === "running"
      ? floor.button("Pause", event("paused"), { about })
      : floor.button("Resume", event("started"), { about, kind }),
    button("Pieces done", () => count("progress", item.quantity_done), { about }),
    finish,
  ];
}
