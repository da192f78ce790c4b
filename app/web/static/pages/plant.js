import { pathParts, plantPath, withQuery } from "../lib/addresses.js";
import { get } from "../lib/api.js";
import { $, fill, setTitle } from "../lib/dom.js";
import { keepFresh } from "../lib/states.js";
import { setUpTabs } from "../lib/tabs.js";
import { moment, onClock } from "../lib/times.js";
import { link, tile, tiles } from "../lib/widgets.js";
import { number } from "../lib/words.js";
import { setUpIntake } from "../plant/intake.js";
import { showLearntTimes } from "../plant/learning.js";
import { showLoad } from "../plant/load.js";
import { showOrders } from "../plant/orders.js";

const [, id] = pathParts();
setTitle(id);
keepFresh($("#summary"), () => get(`${plantPath(id)}/summary`), render);

function render(plant) {
  const tag = `plant:${id}`;
  const forecast = plant.forecast_at && moment(onClock(plant.forecast_at, plant.time_zone));
  fill(
    $("#about"),
    `Times are in ${plant.time_zone}. `,
    forecast && `Last forecast: ${forecast}. `,
    [link(withQuery("/quotes", { tag }), "Its quotes"), " · "],
    link(withQuery("/performance", { tag }), "Its performance"),
  );
  if ($("#plant").hidden) {
    $("#plant").hidden = false;
    setUpTabs({
      orders: () => showOrders(id),
      load: () => showLoad(id),
      times: () => showLearntTimes(id),
      add: () => setUpIntake(id),
    });
  }
  const atRisk = plant.orders_at_risk;
  return tiles(
    tile("Promised orders", number(plant.confirmed_orders)),
    tile("Open offers", number(plant.quoted_orders)),
    tile("Promises at risk", number(atRisk), null, atRisk ? "bad" : "quiet"),
  );
}
