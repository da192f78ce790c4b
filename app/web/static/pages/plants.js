import { plantPath } from "../lib/addresses.js";
import { get } from "../lib/api.js";
import { $, el } from "../lib/dom.js";
import { empty, keepFresh } from "../lib/states.js";
import { table } from "../lib/table.js";
import { badge, link } from "../lib/widgets.js";
import { number } from "../lib/words.js";
import { setUpNewPlant } from "../setup/new-plant.js";

const COLUMNS = [
  { title: "Plant", cell: (plant) => link(plantPath(plant.id), plant.id) },
  { title: "Time zone", cell: (plant) => plant.time_zone },
  { title: "Promised orders", numeric: true, cell: (plant) => number(plant.confirmed_orders) },
  { title: "Open offers", numeric: true, cell: (plant) => number(plant.quoted_orders) },
  {
    title: "Promises at risk",
    numeric: true,
    cell: ({ orders_at_risk: count }) => (count ? badge(number(count), "bad") : "0"),
  },
];

const noPlants = () =>
  empty(
    "No plant yet",
    ["Set yours up below. To see a plant at work first, run ", el("code", "duequote demo"), "."],
  );

keepFresh(
  $("#plants"),
  () => get("/plants"),
  ({ items }) => (items.length ? table(COLUMNS, items) : noPlants()),
);
setUpNewPlant();
