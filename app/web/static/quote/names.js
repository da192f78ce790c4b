import { withQuery } from "../lib/addresses.js";
import { addressOf } from "../lib/base.js";
import { el } from "../lib/dom.js";

export const nameOf = (quote) => quote.reference ?? `Quote ${quote.id.slice(-6)}`;

export const tagsOf = (quote) =>
  quote.tags.map((tag) => el("a.tag", { href: withQuery(addressOf("/quotes"), { tag }) }, tag));
