// Building and updating the page. Whatever the venue says goes in as text, never as markup.

export const $ = (id) => document.getElementById(id);

/** h("td.num.dim", {title: "…"}, children…). Null and false are left out. */
export function h(name, ...children) {
  const [tag, ...classes] = name.split(".").filter(Boolean);
  const element = document.createElement(tag);
  if (classes.length) element.className = classes.join(" ");
  for (const child of children.flat()) {
    if (child == null || child === false) continue;
    if (typeof child !== "object" || child instanceof Node) element.append(child);
    else for (const [key, value] of Object.entries(child)) element.setAttribute(key, value);
  }
  return element;
}

export function setText(id, text) {
  if ($(id).textContent !== text) $(id).textContent = text;
}

/** A button that runs the named action with `data`. */
export function button(label, action, data) {
  const element = h("button", label);
  Object.assign(element.dataset, { do: action, ...data });
  return element;
}

export const chip = (text, tone = "") => h(`span.chip.${tone}`, text.replaceAll("_", " "));
export const figure = (number) => number?.toLocaleString("en-US");

/** A venue time, to the millisecond. */
export function stamp(time) {
  const [seconds, fraction = ""] = time.split(".");
  return `${seconds}.${fraction.padEnd(3, "0").slice(0, 3)}`;
}

const shown = new WeakMap();

/**
 * Make an element's children one for each item. A row is changed in place, and only if its item
 * changed, so that a click, the focus or a selection survives the next poll.
 */
export function list(id, items, keyOf, build) {
  const parent = $(id);
  const before = shown.get(parent) ?? new Map();
  const after = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (after.has(key)) continue;
    const json = JSON.stringify(item);
    const row = before.get(key) ?? { json, element: build(item) };
    if (row.json !== json) patch(row.element, build(item));
    after.set(key, { json, element: row.element });
  }
  for (const [key, { element }] of before) if (!after.has(key)) element.remove();
  let next = parent.firstChild;
  for (const { element } of after.values()) {
    if (element === next) next = next.nextSibling;
    else parent.insertBefore(element, next);
  }
  shown.set(parent, after);
}

function patch(old, fresh) {
  if (old.isEqualNode(fresh)) return;
  if (old.nodeName !== fresh.nodeName || !(old instanceof Element)) return old.replaceWith(fresh);
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) old.setAttribute(name, value);
  const olds = [...old.childNodes];
  const news = [...fresh.childNodes];
  news.forEach((child, at) => (olds[at] ? patch(olds[at], child) : old.append(child)));
  olds.slice(news.length).forEach((child) => child.remove());
}
