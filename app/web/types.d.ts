// The names that the scripts' JSDoc uses. `make check-scripts` writes build/api.d.ts.

import type { components } from "../../build/api.js";

declare global {
  /** The API's bodies, as in `Api["OrderState"]`. */
  type Api = components["schemas"];

  /** What `el` and `fill` take as children. */
  type Content = Node | string | number | false | null | undefined | Content[];

  /** A column of a table. */
  interface Column<Row> {
    title: string;
    cell: (row: Row) => Content;
    sortBy?: (row: Row) => string | number | null | undefined;
    numeric?: boolean;
  }
}
