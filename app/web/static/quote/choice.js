import { remember, remembered } from "../lib/addresses.js";

/** The milestone and the budget that the planner is looking at. */
export class Choice extends EventTarget {
  #curves = new Map();
  #step = null;
  tradeoff = null;

  constructor(result) {
    super();
    this.result = result;
    const named = result.milestones.find(({ id }) => id === remembered("milestone"));
    this.milestone = named ?? result.milestones[0];
  }

  /** Calls `draw` now, and whenever one of `changes` happens. */
  follow(changes, draw) {
    for (const change of changes) this.addEventListener(change, draw);
    draw();
  }

  select(milestone) {
    this.milestone = milestone;
    remember({ milestone: milestone.id });
    this.dispatchEvent(new Event("milestone"));
  }

  setTradeoff(tradeoff) {
    this.tradeoff = tradeoff;
    this.#curves = new Map(tradeoff.milestones.map((each) => [each.id, each]));
  }

  /** `step` is an index of the trade-off's budgets. */
  slideTo(step) {
    this.#step = this.tradeoff.budgets[step].quoted ? null : step;
    this.dispatchEvent(new Event("budget"));
  }

  get isPreview() {
    return this.#step !== null;
  }

  get totals() {
    return this.isPreview ? this.tradeoff.budgets[this.#step] : this.result;
  }

  curvesOf(milestone) {
    return this.#curves.get(milestone.id);
  }

  /** Its due date, on-time probability and contingency under the chosen budget. */
  dateOf(milestone) {
    return this.isPreview ? this.curvesOf(milestone).curve[this.#step] : milestone;
  }
}
