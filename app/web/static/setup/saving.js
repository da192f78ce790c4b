// Saves one part of the master data on top of whatever others have saved meanwhile.

import { ApiError, getWithHeaders, put } from "../lib/api.js";
import { placing, refusal } from "../lib/controls.js";
import { merge } from "./merge.js";

/** @import { Plant } from "../plant/context.js" */

const MOST_TRIES = 3;

/**
 * Where a part lies in the master data.
 * @template T
 * @typedef {object} Slot
 * @property {(masterData: Api["Plant"]) => T | undefined} read
 * @property {(masterData: Api["Plant"], part: T | undefined) => Api["Plant"]} write
 * @property {(part: T) => string} describe
 */

/**
 * Makes the function that saves an edit of `base`; saving nothing removes the part. It refuses
 * once to overwrite what somebody else has changed.
 * @template T
 * @param {Plant} plant
 * @param {T | undefined} base Undefined for a part that is new.
 * @returns {(slot: Slot<T>, mine: T | undefined) => Promise<void>}
 */
export function saver(plant, base) {
  let conflictsTold = "[]";

  return async (slot, mine) => {
    for (let tries = 1; ; tries++) {
      const { body: masterData, headers } = await getWithHeaders(plant.path);
      const theirs = slot.read(masterData);
      if (theirs && !base) throw refusal("That name is taken. Choose another");
      const { merged, conflicts } = merge(base, mine, theirs);
      if (conflicts.length && JSON.stringify(conflicts) !== conflictsTold) {
        conflictsTold = JSON.stringify(conflicts);
        const state = theirs
          ? `changed the same thing, to: ${slot.describe(theirs)}`
          : "removed it";
        const choice = "Cancel to keep theirs, or press the button again to put yours in its place";
        throw refusal(`Meanwhile somebody else has ${state}. ${choice}`);
      }
      try {
        return await store(plant, slot.write(masterData, merged), headers.get("ETag"));
      } catch (error) {
        const wasOvertaken = error instanceof ApiError && error.status === 412;
        if (!wasOvertaken || tries === MOST_TRIES) throw error;
      }
    }
  };
}

/**
 * @param {Plant} plant
 * @param {Api["Plant"]} json
 * @param {string | null} etag
 */
async function store(plant, json, etag) {
  // A proxy that compresses the answer marks its tag as weak.
  const headers = { "If-Match": etag?.replace(/^W\//, "") };
  const place = placing((steps) => placeIn(json, steps));
  plant.take(await put(plant.path, { json, headers }).catch(place));
}

/**
 * Names the place that a pointer leads to, as in "product Bracket, operation weld, resource".
 * @param {unknown} within
 * @param {string[]} steps
 * @returns {string}
 */
function placeIn(within, [field, index, ...rest]) {
  const word = field.replaceAll("_", " ");
  if (!/^\d+$/.test(index ?? "")) return word;
  const item = Object(within)[field]?.[index];
  const place = `${word.replace(/s$/, "")} ${item?.id ?? Number(index) + 1}`;
  return rest.length ? `${place}, ${placeIn(item, rest)}` : place;
}
