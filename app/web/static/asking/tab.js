// Checks what is typed, as it is typed. Nothing is stored until a button is pressed.

import { post } from "../lib/api.js";
import { actionButton, button, placing } from "../lib/controls.js";
import { $, el, fill } from "../lib/dom.js";
import { checkbox, fieldRow, itemList, numberInput, textInput } from "../lib/inputs.js";
import { empty, show } from "../lib/states.js";
import { number } from "../lib/words.js";
import { lineRow, placeInOrder, wantedInput } from "./lines.js";
import { madeUpNumber, takeOrder } from "./taking.js";
import { isNo, piecesInTime, verdict } from "./verdict.js";

/** @import { Plant } from "../plant/context.js" */

// Long enough not to check each digit of a quantity.
const TYPING_MS = 350;

/** @param {Plant} plant */
export function showAsking(plant) {
  const desk = new Desk(plant);
  plant.follow($("#asking"), ({ products = [] }) => {
    desk.products = products.map(({ id }) => id);
    return products.length ? desk.node : plant.notSetUp("This plant has no products yet");
  });
}

class Desk {
  /** @type {string[]} */
  products = [];
  /** @type {Api["OrderToCheck"]} What the dates depend on. */
  #order = { lines: [{}] };
  /** @type {{id?: string, customer?: string}} */
  #names = {};
  #stock = { isUsed: false };
  #timer = 0;
  /** Kept, so that trying again after a lost answer makes no second order. */
  #madeUp = "";
  #plant;
  /** @type {HTMLFormElement} */
  #form = el("form.stack");
  #answer = el("div.stack");

  /** @param {Plant} plant */
  constructor(plant) {
    this.#plant = plant;
    const names = fieldRow(
      textInput("Customer", this.#names, "customer"),
      textInput("Order number", this.#names, "id", { maxlength: 200, placeholder: "Automatic" }),
    );
    const live = { "aria-label": "Our answer", "aria-live": "polite" };
    this.node = el(
      "div.columns.form-first",
      el("section.card.stack", el("h2", "What does the customer want?"), this.#form, names),
      el("section.card.stack", live, el("h2", "Our answer"), this.#answer),
    );
    this.#form.addEventListener("input", () => this.#checkSoon());
    this.#form.addEventListener("submit", (event) => event.preventDefault());
    addEventListener("pageshow", () => {
      this.#madeUp = ""; // Back from an order's page, the next one is another order.
      this.#check();
    });
    this.#drawForm();
    this.#check();
  }

  #drawForm() {
    const order = this.#order;
    const add = "Add a product";
    fill(
      this.#form,
      itemList(order.lines, { noun: "Line", add, blank: () => ({}), fields: lineRow, least: 1 }),
      fieldRow(
        wantedInput(order),
        numberInput("Days in transit", order, "transit_days", { step: 1, placeholder: 0 }),
      ),
      checkbox("Take from stock what is there", this.#stock, "isUsed"),
      checkbox("Rush: go ahead of other orders", order, "rush"),
    );
  }

  #checkSoon() {
    // The answer on the screen is no longer the answer to what is typed.
    this.#answer.inert = true;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#check(), TYPING_MS);
  }

  async #check() {
    const timer = this.#timer;
    await show(this.#answer, () => this.#ask(), "Working it out…");
    if (timer === this.#timer) this.#answer.inert = false;
  }

  async #ask() {
    const lines = this.#order.lines.map((line) => ({
      ...line,
      product: this.#known(line.product ?? ""),
      from_stock: this.#stock.isUsed,
    }));
    if (!this.#form.checkValidity() || lines.some((line) => !line.product || !line.quantity)) {
      const advice = "The answer comes as you type. Trying reserves nothing and stores nothing.";
      return empty("Type a product and a quantity", advice);
    }
    const unknown = lines.find(({ product }) => !this.products.includes(product));
    if (unknown)
      return empty(`No product is called “${unknown.product}”`, "Choose one from the list.");
    const json = { ...this.#order, lines };
    /** @type {Api["Check"]} */
    const check = await post(`${this.#plant.path}/check`, { json }).catch(placing(placeInOrder));
    const [headline, figures, ...details] = verdict(this.#plant, check);
    return [headline, figures, this.#buttons(json, check), details];
  }

  /**
   * The product that was meant, whatever its case.
   * @param {string} typed
   */
  #known(typed) {
    const like = this.products.filter((id) => id.toLowerCase() === typed.toLowerCase());
    return like.length === 1 ? like[0] : typed;
  }

  /**
   * @param {Api["OrderToCheck"]} json
   * @param {Api["Check"]} check
   */
  #buttons(json, check) {
    const feedback = el("div.feedback");
    const take = (/** @type {boolean} */ toPromise) => async () => {
      this.#madeUp ||= madeUpNumber(this.#plant);
      const order = { ...json, ...this.#names, id: this.#names.id ?? this.#madeUp };
      // A second click, on either button, would make a second order.
      actions.inert = true;
      await takeOrder(this.#plant, order, check, toPromise).catch((error) => {
        actions.inert = false;
        throw error;
      });
    };
    const actions = el(
      "div.actions",
      actionButton("Promise this date", feedback, take(true), { kind: "primary" }),
      actionButton("Reserve for 24 hours", feedback, take(false)),
      this.#splitButton(check),
    );
    return [actions, feedback];
  }

  /** @param {Api["Check"]} check */
  #splitButton(check) {
    const [line, ...others] = check.lines;
    const first = piecesInTime(line);
    if (others.length || !isNo(check) || !first || first >= line.quantity) return null;
    return button(`Try ${number(first)} in time, the rest later`, () => {
      const part = (/** @type {number} */ quantity) => ({ product: line.product, quantity });
      this.#order.lines = [part(first), part(line.quantity - first)];
      this.#drawForm();
      this.#checkSoon();
    });
  }
}
