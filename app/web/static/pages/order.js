import { orderPath, pathParts, plantPath, quotePath, withQuery } from "../lib/addresses.js";
import { get, NO_WAIT, post } from "../lib/api.js";
import { addressOf } from "../lib/base.js";
import { $, el, fill, setTitle } from "../lib/dom.js";
import { act, keepFresh, loading } from "../lib/states.js";
import { table } from "../lib/table.js";
import { day, deadline, moment } from "../lib/times.js";
import { badge, card, chance, link, notice, tile, tiles, when } from "../lib/widgets.js";
import { duration, number, percent, sentence } from "../lib/words.js";
import { DATE_COLUMNS, orderStatus, presentChance, standingDate } from "../plant/dates.js";

const [, plantId, , ...idParts] = pathParts();
const id = idParts.join("/");
const path = orderPath(plantId, id);
let plant;

setTitle(`Order ${id}`);
Object.assign($("#back"), { href: addressOf(plantPath(plantId)), textContent: plantId });
const refresh = keepFresh($("#order"), load, render, (order) => (order.pending ? 500 : 5000));

async function load() {
  plant ??= await get(`${plantPath(plantId)}/summary`);
  return get(path);
}

function render(order) {
  fill($("#actions"), actions(order));
  const lineColumns = [
    { title: "Line", cell: (line) => line.id },
    { title: "Product", cell: (line) => line.product },
    { title: "Quantity", numeric: true, cell: (line) => number(line.quantity) },
    ...DATE_COLUMNS,
  ];
  const reported = order.lines.flatMap((line) => line.progress.map((step) => ({ line, ...step })));
  return [
    about(order),
    order.pending && loading("Working out the dates…"),
    order.error && notice("error", `It got no dates. ${sentence(order.error.detail)}`),
    order.needs_confirmation && newOffer(order),
    order.warnings.map((warning) => notice("warning", sentence(warning.detail))),
    standingDate(order) && headline(order),
    order.impact && card("What going first does to other orders", impact(order.impact)),
    card("Lines", table(lineColumns, order.lines)),
    reported.length > 0 && card("Reported from the floor", progress(reported)),
  ];
}

function about(order) {
  const date = standingDate(order);
  const why = date && withQuery(quotePath(date.quote), { milestone: date.milestone });
  return el(
    "p.muted",
    [orderStatus(order), ` Times are in ${plant.time_zone}. `],
    order.status === "quoted" && order.expires && `Holds until ${deadline(order.expires)}. `,
    order.promised_at && `Promised ${moment(order.promised_at)}`,
    order.promised_at && (order.promised_by ? ` by ${order.promised_by}. ` : ". "),
    why && link(why, "Why this date?"),
  );
}

function newOffer({ quoted }) {
  const offer = `${deadline(quoted.due_date)}, ${percent(quoted.on_time_probability)} likely`;
  return notice("warning", `New offer: ${offer}. The promise stands until you confirm it.`);
}

function headline(order) {
  const { forecast, finished } = order;
  const date = standingDate(order);
  const stated = `${percent(date.on_time_probability)} when it was quoted`;
  const isLate = finished && Date.parse(finished) > Date.parse(date.due_date);
  const tone = order.at_risk || isLate ? "bad" : "quiet";
  return tiles(
    tile(order.promised ? "Promised" : "Offered", deadline(date.due_date), `ships ${day(date.ship_date)}`),
    finished && tile("Finished", moment(finished), isLate ? "late" : "on time", tone),
    forecast && tile("On time", percent(presentChance(order)), stated, tone),
    forecast && tile("Likely finish", moment(forecast.p50), `90% sure by ${moment(forecast.p90)}`),
  );
}

function impact(harmed) {
  if (!harmed.length) return el("p", "No other date becomes noticeably less likely.");
  const name = (other) => link(orderPath(plantId, other.order), other.order);
  const columns = [
    { title: "Order", cell: (other) => [name(other), " ", other.at_risk && badge("At risk after", "bad")] },
    { title: "Its date", cell: (other) => when(deadline(other.due_date)) },
    { title: "On time before", cell: (other) => chance(other.on_time_probability_before) },
    { title: "On time after", cell: (other) => chance(other.on_time_probability_after) },
    { title: "Delay", numeric: true, cell: (other) => duration(other.delay, plant.time_unit) },
  ];
  return table(columns, harmed);
}

function progress(steps) {
  const pieces = (step) => (step.quantity_done == null ? null : number(step.quantity_done));
  const columns = [
    { title: "Operation", cell: (step) => step.id },
    { title: "Line", cell: (step) => step.line.id },
    { title: "Resource", cell: (step) => step.resource },
    { title: "Started", cell: (step) => step.started && when(moment(step.started)) },
    { title: "Finished", cell: (step) => step.finished && when(moment(step.finished)) },
    { title: "Pieces done", numeric: true, cell: pieces },
  ];
  return table(columns, steps);
}

function actions(order) {
  const isOpen = ["quoted", "confirmed"].includes(order.status);
  const hasOffer = (order.status === "quoted" || order.needs_confirmation) && !order.pending;
  const question = `Cancel order ${id}? It gives up its place and its date.`;
  return [
    // Naming the quote keeps a newer offer than the one on the screen from being promised.
    hasOffer && action("button.primary", "Promise this date", "confirm", { quote: order.quote }),
    order.status !== "finished" && action("button", "Quote again", "requote"),
    isOpen && action("button.danger", "Cancel order", "cancel", {}, question),
  ];
}

function action(kind, label, verb, query, question) {
  async function work() {
    if (question && !confirm(question)) return;
    await post(`${path}/${verb}`, { query, headers: NO_WAIT }).finally(refresh);
  }
  return el(kind, { onclick: () => act($("#actions"), $("#feedback"), work) }, label);
}
