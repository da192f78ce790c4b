import { addressOf } from "./base.js";
import { el } from "./dom.js";
import { likelihood } from "./words.js";

const STATUSES = {
  queued: ["Waiting", "busy"],
  running: ["Running", "busy"],
  succeeded: ["Ready", "good"],
  failed: ["Failed", "bad"],
  cancelled: ["Cancelled", "quiet"],
  inquiry: ["Inquiry", "quiet"],
  quoted: ["Offered", "busy"],
  confirmed: ["Promised", "good"],
  finished: ["Finished", "quiet"],
  expired: ["Expired", "quiet"],
};

export const badge = (text, tone) => el(`span.badge.${tone}`, text);
export const statusBadge = (status) => badge(...(STATUSES[status] ?? [status, "quiet"]));

export const bar = (share, tone = "busy") =>
  el(`span.bar.${tone}`, el("span", { style: { width: `${Math.min(share, 1) * 100}%` } }));

/** The tone follows the figure as it is shown, so that two of "80%" never differ in colour. */
const toneOf = (probability) => (probability < 0.495 ? "bad" : probability < 0.795 ? "fair" : "good");

/** That all of many dates are met is unlikely by nature, and no cause for alarm. */
export const jointChance = (probability) => chance(probability, "busy");

export function chance(probability, tone = toneOf(probability)) {
  return el(`span.chance.${tone}`, bar(probability, tone), el("span", likelihood(probability)));
}

export const tile = (label, value, note, tone = "quiet") =>
  el(`div.tile.${tone}`, el("dt", label), el("dd.value", value), note && el("dd.muted", note));

export const tiles = (...all) => el("dl.tiles", all);
export const card = (title, ...content) => el("section.card.stack", el("h2", title), content);
export const notice = (tone, ...content) => el(`div.notice.${tone}`, content);

/** `keys` has the text for each kind of swatch. */
export const legend = (keys) =>
  el("p.legend", Object.entries(keys).map(([kind, text]) => el("span", el(`i.${kind}`), text)));

export const link = (path, ...content) => el("a", { href: addressOf(path) }, content);
export const when = (text) => el("span.when", text);
