import { plantPath, withQuery } from "../lib/addresses.js";
import { get, put } from "../lib/api.js";
import { goTo } from "../lib/base.js";
import { actionButton, placing, refusal } from "../lib/controls.js";
import { $ } from "../lib/dom.js";
import { setUpDropZone } from "../lib/files.js";
import { onSubmit } from "../lib/states.js";
import { ownZone } from "../lib/times.js";
import { importKey, importPlant, templateButton } from "./importing.js";
import { suggestZones } from "./zones.js";

/** @import { FileFields } from "./importing.js" */

export function setUpNewPlant() {
  const form = $("#new-plant");
  const [feedback, { plant: name, time_zone: zone }] = [$(".feedback", form), form.elements];
  zone.value ||= ownZone;
  suggestZones();
  setUpDropZone(form);

  /** @param {(id: string) => Promise<unknown>} make */
  async function create(make) {
    const id = name.value.trim();
    /** @type {Api["PlantList"]} */
    const { items } = await get("/plants");
    // Either way of making it would change a plant of that name.
    if (items.some((plant) => plant.id === id)) {
      throw refusal(
        `There is already a plant “${id}”. Open it to change it, or choose another name`,
      );
    }
    await make(id);
    goTo(withQuery(plantPath(id), { tab: "setup" }));
  }

  onSubmit(form, (/** @type {FileFields} */ { plant: _, ...fields }) =>
    create(async (id) => {
      sessionStorage.setItem(importKey(id), JSON.stringify(await importPlant(id, fields)));
    }),
  );

  async function startEmpty() {
    if (!name.reportValidity() || !zone.reportValidity()) return;
    const json = { time_zone: zone.value.trim() };
    await create((id) => put(plantPath(id), { json }).catch(placing(() => "time zone")));
  }
  $(".actions", form).append(
    actionButton("Start without a file", feedback, startEmpty),
    templateButton(feedback),
  );
}
