// Labelled inputs that each keep one field of a draft current. A field that nobody touches stays
// as it was, so a form loses nothing that it cannot show.

import { button } from "./controls.js";
import { $, el, fill } from "./dom.js";

/** @typedef {Record<string, string | number | boolean | null | undefined>} Attributes */

/**
 * @param {string} label
 * @param {Attributes} attributes
 * @param {(value: string) => void} take
 * @returns {HTMLLabelElement}
 */
export function input(label, attributes, take) {
  const node = el("input", { autocomplete: "off", ...attributes });
  node.addEventListener("input", () => take(node.value));
  return el("label", label, node);
}

/**
 * @template {object} T
 * @param {string} label
 * @param {T} draft
 * @param {keyof T} key
 * @param {Attributes} [attributes]
 */
export const textInput = (label, draft, key, attributes) =>
  input(label, { value: `${draft[key] ?? ""}`, ...attributes }, (value) =>
    Reflect.set(draft, key, value.trim() || undefined),
  );

/**
 * @template {object} T
 * @param {string} label
 * @param {T} draft
 * @param {keyof T} key
 * @param {Attributes & {scale?: number}} [attributes] With a `scale` of 100, it shows per cent.
 */
export function numberInput(label, draft, key, { scale = 1, ...attributes } = {}) {
  const value = draft[key] == null ? null : tidy(Number(draft[key]) * scale);
  return input(label, { type: "number", min: 0, step: "any", value, ...attributes }, (typed) =>
    Reflect.set(draft, key, typed === "" ? undefined : Number(typed) / scale),
  );
}

/** @param {number} value */
const tidy = (value) => Number(value.toPrecision(10));

/**
 * @template {object} T
 * @param {string} label
 * @param {T} draft
 * @param {keyof T} key
 */
export const checkbox = (label, draft, key) =>
  tick(label, Boolean(draft[key]), (checked) => Reflect.set(draft, key, checked));

/**
 * @param {string} label
 * @param {boolean} checked
 * @param {(checked: boolean) => void} take
 * @returns {HTMLLabelElement}
 */
export function tick(label, checked, take) {
  const node = el("input", { type: "checkbox", checked });
  node.addEventListener("input", () => take(node.checked));
  return el("label.check", node, label);
}

/**
 * @template {object} T
 * @param {string} label
 * @param {T} draft
 * @param {keyof T} key
 * @param {string[][]} options Pairs of a value and its text. The value "" leaves the field out.
 * @returns {HTMLLabelElement}
 */
export function select(label, draft, key, options) {
  const option = (/** @type {string[]} */ [value, text]) =>
    el("option", { value, selected: value === (draft[key] ?? "") }, text);
  const node = el("select", { "aria-label": label }, options.map(option));
  node.addEventListener("input", () => Reflect.set(draft, key, node.value || undefined));
  return el("label", label, node);
}

/** @param {{id: string}[]} [parts] */
export const optionsOf = (parts = []) => parts.map(({ id }) => [id, id]);

/**
 * A day, and a time of day that may stay empty.
 * @template {object} T
 * @param {string} label
 * @param {T} draft
 * @param {keyof T} key
 */
export function dayAndTime(label, draft, key) {
  const written = `${draft[key] ?? ""}`;
  const parts = { day: written.slice(0, 10), time: written.slice(11, 16) };
  const take = (/** @type {"day" | "time"} */ name) => (/** @type {string} */ value) => {
    parts[name] = value;
    const { day, time } = parts;
    Reflect.set(draft, key, (day && time ? `${day}T${time}` : day) || undefined);
  };
  return el(
    "div.day-and-time",
    input(
      label,
      { type: "date", max: "9999-12-30", value: parts.day, required: true },
      take("day"),
    ),
    input("Time (optional)", { type: "time", value: parts.time }, take("time")),
  );
}

/** @param {Content[]} fields */
export const fieldRow = (...fields) => el("div.fields.compact", fields);

/**
 * A group of fields for each item of a list, with buttons that add and remove items. Each such
 * change is an `input` event too.
 * @template T
 * @param {T[]} items
 * @param {object} options
 * @param {string} options.noun
 * @param {string} options.add The label of the button that adds one.
 * @param {() => NoInfer<T>} options.blank
 * @param {(item: T) => Content} options.fields
 * @param {number} [options.least]
 * @param {boolean} [options.ordered] Whether items can be moved.
 * @returns {HTMLElement}
 */
export function itemList(items, { noun, add, blank, fields, least = 0, ordered = false }) {
  const node = el("div.stack.items");

  /** @param {() => unknown} edit */
  const changing = (edit) => () => {
    const before = items.length;
    edit();
    draw();
    if (items.length > before) $("fieldset:last-of-type :is(input, select)", node).focus();
    else if (items.length < before) node.lastElementChild.focus();
    node.dispatchEvent(new Event("input", { bubbles: true }));
  };

  /**
   * @param {T} item
   * @param {number} index
   */
  function group(item, index) {
    const about = `${noun} ${index + 1}`;
    const remove = changing(() => items.splice(index, 1));
    const raise = changing(() => items.splice(index - 1, 0, ...items.splice(index, 1)));
    const actions = el(
      "div.actions",
      ordered && index > 0 && button("Move up", raise, { kind: "plain", about }),
      items.length > least && button("Remove", remove, { kind: "plain", about }),
    );
    return el("fieldset", { "aria-label": about }, fields(item), actions);
  }

  const append = changing(() => items.push(blank()));
  const draw = () => fill(node, items.map(group), button(add, append, { kind: "plain" }));
  draw();
  return node;
}
