// The service's time. A phone on the floor may be minutes off, and reports are read by their times.

import { getWithHeaders } from "./api.js";

const TOLERANCE_MS = 3000;
let offset = 0;

export const now = () => Date.now() + offset;

/**
 * Gets a resource of the API, and sets the clock by the answer.
 * @param {string} path
 */
export async function getAndSetClock(path) {
  const { body, headers } = await getWithHeaders(path);
  const gap = Date.parse(headers.get("Date") ?? "") - Date.now();
  offset = Math.abs(gap) > TOLERANCE_MS ? gap : 0;
  return body;
}
