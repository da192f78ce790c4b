// What must be bought, what is on its way, and what is on hand.

import { get } from "../lib/api.js";
import { button, fileRemarks, success, warningNotices } from "../lib/controls.js";
import { $, el, fill } from "../lib/dom.js";
import { setUpDropZone, upload } from "../lib/files.js";
import { listCard } from "../lib/lists.js";
import { keepFresh, onSubmit } from "../lib/states.js";
import { collator, counted } from "../lib/words.js";
import { receiptColumns, STOCK, shortageColumns, supplierColumns } from "./columns.js";
import { countStock, editReceipt } from "./editing.js";

/** @import { Plant } from "../plant/context.js" */
/** @import { FileFields } from "../setup/importing.js" */

const REFRESH_MS = 30_000; // Each look shares out all material anew.

/** @param {object} row */
const text = (row) => Object.values(row).join(" ");

/** @param {Plant} plant */
export function showMaterials(plant) {
  /** @param {Api["ImportedList"]} stored */
  async function onStored({ warnings }) {
    fill($("#material-feedback"), warningNotices(warnings));
    await refresh();
  }

  /** @type {Column<Api["ReceiptLine"]>} */
  const edit = {
    title: "Change",
    cell: (line) =>
      button("Edit", () => editReceipt(plant, onStored, line), {
        kind: "plain",
        about: `${line.id}, ${line.product}`,
      }),
  };
  /** @type {Column<Api["StockLine"]>} */
  const count = {
    title: "Change",
    cell: (line) =>
      button("Count", () => countStock(plant, onStored, line), {
        kind: "plain",
        about: line.product,
      }),
  };
  const cards = {
    shortages: listCard("Shortages", shortageColumns(plant), {
      search: "Find a product or an order",
      text,
      whenEmpty: "Nothing has to be bought for the open orders.",
    }),
    receipts: listCard("Expected receipts", [...receiptColumns(plant), edit], {
      search: "Find a receipt, a product or a supplier",
      text,
      whenEmpty: "None is expected.",
      action: button("Add a receipt", () => editReceipt(plant, onStored)),
    }),
    stock: listCard("Stock", [...STOCK, count], {
      search: "Find a product",
      text,
      whenEmpty: "No stock has been counted.",
      action: button("Enter a count", () => countStock(plant, onStored)),
    }),
    suppliers: listCard("Suppliers", supplierColumns(plant), {
      search: "Find a supplier",
      text,
      whenEmpty: "Receipts will show how late each is.",
    }),
  };

  async function load() {
    /** @type {[Api["Shortages"], Api["ReceiptLine"][], Api["StockLine"][], Api["Suppliers"]]} */
    const [shortages, receipts, stock, suppliers] = await Promise.all([
      get(`${plant.path}/shortages`),
      get(`${plant.path}/receipts`),
      get(`${plant.path}/stock`),
      get(`${plant.path}/suppliers`),
    ]);
    const open = receipts.filter(({ received }) => !received);
    return {
      shortages: shortages.items,
      receipts: open.sort((a, b) => a.expected.localeCompare(b.expected)),
      stock: stock.sort((a, b) => collator.compare(a.product, b.product)),
      suppliers: suppliers.items,
    };
  }

  /** @param {Awaited<ReturnType<typeof load>>} lists */
  const render = ({ shortages, receipts, stock, suppliers }) => [
    cards.shortages(shortages),
    cards.receipts(receipts),
    cards.stock(stock),
    cards.suppliers(suppliers),
  ];
  const refresh = keepFresh($("#material-lists"), load, render, () => REFRESH_MS);
  $("#materials-tab").addEventListener("click", () => refresh());
  plant.follow($("#material-hint"), ({ products = [] }) =>
    products.some((product) => product.components?.length)
      ? null
      : el(
          "p.muted",
          "No product has components yet. Give them some under ",
          plant.linkTo("setup", "Set-up"),
          ".",
        ),
  );

  setUpDropZone($("#material-file"));
  onSubmit($("#material-file"), async (/** @type {FileFields} */ { content, ...fields }) => {
    const answer = await upload(`${plant.path}/${content}/import`, fields);
    await refresh();
    return [
      success(`${counted(answer.lines, "line")} taken.`),
      warningNotices(answer.warnings),
      fileRemarks(answer),
    ];
  });
}
