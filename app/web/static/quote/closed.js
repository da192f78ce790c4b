// What lies behind a Gantt chart's bars: closed hours, and now.

import { colour } from "../lib/charts.js";
import { onClock, wallTime } from "../lib/times.js";

/** @typedef {{name: string, operations: Api["PlannedOperation"][]}} Lane */

/**
 * Plotly's shapes for these lanes. A lane is shaded while all of its resources are closed.
 * @param {Lane[]} lanes
 * @param {Api["ClosedHours"]} closedHours
 * @param {Api["QuoteResult"]} result
 */
export function backdrop(lanes, { items }, result) {
  const all = lanes.flatMap((lane) => lane.operations);
  const first = all.reduce((a, b) => (b.start < a.start ? b : a)).start_date;
  const last = all.reduce((a, b) => (b.finish > a.finish ? b : a)).finish_date;
  const [begin, end] = [Date.parse(first), Date.parse(last)];
  const calendars = new Map(items.flatMap((each) => each.resources.map((name) => [name, each])));

  const boxes = lanes.flatMap(({ operations }, y) => {
    const used = new Set(
      operations.map(({ resource }) => resource).filter((name) => name !== null),
    );
    const closed = [...new Set([...used].map((name) => calendars.get(name)))].map(
      (calendar) => calendar?.closed ?? [],
    );
    return (closed.length ? closed.reduce(overlap) : [])
      .filter(({ from, to }) => Date.parse(to) > begin && Date.parse(from) < end)
      .map(({ from, to }) => {
        const [left, right] = [later(from, first), earlier(to, last)].map(inPath);
        return `M${left},${y - 0.5}H${right}V${y + 0.5}H${left}Z`;
      });
  });
  const shade = { type: "path", layer: "below", fillcolor: colour("line"), line: { width: 0 } };

  // Far from the plan, the line would squeeze all the bars to one side.
  const isNear = Math.abs(Date.now() - (begin + end) / 2) <= end - begin;
  const now = onClock(Date.now(), result.time_zone);
  const line = { color: colour("bad"), width: 2 };
  const present = { type: "line", x0: now, x1: now, yref: "paper", y0: 0, y1: 1, line };
  return [
    ...(boxes.length ? [{ ...shade, name: "closed", path: boxes.join("") }] : []),
    ...(isNear ? [{ ...present, name: "now" }] : []),
  ];
}

/** @param {string} iso */
const inPath = (iso) => wallTime(iso).replace("T", "_");

/** @type {(a: string, b: string) => string} */
const later = (a, b) => (Date.parse(a) > Date.parse(b) ? a : b);
/** @type {(a: string, b: string) => string} */
const earlier = (a, b) => (Date.parse(a) > Date.parse(b) ? b : a);

/**
 * The time that two rising lists of periods have in common.
 * @param {Api["ClosedPeriod"][]} some
 * @param {Api["ClosedPeriod"][]} others
 */
function overlap(some, others) {
  const common = [];
  for (let i = 0, j = 0; i < some.length && j < others.length; ) {
    const [from, to] = [later(some[i].from, others[j].from), earlier(some[i].to, others[j].to)];
    if (Date.parse(from) < Date.parse(to)) common.push({ from, to });
    if (to === some[i].to) i++;
    else j++;
  }
  return common;
}
