import { el, fill } from "../lib/dom.js";
import { act } from "../lib/states.js";
import { duration, likelihood } from "../lib/words.js";
import { requote } from "./requote.js";

export function budgetSlider(quote, choice) {
  const { budgets, time_unit: unit } = choice.tradeoff;
  if (budgets.length < 2) return el("p", "No other budget would give other dates.");
  const own = budgets.findIndex((point) => point.quoted);
  const slider = el("input", { type: "range", max: budgets.length - 1, value: own });
  slider.ariaLabel = "Contingency budget";
  const [reading, feedback] = [el("p"), el("div.feedback")];
  const store = () => requote(quote, choice.totals.contingency_budget, choice.milestone.id);
  const keep = el("button.primary", { onclick: () => act(keep, feedback, store) }, "Quote these dates");
  const caveat = el(
    "p.muted",
    "Ship dates, exports and the other tabs follow once you quote these dates. That makes a new ",
    "quote: it changes neither this one nor any order.",
  );
  const reset = el("button", "Reset");

  slider.addEventListener("input", () => choice.slideTo(slider.valueAsNumber));
  reset.addEventListener("click", () => {
    slider.value = own;
    slider.focus();
    choice.slideTo(own);
  });
  choice.follow(["budget"], () => {
    const point = budgets[slider.valueAsNumber];
    const budget = duration(point.contingency_budget, unit);
    const onTime = `${likelihood(point.mean_on_time_probability)} on time`;
    slider.ariaValueText = `${budget}, ${onTime}`;
    const state = choice.isPreview ? " · a preview" : " · as quoted";
    fill(reading, el("strong", budget), ` gives ${onTime}`, el("span.muted", state));
    keep.disabled = reset.disabled = caveat.hidden = !choice.isPreview;
  });

  const ends = el("div.ends.muted", el("span", "Later, safer"), el("span", "Earlier, riskier"));
  return [
    el("div.slider", slider, ends),
    el("div.heading", reading, el("div.actions", reset, keep)),
    caveat,
    feedback,
  ];
}
