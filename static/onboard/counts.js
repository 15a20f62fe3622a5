// Wear measurements and stock counts: two kinds of entry, as in kinds.js, with a figure for each
// position or part. Their doubts are those of the office's forms, in logbook/slips.py.

import { make, one, say } from "./basics.js";
import { asTyped, byId, filledIn, offer, offerEngines } from "./controls.js";

const JUMP = 5;
const DROP = 0.8;
const FAR_PAST_LIMIT = 2;
const STOCK_JUMP = 10;
const NO_THOUSANDS_BELOW = 100;

const amount = (value, part) => [value, part.wear_unit].filter((word) => word || word === 0).join(" ");
const on = (date) => `on ${date.replaceAll("-", "\u2011")}`;

// The office's last figure, or a later one entered on this device.
function latest(office, entries, table, place) {
  const own = entries
    .filter((entry) => entry.table === table && Object.keys(place).every((name) => entry.values[name] === place[name]))
    .map((entry) => entry.values);
  return [office, ...own].filter(Boolean).sort((one, other) => one.date.localeCompare(other.date)).at(-1);
}

const figureField = (text, name, inputMode, hint) =>
  make("label", {}, text, make("input", { name, inputMode, maxLength: 15 }), make("small", {}, hint));

const lastWear = (engine, part, position, entries) =>
  latest(part.last?.[position], entries, "measurements", { engine_id: engine.id, part_id: part.id, position });

function wearDoubt({ value, date }, part, last) {
  const typed = amount(value, part);
  if (part.wear_limit && value > FAR_PAST_LIMIT * part.wear_limit) {
    return `${typed} is over twice the limit of ${amount(part.wear_limit, part)}. Enter the wear since new, not the size.`;
  }
  if (!last) return null;
  const before = `the ${amount(last.value, part)} of ${last.date}`;
  if (date === last.date) return `It was measured that day already: ${amount(last.value, part)}.`;
  if (last.renewed || date < last.date) return null;
  if (last.value > 0 && value >= JUMP * last.value) return `${typed} is ${Math.round(value / last.value)} times ${before}.`;
  return value < DROP * last.value && `${typed} is less than ${before}. If the part was renewed, log that too.`;
}

export const measurements = {
  blank: {},
  noun: "measurements",

  arrange(form, typed, known, changed) {
    const engine = offerEngines(form, typed, known);
    // Those with a limit or a measuring job come first.
    const parts = [...(engine?.parts ?? [])].sort((one, other) => Boolean(other.wears) - Boolean(one.wears));
    if (changed === "engine_id" && !byId(parts, typed.part_id)) typed.part_id = "";
    offer(form, typed, "part_id", parts.map((part) => [part.id, part.part]));
    if (changed) {
      // Figures must not pass unseen to another engine or part.
      for (const n of filledIn(typed, ["value"])) typed[`value-${n}`] = "";
      typed.signedOff = false;
    }
    const part = byId(parts, typed.part_id);
    one("[data-signed-off]", form).hidden = !typed.signedOff;
    const limit = part?.wear_limit ? `The limit is ${amount(part.wear_limit, part)}.` : "This part has no wear limit yet.";
    say(one("[data-limit]", form), part && `Type the wear since new, not the size. ${limit}`);
    const fields = (part?.positions ?? []).map((n) => {
      const last = lastWear(engine, part, n, known.entries);
      const hint = last ? `Last: ${last.value} ${on(last.date)}${last.renewed ? "; renewed since" : ""}` : "Never measured";
      return figureField(`Position ${n}${part.wear_unit ? `, ${part.wear_unit}` : ""}`, `value-${n}`, "decimal", hint);
    });
    one("[data-figures]", form).replaceChildren(...fields);
  },

  read(reader, { ship, entries }) {
    const engine = reader.chosen("engine_id", ship.engines, "Choose the engine.");
    const part = engine && reader.chosen("part_id", engine.parts, "Choose the part.");
    const date = reader.date();
    const hours = reader.meter("hours", engine, date);
    if (!part) return [];
    const measured = part.positions.filter((n) => reader.text(`value-${n}`));
    if (!measured.length) reader.refuse("", "Enter the wear of at least one position.");
    for (const n of filledIn(reader.typed, ["value"]).filter((n) => !part.positions.includes(n))) {
      reader.doubts.push(`Position ${n} is no longer in service, and will be left out.`);
    }
    const small = Boolean(part.wear_limit) && part.wear_limit < NO_THOUSANDS_BELOW;
    return measured.map((position) => {
      const value = reader.number(`value-${position}`, { small });
      const values = { engine_id: engine.id, part_id: part.id, position, date, hours, value };
      const doubt = wearDoubt(values, part, lastWear(engine, part, position, entries));
      if (doubt) reader.doubts.push(`Position ${position}: ${doubt}`);
      const worn = part.wear_limit && value >= part.wear_limit ? " (limit reached)" : "";
      const figure = `no. ${position}: ${amount(value, part)}${worn}`;
      return { slot: position, title: `${engine.engine}, ${part.part}`, figure, values };
    });
  },

  typedFor(entries) {
    const { engine_id, part_id, date, hours } = entries[0].values;
    const typed = { engine_id: String(engine_id), part_id: String(part_id), date, hours: asTyped(hours) };
    for (const { values } of entries) typed[`value-${values.position}`] = asTyped(values.value);
    return typed;
  },
};

