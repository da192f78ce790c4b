// A quote that has no dates: not yet, or not ever.

import { quotePath } from "../lib/addresses.js";
import { post } from "../lib/api.js";
import { $, el, fill } from "../lib/dom.js";
import { act, empty } from "../lib/states.js";
import { card, link } from "../lib/widgets.js";
import { number, percent, rounded, sentence } from "../lib/words.js";
import { requote } from "./requote.js";

let pending;

export const isPending = (quote) => ["queued", "running"].includes(quote.status);

export function withoutDates(quote) {
  if (isPending(quote)) return underWay(quote);
  const again = link("/", "Make a new quote");
  if (quote.status === "cancelled") return el("div.card", empty("This quote was cancelled", again));
  const least = quote.error.minimum_budget;
  const enough = least && Number((least * 1.05).toPrecision(3));
  return card(
    "No dates could be given",
    el("p.notice.error", { role: "alert" }, sentence(quote.error.detail)),
    enough && button(`Quote with a budget of ${number(enough)}`, () => requote(quote, enough)),
    el("p", again),
  );
}

function button(label, work) {
  return el("button", { onclick: (event) => act(event.target, $("#feedback"), work) }, label);
}

/** Updated in place, so that the button does not vanish under a click. */
function underWay({ id, status, progress }) {
  pending ??= card(
    "",
    el("progress", { "aria-label": "Progress" }),
    el("p.muted"),
    button("Cancel this quote", async () => void (await post(`${quotePath(id)}/cancel`))),
  );
  const stage = status === "queued" ? "Waiting for its turn" : "Simulating the shop";
  fill($("h2", pending), progress ? "Searching for a better order of work" : stage);
  if (progress) $("progress", pending).value = progress.fraction;
  fill(
    $("p", pending),
    progress && `${percent(progress.fraction)} done. `,
    progress?.best_risk != null &&
      `Best risk so far (lead times plus budget): ${rounded(progress.best_risk)}. `,
    "You can leave this page: the quote will be in the history.",
  );
  return pending;
}
