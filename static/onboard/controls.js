// What the kinds of entry share in building their forms.

import { gettext } from "../js/i18n.js";
import { one } from "./basics.js";
import { lastReading, meterHint } from "./checks.js";

export const byId = (things, id) => things?.find((thing) => String(thing.id) === id);

// Data that an older release left on this device does not say.
export const hasMeter = (engine) => engine?.metered !== false;

export const isRequired = (control) => "required" in control.dataset;

// Of a machine or a model, by name, each with its part.
export const jobsOf = (owner) =>
  (owner?.parts ?? [])
    .flatMap((part) => part.jobs.map((job) => ({ ...job, part })))
    .sort((one, other) => one.job.localeCompare(other.job));

// Machines of one model share their spares.
export function modelsOf(ship) {
  const models = new Map();
  for (const { model, model_id: id, parts } of ship.engines) {
    if (!models.has(id)) models.set(id, { id, model, parts: new Map() });
    for (const part of parts) models.get(id).parts.set(part.id, part);
  }
  return [...models.values()].map((model) => ({ ...model, parts: [...model.parts.values()] }));
}

// An item for a list of facts. A sentence needs its own wording.
export const places = (positions) => (positions.length === 1
  ? gettext("position {positions:ranges}", { positions })
  : gettext("positions {positions:ranges}", { positions }));

export function asTyped(value) {
  if (typeof value !== "number") return value ?? "";
  // 264.266 would be refused as possibly thousands.
  return /\.\d{3}$/.test(value) ? `${value}0` : String(value);
}

// A single choice that must be made is made at once. Any other default would be reported unread.
// A choice that has been retired since stays in sight, so that no other takes its place unseen.
export function offer(form, typed, name, choices) {
  const options = choices.map(([value, text]) => new Option(text, value));
  if (typed[name] && !options.some(({ value }) => value === typed[name])) {
    options.push(new Option(gettext("No longer in service"), typed[name]));
  }
  if (choices.length === 1 && isRequired(form.elements[name])) typed[name] ||= options[0].value;
  else options.unshift(new Option("", ""));
  form.elements[name].replaceChildren(...options);
}

export function offerEngines(form, typed, { ship, entries }) {
  offer(form, typed, "engine_id", ship.engines.map((engine) => [engine.id, engine.engine]));
  const engine = byId(ship.engines, typed.engine_id);
  const hint = one("[data-meter]", form);
  if (hint) {
    hint.textContent = engine ? meterHint(lastReading(engine, entries)) : "";
    hint.closest("label").hidden = !hasMeter(engine);
  }
  return engine;
}
