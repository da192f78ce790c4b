import { orderPath, plantPath } from "../lib/addresses.js";
import { ApiError, get, NO_WAIT, post } from "../lib/api.js";
import { goTo } from "../lib/base.js";
import { $, el, fill } from "../lib/dom.js";
import { remarks, setUpDropZone, upload } from "../lib/files.js";
import { act, onSubmit } from "../lib/states.js";
import { link, notice } from "../lib/widgets.js";
import { counted, number } from "../lib/words.js";

export function setUpIntake(plant) {
  const form = $("#new-order");
  act(form, $(".feedback", form), () => listProducts(plant, form.elements.product));
  onSubmit(form, (fields) => quoteOrder(plant, fields));
  setUpDropZone($("#import"));
  onSubmit($("#import"), (fields) => importFile(plant, fields));
}

async function listProducts(plant, select) {
  const { products = [] } = await get(plantPath(plant));
  fill(select, products.map(({ id }) => el("option", { value: id }, id)));
  return !products.length && notice("warning", "This plant's master data name no products.");
}

async function quoteOrder(plant, { order, product, quantity, requested, rush }) {
  const id = order.trim();
  const path = orderPath(plant, id);
  // Posting a known number would change that order, and a slip of the finger must not.
  if (await exists(plant, id)) {
    return notice("error", "There is already an order ", link(path, id), ". Use another number.");
  }
  const lines = [{ product, quantity: Number(quantity) }];
  const json = { id, lines, requested: requested || null, rush: Boolean(rush) };
  await post(`${plantPath(plant)}/orders`, { json, headers: NO_WAIT });
  goTo(path);
}

async function importFile(plant, { content, ...fields }) {
  const answer = await upload(`${plantPath(plant)}/${content}/import`, fields, NO_WAIT);
  const taken =
    content === "orders"
      ? [`${counted(answer.items.length, "order")} taken. `, link(plantPath(plant), "See the orders")]
      : `${counted(answer.received, "row")} read, ${number(answer.new)} of them new.`;
  return [el("p.notice.success", { role: "status" }, taken), remarks(answer)];
}

async function exists(plant, id) {
  try {
    await get(orderPath(plant, id));
    return true;
  } catch (error) {
    if (error instanceof ApiError && error.status === 404) return false;
    throw error;
  }
}
