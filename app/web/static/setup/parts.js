// A list of calendars, resources or products, with the forms that add, edit and remove one.

import { button, openForm } from "../lib/controls.js";
import { el } from "../lib/dom.js";
import { fieldRow, textInput } from "../lib/inputs.js";
import { listCard } from "../lib/lists.js";
import { saver } from "./saving.js";

/** @import { Plant } from "../plant/context.js" */
/** @import { Slot } from "./saving.js" */

/**
 * @template T
 * @typedef {object} Kind
 * @property {"calendars" | "resources" | "products"} list
 * @property {string} noun
 * @property {string} title
 * @property {string} whenEmpty
 * @property {(masterData: Api["Plant"]) => T} blank
 * @property {Record<string, (part: T, masterData: Api["Plant"]) => string>} facts By column.
 * @property {(draft: T, masterData: Api["Plant"]) => Content} fields
 */

/**
 * Returns the function that brings the card up to date, and gives it.
 * @template {{id: string}} T
 * @param {Plant} plant
 * @param {Kind<T>} kind
 * @returns {(masterData: Api["Plant"]) => HTMLElement}
 */
export function partsCard(plant, kind) {
  /** @type {Api["Plant"]} */
  let shown;
  const facts = Object.entries(kind.facts);

  /** @type {(masterData: Api["Plant"]) => T[]} */
  const partsOf = (masterData) => Object(masterData)[kind.list] ?? [];

  /** @type {(id: string) => Slot<T>} */
  const slotOf = (id) => ({
    read: (masterData) => partsOf(masterData).find((part) => part.id === id),
    write(masterData, part) {
      const parts = [...partsOf(masterData)];
      const index = parts.findIndex((each) => each.id === id);
      parts.splice(index < 0 ? parts.length : index, 1, ...(part ? [part] : []));
      return { ...masterData, [kind.list]: parts };
    },
    describe: (part) =>
      facts.map(([name, of]) => `${name.toLowerCase()} ${of(part, shown) || "none"}`).join("; "),
  });

  /** @param {T} [part] */
  function edit(part) {
    const [draft, save] = [structuredClone(part) ?? kind.blank(shown), saver(plant, part)];
    const name = !part && fieldRow(textInput("Name", draft, "id", { required: true }));
    openForm({
      title: part ? `Edit ${part.id}` : `New ${kind.noun}`,
      fields: [name, kind.fields(draft, shown)],
      save: () => save(slotOf(draft.id), draft),
      wide: true,
    });
  }

  /** @param {T} part */
  function remove(part) {
    const save = saver(plant, part);
    openForm({
      title: `Remove ${part.id}?`,
      fields: el("p", "It can go only if nothing else in the set-up still names it."),
      save: () => save(slotOf(part.id), undefined),
      verb: "Remove",
    });
  }

  /** @param {T} part */
  const actions = (part) =>
    el(
      "div.actions.row",
      button("Edit", () => edit(part), { kind: "plain", about: part.id }),
      button("Remove", () => remove(part), { kind: "plain", about: part.id }),
    );

  /** @type {Column<T>[]} */
  const columns = [
    { title: "Name", cell: (part) => part.id },
    ...facts.map(([title, of]) => ({ title, cell: (/** @type {T} */ p) => of(p, shown) || null })),
    { title: "Change", cell: actions },
  ];
  const card = listCard(kind.title, columns, {
    search: `Find a ${kind.noun}`,
    text: (part) => part.id,
    whenEmpty: kind.whenEmpty,
    action: button(`Add a ${kind.noun}`, () => edit()),
  });

  return (masterData) => {
    shown = masterData;
    return card(partsOf(masterData));
  };
}
