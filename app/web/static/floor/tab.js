// What to run next, resource by resource.

import { orderPath, remember, remembered } from "../lib/addresses.js";
import { get } from "../lib/api.js";
import { actionButton, button, success } from "../lib/controls.js";
import { $, el, fill } from "../lib/dom.js";
import { optionsOf, select } from "../lib/inputs.js";
import { keepFresh } from "../lib/states.js";
import { moment } from "../lib/times.js";
import { card, link, notice } from "../lib/widgets.js";
import { itemsOf, placeCard } from "./places.js";
import { report, reportText, withdraw } from "./reports.js";

/** @import { Plant } from "../plant/context.js" */
/** @import { Event } from "./reports.js" */

const REFRESH_MS = 15_000; // Each look plays the floor through anew.
const ITEMS_OF_EACH = 5;
const ITEMS_OF_ONE = 30;
const LATEST_REPORTS = 5;

export class Floor {
  #view = { resource: remembered("resource") ?? undefined };
  #more = 0;
  #feedback = $("#floor-feedback");
  #refresh;

  /** @param {Plant} plant */
  constructor(plant) {
    this.plant = plant;
    plant.follow($("#floor-controls"), ({ resources }) => {
      const options = [["", "All"], ...optionsOf(resources)];
      const chooser = select("Resource", this.#view, "resource", options);
      chooser.addEventListener("input", () => this.#turnTo(this.#view.resource));
      return [chooser, button("Print", () => print())];
    });
    const render = this.#render.bind(this);
    this.#refresh = keepFresh($("#work-list"), this.#load.bind(this), render, () => REFRESH_MS);
    $("#work-tab").addEventListener("click", () => this.#refresh());
    addEventListener("beforeprint", () =>
      fill($("#printed"), `Work list of ${moment(plant.now())}`),
    );
  }

  /**
   * Reports it, and offers to take it back.
   * @param {Event} event
   */
  async report(event) {
    const made = await report(this.plant, event);
    await this.#refresh();
    const undo = actionButton("Undo", this.#feedback, () => this.#undo(made));
    fill(this.#feedback, success(el("span", `${reportText(made)}.`), undo));
  }

  /**
   * A button that reports at once.
   * @param {string} label
   * @param {Event} event
   * @param {Parameters<typeof button>[2]} options
   */
  button(label, event, options) {
    const work = () => this.report(event).then(() => [...this.#feedback.children]);
    return actionButton(label, this.#feedback, work, options);
  }

  /** @param {string} resource */
  showMore(resource) {
    $("#floor-controls select").value = resource;
    this.#turnTo(resource, this.#view.resource ? this.#more + ITEMS_OF_ONE : 0);
  }

  /** @param {string | undefined} resource */
  #turnTo(resource, more = 0) {
    this.#view.resource = resource;
    this.#more = more;
    remember({ resource });
    this.#refresh();
  }

  /** @param {Api["Report"]} made */
  async #undo(made) {
    await withdraw(this.plant, made);
    await this.#refresh();
    return success(`Taken back: ${reportText(made)}.`);
  }

  async #load() {
    const [{ resource }, { path }] = [this.#view, this.plant];
    const limit = resource ? ITEMS_OF_ONE + this.#more : ITEMS_OF_EACH;
    /** @type {[Api["WorkList"], Api["ReportPage"]]} */
    const [{ resources, items, left_out }, reports] = await Promise.all([
      get(`${path}/work-list`, { resource, limit }),
      get(`${path}/reports`, { resource, withdrawn: false, limit: LATEST_REPORTS }),
    ]);
    // What only the clock changes would redraw the buttons under a finger.
    const steady = items.map((item) => ({ ...item, expected_start: null }));
    return { resources, items: steady, leftOut: left_out, reports: reports.items };
  }

  /** @param {{resources: Api["WorkPlace"][], items: Api["WorkItem"][], leftOut: string[], reports: Api["ListedReport"][]}} floor */
  #render({ resources, items, leftOut, reports }) {
    if (!resources.length && !items.length)
      return this.plant.notSetUp("This plant has no resources yet");
    const on = (/** @type {string | null} */ name) =>
      items.filter((item) => item.resource === name);
    const entry = (/** @type {Api["ListedReport"]} */ made) =>
      el(
        "li",
        el("div", reportText(made), el("div.muted", moment(made.at))),
        actionButton("Undo", this.#feedback, () => this.#undo(made), { about: reportText(made) }),
      );
    const latest = [el("h2", "Latest reports"), el("ul.entries", reports.map(entry))];
    const unplanned = (/** @type {string} */ id) => [
      link(orderPath(this.plant.id, id), id),
      " has work that cannot be planned, and is not listed here.",
    ];
    return [
      leftOut.map((id) => notice("warning", el("span", unplanned(id)))),
      resources.map((place) => placeCard(this, place, on(place.resource))),
      on(null).length > 0 && card("Work that needs no resource", itemsOf(this, on(null))),
      reports.length > 0 && el("section.card.stack.on-screen", latest),
    ];
  }
}
