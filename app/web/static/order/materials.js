import { orderPath } from "../lib/addresses.js";
import { el } from "../lib/dom.js";
import { day } from "../lib/times.js";
import { link } from "../lib/widgets.js";
import { number } from "../lib/words.js";

/**
 * What an order needs that is not there yet, if anything.
 * @param {string} plant
 * @param {Api["Awaited"][]} awaited
 */
export function awaitedList(plant, awaited) {
  /** @param {Api["Awaited"]} each */
  function source({ kind, receipt, supplier, order, line }) {
    if (kind === "purchase") return "still to be bought";
    if (kind === "part") return "to be made for it";
    if (kind === "receipt") return `receipt ${receipt}${supplier ? ` from ${supplier}` : ""}`;
    return [`line ${line}`, order && [" of ", link(orderPath(plant, order), order)]];
  }
  const items = awaited.map((each) =>
    el(
      "li",
      each.quantity !== null && `${number(each.quantity)} × `,
      each.product && `${each.product}, `,
      source(each),
      `, expected ${day(each.expected)}`,
    ),
  );
  return items.length > 0 && el("div", el("h3", "It waits for"), el("ul", items));
}
