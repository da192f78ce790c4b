import { quotePath } from "../lib/addresses.js";
import { post } from "../lib/api.js";
import { warningNotices } from "../lib/controls.js";
import { $, el, fill } from "../lib/dom.js";
import { onSubmit } from "../lib/states.js";
import { LongTable } from "../lib/table.js";
import { deadline } from "../lib/times.js";
import { badge, when } from "../lib/widgets.js";
import { duration, number } from "../lib/words.js";

export function showOutcomes(quote) {
  const { milestones } = quote.result;
  const tally = el("p", { role: "status" });
  const rows = new Map();
  let outcomes;

  function take(latest) {
    outcomes = new Map(latest.outcomes.map((outcome) => [outcome.milestone, outcome]));
    const met = latest.outcomes.filter((outcome) => outcome.on_time).length;
    const entered = `${number(outcomes.size)} of ${number(milestones.length)} entered`;
    fill(tally, outcomes.size ? `${entered}, ${number(met)} on time.` : "None entered yet.");
  }

  /** A row's nodes are made once, so that what is typed in it outlives paging and sorting. */
  function row({ id }) {
    if (rows.has(id)) return rows.get(id);
    const value = outcomes.get(id)?.finished.slice(0, 16);
    const input = el("input", { type: "datetime-local", name: "finished", required: true, value });
    input.ariaLabel = `${id} was finished at`;
    const save = el("button", { "aria-label": `Save the finish of ${id}` }, "Save");
    const form = el("form.stack", el("div.inline", input, save), el("div.feedback"));
    const result = el("span", verdict(outcomes.get(id)));
    input.addEventListener("input", () => fill(result, badge("Not saved", "fair")));
    onSubmit(form, async ({ finished }) => {
      const answer = await post(`${quotePath(quote.id)}/outcomes`, { json: [{ milestone: id, finished }] });
      take(answer);
      fill(result, verdict(outcomes.get(id)));
      return warningNotices(answer.warnings);
    });
    return rows.set(id, { form, result }).get(id);
  }

  const columns = [
    { title: "Order", cell: (m) => m.id, sortBy: (m) => m.id },
    { title: "Due", cell: (m) => when(deadline(m.due_date)), sortBy: (m) => m.due },
    { title: "Finished", cell: (m) => row(m).form },
    { title: "Result", cell: (m) => row(m).result, sortBy: (m) => outcomes.get(m.id)?.lateness_hours },
  ];
  take(quote);
  const list = new LongTable(columns, { search: "Find an order", text: (m) => m.id });
  fill($("#outcome-list"), tally, list.show(milestones));
}

function verdict(outcome) {
  if (!outcome) return badge("Open", "quiet");
  if (outcome.on_time) return badge("On time", "good");
  const hours = outcome.lateness_hours;
  const lateness = hours < 1 ? duration(hours * 60, "minutes") : duration(hours, "hours");
  return badge(`${lateness} late`, "bad");
}
