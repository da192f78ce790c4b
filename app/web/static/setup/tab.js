import { download } from "../lib/api.js";
import { actionButton } from "../lib/controls.js";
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
  const save = actionButton("Export this plant", feedback, () => download(`${plant.path}/export`));
  fill($(".actions", form), save, templateButton(feedback));
  setUpDropZone(form);
  onSubmit(form, async (/** @type {FileFields} */ fields) => {
    const answer = await importPlant(plant.id, fields);
    plant.take(answer.plant);
    fill($("#understood"));
    return understood(answer);
  });
}
