// Working hours: shifts, holidays, shutdowns and overtime.

import { el } from "../lib/dom.js";
import { dayAndTime, fieldRow, input, itemList, textInput, tick } from "../lib/inputs.js";
import { capitalised, counted } from "../lib/words.js";

/** @import { Kind } from "./parts.js" */

/** @type {Api["Shift"]["days"]} */
const WEEK = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

/** @returns {Api["Shift"]} */
const dayShift = () => ({ days: WEEK.slice(0, 5), from: "08:00", to: "16:00" });

/** @type {Kind<Api["Calendar"]>} */
export const CALENDARS = {
  list: "calendars",
  noun: "calendar",
  title: "Shifts and holidays",
  whenEmpty: "No calendar yet, so all machines work round the clock.",
  blank: () => ({ id: "", shifts: [dayShift()] }),
  facts: {
    Shifts: ({ shifts }) => shifts.map(shiftText).join("; "),
    Exceptions: (calendar) =>
      [
        calendar.public_holidays && `public holidays of ${calendar.public_holidays}`,
        calendar.holidays?.length && counted(calendar.holidays.length, "holiday"),
        calendar.closed?.length && counted(calendar.closed.length, "shutdown"),
        calendar.overtime?.length && `${counted(calendar.overtime.length, "period")} of overtime`,
      ]
        .filter(Boolean)
        .join(", "),
  },
  fields(calendar) {
    calendar.closed ??= [];
    calendar.overtime ??= [];
    const region = { placeholder: "DE-BY, US, FR…" };
    return [
      el("h3", "Shifts"),
      itemList(calendar.shifts, {
        noun: "Shift",
        add: "Add a shift",
        blank: dayShift,
        fields: shift,
      }),
      el("h3", "Holidays"),
      fieldRow(textInput("Public holidays of", calendar, "public_holidays", region)),
      holidays(calendar),
      el("h3", "Shutdowns and overtime"),
      periods(calendar.closed, "Shutdown", "Add a shutdown"),
      periods(calendar.overtime, "Overtime", "Add overtime"),
      calendar.time_zone && el("p.muted", `This calendar's times are in ${calendar.time_zone}.`),
    ];
  },
};

/** @param {Api["Shift"]} shift */
function shiftText({ days, from, to }) {
  const listed = WEEK.filter((day) => days.includes(day));
  const names = listed.map(capitalised);
  const isRun = names.length > 2 && WEEK.join().includes(listed.join());
  return `${isRun ? `${names[0]}–${names.at(-1)}` : names.join(", ")} ${from}–${to}`;
}

/** @param {Api["Shift"]} draft */
function shift(draft) {
  const days = WEEK.map((day) =>
    tick(capitalised(day), draft.days.includes(day), (isOn) => {
      draft.days = WEEK.filter((each) => (each === day ? isOn : draft.days.includes(each)));
    }),
  );
  // A time input knows no 24:00. As the end of a shift, 00:00 means the same.
  const time = (/** @type {string} */ label, /** @type {"from" | "to"} */ key) => {
    const value = draft[key].replace(/^\d:/, "0$&").replace(/^24/, "00");
    return textInput(label, draft, key, { type: "time", required: true, value });
  };
  return [el("div.actions.days", days), fieldRow(time("From", "from"), time("To", "to"))];
}

/** @param {Api["Calendar"]} calendar */
function holidays(calendar) {
  const days = (calendar.holidays ?? []).map((day) => ({ day }));
  const list = itemList(days, {
    noun: "Holiday",
    add: "Add a holiday",
    blank: () => ({ day: "" }),
    fields: (entry) =>
      input("Holiday", { type: "date", required: true, value: entry.day }, (day) => {
        entry.day = day;
      }),
  });
  list.classList.add("short");
  list.addEventListener("input", () => {
    calendar.holidays = days.map(({ day }) => day);
  });
  return list;
}

/**
 * @param {Api["Period"][]} list
 * @param {string} noun
 * @param {string} add
 */
const periods = (list, noun, add) =>
  itemList(list, {
    noun,
    add,
    blank: () => ({ from: "", to: "" }),
    fields: (period) =>
      fieldRow(dayAndTime(`${noun} from`, period, "from"), dayAndTime("Until", period, "to")),
  });
