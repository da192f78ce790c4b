import { plantPath, withQuery } from "../lib/addresses.js";
import { get } from "../lib/api.js";
import { now } from "../lib/clock.js";
import { $, el, fill } from "../lib/dom.js";
import { empty, show } from "../lib/states.js";
import { onClock } from "../lib/times.js";
import { link } from "../lib/widgets.js";

/** The plant that a page shows. It keeps its tabs up with the master data, whoever changes them. */
export class Plant extends EventTarget {
  /** @type {Promise<Api["Plant"]> | null} */
  #masterData = null;

  /** @param {Api["PlantSummary"]} summary */
  constructor(summary) {
    super();
    this.summary = summary;
    this.id = summary.id;
    this.path = plantPath(summary.id);
  }

  /** @param {Api["PlantSummary"]} summary */
  take(summary) {
    if (summary.version < this.summary.version) return;
    const isNew = summary.version > this.summary.version;
    this.summary = summary;
    if (!isNew) return;
    this.#masterData = null;
    this.dispatchEvent(new Event("version"));
  }

  /**
   * Shows `render` of the master data in `region`, now and after each change.
   * @param {HTMLElement} region
   * @param {(masterData: Api["Plant"]) => Content} render
   */
  follow(region, render) {
    const draw = () => show(region, () => this.#load().then(render));
    this.addEventListener("version", draw);
    draw();
  }

  /** What the plant's clock shows. */
  now() {
    return onClock(now(), this.summary.time_zone);
  }

  /**
   * @param {string} tab
   * @param {string} text
   */
  linkTo(tab, text) {
    return link(withQuery(this.path, { tab }), text);
  }

  /** @param {string} lack */
  notSetUp(lack) {
    return el("div.card", empty(lack, "Add them under ", this.linkTo("setup", "Set-up"), "."));
  }

  #load() {
    this.#masterData ??= get(this.path).then(suggestProducts, (error) => {
      this.#masterData = null;
      throw error;
    });
    return this.#masterData;
  }
}

/**
 * Fills the list from which every product input completes what is typed.
 * @param {Api["Plant"]} masterData
 */
function suggestProducts(masterData) {
  const options = masterData.products?.map(({ id }) => el("option", { value: id }));
  fill($("#products"), options);
  return masterData;
}
