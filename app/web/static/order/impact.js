import { orderPath } from "../lib/addresses.js";
import { el } from "../lib/dom.js";
import { table } from "../lib/table.js";
import { deadline } from "../lib/times.js";
import { badge, chance, link, when } from "../lib/widgets.js";
import { duration } from "../lib/words.js";

/**
 * What a rush order or a remedy does to the dates of other orders.
 * @param {Api["PlantSummary"]} plant
 * @param {Api["Impact"][]} harmed
 */
export function impactTable(plant, harmed) {
  if (!harmed.length) return el("p", "No other date becomes noticeably less likely.");
  /** @type {Column<Api["Impact"]>[]} */
  const columns = [
    {
      title: "Order",
      cell: ({ order, at_risk: isAtRisk }) => [
        link(orderPath(plant.id, order), order),
        isAtRisk && [" ", badge("At risk after", "bad")],
      ],
    },
    { title: "Its date", cell: (other) => when(deadline(other.due_date)) },
    { title: "On time before", cell: (other) => chance(other.on_time_probability_before) },
    { title: "On time after", cell: (other) => chance(other.on_time_probability_after) },
    { title: "Delay", numeric: true, cell: (other) => duration(other.delay, plant.time_unit) },
  ];
  return table(columns, harmed);
}
