// Buttons, dialogs and messages that say what became of a click.

import { ApiError } from "./api.js";
import { el } from "./dom.js";
import { remarks } from "./files.js";
import { MISSED } from "./promises.js";
import { act, onSubmit } from "./states.js";
import { notice } from "./widgets.js";
import { sentence } from "./words.js";

/**
 * @param {string} label
 * @param {() => unknown} onclick
 * @param {{kind?: "primary" | "plain" | "danger", about?: string}} [options] `about` tells it
 *   from others of the same label, for a screen reader and for keeping the focus.
 * @returns {HTMLButtonElement}
 */
export function button(label, onclick, { kind, about } = {}) {
  const name = about && `${label}: ${about}`;
  const attributes = { type: "button", class: kind, onclick, "aria-label": name, "data-key": name };
  return el("button", attributes, label);
}

/**
 * A button that calls the service, and shows the answer or the failure in `feedback`.
 * @param {string} label
 * @param {HTMLElement} feedback
 * @param {() => Promise<unknown>} work
 * @param {Parameters<typeof button>[2]} [options]
 */
export function actionButton(label, feedback, work, options) {
  /** @type {HTMLButtonElement} */
  const node = button(label, () => act(node, feedback, work), options);
  return node;
}

/**
 * Opens a form over the page. It closes once `save` succeeds, and keeps what was typed if not.
 * @param {object} form
 * @param {string} form.title
 * @param {Content} form.fields
 * @param {() => Promise<unknown>} form.save
 * @param {string} [form.verb]
 * @param {boolean} [form.wide]
 */
export function openForm({ title, fields, save, verb = "Save", wide = false }) {
  const cancel = button("Cancel", () => dialog.close());
  const actions = el("div.actions", el("button.primary", verb), cancel);
  const footer = el("div.stack.footer", el("div.feedback"), actions);
  const form = el("form.stack", el("h2", title), fields, footer);
  /** @type {HTMLDialogElement} */
  const dialog = el("dialog", { class: wide && "wide", "aria-label": title }, form);
  onSubmit(form, async () => {
    await save();
    dialog.close();
  });
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
}

/** @param {Content[]} content */
export const success = (...content) => el("div.notice.success", { role: "status" }, content);

/**
 * Where a warning names a field of the API, it gets the name that the pages have for that.
 * @param {Api["QuoteWarning"][]} warnings
 * @param {boolean} [ofPlant]
 */
export const warningNotices = (warnings, ofPlant = true) =>
  warnings.map(({ code, detail }) => {
    const remedy = ofPlant ? "set “Fixed times vary by” under Set-up" : "set 'spread'";
    const text = detail
      .replace("set 'spread'", remedy)
      .replace(/ See requested_probability .*/, "");
    return notice(code === MISSED ? "error" : "warning", sentence(text));
  });

/**
 * What an import left out or assumed, if anything.
 * @param {{ignored_columns: string[], notes: string[]}} answer
 * @returns {Content}
 */
export const fileRemarks = (answer) => remarks(Object(answer));

/**
 * A failure that the page itself has found, to be shown as one of the service's.
 * @param {string} detail
 */
export const refusal = (detail) => new ApiError(422, { detail });

/**
 * Makes a handler that passes a failure on, with its pointers into the request put into words.
 * @param {(steps: string[]) => string} placeOf
 * @returns {(error: unknown) => never}
 */
export const placing = (placeOf) => (error) => {
  if (error instanceof ApiError) {
    for (const fault of error.faults) {
      if (fault.pointer?.startsWith("/"))
        fault.pointer = placeOf(fault.pointer.slice(1).split("/"));
    }
  }
  throw error;
};
