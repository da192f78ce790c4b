import { quotePath, withQuery } from "../lib/addresses.js";
import { get, NO_WAIT, post } from "../lib/api.js";
import { goTo } from "../lib/base.js";

/** Stores a new quote for the same schedule, and goes to it. */
export async function requote(quote, budget, milestone) {
  const path = quotePath(quote.id);
  const { robust } = await get(`${path}/request`);
  const json = { contingency_budget: budget, robust };
  const { id } = await post(`${path}/requote`, { json, headers: NO_WAIT });
  goTo(withQuery(quotePath(id), { milestone }));
}
