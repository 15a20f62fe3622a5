// Small tools. Text goes into the page only through `make` and textContent, so it stays text.

export const one = (selector, within = document) => within.querySelector(selector);
export const all = (selector, within = document) => [...within.querySelectorAll(selector)];

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter((child) => child));
  return element;
}

// The tests find an element by its mark, whatever its language.
export function marked(mark, element) {
  if (mark) element.dataset.test = mark;
  return element;
}

export function say(element, text) {
  element.textContent = text ?? "";
  element.hidden = !text;
}

// The numbers in the names of those fields that are filled in: 3 for "done-3".
export const filledIn = (typed, names) =>
  Object.keys(typed)
    .map((name) => name.split("-"))
    .filter(([name, n]) => n && names.includes(name) && typed[`${name}-${n}`])
    .map(([, n]) => Number(n));

// The date on this device, which is the ship's.
export function dayOf(moment = Date.now()) {
  const offset = new Date(moment).getTimezoneOffset() * 6e4;
  return new Date(moment - offset).toISOString().slice(0, 10);
}

export const clockOf = (moment) => new Date(moment).toTimeString().slice(0, 5);
export const daysBetween = (from, to) => (Date.parse(to) - Date.parse(from)) / 864e5;

// crypto.randomUUID exists only on HTTPS.
export function newId() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  bytes[6] = (bytes[6] & 0x0f) | 0x40;
  bytes[8] = (bytes[8] & 0x3f) | 0x80;
  const hex = [...bytes].map((byte) => byte.toString(16).padStart(2, "0")).join("");
  return hex.replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}
