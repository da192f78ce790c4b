import { remember, remembered } from "./addresses.js";
import { $, $$ } from "./dom.js";

/** `openers` has, for each panel's id, what to do when it is first shown. */
export function setUpTabs(openers) {
  const tabs = $$("[role=tab]");
  const panelOf = (tab) => tab.getAttribute("aria-controls");
  const opened = new Set();

  function select(chosen) {
    for (const tab of tabs) {
      tab.ariaSelected = tab === chosen;
      tab.tabIndex = tab === chosen ? 0 : -1;
      $(`#${panelOf(tab)}`).hidden = tab !== chosen;
    }
    remember({ tab: chosen === tabs[0] ? null : panelOf(chosen) });
    if (!opened.has(chosen)) openers[panelOf(chosen)]();
    opened.add(chosen);
  }

  tabs.forEach((tab, index) => {
    tab.addEventListener("click", () => select(tab));
    tab.addEventListener("keydown", (event) => {
      const next = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: -1 }[event.key];
      if (next === undefined) return;
      event.preventDefault();
      tabs.at(next % tabs.length).focus();
      select(document.activeElement);
    });
  });
  select(tabs.find((tab) => panelOf(tab) === remembered("tab")) ?? tabs[0]);
}
