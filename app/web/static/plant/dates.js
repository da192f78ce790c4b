// What an order and each of its lines say of their dates.

import { chanceOfOurDate, missesRequest, ourDate } from "../lib/promises.js";
import { day, deadline, moment } from "../lib/times.js";
import { badge, statusBadge, when } from "../lib/widgets.js";

export const standingDate = (part) => part.promised ?? part.quoted;
export const presentChance = (part) => part.forecast?.on_time_probability;

const instant = (iso) => (iso ? Date.parse(iso) : null);
const dueOf = (part) => standingDate(part)?.due_date;
const finishOf = (part) => part.finished ?? part.forecast?.p50;

export const DATE_COLUMNS = [
  {
    title: "Requested",
    cell: (part) => part.requested && when(deadline(part.requested)),
    sortBy: (part) => instant(part.requested),
  },
  {
    title: "Our date",
    cell: (part) => dueOf(part) && ourDate(dueOf(part), missesRequest(part)),
    sortBy: (part) => instant(dueOf(part)),
  },
  {
    title: "On time",
    cell: (part) => part.forecast && chanceOfOurDate(part, presentChance(part)),
    sortBy: presentChance,
  },
  {
    title: "Likely finish",
    cell: (part) => (part.finished ? `Done ${day(part.finished)}` : likelyFinish(part)),
    sortBy: (part) => instant(finishOf(part)),
  },
];

const likelyFinish = (part) => part.forecast && when(moment(part.forecast.p50));

export function orderStatus(order) {
  const isMissed = order.status === "confirmed" && missesRequest(order);
  const status = isMissed ? badge("Promised", "quiet") : statusBadge(order.status);
  return [
    order.at_risk ? badge("At risk", "bad") : status,
    order.rush && badge("Rush", "fair"),
    order.pending && badge("Getting dates", "busy"),
    order.needs_confirmation && badge("New offer", "fair"),
  ];
}
