// The API writes a plant's times on the plant's clock, and they are shown as written: the
// browser's own zone never shifts them. Only offsets from a start have to be put on that clock.

export const UNIT_MS = { minutes: 60e3, hours: 3600e3, days: 86400e3 };
export const ownZone = Intl.DateTimeFormat().resolvedOptions().timeZone;

const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const clocks = new Map();

const midnightOf = (iso) => new Date(`${iso.slice(0, 10)}T00:00Z`);

export const weekday = (iso) => WEEKDAYS[midnightOf(iso).getUTCDay()];
export const dayAndMonth = (iso) => `${Number(iso.slice(8, 10))} ${MONTHS[iso.slice(5, 7) - 1]}`;
export const day = (iso) => `${weekday(iso)} ${dayAndMonth(iso)} ${iso.slice(0, 4)}`;
export const moment = (iso) => `${day(iso)}, ${iso.slice(11, 16)}`;

/** A date that was given without a time stays so. "Saturday 00:00" would be read as a day more. */
export function deadline(iso) {
  if (iso.slice(11, 19) === "23:59:59") return day(iso);
  if (iso.slice(11, 19) !== "00:00:00") return moment(iso);
  return `${day(new Date(midnightOf(iso) - 1).toISOString())}, 24:00`;
}

/** What the clock of `zone` shows at an instant, in ISO 8601 without an offset. */
export function onClock(instant, zone = ownZone) {
  if (!clocks.has(zone)) {
    const style = { timeZone: zone, dateStyle: "short", timeStyle: "medium", hourCycle: "h23" };
    clocks.set(zone, new Intl.DateTimeFormat("en-GB", style));
  }
  const parts = clocks.get(zone).formatToParts(new Date(instant));
  const at = Object.fromEntries(parts.map(({ type, value }) => [type, value]));
  return `${at.year}-${at.month}-${at.day}T${at.hour}:${at.minute}:${at.second}`;
}

/** A function from time units after a result's start to the time on its clock. */
export function clockOf(result) {
  const start = Date.parse(result.start);
  const seconds = UNIT_MS[result.time_unit] / 1000;
  return (offset) => onClock(start + Math.round(offset * seconds) * 1000, result.time_zone);
}

/** The instant at which a date, or a later one, begins in the browser's zone. */
export function beginningOf(date, daysLater = 0) {
  const instant = new Date(`${date}T00:00`);
  instant.setDate(instant.getDate() + daysLater);
  return instant.toISOString();
}

/** The time on the clock, without its offset: Plotly knows no zones. */
export const wallTime = (iso) => iso.slice(0, 19);
