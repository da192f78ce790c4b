import { $ } from "./dom.js";

const STORED_AS = "duequote.key";
const dialog = $("#sign-in");
const form = $("form", dialog);
let waiting = [];

export const currentKey = () =>
  sessionStorage.getItem(STORED_AS) ?? localStorage.getItem(STORED_AS);

/** Resolves once there is another key to try than the one that was refused. */
export function askForKey(refused) {
  if (currentKey() && currentKey() !== refused) return Promise.resolve();
  if (!dialog.open) {
    forgetKey();
    $("[role=alert]", dialog).hidden = !refused;
    dialog.showModal();
  }
  return new Promise((resolve) => waiting.push(resolve));
}

function forgetKey() {
  sessionStorage.removeItem(STORED_AS);
  localStorage.removeItem(STORED_AS);
  $("#sign-out").hidden = true;
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const { key, stay } = form.elements;
  (stay.checked ? localStorage : sessionStorage).setItem(STORED_AS, key.value.trim());
  key.value = "";
  $("#sign-out").hidden = false;
  dialog.close();
  for (const resolve of waiting) resolve();
  waiting = [];
});

// Escape closes a dialog, but behind this one nothing works without a key.
dialog.addEventListener("close", () => waiting.length && !dialog.open && dialog.showModal());

$("#sign-out").hidden = !currentKey();
$("#sign-out").addEventListener("click", () => {
  forgetKey();
  sessionStorage.clear();
  location.reload();
});
