import { quotePath } from "../lib/addresses.js";
import { ApiError, NO_WAIT, post } from "../lib/api.js";
import { addressOf, goTo } from "../lib/base.js";
import { $, $$, el, fill } from "../lib/dom.js";
import { setUpDownloads, setUpDropZone, upload } from "../lib/files.js";
import { onSubmit } from "../lib/states.js";
import { ownZone } from "../lib/times.js";

const form = $("#import");
const { target, time_unit: unit, time_zone: zone } = form.elements;
const asInFile = el("option", { value: "" }, "What the file says");

onSubmit($("#example"), async () => {
  const json = await fetch(addressOf("/static/stamping.json"))
    .then((response) => response.json())
    .catch(() => Promise.reject(new ApiError(0, { detail: "The example could not be loaded" })));
  goTo(quotePath((await post("/quotes", { json, headers: NO_WAIT })).id));
});

onSubmit(form, async ({ target: _, percent, ...fields }) => {
  if (percent) fields.on_time_probability = percent / 100;
  if (!$("#clock").disabled) fields.reference ||= fields.file.name;
  const { id, ignored_columns, notes } = await upload("/quotes/import", fields, NO_WAIT);
  // The service does not store these, and the quote's page is to show them.
  sessionStorage.setItem(`duequote.remarks.${id}`, JSON.stringify({ ignored_columns, notes }));
  if (fields.time_zone) localStorage.setItem("duequote.zone", fields.time_zone);
  goTo(quotePath(id));
});

setUpDropZone(form, (file) => {
  const isJson = /\.json$/i.test(file?.name ?? "");
  // A JSON request has its own unit, zone and start, and mostly its own target.
  $("#clock").disabled = $("#clock").hidden = isJson;
  asInFile.remove();
  if (isJson) {
    target.add(asInFile, 0);
    target.value = "";
  }
  showTarget();
});

function showTarget() {
  for (const label of $$("[data-target]")) {
    label.hidden = $("input", label).disabled = label.dataset.target !== target.value;
  }
  const inUnit = $("#clock").disabled ? "the file's unit" : unit.value || "hours";
  fill($("#budget-label"), `Lateness you can absorb, in ${inUnit}`);
}

for (const select of [target, unit]) select.addEventListener("change", showTarget);
showTarget();

setUpDownloads("/quotes/template", $(".feedback", form));

zone.value ||= localStorage.getItem("duequote.zone") ?? ownZone;
fill($("#zones"), Intl.supportedValuesOf("timeZone").map((value) => el("option", { value })));
