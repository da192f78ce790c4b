// Numbers as a planner would say them.

const SHORT_UNITS = { minutes: "min", hours: "h", days: "d" };
const NO_BREAK = "\u00a0";

export const NOTHING = "–";
/** Puts "Press 2" before "Press 10". */
export const collator = new Intl.Collator("en", { numeric: true });

const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const tenths = new Intl.NumberFormat("en", { maximumFractionDigits: 1 });
const small = new Intl.NumberFormat("en", { maximumSignificantDigits: 2 });
const exact = new Intl.NumberFormat("en", { maximumFractionDigits: 6 });

export function rounded(value) {
  const size = Math.abs(value);
  return size < 5e-4 ? "0" : (size < 1 ? small : size < 100 ? tenths : whole).format(value);
}

export const number = (value) => exact.format(value);
export const duration = (value, unit) => `${rounded(value)}${NO_BREAK}${SHORT_UNITS[unit]}`;
export const hours = (value) => duration(value, "hours");
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

/** Never rounds a risk, or a chance, away. */
export function percent(share) {
  if (share > 0.999 && share < 1) return ">99.9%";
  if (share > 0 && share < 0.01) return "<1%";
  return `${(share > 0.99 ? tenths : whole).format(share * 100)}%`;
}

/** A simulation in which nothing was late shows no certainty. */
export const likelihood = (probability) => (probability > 0.995 ? ">99%" : percent(probability));

export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** The API's messages are phrases. */
export const sentence = (text) => capitalised(text) + (/[.?]$/.test(text) ? "" : ".");
