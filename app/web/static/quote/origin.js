import { orderPath, plantPath, remembered } from "../lib/addresses.js";
import { link, notice } from "../lib/widgets.js";

/**
 * Whether a plant made the quote for its orders. A key that is limited to a plant marks its own
 * quotes with that plant too.
 * @param {Api["Quote"]} quote
 */
export const isOffer = (quote) =>
  quote.plant !== null && quote.tags.includes(`plant:${quote.plant}`);

/** The order from whose page the planner came, if any. */
export const chosenOrder = () => remembered("order");

/**
 * Says that an offer shows the plant as it was, and where today's state is.
 * @param {Api["Quote"]} quote
 */
export function asItWas(quote) {
  const [plant, order] = [quote.plant ?? "", chosenOrder()];
  const today = order
    ? link(orderPath(plant, order), `order ${order}`)
    : link(plantPath(plant), plant);
  return notice(
    "past",
    "This is how things stood when the date was given. For today, see ",
    today,
    ".",
  );
}

/**
 * A date that meets its request is the requested date, and so is as likely.
 * @param {Api["MilestoneQuote"]} milestone
 */
export const missesItsRequest = ({ requested_probability: wanted, on_time_probability: own }) =>
  wanted != null && wanted < own - 1e-9;
