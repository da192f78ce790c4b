// The log that a plant learns from, and what it did not believe.

import { fileRemarks, success } from "../lib/controls.js";
import { $, el } from "../lib/dom.js";
import { setUpDropZone } from "../lib/files.js";
import { longTable } from "../lib/lists.js";
import { onSubmit } from "../lib/states.js";
import { moment, onClock } from "../lib/times.js";
import { when } from "../lib/widgets.js";
import { sentence } from "../lib/words.js";
import { rowsRead, skippedRows, uploadLog } from "../setup/importing.js";

/** @import { Plant } from "./context.js" */
/** @import { FileFields } from "../setup/importing.js" */

/** @param {Plant} plant */
export function setUpHistoryFile(plant) {
  setUpDropZone($("#history-file"));
  onSubmit($("#history-file"), async (/** @type {FileFields} */ fields) => {
    /** @type {Api["ImportedHistory"]} */
    const answer = await uploadLog(`${plant.path}/history/import`, fields);
    return [success(rowsRead(answer)), skippedRows(answer.skipped), fileRemarks(answer)];
  });
}

/**
 * Returns the function that lists the reports and rows that were set aside, if any were.
 * @param {Plant} plant
 * @returns {(doubts: Api["SetAside"][]) => Content}
 */
export function setAsideList(plant) {
  /** @type {Column<Api["SetAside"]>[]} */
  const columns = [
    { title: "Order", cell: (row) => row.order, sortBy: (row) => row.order },
    { title: "Operation", cell: (row) => row.operation, sortBy: (row) => row.operation },
    {
      title: "Began",
      cell: (row) => when(moment(onClock(row.at, plant.summary.time_zone))),
      sortBy: (row) => Date.parse(row.at),
    },
    { title: "Why", cell: (row) => sentence(row.detail) },
  ];
  const text = (/** @type {Api["SetAside"]} */ row) =>
    `${row.order} ${row.operation} ${row.detail}`;
  const list = longTable(columns, { search: "Find what was set aside", text, pageSize: 10 });
  const about = "These reports and rows were not believed as they stand.";
  return (doubts) =>
    doubts.length > 0 && [el("h3", "Set aside"), el("p.muted", about), list.show(doubts)];
}
