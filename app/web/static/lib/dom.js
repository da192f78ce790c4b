// Pages are built from nodes and never from HTML text, so whatever an ERP calls an order stays text.

export const $ = (selector, within = document) => within.querySelector(selector);
export const $$ = (selector, within = document) => [...within.querySelectorAll(selector)];

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

/** `el("a.tag", {href, onclick}, "text", node)`. Null and false attributes are left out. */
export function el(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  if (classes.length) node.className = classes.join(" ");
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (value == null || value === false) continue;
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(node.style, value);
    else node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...present(children));
  return node;
}

const identity = (node) => node.dataset.key ?? node.getAttribute("href") ?? node.textContent;

/** Replaces the children. The keyboard keeps its place if the new ones have the same control. */
export function fill(parent, ...children) {
  const wanted = present(children);
  const held = parent.childNodes;
  if (wanted.length === held.length && wanted.every((child, i) => child === held[i])) return;
  const focused = parent.contains(document.activeElement) && document.activeElement;
  parent.replaceChildren(...wanted);
  if (!focused || focused === parent) return;
  const twin = focused.isConnected
    ? focused
    : $$(focused.tagName, parent).find((node) => identity(node) === identity(focused));
  twin?.focus({ preventScroll: true });
}

export function setTitle(text) {
  $("h1").textContent = text;
  document.title = `${text} · duequote`;
}
