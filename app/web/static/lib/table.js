// Tables. A column is {title, cell(row), sortBy(row), numeric}. On a phone each row is a card.

import { el, fill } from "./dom.js";
import { collator, NOTHING, number } from "./words.js";

export function table(columns, rows, { heading = (column) => column.title, sort, mark } = {}) {
  const align = (column) => (column.numeric ? "numeric" : null);
  const sorted = (column) => (column === sort?.column ? sort.direction : null);
  const head = columns.map((column) =>
    el("th", { scope: "col", class: align(column), "aria-sort": sorted(column) }, heading(column)),
  );
  const cell = (row, column, content = column.cell(row)) =>
    el(
      "td",
      { class: align(column), "data-title": column.title, "data-blank": content == null },
      el("div", content ?? NOTHING),
    );
  const body = rows.map((row) => el("tr", mark?.(row) ?? {}, columns.map((c) => cell(row, c))));
  return el("div.scroll", el("table.list", el("thead", el("tr", head)), el("tbody", body)));
}

/** A table to sort, search and page through, which keeps all three when its rows change. */
export class LongTable {
  #rows = [];
  #page = 0;
  #sort = null;
  #body = el("div.stack");

  /** `text(row)` is what a search looks in, and `mark(row)` gives the attributes of a row. */
  constructor(columns, { search, text, mark, pageSize = 25, few = 10 }) {
    Object.assign(this, { columns, text, mark, pageSize, few });
    const oninput = () => this.#turnTo(0);
    this.search = el("input.search", { type: "search", placeholder: search, oninput });
    this.search.ariaLabel = search;
    this.node = el("div.stack", this.search, this.#body);
  }

  show(rows) {
    this.#rows = rows;
    this.search.hidden = rows.length <= this.few && !this.search.value;
    this.#turnTo(this.#page);
    return this.node;
  }

  turnToRow(row) {
    this.#turnTo(Math.floor(this.#arranged().indexOf(row) / this.pageSize));
  }

  #turnTo(page) {
    const rows = this.#arranged();
    const lastPage = Math.max(Math.ceil(rows.length / this.pageSize) - 1, 0);
    this.#page = Math.max(Math.min(page, lastPage), 0);
    const first = this.#page * this.pageSize;
    const shown = rows.slice(first, first + this.pageSize);
    const options = { heading: (c) => this.#heading(c), sort: this.#sort, mark: this.mark };
    fill(
      this.#body,
      shown.length ? table(this.columns, shown, options) : el("p.muted", "Nothing matches."),
      lastPage > 0 &&
        pager(
          `${number(first + 1)}–${number(first + shown.length)} of ${number(rows.length)}`,
          ["Previous", this.#page > 0 && (() => this.#turnTo(this.#page - 1))],
          ["Next", this.#page < lastPage && (() => this.#turnTo(this.#page + 1))],
        ),
    );
  }

  #arranged() {
    const wanted = this.search.value.trim().toLowerCase();
    const rows = this.#rows.filter((row) => this.text(row).toLowerCase().includes(wanted));
    if (!this.#sort) return rows;
    const { sortBy } = this.#sort.column;
    const sign = this.#sort.direction === "ascending" ? 1 : -1;
    return rows.sort((one, other) => {
      const [a, b] = [sortBy(one), sortBy(other)];
      if (a == null || b == null) return (a == null) - (b == null);
      return sign * (typeof a === "string" ? collator.compare(a, b) : a - b);
    });
  }

  #heading(column) {
    if (!column.sortBy) return column.title;
    const onclick = () => {
      const reverse = this.#sort?.column === column && this.#sort.direction === "ascending";
      this.#sort = { column, direction: reverse ? "descending" : "ascending" };
      this.#turnTo(0);
    };
    return el("button.sort", { type: "button", onclick }, column.title);
  }
}

/** A step is [label, what it does]. One that does nothing keeps the focus, as `disabled` would not. */
export function pager(position, ...steps) {
  const button = ([label, onclick]) =>
    el("button", { type: "button", onclick, "aria-disabled": !onclick && "true" }, label);
  return el("div.pager", el("span.muted", position), steps.map(button));
}
