// A routing's times in a form. One with a spread is shown by its mean, and keeps its shape.

import { input } from "../lib/inputs.js";
import { UNIT_MS } from "../lib/times.js";
import { duration, rounded } from "../lib/words.js";

/** @typedef {NonNullable<Api["Operation"]["duration"]>} Duration */
/** @typedef {Api["PlantSummary"]["time_unit"]} Unit */
/** @typedef {{own: Unit, shown: Unit}} Units The plant's unit, and the one for the planner. */

/**
 * A day of work has the length of its shifts, so days are not turned into minutes.
 * @param {Unit} own
 * @returns {Units}
 */
export const workUnits = (own) => ({ own, shown: own === "days" ? own : "minutes" });

/**
 * @param {Duration} time
 * @returns {number}
 */
function meanOf(time) {
  if (typeof time === "number") return time;
  if ("mean" in time) return time.mean;
  if ("mode" in time) {
    const weight = time.type === "pert" ? 4 : 1;
    return (time.min + weight * time.mode + time.max) / (weight + 2);
  }
  if ("min" in time) return (time.min + time.max) / 2;
  const values =
    "edges" in time
      ? time.edges.slice(1).map((edge, i) => (edge + time.edges[i]) / 2)
      : time.values;
  const weights = ("weights" in time && time.weights) || values.map(() => 1);
  const total = weights.reduce((sum, weight) => sum + weight);
  return values.reduce((sum, value, i) => sum + value * weights[i], 0) / total;
}

/**
 * @param {Duration | null | undefined} time
 * @param {number} mean
 * @returns {Duration}
 */
function withMean(time, mean) {
  if (!time || typeof time === "number" || !mean || !meanOf(time)) return mean;
  const factor = mean / meanOf(time);
  const scaled = Object.entries(time).map(([key, value]) => {
    if (typeof value === "number") return [key, value * factor];
    const isTimes = Array.isArray(value) && key !== "weights";
    return [key, isTimes ? value.map((each) => each * factor) : value];
  });
  return Object.fromEntries(scaled);
}

/** @param {Units} units */
const scaleOf = ({ own, shown }) => UNIT_MS[own] / UNIT_MS[shown];

/**
 * @param {Duration} time
 * @param {Units} units
 */
export function durationText(time, units) {
  const shown = meanOf(time) * scaleOf(units);
  const isSeconds = units.shown === "minutes" && shown < 1;
  return isSeconds ? `${rounded(shown * 60)}\u00a0s` : duration(shown, units.shown);
}

/**
 * @template {string} Key
 * @param {string} label
 * @param {Partial<Record<Key, Duration | null>>} draft
 * @param {Key} key
 * @param {Units} units
 */
export function durationInput(label, draft, key, units) {
  const [time, scale] = [draft[key], scaleOf(units)];
  const value = time == null ? null : Number((meanOf(time) * scale).toPrecision(6));
  return input(
    `${label} (${units.shown})`,
    { type: "number", min: 0, step: "any", value },
    (typed) => {
      draft[key] = typed === "" ? undefined : withMean(time, Number(typed) / scale);
    },
  );
}
