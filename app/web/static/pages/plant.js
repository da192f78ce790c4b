import { showAsking } from "../asking/tab.js";
import { Floor } from "../floor/tab.js";
import { pathParts, plantPath, withQuery } from "../lib/addresses.js";
import { getAndSetClock } from "../lib/clock.js";
import { $, fill, setTitle } from "../lib/dom.js";
import { keepFresh } from "../lib/states.js";
import { setUpTabs } from "../lib/tabs.js";
import { moment, onClock } from "../lib/times.js";
import { badge, link, tile, tiles } from "../lib/widgets.js";
import { counted, number } from "../lib/words.js";
import { showMaterials } from "../materials/tab.js";
import { Plant } from "../plant/context.js";
import { showLearntTimes } from "../plant/learning.js";
import { showLoad } from "../plant/load.js";
import { showOrderFile } from "../plant/order-file.js";
import { showOrders } from "../plant/orders.js";
import { showPunctuality } from "../plant/punctuality.js";
import { showSetUp } from "../setup/tab.js";
import { showWhatIf } from "../what-if/tab.js";

const [, id] = pathParts();
let context;
setTitle(id);
keepFresh($("#summary"), () => getAndSetClock(`${plantPath(id)}/summary`), render);

function render(plant) {
  const tag = `plant:${id}`;
  const forecast = plant.forecast_at && moment(onClock(plant.forecast_at, plant.time_zone));
  fill(
    $("#about"),
    `Times are in ${plant.time_zone}. `,
    forecast && `Last forecast: ${forecast}. `,
    link(withQuery("/quotes", { tag }), "Its quotes"),
  );
  context ??= new Plant(plant);
  context.take(plant);
  if ($("#plant").hidden) {
    $("#plant").hidden = false;
    setUpTabs({
      orders: () => showOrders(id),
      add: () => showAsking(context),
      file: () => showOrderFile(context),
      work: () => new Floor(context),
      "what-if": () => showWhatIf(context),
      materials: () => showMaterials(context),
      load: () => showLoad(id),
      results: () => showPunctuality(context),
      times: () => showLearntTimes(context),
      setup: () => showSetUp(context),
    });
  }
  const atRisk = plant.orders_at_risk;
  const counts = tiles(
    tile("Promised orders", number(plant.confirmed_orders)),
    tile("Open offers", number(plant.quoted_orders)),
    tile("Promises at risk", number(atRisk), null, atRisk ? "bad" : "quiet"),
  );
  fill($("#counts"), counts);
  return [
    plant.forecast_pending && badge("Updating the forecasts", "busy"),
    atRisk > 0 && link(plantPath(id), badge(`${counted(atRisk, "promise")} at risk`, "bad")),
  ];
}
