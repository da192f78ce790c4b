// Turns a check into an order.

import { orderPath, withQuery } from "../lib/addresses.js";
import { get, post } from "../lib/api.js";
import { goTo } from "../lib/base.js";
import { placing, refusal } from "../lib/controls.js";
import { allOrders } from "../plant/orders.js";
import { placeInOrder } from "./lines.js";

/** @import { Plant } from "../plant/context.js" */

const PATIENT = { Prefer: "wait=60" };

/**
 * A number for an order that has none yet, such as Q-270104-093015.
 * @param {Plant} plant
 */
export const madeUpNumber = (plant) =>
  `Q-${plant.now().slice(2).replace(/[-:]/g, "").replace("T", "-")}`;

/**
 * Reserves the order, promises it if asked, and goes to its page. It is promised only for the day
 * that the customer has heard or an earlier one: another order may have come in since the check.
 * @param {Plant} plant
 * @param {Api["Order"]} json
 * @param {Api["Check"]} check
 * @param {boolean} toPromise
 */
export async function takeOrder(plant, json, check, toPromise) {
  const path = orderPath(plant.id, json.id);
  // Posting a known number would change that order, and a slip of the finger must not.
  /** @type {Api["OrderState"][]} */
  const similar = await allOrders(plant.id, { search: json.id });
  if (similar.some(({ id }) => id === json.id)) {
    throw refusal(`There is already an order ${json.id}. Use another number`);
  }
  /** @type {Api["OrderState"]} */
  let order = await post(`${plant.path}/orders`, { json }).catch(placing(placeInOrder));
  if (order.pending) order = await get(path, {}, PATIENT);
  const holds = keepsTheDays(order, check) && harmsNoMore(order, check);
  if (toPromise && holds) await post(`${path}/confirm`, { query: { quote: order.quote } });
  goTo(withQuery(path, { checked: holds ? null : order.quote }));
}

/**
 * @param {Api["OrderState"]} order
 * @param {Api["Check"]} check
 */
const keepsTheDays = (order, check) =>
  !order.pending &&
  order.lines.every(
    ({ quoted }, i) => quoted && quoted.ship_date <= check.lines[i].quoted.ship_date,
  );

/**
 * @param {Api["OrderState"]} order
 * @param {Api["Check"]} check
 */
const harmsNoMore = (order, check) =>
  (order.impact ?? []).every(
    (other) => !other.at_risk || check.impact?.some((shown) => shown.order === other.order),
  );
