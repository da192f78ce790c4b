// The answer for a customer on the phone.

import { warningNotices } from "../lib/controls.js";
import { el } from "../lib/dom.js";
import { dayOfDeadline, hasNoMargin, MISSED, missesRequest, ourDate } from "../lib/promises.js";
import { table } from "../lib/table.js";
import { day, deadline, moment } from "../lib/times.js";
import { tile, tiles } from "../lib/widgets.js";
import { likelihood, number } from "../lib/words.js";
import { impactTable } from "../order/impact.js";
import { awaitedList } from "../order/materials.js";

/** @import { Plant } from "../plant/context.js" */

/** @type {Column<Api["CheckedLine"]>[]} */
const LINES = [
  { title: "Product", cell: (line) => line.product },
  { title: "Quantity", numeric: true, cell: (line) => number(line.quantity) },
  { title: "We can promise", cell: (line) => ourDate(line.quoted.due_date, missesRequest(line)) },
  { title: "In time", numeric: true, cell: (line) => line.requested && number(piecesInTime(line)) },
];

/** @param {Api["CheckedLine"]} line */
export const piecesInTime = (line) => line.quantity_by_requested ?? 0;

/** @param {Api["Check"]} check */
export const isNo = (check) =>
  missesRequest(check) || check.warnings.some(({ code }) => code === MISSED);

/**
 * @param {Plant} plant
 * @param {Api["Check"]} check
 */
export function verdict(plant, check) {
  const { lines, impact } = check;
  const fromStock = lines.reduce((sum, line) => sum + line.quantity_from_stock, 0);
  return [
    headline(check),
    figures(check),
    lines.length > 1 && table(LINES, lines),
    fromStock > 0 && el("p", `${number(fromStock)} come from stock and receipts.`),
    awaitedList(plant.id, check.waits_for),
    impact && [
      el("h3", "What going first does to other orders"),
      impactTable(plant.summary, impact),
    ],
    warningNotices(check.warnings.filter(({ code }) => code !== MISSED)),
  ];
}

/** @param {Api["Check"]} check */
function headline(check) {
  const { requested, quoted } = check;
  const ours = quoted.arrival_date
    ? `arrival on ${day(quoted.arrival_date)}`
    : day(quoted.ship_date);
  if (!requested) return el("p.verdict.busy", `We can promise ${ours}.`);
  if (isNo(check))
    return el(
      "p.verdict.bad",
      `No, not by ${day(dayOfDeadline(requested))}. We can promise ${ours}.`,
    );
  return el("p.verdict.good", `Yes, we can promise ${ours}.`);
}

/** @param {Api["Check"]} check */
function figures(check) {
  const { requested, requested_probability: wanted, quoted, lines, start_by: start } = check;
  const tone = isNo(check) ? "bad" : "quiet";
  const inTime = lines.reduce((sum, line) => sum + piecesInTime(line), 0);
  const asked = lines.reduce((sum, line) => sum + line.quantity, 0);
  const isFixed = hasNoMargin(check);
  const ours = isFixed ? "no margin" : `${likelihood(quoted.on_time_probability)} likely`;
  const chance = isFixed && wanted === 1 ? "No margin" : likelihood(wanted ?? 0);
  return tiles(
    requested && tile("Chance of the wanted date", chance, null, tone),
    requested && tile("Pieces in time", number(inTime), `of ${number(asked)}`, tone),
    tile("Finished by", deadline(quoted.due_date), ours),
    start && tile("Start by", moment(start)),
  );
}
