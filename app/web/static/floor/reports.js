// What the floor's buttons send, and how each is taken back.

import { post } from "../lib/api.js";
import { now } from "../lib/clock.js";
import { placing, refusal } from "../lib/controls.js";
import { number } from "../lib/words.js";

/** @import { Plant } from "../plant/context.js" */
/** @typedef {Omit<Api["Report"], "at">} Event */

let lastSecond = 0;

/**
 * Reports something as happening now, and gives the report.
 * @param {Plant} plant
 * @param {Event} event
 * @returns {Promise<Api["Report"]>}
 */
export async function report(plant, event) {
  // Reports are read in order of time, and one that repeats an undone one stays undone.
  lastSecond = Math.max(Math.floor(now() / 1000), lastSecond + 1);
  const json = { ...event, at: new Date(lastSecond * 1000).toISOString() };
  const [unmatched] = (await send(plant, json)).unmatched;
  if (unmatched) throw refusal(`It is stored, but does not count yet: ${unmatched.detail}`);
  return json;
}

/**
 * @param {Plant} plant
 * @param {Api["Report"] & {received_at?: string}} made
 */
export const withdraw = (plant, { received_at: _, ...made }) =>
  send(plant, { ...made, withdrawn: true });

/**
 * @param {Plant} plant
 * @param {Api["Report"]} json
 * @returns {Promise<Api["ReportReceipt"]>}
 */
const send = (plant, json) => post(`${plant.path}/reports`, { json }).catch(placing(() => ""));

/** @param {Event} event */
export function reportText({ type, order, operation, resource, machines, ...counts }) {
  if (type === "down" || type === "up") {
    const which = machines ? `${number(machines)} of ${resource}` : resource;
    return `${which} ${type === "up" ? "up again" : "down"}`;
  }
  const { quantity_done: done, quantity_scrapped: scrapped } = counts;
  const facts = [
    type !== "progress" && type,
    done != null && `${number(done)} done`,
    scrapped != null && `${number(scrapped)} scrapped`,
  ];
  return `${order}${operation ? `, ${operation}` : ""}: ${facts.filter(Boolean).join(", ")}`;
}
