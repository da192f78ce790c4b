import { pathParts, quotePath } from "../lib/addresses.js";
import { get } from "../lib/api.js";
import { warningNotices } from "../lib/controls.js";
import { $, fill, setTitle } from "../lib/dom.js";
import { remarks, setUpDownloads } from "../lib/files.js";
import { keepFresh } from "../lib/states.js";
import { setUpTabs } from "../lib/tabs.js";
import { moment, onClock } from "../lib/times.js";
import { link, notice } from "../lib/widgets.js";
import { counted, percent } from "../lib/words.js";
import { showComparison } from "../quote/comparison.js";
import { showDates } from "../quote/dates.js";
import { nameOf, tagsOf } from "../quote/names.js";
import { asItWas, chosenOrder, isOffer } from "../quote/origin.js";
import { showOutcomes } from "../quote/outcomes.js";
import { showPlan } from "../quote/plan.js";
import { isPending, withoutDates } from "../quote/progress.js";

const [, id] = pathParts();
let waitSeconds = 0;

keepFresh($("#state"), load, render, (quote) => (isPending(quote) ? 100 : null));
fill($("#remarks"), remarks(JSON.parse(sessionStorage.getItem(`duequote.remarks.${id}`)) ?? {}));

setUpDownloads(`${quotePath(id)}/export`, $("#feedback"), () => ({ order: chosenOrder() }));

async function load() {
  const quote = await get(quotePath(id), {}, { Prefer: `wait=${waitSeconds}` });
  waitSeconds = 0.5;
  return quote;
}

function render(quote) {
  const { result } = quote;
  setTitle(nameOf(quote));
  fill(
    $("#about"),
    result && `Starts ${moment(result.start)}. Times are in ${result.time_zone}. `,
    result && `Made ${moment(onClock(quote.created_at, result.time_zone))} `,
    result && `from ${counted(result.scenarios, "simulated run")}. `,
    quote.requote_of && link(quotePath(quote.requote_of), "The quote it came from"),
    tagsOf(quote),
  );
  if (!result) return withoutDates(quote);
  $("#result").hidden = $("#exports").hidden = false;
  setUpTabs({
    dates: () => showDates(quote),
    plan: () => showPlan(quote),
    methods: () => showComparison(quote),
    outcomes: () => showOutcomes(quote),
  });
  return [
    isOffer(quote) && asItWas(quote),
    result.optimization && notice("success", searchResult(result.optimization)),
    warningNotices(result.warnings, isOffer(quote)),
  ];
}

function searchResult({ risk_before: before, risk_after: after }) {
  if (before === null) return "The search found an order of work that keeps the promises in budget.";
  if (after >= before) return "The search found no better order of work than the one given.";
  const gain = percent((before - after) / Math.abs(before));
  return `The search found a better order of work: lead times and budget together are ${gain} less.`;
}
