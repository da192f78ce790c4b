import { asLabel, colour, DATE_AXIS } from "../lib/charts.js";
import { clockOf, deadline, moment, wallTime } from "../lib/times.js";
import { legend } from "../lib/widgets.js";
import { percent } from "../lib/words.js";
import { backdrop } from "./closed.js";

const LANE_PIXELS = 34;
const OFTEN = 0.5;

// On a touch screen, a chart that takes drags could not be scrolled past.
export const CAN_ZOOM = matchMedia("(pointer: fine)").matches;

export const ganttLegend = (by) =>
  legend({
    critical: "Work that usually decides a date",
    confirmed: "Other work",
    spread: "Where it ends, 4 times in 5",
    shut: "Closed",
    now: "Now",
    ...(by === "job" && { waiting: "Waiting", due: "Due date" }),
  });

/** `lanes` are {name, operations}, and `by` says whether the names are jobs or resources. */
export function drawGantt(chart, lanes, by, result, closed) {
  const placed = lanes.flatMap(({ operations }, y) => operations.map((each) => ({ ...each, y })));
  const isFirst = (y) => lanes[y].name !== lanes[y - 1]?.name;
  const longest = innerWidth < 720 ? 12 : 30;
  const clock = clockOf(result);
  const milestones = new Map(by === "job" ? result.milestones.map((each) => [each.id, each]) : []);
  const rows = lanes.map((lane, y) => ({ ...lane, y, goal: isFirst(y) && milestones.get(lane.name) }));
  const traces = [
    waits(by === "job" ? rows : [], clock),
    spreads(placed.filter((each) => each.finish > each.start), clock),
    bars(placed, by, clock),
    dueDates(rows.filter(({ goal }) => goal)),
  ];
  chart.draw(traces, {
    height: 60 + Math.max(lanes.length, 2) * LANE_PIXELS,
    shapes: backdrop(lanes, closed, result),
    barmode: "overlay",
    hovermode: "closest",
    dragmode: CAN_ZOOM && "zoom",
    uniformtext: { minsize: 11, mode: "hide" },
    xaxis: { ...DATE_AXIS, side: "top", fixedrange: !CAN_ZOOM, tickangle: 0, showgrid: true },
    yaxis: {
      range: [lanes.length - 0.4, -0.6],
      tickvals: lanes.map((_, y) => y),
      ticktext: lanes.map(({ name }, y) => (isFirst(y) ? asLabel(shortened(name, longest)) : " ")),
      showgrid: false,
    },
  });
}

/** Ids tend to differ at their ends, so the middle goes. */
function shortened(name, longest) {
  const letters = [...name];
  if (letters.length <= longest) return name;
  return `${letters.slice(0, longest / 2).join("")}…${letters.slice(1 - longest / 2).join("")}`;
}

function spans(placed, from, to) {
  const milliseconds = (time) => Date.parse(`${time}Z`);
  return {
    type: "bar",
    orientation: "h",
    y: placed.map(({ y }) => y),
    base: placed.map(from),
    x: placed.map((each) => milliseconds(to(each)) - milliseconds(from(each))),
  };
}

function bars(placed, by, clock) {
  const tone = (critical, other) => placed.map((o) => colour(o.criticality >= OFTEN ? critical : other));
  const describe = (o) =>
    [
      asLabel(o.job),
      asLabel(o.resource === null ? o.operation : `${o.operation} on ${o.resource}`),
      `From ${moment(o.start_date)}`,
      `to ${moment(o.finish_date)}`,
      `90% sure by ${moment(clock(o.finish_p90))}`,
      `Decides a date: ${asLabel(percent(o.criticality))} of the time`,
    ].join("<br>");
  return {
    ...spans(placed, (o) => wallTime(o.start_date), (o) => wallTime(o.finish_date)),
    width: 0.56,
    offset: -0.38,
    marker: { color: tone("accent", "accent-soft"), line: { color: colour("card"), width: 0.5 } },
    text: placed.map((o) => asLabel(by === "job" ? o.operation : o.job)),
    textposition: "inside",
    insidetextanchor: "middle",
    textangle: 0,
    textfont: { color: tone("card", "text"), size: 11 },
    hovertext: placed.map(describe),
    hoverinfo: "text",
  };
}

function spreads(placed, clock) {
  return {
    ...spans(placed, (o) => clock(o.finish_p10), (o) => clock(o.finish_p90)),
    width: 0.16,
    offset: 0.22,
    marker: { color: colour("mark"), opacity: 0.5 },
    hoverinfo: "skip",
  };
}

/** A thread behind a job's bars. It goes on past the last if a wait, such as plating, follows. */
function waits(rows, clock) {
  const end = ({ operations, goal }) => Math.max(operations.at(-1).finish, goal?.percentiles?.p50 ?? 0);
  return {
    ...spans(rows, (row) => clock(row.operations[0].start), (row) => clock(end(row))),
    width: 0.04,
    offset: -0.12,
    marker: { color: colour("edge"), line: { width: 0 } },
    hoverinfo: "skip",
  };
}

function dueDates(dated) {
  return {
    x: dated.map(({ goal }) => wallTime(goal.due_date)),
    y: dated.map(({ y }) => y - 0.1),
    mode: "markers",
    marker: { symbol: "diamond", size: 11, color: colour("text"), line: { color: colour("card"), width: 1 } },
    hovertext: dated.map(({ goal }) => `Due ${deadline(goal.due_date)}`),
    hoverinfo: "text",
  };
}
