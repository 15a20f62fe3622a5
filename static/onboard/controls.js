// What the kinds of entry share in building their forms.

import { one } from "./basics.js";
import { lastReading, meterHint } from "./checks.js";

export const byId = (things, id) => things?.find((thing) => String(thing.id) === id);

export function asTyped(value) {
  if (typeof value !== "number") return value ?? "";
  // 264.266 would be refused as possibly thousands.
  return /\.\d{3}$/.test(value) ? `${value}0` : String(value);
}

// A single choice is made at once. Otherwise none is: a default would be reported unread.
// A choice that has been retired since stays in sight, so that no other takes its place unseen.
export function offer(form, typed, name, choices) {
  const options = choices.map(([value, text]) => new Option(text, value));
  if (typed[name] && !options.some(({ value }) => value === typed[name])) {
    options.push(new Option("No longer in service", typed[name]));
  }
  if (choices.length === 1) typed[name] ||= options[0].value;
  else options.unshift(new Option("", ""));
  form.elements[name].replaceChildren(...options);
}

// The numbers in the names of those fields that are filled in: 3 for "done-3".
export const filledIn = (typed, names) =>
  Object.keys(typed)
    .map((name) => name.split("-"))
    .filter(([name, n]) => n && names.includes(name) && typed[`${name}-${n}`])
    .map(([, n]) => Number(n));

export function offerEngines(form, typed, { ship, entries }) {
  offer(form, typed, "engine_id", ship.engines.map((engine) => [engine.id, engine.engine]));
  const engine = byId(ship.engines, typed.engine_id);
  one("[data-meter]", form).textContent = engine ? meterHint(lastReading(engine, entries)) : "";
  return engine;
}
