import { quotePath, withQuery } from "../lib/addresses.js";
import { get, NO_WAIT, post } from "../lib/api.js";

/** Stores a new quote for the same schedule, and goes to it. */
export async function requote(quote, budget, milestone) {
  const path = quotePath(quote.id);
  const { robust } = await get(`${path}/request`);
  const json = { contingency_budget: budget, robust };
  const { id } = await post(`${path}/requote`, { json, headers: NO_WAIT });
  location.assign(withQuery(quotePath(id), { milestone }));
}
