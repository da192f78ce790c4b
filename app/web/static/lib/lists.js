import { el, fill } from "./dom.js";
import { LongTable } from "./table.js";

/**
 * @template Row
 * @typedef {object} ListOptions
 * @property {string} search What the search box says.
 * @property {(row: Row) => string} text What a search looks in.
 * @property {number} [pageSize]
 */

/**
 * A table to sort, search and page through, whose columns are checked against its rows.
 * @template Row
 * @param {Column<Row>[]} columns
 * @param {ListOptions<Row>} options
 * @returns {{show: (rows: Row[]) => HTMLElement}}
 */
export const longTable = (columns, options) => new LongTable(columns, { ...options, mark: null });

/**
 * A card with such a table, as a function of its rows.
 * @template Row
 * @param {string} title
 * @param {Column<Row>[]} columns
 * @param {ListOptions<Row> & {whenEmpty: string, action?: Content}} options
 * @returns {(rows: Row[]) => HTMLElement}
 */
export function listCard(title, columns, { whenEmpty, action, ...options }) {
  const [list, body] = [longTable(columns, { pageSize: 10, ...options }), el("div")];
  const heading = el("div.heading", el("h2", title), action);
  const card = el("section.card.stack", { "aria-label": title }, heading, body);
  return (rows) => {
    fill(body, rows.length ? list.show(rows) : el("p.muted", whenEmpty));
    return card;
  };
}
