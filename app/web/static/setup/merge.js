// Joins two people's edits of the same part of the master data.

/** Lists in which each entry stands alone, so that both sides may add and remove some. */
const SETS = ["holidays", "closed", "overtime"];

/** @typedef {{path: string[], theirs: unknown}} Conflict */

/**
 * @param {unknown} value
 * @returns {value is Record<string, unknown>}
 */
const isRecord = (value) => value?.constructor === Object;

/**
 * @param {unknown} list
 * @returns {list is {id: string}[]}
 */
const hasIds = (list) => Array.isArray(list) && list.every((each) => isRecord(each) && each.id);

/** @param {unknown} value */
const isBlank = (value) => value == null || (Array.isArray(value) && !value.length);

/**
 * Whether two values say the same, whatever the order of their fields.
 * @param {unknown} a
 * @param {unknown} b
 * @returns {boolean}
 */
function same(a, b) {
  if (isBlank(a) || isBlank(b)) return isBlank(a) && isBlank(b);
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.length === b.length && a.every((each, index) => same(each, b[index]));
  }
  if (!isRecord(a) || !isRecord(b)) return a === b;
  return Object.keys({ ...a, ...b }).every((key) => same(a[key], b[key]));
}

/**
 * Applies what I changed of `base` to what they have made of it. Where both changed the same
 * thing, mine is taken and listed as a conflict.
 * @template T
 * @param {T} base
 * @param {T} mine
 * @param {T} theirs
 */
export function merge(base, mine, theirs) {
  /** @type {Conflict[]} */
  const conflicts = [];

  /** @type {(base: unknown, mine: unknown, theirs: unknown, path: string[]) => unknown} */
  const join = (base, mine, theirs, path) => {
    if (same(base, mine) || same(mine, theirs)) return theirs;
    if (same(base, theirs)) return mine;
    if (SETS.includes(path.at(-1) ?? "")) return joinSets(base, mine, theirs);
    // The fields of a distribution make sense only together.
    if (isRecord(base) && isRecord(mine) && isRecord(theirs) && !("type" in base)) {
      const keys = Object.keys({ ...mine, ...theirs });
      const field = (/** @type {string} */ k) => [
        k,
        join(base[k], mine[k], theirs[k], [...path, k]),
      ];
      return Object.fromEntries(keys.map(field));
    }
    if (hasIds(base) && hasIds(mine) && hasIds(theirs)) {
      const [was, own, other] = [base, mine, theirs].map((list) => list.map(({ id }) => id));
      const order = same(was, own) ? other : same(was, other) || same(own, other) ? own : null;
      if (order) {
        const step = (/** @type {string} */ id) => {
          const [a, b, c] = [base, mine, theirs].map((list) => list.find((each) => each.id === id));
          return join(a, b, c, [...path, id]);
        };
        const joined = new Map([...new Set([...order, ...was])].map((id) => [id, step(id)]));
        // One that they removed while I edited it has no place in their order.
        const isBack = was.some((id) => !order.includes(id) && joined.get(id));
        return isBack ? mine : order.map((id) => joined.get(id));
      }
    }
    conflicts.push({ path, theirs });
    return mine;
  };

  return { merged: /** @type {T} */ (join(base, mine, theirs, [])), conflicts };
}

/** @param {unknown[]} sides The base, mine and theirs. */
function joinSets(...sides) {
  const [base, mine, theirs] = sides.map((list) => (Array.isArray(list) ? list : []));
  const has = (/** @type {unknown[]} */ list, /** @type {unknown} */ entry) =>
    list.some((each) => same(each, entry));
  return [
    ...theirs.filter((entry) => has(mine, entry) || !has(base, entry)),
    ...mine.filter((entry) => !has(base, entry) && !has(theirs, entry)),
  ];
}
