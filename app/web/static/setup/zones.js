import { $, el, fill } from "../lib/dom.js";

/** Fills the list from which a time zone input completes what is typed. */
export function suggestZones() {
  const options = Intl.supportedValuesOf("timeZone").map((value) => el("option", { value }));
  fill($("#zones"), options);
}
