// Files that a planner drops, and files that a planner saves.

import { ApiError, download, post } from "./api.js";
import { $, $$, el } from "./dom.js";
import { act } from "./states.js";
import { notice } from "./widgets.js";
import { sentence } from "./words.js";

const READING_OPTION = /option (column|date_order|decimal|encoding|separator|sheet)/;

/** A file may be dropped anywhere: one that missed the zone would replace the page. */
export function setUpDropZone(form, onChoice = () => {}) {
  const [zone, input] = [$(".drop", form), form.elements.file];
  const prompt = $("strong", zone).textContent;
  const isOurs = (event) => event.dataTransfer.types.includes("Files") && !form.closest("[hidden]");

  function chosen() {
    const [file] = input.files;
    $("strong", zone).textContent = file?.name ?? prompt;
    $("span", zone).textContent = file ? "or choose another" : "or choose a file";
    zone.classList.toggle("chosen", Boolean(file));
    onChoice(file);
  }

  input.addEventListener("change", chosen);
  input.addEventListener("click", () => {
    input.value = ""; // Else choosing a corrected file of the same name would change nothing.
    chosen();
  });
  addEventListener("pageshow", chosen); // Going back restores the form without a change event.
  document.addEventListener("dragleave", () => zone.classList.remove("over"));
  document.addEventListener("dragover", (event) => {
    if (!isOurs(event)) return;
    event.preventDefault();
    zone.classList.add("over");
  });
  document.addEventListener("drop", (event) => {
    if (!isOurs(event)) return;
    event.preventDefault();
    zone.classList.remove("over");
    const first = new DataTransfer();
    first.items.add(event.dataTransfer.files[0]);
    input.files = first.files;
    chosen();
    $("button.primary", form).focus();
  });
}

/** Posts a form's file, with its reading options and its other fields as the query. */
export async function upload(path, { file, column, ...query }, headers) {
  // A browser refuses to read a file that was saved again, as after correcting a row.
  const body = await file.arrayBuffer().catch(() => null);
  if (!body) throw new ApiError(400, { detail: "The file has changed or moved. Choose it again" });
  const columns = column.split("\n").map((line) => line.trim());
  return post(path, { body, headers, query: { ...query, column: columns } }).catch((error) => {
    if (error.faults?.some(({ detail }) => READING_OPTION.test(detail))) {
      for (const options of $$(".reading")) options.open = true;
    }
    throw error;
  });
}

/** Each button with a `data-format` saves `path` in that format. */
export function setUpDownloads(path, feedback, query = () => ({})) {
  for (const button of $$("[data-format]")) {
    const save = () => download(path, { ...query(), format: button.dataset.format });
    button.addEventListener("click", () => act(button, feedback, save));
  }
}

/** What an import left out or assumed, if anything. */
export function remarks({ ignored_columns: ignored = [], notes = [] }) {
  const all = [...(ignored.length ? [`Columns not read: ${ignored.join(", ")}`] : []), ...notes];
  const items = all.map((text) => el("li", sentence(text)));
  return all.length > 0 && notice("warning", el("strong", "About your file"), el("ul", items));
}
