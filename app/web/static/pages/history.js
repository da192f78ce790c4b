import { quotePath } from "../lib/addresses.js";
import { get } from "../lib/api.js";
import { $, el } from "../lib/dom.js";
import { setUpDownloads } from "../lib/files.js";
import { setUpFilters } from "../lib/filters.js";
import { MISSED, noMargin } from "../lib/promises.js";
import { empty, keepFresh } from "../lib/states.js";
import { pager, table } from "../lib/table.js";
import { deadline, moment, onClock, ownZone } from "../lib/times.js";
import { badge, jointChance, link, statusBadge, when } from "../lib/widgets.js";
import { duration, number, percent, sentence } from "../lib/words.js";
import { nameOf, tagsOf } from "../quote/names.js";

const PAGE_SIZE = 25;
const ofHeadline = (cell) => (quote) => quote.headline && cell(quote.headline);
const COLUMNS = [
  { title: "Quote", cell: nameAndTags },
  { title: "Status", cell: status },
  { title: "Made", cell: (quote) => when(moment(onClock(quote.created_at))) },
  { title: "Dates", numeric: true, cell: ofHeadline((h) => number(h.milestones)) },
  { title: "Last date", cell: ofHeadline((h) => when(deadline(h.last_due_date))) },
  { title: "All on time", cell: ofHeadline(allOnTime) },
  {
    title: "Budget",
    numeric: true,
    cell: ofHeadline((h) => duration(h.contingency_budget, h.time_unit)),
  },
];

let cursors = [];
const filters = setUpFilters($("#filters"), "created", () => turnTo([]));
const load = () => get("/quotes", { ...filters.query(), limit: PAGE_SIZE, cursor: cursors.at(-1) });
const refresh = keepFresh($("#quotes"), load, render);

function turnTo(trail) {
  cursors = trail;
  refresh({ afresh: true });
}

function render({ items, next_cursor: next }) {
  if (!items.length && !cursors.length) {
    return filters.areSet()
      ? empty("No quote matches these filters", "A reference or a tag must match in full.")
      : empty("No quotes yet", link("/", "Try the example, or drop a schedule"), ".");
  }
  const trail = cursors;
  return [
    table(COLUMNS, items),
    (next || trail.length > 0) &&
      pager(
        `Page ${trail.length + 1}`,
        ["Newer", trail.length > 0 && (() => turnTo(trail.slice(0, -1)))],
        ["Older", next && (() => turnTo([...trail, next]))],
      ),
    el("p.muted", `“Made” is on your clock (${ownZone}), and “Last date” on the plant's.`),
  ];
}

function allOnTime({ all_on_time_probability: probability, warnings }) {
  return probability === 1 && warnings?.includes("no_uncertainty") ? noMargin() : jointChance(probability);
}

function nameAndTags(quote) {
  return [
    link(quotePath(quote.id), nameOf(quote)),
    quote.requote_of && el("span.muted", " (quoted again)"),
    tagsOf(quote),
  ];
}

function status(quote) {
  return [
    quote.headline?.warnings?.includes(MISSED) ? badge("Misses a request", "bad") : statusBadge(quote.status),
    quote.status === "running" && quote.progress && ` ${percent(quote.progress.fraction)}`,
    quote.error && el("div.muted.cause", sentence(quote.error.detail)),
  ];
}

setUpDownloads("/quotes/export", $("#feedback"), filters.query);
