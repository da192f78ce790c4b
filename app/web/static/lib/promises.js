// How a date stands to the customer's request, and what its probability is worth.

import { el } from "./dom.js";
import { deadline } from "./times.js";
import { badge, chance, when } from "./widgets.js";
import { likelihood } from "./words.js";

/**
 * An order, a line or a check.
 * @typedef {object} Dated
 * @property {string | null} requested
 * @property {Api["OfferedDate"] | null} quoted
 * @property {Api["OfferedDate"] | null} [promised]
 * @property {Api["Forecast"] | null} [forecast]
 * @property {Dated[]} [lines]
 * @property {Api["QuoteWarning"][]} [warnings]
 */

export const MISSED = "requested_date_missed";
const MINUTE_MS = 60_000;

/**
 * The day of a deadline. One at midnight belongs to the day before.
 * @param {string} iso
 */
export const dayOfDeadline = (iso) =>
  new Date(Date.parse(`${iso.slice(0, 19)}Z`) - 1).toISOString().slice(0, 10);

/**
 * Whether the promise, or else the offer, is later than the customer asked.
 * @param {Dated} part
 * @returns {boolean}
 */
export function missesRequest({ requested, promised, quoted, lines = [] }) {
  const date = promised ?? quoted;
  if (lines.some(missesRequest)) return true;
  if (!requested || !date) return false;
  if (date.arrival_date) return date.arrival_date > dayOfDeadline(requested);
  const isLater = Date.parse(date.due_date) > Date.parse(requested);
  return isLater || date.ship_date > requested.slice(0, 10);
}

/** @param {{warnings?: Api["QuoteWarning"][]}} result */
export const hasFixedTimes = ({ warnings = [] }) =>
  warnings.some(({ code }) => code === "no_uncertainty");

/**
 * Whether a date is certain only because nothing in the simulation varies.
 * @param {Dated} part
 */
export function hasNoMargin(part) {
  const [{ forecast }, date] = [part, part.promised ?? part.quoted];
  if (!date || (forecast ?? date).on_time_probability < 1) return false;
  if (hasFixedTimes(part)) return true;
  // An order of a batch has no such warning, but its finish is always the date itself.
  return Boolean(forecast && Date.parse(date.due_date) - Date.parse(forecast.p50) < MINUTE_MS);
}

export const noMargin = () => badge("No margin", "fair");

/**
 * Today's chance of meeting our date. It is not green if that date is not the customer's.
 * @param {Dated} part
 * @param {number} probability
 */
export function chanceOfOurDate(part, probability) {
  if (hasNoMargin(part)) return noMargin();
  return missesRequest(part) && probability >= 0.795
    ? chance(probability, "quiet")
    : chance(probability);
}

/**
 * @param {string} due
 * @param {boolean} isMissed
 * @param {number | null} [wanted] The chance of meeting the request.
 */
export const ourDate = (due, isMissed, wanted) =>
  isMissed
    ? el(
        "span.missed",
        when(deadline(due)),
        el(
          "small",
          "Later than requested",
          wanted != null && `, which is ${likelihood(wanted)} likely`,
        ),
      )
    : when(deadline(due));
