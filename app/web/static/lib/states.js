// Loading, empty and failed: what a part of a page shows when it has no data to show.

import { ApiError } from "./api.js";
import { $, el, fill } from "./dom.js";
import { capitalised, counted, sentence } from "./words.js";

const REFRESH_MS = 5000;
const latestLoad = new WeakMap();

export const loading = (text = "Loading…") => el("p.loading", { role: "status" }, text);
export const empty = (title, ...advice) => el("div.empty", el("strong", title), el("p", advice));

export function failure(error, retry) {
  if (!(error instanceof ApiError)) console.error(error);
  const faults = error.faults ?? [];
  const lead = faults.length ? `${counted(faults.length, "thing")} to correct:` : sentence(error.message);
  return el(
    "div.notice.error",
    { role: "alert" },
    el("p", lead),
    faults.length > 0 && el("ul", faults.map(placed)),
    retry && error.mayPass && el("button", { type: "button", onclick: retry }, "Try again"),
  );
}

/** A fault's pointer is a place in a file, such as a row and column, or a path into a request. */
function placed({ pointer, detail }) {
  if (!pointer) return el("li", sentence(detail));
  if (pointer.startsWith("/")) return el("li", sentence(detail), " ", el("code", pointer));
  return el("li", el("strong", `${capitalised(pointer)}: `), detail);
}

/** Fills `region` with what `load` gives, unless a later load has overtaken it. */
export async function show(region, load, text) {
  const turn = Symbol();
  latestLoad.set(region, turn);
  if (region.childElementCount) region.ariaBusy = "true";
  else fill(region, loading(text));
  const content = await load().catch((error) => failure(error, () => show(region, load, text)));
  if (latestLoad.get(region) !== turn) return;
  region.ariaBusy = null;
  fill(region, content);
}

/**
 * Keeps `region` showing `render(await load())`, and returns a function that refreshes it now.
 * While the service is away the last data stay, under a banner that says so. `interval(data)` gives
 * the milliseconds until the next look, or null for no more.
 */
export function keepFresh(region, load, render, interval = () => REFRESH_MS) {
  let shown, timer, latest;

  async function refresh({ afresh = false } = {}) {
    clearTimeout(timer);
    const turn = (latest = Symbol());
    if (afresh) shown = undefined;
    const { data, error } = await load().then((data) => ({ data }), (error) => ({ error }));
    if (turn !== latest) return;
    const isStale = Boolean(error?.mayPass && shown);
    tellOfOutage(isStale && error);
    if (error && !isStale) {
      shown = undefined;
      fill(region, failure(error, refresh));
    } else if (!error && JSON.stringify(data) !== shown) {
      shown = JSON.stringify(data);
      fill(region, rendered(data));
    }
    const pause = error ? error.mayPass && REFRESH_MS : interval(data);
    if (pause) timer = setTimeout(whenSeen, pause);
  }

  function rendered(data) {
    try {
      return render(data);
    } catch (error) {
      return failure(error);
    }
  }

  function whenSeen() {
    if (document.hidden || region.closest("[hidden]")) timer = setTimeout(whenSeen, 250);
    else refresh();
  }

  fill(region, loading());
  refresh();
  return refresh;
}

function tellOfOutage(error) {
  $("#connection").hidden = !error;
  if (error) fill($("#connection"), `${sentence(error.message)} This page may be out of date.`);
}

/** Runs what a button or form does, once at a time, and shows its answer or its failure. */
export async function act(control, feedback, work) {
  if (control.ariaBusy === "true") return;
  control.ariaBusy = "true";
  fill(feedback);
  fill(feedback, await work().catch(failure));
  control.ariaBusy = null;
  if (feedback.childElementCount) feedback.scrollIntoView({ block: "nearest" });
}

export function onSubmit(form, work) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    act(form, $(".feedback", form), () => work(Object.fromEntries(new FormData(form))));
  });
}
