// The one way from the pages to their data.

import { withQuery } from "./addresses.js";
import { addressOf } from "./base.js";
import { el } from "./dom.js";
import { askForKey, currentKey } from "./signin.js";

/** Answers at once with what is pending, so that the next page can show its progress. */
export const NO_WAIT = { Prefer: "respond-async" };

export class ApiError extends Error {
  /** `status` is 0 where no answer came. */
  constructor(status, problem) {
    super(problem.detail);
    this.status = status;
    this.code = problem.code;
    this.faults = problem.errors ?? [];
  }

  get mayPass() {
    return this.status === 0 || this.status === 429 || this.status >= 500;
  }
}

async function call(method, path, { query, json, body, headers } = {}) {
  for (;;) {
    const key = currentKey();
    const response = await fetch(withQuery(addressOf(`/v1${path}`), query), {
      method,
      body: json === undefined ? body : JSON.stringify(json),
      headers: {
        ...headers,
        ...(json !== undefined && { "Content-Type": "application/json" }),
        ...(key && { Authorization: `Bearer ${key}` }),
      },
    }).catch(noAnswer);
    if (response.ok) return response;
    // A proxy in between may answer with something other than a problem.
    const fallback = { detail: `The service answered with the status ${response.status}` };
    const problem = await response.json().catch(() => fallback);
    if (response.status !== 401) throw new ApiError(response.status, { ...fallback, ...problem });
    await askForKey(key);
  }
}

function noAnswer() {
  throw new ApiError(0, { detail: "The service cannot be reached" });
}

const parsed = (response) => response.json().catch(noAnswer);
const withHeaders = async (response) => ({ body: await parsed(response), headers: response.headers });

export const get = (path, query, headers) => call("GET", path, { query, headers }).then(parsed);
export const put = (path, options) => call("PUT", path, options).then(parsed);
export const getWithHeaders = (path) => call("GET", path).then(withHeaders);
export const post = (path, options) => call("POST", path, options).then(parsed);

/** Fetched rather than linked to, because a link cannot carry the key. */
export async function download(path, query) {
  const response = await call("GET", path, { query });
  const [, name] = /filename="(.+)"/.exec(response.headers.get("Content-Disposition"));
  const href = URL.createObjectURL(await response.blob().catch(noAnswer));
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
