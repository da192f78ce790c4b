import { get } from "../lib/api.js";
import { $, el } from "../lib/dom.js";
import { empty, keepFresh } from "../lib/states.js";
import { LongTable } from "../lib/table.js";
import { counted, duration, percent, rounded } from "../lib/words.js";
import { setAsideList, setUpHistoryFile } from "./history.js";

const SOURCES = {
  product_and_operation: "of this product",
  operation: "of this operation",
  plant: "across the plant",
};

export function showLearntTimes(plant) {
  let unit;
  const setAside = setAsideList(plant);
  setUpHistoryFile(plant);
  const time = (title, value) => ({
    title,
    numeric: true,
    cell: (row) => (value(row) == null ? null : duration(value(row), unit)),
    sortBy: value,
  });
  const columns = [
    { title: "Product", cell: (row) => row.product ?? "Any", sortBy: (row) => row.product },
    { title: "Operation", cell: (row) => row.operation, sortBy: (row) => row.operation },
    { title: "For a lot of", numeric: true, cell: (row) => rounded(row.quantity) },
    time("Standard time", (row) => row.standard),
    time("Learnt time", (row) => row.work.mean),
    { title: "Varies by", numeric: true, cell: (row) => `±${percent(row.work.variation)}` },
    time("Wait before", (row) => row.wait.mean),
    { title: "Rests on", cell: source },
  ];
  const text = (row) => `${row.product ?? ""} ${row.operation}`;
  const times = new LongTable(columns, { search: "Find a product or an operation", text });

  function render(learning) {
    unit = learning.time_unit;
    if (!learning.operations.length) {
      return empty("No times yet", "Drop a history log below, or give the routings times under “Set-up”.");
    }
    const { outcomes, coverage } = learning.calibration;
    const held = coverage.map((c) => `${percent(c.achieved)} of those stated at ${percent(c.stated)}`);
    return [
      el(
        "p.muted",
        `Learnt from ${counted(learning.observations, "finished operation")}. `,
        outcomes > 0 && `Of ${counted(outcomes, "date")}, these were met: ${held.join(", ")}.`,
      ),
      times.show(learning.operations),
      setAside(learning.set_aside),
    ];
  }

  keepFresh($("#times-table"), () => get(`${plant.path}/learning`), render);
}

function source({ work }) {
  if (work.level === "standard") return "The routing";
  return `${counted(work.observations, "run")} ${SOURCES[work.level]}`;
}
