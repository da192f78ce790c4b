// Where things are. The API has each under the same path, after /v1.

import { ownPath } from "./base.js";

export const quotePath = (id) => `/quotes/${encodeURIComponent(id)}`;
export const plantPath = (id) => `/plants/${encodeURIComponent(id)}`;
export const orderPath = (plant, id) => `${plantPath(plant)}/orders/${encodeURIComponent(id)}`;

export const pathParts = () => ownPath().split("/").slice(1).map(decodeURIComponent);

/** Leaves out empty values, and repeats the name for each value of a list. */
export function withQuery(path, values = {}) {
  const pairs = Object.entries(values).flatMap(([name, value]) =>
    [value].flat().map((each) => [name, each]),
  );
  const query = new URLSearchParams(pairs.filter(([, value]) => value != null && value !== ""));
  return `${query}` ? `${path}?${query}` : path;
}

export const remembered = (name) => new URLSearchParams(location.search).get(name);

/** Keeps a view's state in the address, so that a reload or a shared link shows the same. */
export function remember(values) {
  const current = Object.fromEntries(new URLSearchParams(location.search));
  history.replaceState(null, "", withQuery(location.pathname, { ...current, ...values }));
}
