// Orders from a file: first what it would change, and only then the change.

import { orderPath } from "../lib/addresses.js";
import { NO_WAIT } from "../lib/api.js";
import { actionButton, fileRemarks, success } from "../lib/controls.js";
import { $, el, fill } from "../lib/dom.js";
import { setUpDropZone, upload } from "../lib/files.js";
import { longTable } from "../lib/lists.js";
import { onSubmit } from "../lib/states.js";
import { deadline } from "../lib/times.js";
import { badge, card, link, notice, tile, tiles, when } from "../lib/widgets.js";
import { capitalised, counted, number } from "../lib/words.js";

/** @import { Plant } from "./context.js" */
/** @import { FileFields } from "../setup/importing.js" */

const TONES = { changed: "fair", new: "busy", unchanged: "quiet" };

/** @param {Plant} plant */
export function showOrderFile(plant) {
  const [form, region] = [$("#order-file"), $("#preview")];
  setUpDropZone(form, () => fill(region));
  form.addEventListener("input", () => fill(region));

  /** @type {(fields: FileFields) => Promise<Api["OrdersPreview"]>} */
  const look = (fields) => upload(`${plant.path}/orders/preview`, fields);

  /**
   * @param {FileFields} fields
   * @param {Api["OrdersPreview"]} shown
   */
  async function take(fields, shown) {
    const latest = await look(fields);
    if (JSON.stringify(latest.items) !== JSON.stringify(shown.items)) {
      const text = "Some of these orders have changed meanwhile. Nothing was taken: look again.";
      return draw(fields, latest, notice("warning", text));
    }
    await upload(`${plant.path}/orders/import`, fields, NO_WAIT);
    const touched = shown.items.filter((item) => item.touches_promise).length;
    const taken = success(
      `${counted(shown.items.filter(differs).length, "order")} taken. `,
      touched > 0 && "A promise that has to move shows as “New offer” until you confirm it. ",
      link(plant.path, "See the orders"),
    );
    fill(region, taken);
  }

  /**
   * @param {FileFields} fields
   * @param {Api["OrdersPreview"]} preview
   * @param {Content} [remark]
   */
  function draw(fields, preview, remark) {
    const [feedback, count] = [el("div.feedback"), preview.items.filter(differs).length];
    const label = `Take ${counted(count, "order")}`;
    const decision = count
      ? el(
          "div.actions",
          actionButton(label, feedback, () => take(fields, preview), { kind: "primary" }),
          el("span.muted", "Nothing has been stored yet."),
        )
      : el("p", "The plant already has all of this.");
    const content = [remark, totals(preview), fileRemarks(preview), decision, feedback];
    fill(region, card("What this file would change", content, list(plant, preview.items)));
    region.scrollIntoView({ block: "nearest" });
  }

  onSubmit(form, async (/** @type {FileFields} */ fields) => {
    fill(region);
    draw(fields, await look(fields));
  });
}

/** @param {Api["OrderChange"]} item */
const differs = (item) => item.change !== "unchanged";

/** @param {Api["OrdersPreview"]} preview */
function totals({ items }) {
  const count = (/** @type {string} */ kind) => items.filter((item) => item.change === kind).length;
  const touched = items.filter((item) => item.touches_promise).length;
  return tiles(
    ["new", "changed", "unchanged"].map((kind) => tile(capitalised(kind), number(count(kind)))),
    tile("Promises touched", number(touched), null, touched ? "bad" : "quiet"),
  );
}

/**
 * @param {Plant} plant
 * @param {Api["OrderChange"][]} items
 */
function list(plant, items) {
  /** @type {Column<Api["OrderChange"]>[]} */
  const columns = [
    {
      title: "Order",
      cell: ({ order, change }) =>
        change === "new" ? order : link(orderPath(plant.id, order), order),
    },
    { title: "Customer", cell: ({ customer }) => customer },
    { title: "For", cell: ({ lines }) => lines.map((line) => el("div", lineText(line))) },
    { title: "Change", cell: ({ change }) => badge(capitalised(change), TONES[change]) },
    {
      title: "What differs",
      cell: ({ differences }) =>
        differences.length ? differences.map((each) => el("div", differenceText(each))) : null,
    },
    {
      title: "Promise",
      cell: ({ promised, touches_promise: isTouched }) =>
        promised && [when(deadline(promised)), " ", isTouched && badge("May have to move", "bad")],
    },
  ];
  const rank = (/** @type {Api["OrderChange"]} */ item) =>
    item.touches_promise ? -1 : Object.keys(TONES).indexOf(item.change);
  const text = (/** @type {Api["OrderChange"]} */ item) => `${item.order} ${item.customer ?? ""}`;
  const sorted = items.toSorted((a, b) => rank(a) - rank(b));
  return longTable(columns, { search: "Find an order or a customer", text }).show(sorted);
}

/** @param {Api["PostedLine"]} line */
const lineText = ({ quantity, product, requested }) =>
  `${number(quantity)} × ${product ?? "own routing"}${requested ? ` by ${deadline(requested)}` : ""}`;

/** @param {Api["OrderDifference"]} difference */
function differenceText({ line, field, before, after }) {
  if (field === "line") {
    const { quantity, product = "own routing" } = Object(after ?? before);
    return `Line ${line} is ${after ? "added" : "removed"}: ${valueText(quantity)} × ${product}`;
  }
  const name = `${line === null ? "" : `line ${line}, `}${field.replaceAll("_", " ")}`;
  if ([before, after].some((value) => value instanceof Object))
    return `${capitalised(name)} differ`;
  return `${capitalised(name)}: ${valueText(before)} → ${valueText(after)}`;
}

/** @param {unknown} value */
function valueText(value) {
  if (typeof value === "number") return number(value);
  if (typeof value === "boolean") return value ? "yes" : "no";
  const text = `${value ?? "none"}`;
  return /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d/.test(text) ? deadline(text) : text;
}
