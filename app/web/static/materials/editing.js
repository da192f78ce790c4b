// Forms that change one line of the stock or the receipts. The service takes each list whole, so
// it is read again just before it is put.

import { get, put } from "../lib/api.js";
import { openForm, placing, refusal } from "../lib/controls.js";
import { el } from "../lib/dom.js";
import { checkbox, numberInput, textInput } from "../lib/inputs.js";

/** @import { Plant } from "../plant/context.js" */
/** @typedef {(stored: Api["ImportedList"]) => unknown} OnStored */

const PRODUCT = { required: true, list: "products" };

/**
 * @template T
 * @param {string} path
 * @param {(lines: T[]) => T[]} edit
 * @returns {Promise<Api["ImportedList"]>}
 */
async function change(path, edit) {
  const json = edit(await get(path));
  const place = placing(([, field]) => field?.replaceAll("_", " ") ?? "");
  return put(path, { json }).catch(place);
}

/**
 * @param {Plant} plant
 * @param {OnStored} onStored
 * @param {Api["StockLine"]} [line]
 */
export function countStock(plant, onStored, line) {
  const draft = { product: "", quantity: 0, ...line };
  /** @param {Api["StockLine"][]} lines */
  const edit = (lines) => [...lines.filter(({ product }) => product !== draft.product), draft];
  openForm({
    title: line ? `Stock of ${line.product}` : "Enter a count",
    fields: [
      !line && textInput("Product", draft, "product", PRODUCT),
      numberInput("On hand now", draft, "quantity", { required: true }),
    ],
    save: () => change(`${plant.path}/stock`, edit).then(onStored),
  });
}

/**
 * @param {Plant} plant
 * @param {OnStored} onStored
 * @param {Api["ReceiptLine"]} [line]
 */
export function editReceipt(plant, onStored, line) {
  /** @type {Partial<Api["ReceiptLine"]>} */
  const draft = { ...line };
  const fate = { hasCome: false, isCancelled: false };

  /** @param {Partial<Api["ReceiptLine"]>[]} lines */
  function edit(lines) {
    const edited = fate.hasCome
      ? { ...draft, received: plant.now(), quantity_received: null }
      : draft;
    if (!line) return [...lines, edited];
    const index = lines.findIndex((each) => JSON.stringify(each) === JSON.stringify(line));
    if (index < 0)
      throw refusal("Meanwhile somebody else has changed it. Cancel, and open it again");
    return fate.isCancelled ? lines.toSpliced(index, 1) : lines.with(index, edited);
  }

  const expected = { type: "date", required: true, value: draft.expected?.slice(0, 10) };
  openForm({
    title: line ? `Receipt ${line.id}` : "New receipt",
    fields: [
      !line && textInput("Purchase order", draft, "id", { required: true }),
      line ? el("p", line.product) : textInput("Product", draft, "product", PRODUCT),
      numberInput("Quantity", draft, "quantity", { required: true }),
      textInput("Expected on", draft, "expected", expected),
      textInput("Supplier", draft, "supplier"),
      line && checkbox("It has come: add it to the stock", fate, "hasCome"),
      line && checkbox("It is cancelled", fate, "isCancelled"),
    ],
    save: () => change(`${plant.path}/receipts`, edit).then(onStored),
  });
}
