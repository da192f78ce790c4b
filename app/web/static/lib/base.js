// Behind a proxy the service may live under a sub-path. Every address is made from this one base.

const BASE = document.documentElement.dataset.base ?? "";

/**
 * The address of one of the service's own paths.
 * @param {string} path
 */
export const addressOf = (path) => BASE + path;

/** @param {string} path */
export const goTo = (path) => location.assign(addressOf(path));

/** This page's path without the base, which may be escaped otherwise than the browser's. */
export const ownPath = () =>
  `/${location.pathname.split("/").slice(BASE.split("/").length).join("/")}`;
