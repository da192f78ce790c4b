// A history log or a workbook of master data, and what was understood of it.

import { plantPath } from "../lib/addresses.js";
import { ApiError, download } from "../lib/api.js";
import { actionButton, fileRemarks, success } from "../lib/controls.js";
import { el } from "../lib/dom.js";
import { upload } from "../lib/files.js";
import { notice } from "../lib/widgets.js";
import { capitalised, counted, number, sentence } from "../lib/words.js";

const MOST_NAMES = 12;

/** @typedef {{file: File, column: string, [option: string]: string | File}} FileFields */

/**
 * Where the service would get past bad rows, its refusal names the form's own box for that.
 * @param {string} path
 * @param {FileFields} fields
 */
export const uploadLog = (path, fields) =>
  upload(path, fields).catch((error) => {
    const last = error instanceof ApiError ? error.faults.at(-1) : null;
    if (last?.detail.includes("skip_bad_rows")) {
      last.detail = "To take the rest, tick “Leave out rows that cannot be read”";
    }
    throw error;
  });

/**
 * @param {string} plant
 * @param {FileFields} fields
 * @returns {Promise<Api["ImportedPlant"]>}
 */
export const importPlant = (plant, fields) => uploadLog(`${plantPath(plant)}/import`, fields);

/** @param {HTMLElement} feedback */
export const templateButton = (feedback) =>
  actionButton("Get the empty workbook", feedback, () => download("/templates/plant"));

/**
 * The key under which a new plant's page finds the answer that made it.
 * @param {string} plant
 */
export const importKey = (plant) => `duequote.import.${plant}`;

/** @param {Api["Receipt"]} rows */
export const rowsRead = ({ received, new: fresh }) =>
  `${counted(received, "row")} read, ${number(fresh)} of them new.`;

/** @param {Api["ImportedPlant"]} answer */
export function understood(answer) {
  const { history, added, changed, removed, kept, assumed } = answer;
  const changes = [
    ...listed("Added", added),
    ...listed("Changed", changed),
    ...listed("Removed", removed),
  ];
  return [
    success(
      el("strong", "What was understood"),
      history && el("p", rowsRead(history)),
      changes.length ? bullets(changes) : el("p", "The set-up stays as it was."),
    ),
    assumed.length > 0 && notice("warning", el("strong", "Please check"), bullets(assumed)),
    kept.length > 0 &&
      notice("warning", el("strong", "The log shows otherwise"), bullets(listed("Kept", kept))),
    skippedRows(answer.skipped),
    fileRemarks(answer),
  ];
}

/** @param {Api["Fault"][]} skipped */
export function skippedRows(skipped) {
  const rows = skipped.map(({ pointer, detail }) => `${capitalised(pointer)}: ${detail}`);
  return rows.length > 0 && notice("warning", el("strong", "Left out"), bullets(rows));
}

/** @param {string[]} texts */
const bullets = (texts) =>
  el(
    "ul",
    { tabindex: texts.length > 5 && 0 },
    texts.map((text) => el("li", sentence(text))),
  );

/**
 * A sentence for each kind of part.
 * @param {string} verb
 * @param {Api["Difference"][]} differences
 */
function listed(verb, differences) {
  return [...new Set(differences.map(({ kind }) => kind))].map((kind) => {
    const own = differences.filter((each) => each.kind === kind);
    const fields = (/** @type {Api["Difference"]} */ each) =>
      each.fields.join(", ").replaceAll("_", " ");
    if (kind === "settings") return `${verb} the settings: ${fields(own[0])}`;
    const names = own.map((each) =>
      each.fields.length ? `${each.id} (${fields(each)})` : each.id,
    );
    const more = names.length > MOST_NAMES ? ` and ${names.length - MOST_NAMES} more` : "";
    return `${verb} ${counted(own.length, kind)}: ${names.slice(0, MOST_NAMES).join(", ")}${more}`;
  });
}
