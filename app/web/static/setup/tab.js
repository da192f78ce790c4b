import { download, get } from "../lib/api.js";
import { actionButton, refusal } from "../lib/controls.js";
import { $, fill } from "../lib/dom.js";
import { setUpDropZone } from "../lib/files.js";
import { onSubmit } from "../lib/states.js";
import { CALENDARS } from "./calendars.js";
import { importKey, importPlant, templateButton, understood } from "./importing.js";
import { partsCard } from "./parts.js";
import { PRODUCTS } from "./products.js";
import { RESOURCES } from "./resources.js";
import { settingsCard } from "./settings.js";
import { suggestZones } from "./zones.js";

/** @import { Plant } from "../plant/context.js" */
/** @import { FileFields } from "./importing.js" */

/** @param {Plant} plant */
export function showSetUp(plant) {
  const cards = [
    partsCard(plant, CALENDARS),
    partsCard(plant, RESOURCES),
    partsCard(plant, PRODUCTS),
  ];
  plant.follow($("#master-data"), (masterData) => [
    settingsCard(plant, masterData),
    cards.map((card) => card(masterData)),
  ]);
  suggestZones();
  setUpFiles(plant);

  const first = sessionStorage.getItem(importKey(plant.id));
  sessionStorage.removeItem(importKey(plant.id));
  if (first) fill($("#understood"), understood(JSON.parse(first)));
}

/** @param {Plant} plant */
function setUpFiles(plant) {
  const form = $("#plant-file");
  const feedback = $(".feedback", form);
  const exported = `duequote.exported.${plant.id}`;
  const version = async () => `${(await get(`${plant.path}/summary`)).version}`;

  async function save() {
    localStorage.setItem(exported, await version());
    await download(`${plant.path}/export`);
  }

  /** A workbook from before somebody's change would undo it. The planner is told so once. */
  async function checkUnchanged() {
    const [then, now] = [localStorage.getItem(exported), await version()];
    if (!then || then === now) return;
    localStorage.setItem(exported, now);
    throw refusal(
      "The set-up has changed since you exported it, and that workbook would undo the change. " +
        "Export it again, or press the button again to take this file all the same",
    );
  }

  const saver = actionButton("Export this plant", feedback, save);
  fill($(".actions", form), saver, templateButton(feedback));
  setUpDropZone(form);
  onSubmit(form, async (/** @type {FileFields} */ fields) => {
    const mayBeWorkbook = !/\.(csv|tsv|txt)$/i.test(fields.file.name);
    if (mayBeWorkbook) await checkUnchanged();
    const answer = await importPlant(plant.id, fields);
    if (!answer.history) localStorage.setItem(exported, `${answer.plant.version}`);
    plant.take(answer.plant);
    fill($("#understood"));
    return understood(answer);
  });
}
