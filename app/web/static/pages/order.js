import { orderPath, pathParts, plantPath, quotePath, remembered, withQuery } from "../lib/addresses.js";
import { download, get, NO_WAIT, post } from "../lib/api.js";
import { addressOf } from "../lib/base.js";
import { actionButton, warningNotices } from "../lib/controls.js";
import { $, el, fill, setTitle } from "../lib/dom.js";
import { hasNoMargin, missesRequest } from "../lib/promises.js";
import { act, keepFresh, loading } from "../lib/states.js";
import { table } from "../lib/table.js";
import { day, deadline, moment } from "../lib/times.js";
import { card, link, notice, tile, tiles, when } from "../lib/widgets.js";
import { likelihood, number, sentence } from "../lib/words.js";
import { impactTable } from "../order/impact.js";
import { awaitedList } from "../order/materials.js";
import { Remedies } from "../order/remedies.js";
import { DATE_COLUMNS, orderStatus, presentChance, standingDate } from "../plant/dates.js";

const [, plantId, , ...idParts] = pathParts();
const id = idParts.join("/");
const path = orderPath(plantId, id);
const remedies = new Remedies(() => refresh());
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
    ...(order.lines.some((line) => line.quantity_from_stock)
      ? [{ title: "From stock", numeric: true, cell: (line) => number(line.quantity_from_stock) }]
      : []),
    ...DATE_COLUMNS,
  ];
  const lots = order.lines.flatMap((line) => [line, ...line.made_parts]);
  const reported = lots.flatMap((line) => line.progress.map((step) => ({ line, ...step })));
  const awaited = awaitedList(plantId, order.waits_for);
  const differs = order.status === "quoted" && order.quote && order.quote === remembered("checked");
  return [
    about(order),
    order.pending && loading("Working out the dates…"),
    order.error && notice("error", `It got no dates. ${sentence(order.error.detail)}`),
    order.needs_confirmation && newOffer(order),
    differs && notice("error", "This offer is worse than the answer that you saw. It is reserved, not promised."),
    warningNotices(order.warnings),
    standingDate(order) && headline(order),
    order.impact && card("What going first does to other orders", impactTable(plant, order.impact)),
    remedies.cardFor(plant, order),
    card("Lines", table(lineColumns, order.lines), awaited),
    reported.length > 0 && card("Reported from the floor", progress(reported)),
  ];
}

function about(order) {
  const date = standingDate(order);
  const why = date && withQuery(quotePath(date.quote), { milestone: date.milestone, order: id });
  return el(
    "p.muted",
    [orderStatus(order), order.customer && ` For ${order.customer}.`],
    ` Times are in ${plant.time_zone}. `,
    order.status === "quoted" && order.expires && `Holds until ${deadline(order.expires)}. `,
    order.promised_at && `Promised ${moment(order.promised_at)}`,
    order.promised_at && (order.promised_by ? ` by ${order.promised_by}. ` : ". "),
    why && link(why, "The quote of that day"),
  );
}

function newOffer({ quoted }) {
  const offer = `${deadline(quoted.due_date)}, ${likelihood(quoted.on_time_probability)} likely`;
  return notice("warning", `New offer: ${offer}. The promise stands until you confirm it.`);
}

function headline(order) {
  const { forecast, finished } = order;
  const date = standingDate(order);
  const stated = `${likelihood(date.on_time_probability)} when it was quoted`;
  const ships = `ships ${day(date.ship_date)}${date.arrival_date ? `, arrives ${day(date.arrival_date)}` : ""}`;
  const first = order.first_promised?.due_date;
  const wanted = order.requested_probability;
  const isMissed = missesRequest(order);
  const wantedNote = [isMissed && "missed", wanted != null && !hasNoMargin(order) && `${likelihood(wanted)} likely`];
  const isLate = finished && Date.parse(finished) > Date.parse(date.due_date);
  const tone = order.at_risk || isLate ? "bad" : "quiet";
  return tiles(
    tile(order.promised ? "Promised" : "Offered", deadline(date.due_date), ships),
    first && first !== date.due_date && tile("First promised", deadline(first), "it was moved"),
    order.requested &&
      tile("Requested", deadline(order.requested), wantedNote.filter(Boolean).join(": "), isMissed ? "bad" : "quiet"),
    finished && tile("Finished", moment(finished), isLate ? "late" : "on time", tone),
    forecast &&
      (hasNoMargin(order)
        ? tile("On time", "No margin", "only if nothing takes longer")
        : tile(isMissed ? "Our date holds" : "On time", likelihood(presentChance(order)), stated, tone)),
    forecast && tile("Likely finish", moment(forecast.p50), `90% sure by ${moment(forecast.p90)}`),
  );
}

function progress(steps) {
  const pieces = (step) => (step.quantity_done == null ? null : number(step.quantity_done));
  const columns = [
    { title: "Operation", cell: (step) => step.id },
    { title: "Line", cell: (step) => step.line.id },
    { title: "Resource", cell: (step) => step.resource },
    { title: "Started", cell: (step) => step.started && when(moment(step.started)) },
    { title: "Finished", cell: (step) => (step.paused ? "Paused" : step.finished && when(moment(step.finished))) },
    { title: "Pieces done", numeric: true, cell: pieces },
    { title: "Scrap", numeric: true, cell: (step) => step.quantity_scrapped && number(step.quantity_scrapped) },
  ];
  return table(columns, steps);
}

function actions(order) {
  const isOpen = ["quoted", "confirmed"].includes(order.status);
  const hasOffer = (order.status === "quoted" || order.needs_confirmation) && !order.pending;
  const date = standingDate(order);
  const sheet = addressOf(`${plantPath(plantId)}/confirmations/${encodeURIComponent(id)}`);
  const save = () => download(`${quotePath(date.quote)}/export`, { order: id });
  const question = `Cancel order ${id}? It gives up its place and its date.`;
  return [
    // Naming the quote keeps a newer offer than the one on the screen from being promised.
    hasOffer && action("button.primary", "Promise this date", "confirm", { quote: order.quote }),
    isOpen && date && el("a.button", { href: sheet }, order.promised ? "Print confirmation" : "Print offer"),
    date && actionButton("Export to Excel", $("#feedback"), save),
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
