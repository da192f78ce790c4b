import { quotePath } from "../lib/addresses.js";
import { get, NO_WAIT, post } from "../lib/api.js";
import { goTo } from "../lib/base.js";
import { actionButton } from "../lib/controls.js";
import { el } from "../lib/dom.js";

/**
 * Buttons that start a search for a better order of work from this quote's own.
 * @param {Api["Quote"]} quote
 */
export function searchButtons(quote) {
  const feedback = el("div.feedback");
  const buttons = [10, 60].map((seconds) =>
    actionButton(`Search ${seconds} s`, feedback, async () => {
      /** @type {Api["Requote"]} */
      const { contingency_budget, on_time_probability, robust } = await get(
        `${quotePath(quote.id)}/request`,
      );
      const json = { contingency_budget, on_time_probability, robust, optimize: { seconds } };
      const { id } = await post(`${quotePath(quote.id)}/requote`, { json, headers: NO_WAIT });
      goTo(quotePath(id));
    }),
  );
  const offer = "Another order of work may give earlier dates. A search makes a new quote.";
  return [el("div.actions", el("span", offer), buttons), feedback];
}