// Engines of one model share their spares.
function stores(ship) {
  const models = new Map();
  for (const { model, model_id, parts } of ship.engines) {
    if (!models.has(model)) models.set(model, { model, model_id, parts: new Map() });
    for (const part of parts) models.get(model).parts.set(part.id, part);
  }
  return [...models.values()].map((store) => ({ ...store, parts: [...store.parts.values()] }));
}

const lastCount = (part, { ship, entries }) => latest(ship.stock?.[part.id], entries, "stock", { part_id: part.id });

function stockDoubt({ on_hand, date }, last) {
  if (!last) return null;
  if (date === last.date) return `It was counted that day already: ${last.on_hand}.`;
  return on_hand >= STOCK_JUMP * Math.max(last.on_hand, 1) && `${on_hand} is far more than the ${last.on_hand} of ${last.date}.`;
}

export const stock = {
  blank: {},

  arrange(form, typed, known) {
    const all = stores(known.ship);
    const list = one("[data-figures]", form);
    const opened = [...list.children].filter((fold) => fold.open).map((fold) => fold.firstChild.textContent);
    list.replaceChildren(...all.map(({ model, parts }) => {
      const fields = parts.map((part) => {
        const last = lastCount(part, known);
        return figureField(part.part, `on_hand-${part.id}`, "numeric", last ? `Last: ${last.on_hand} ${on(last.date)}` : "Never counted");
      });
      const open = all.length === 1 || opened.includes(model);
      return make("details", { open }, make("summary", {}, model), make("div", { className: "fields figures" }, ...fields));
    }));
  },

  read(reader, known) {
    const date = reader.date();
    const rows = stores(known.ship).flatMap(({ model, model_id, parts }) =>
      parts.filter((part) => reader.text(`on_hand-${part.id}`)).map((part) => {
        const values = { model_id, part_id: part.id, date, on_hand: reader.number(`on_hand-${part.id}`, { whole: true }) };
        const doubt = stockDoubt(values, lastCount(part, known));
        if (doubt) reader.doubts.push(`${part.part} (${model}): ${doubt}`);
        const names = { ship: known.ship.name, model, part: part.part };
        return { slot: part.id, title: part.part, figure: `${part.part}: ${values.on_hand}`, names, values };
      }));
    if (!rows.length) reader.refuse("", "Enter the count of at least one part.");
    if (filledIn(reader.typed, ["on_hand"]).some((id) => !rows.some(({ slot }) => slot === id))) {
      reader.doubts.push("The count of a part that is no longer in service will be left out.");
    }
    return rows;
  },

  typedFor(entries) {
    const typed = { date: entries[0].values.date };
    for (const { values } of entries) typed[`on_hand-${values.part_id}`] = asTyped(values.on_hand);
    return typed;
  },
};

// The parts whose wear a signed-off job measures.
export function partsMeasured(ship, { table, shipId, values }) {
  if (table !== "work" || shipId !== ship?.id) return [];
  const parts = ship.engines.find(({ id }) => id === values.engine_id)?.parts ?? [];
  const job = parts.flatMap(({ jobs }) => jobs).find(({ id }) => id === values.job_id);
  return parts.filter(({ id }) => job?.measures?.includes(id));
}

export function typedAfter({ values: { engine_id, date, hours } }, part) {
  const place = { engine_id: String(engine_id), part_id: String(part.id) };
  return { ...place, date, dateUnchosen: false, hours: asTyped(hours), signedOff: true };
}
