// Wear measurements and stock counts: two kinds of entry, as in kinds.js, with a figure for each
// position or part. They question what the office's forms do, in logbook/typing_errors.py.

import { gettext, ngettext, number } from "../js/i18n.js";
import { filledIn, make, one, say } from "./basics.js";
import { asTyped, byId, modelsOf, offer, offerEngines } from "./controls.js";
import { general, readSubjects } from "./general.js";

const JUMP = 5;
const DROP = 0.8;
const FAR_PAST_LIMIT = 2;
const STOCK_JUMP = 10;
const NO_THOUSANDS_BELOW = 100;

const amount = (value, part) => [number(value), part?.wear_unit].filter(Boolean).join(" ");

// The office's last figure, or a later one entered on this device.
function latest(office, entries, table, place) {
  const own = entries
    .filter((entry) => entry.table === table && Object.keys(place).every((name) => entry.values[name] === place[name]))
    .map((entry) => entry.values);
  return [office, ...own].filter(Boolean).sort((one, other) => one.date.localeCompare(other.date)).at(-1);
}

const figureField = (text, name, inputMode, hint) =>
  make("label", {}, text, make("input", { name, inputMode, maxLength: 15 }), make("small", {}, hint));

const lastHint = (value, date) => gettext("Last: {value:ungrouped} on {date:unbroken_day}", { value, date });

const lastWear = (engine, part, position, entries) =>
  latest(part.last?.[position], entries, "measurements", { engine_id: engine.id, part_id: part.id, position });

function wearField(position, { wear_unit: unit }, last) {
  const label = unit
    ? gettext("Position {position}, {unit}", { position, unit })
    : gettext("Position {position}", { position });
  const hint = !last ? gettext("Never measured")
    : last.renewed ? gettext("Last: {value:ungrouped} on {date:unbroken_day}; renewed since", last)
    : lastHint(last.value, last.date);
  return figureField(label, `value-${position}`, "decimal", hint);
}

function questionWear(reader, { value, date, position }, part, last) {
  if (value === null) return;
  const typed = { position, wear: amount(value, part) };
  if (part.wear_limit && value > FAR_PAST_LIMIT * part.wear_limit) {
    return reader.doubt("far-past-limit", gettext(
      "Position {position}: {wear} is over twice the limit of {limit}. Enter the wear since new, not the size.",
      { ...typed, limit: amount(part.wear_limit, part) }));
  }
  if (!last) return;
  const both = { ...typed, before: amount(last.value, part), date: last.date };
  if (date === last.date) {
    return reader.doubt("measured-already", gettext("Position {position} was measured on that day already: {before}.", both));
  }
  if (last.renewed || date < last.date) return;
  if (last.value > 0 && value >= JUMP * last.value) {
    reader.doubt("wear-jumps", ngettext(
      "Position {position}: {wear} is {count} time the {before} of {date:day}.",
      "Position {position}: {wear} is {count} times the {before} of {date:day}.",
      Math.round(value / last.value), both));
  } else if (value < DROP * last.value) {
    reader.doubt("wear-drops", gettext(
      "Position {position}: {wear} is less than the {before} of {date:day}. If the part was renewed, enter that too.", both));
  }
}

const limitText = (part) => (part.wear_limit
  ? gettext("Type the wear since new, not the size. The limit is {limit}.", { limit: amount(part.wear_limit, part) })
  : gettext("Type the wear since new, not the size. This part has no wear limit yet."));

export const measurements = {
  inShipData: true,

  arrange(form, typed, known, changed) {
    const engine = offerEngines(form, typed, known);
    // Those with a limit or a measuring job come first.
    const parts = [...(engine?.parts ?? [])].sort((one, other) => Boolean(other.wears) - Boolean(one.wears));
    if (changed === "engine_id" && !byId(parts, typed.part_id)) typed.part_id = "";
    offer(form, typed, "part_id", parts.map((part) => [part.id, part.part]));
    if (changed) {
      // Figures must not pass unseen to another machine or part.
      for (const n of filledIn(typed, ["value"])) typed[`value-${n}`] = "";
      typed.signedOff = false;
    }
    const part = byId(parts, typed.part_id);
    one("[data-signed-off]", form).hidden = !typed.signedOff;
    say(one("[data-limit]", form), part && limitText(part));
    const fields = (part?.positions ?? []).map((n) => wearField(n, part, lastWear(engine, part, n, known.entries)));
    one("[data-figures]", form).replaceChildren(...fields);
  },

  read(reader, known) {
    const { row, part } = readSubjects(reader, known);
    if (!part) return [];
    const engine = byId(known.ship.engines, reader.typed.engine_id);
    const measured = part.positions.filter((n) => reader.text(`value-${n}`));
    if (!measured.length) reader.refuse("", gettext("Enter the wear of at least one position."));
    reader.doubtRetiredPositions("value", part.positions);
    const small = Boolean(part.wear_limit) && part.wear_limit < NO_THOUSANDS_BELOW;
    return measured.map((position) => {
      const values = { ...row.values, position, value: reader.number(`value-${position}`, { small }) };
      questionWear(reader, values, part, lastWear(engine, part, position, known.entries));
      return { ...row, slot: position, values };
    });
  },

  typedFor(entries) {
    const typed = general.typedFor(entries);
    for (const { values } of entries) typed[`value-${values.position}`] = asTyped(values.value);
    return typed;
  },

  // Without the ship's data, as for another ship's entry, the unit and the limit are not known.
  summary(entries, ship) {
    const [{ title, values: { engine_id, part_id } }] = entries;
    const part = byId(byId(ship?.engines, String(engine_id))?.parts, String(part_id));
    const figures = entries.map(({ values: { position, value } }) => {
      const shown = { position, wear: amount(value, part) };
      return part?.wear_limit && value >= part.wear_limit
        ? gettext("no. {position}: {wear} (limit reached)", shown)
        : gettext("no. {position}: {wear}", shown);
    });
    return `${title}, ${figures.join("; ")}`;
  },
};

const lastCount = (part, { ship, entries }) => latest(ship.stock?.[part.id], entries, "stock", { part_id: part.id });

function questionCount(reader, { on_hand: counted, date }, names, last) {
  if (!last) return;
  const both = { ...names, counted, before: last.on_hand, date: last.date };
  if (date === last.date) {
    reader.doubt("counted-already", gettext("{part} ({model}): this was counted on that day already, as {before}.", both));
  } else if (counted >= STOCK_JUMP * Math.max(last.on_hand, 1)) {
    reader.doubt("count-jumps", gettext("{part} ({model}): {counted} is far more than the {before} of {date:day}.", both));
  }
}

export const stock = {
  inShipData: true,
  titledRows: true,

  arrange(form, typed, known) {
    const models = modelsOf(known.ship);
    const list = one("[data-figures]", form);
    const opened = [...list.children].filter((fold) => fold.open).map((fold) => fold.firstChild.textContent);
    list.replaceChildren(...models.map(({ model, parts }) => {
      const fields = parts.map((part) => {
        const last = lastCount(part, known);
        const hint = last ? lastHint(last.on_hand, last.date) : gettext("Never counted");
        return figureField(part.part, `on_hand-${part.id}`, "numeric", hint);
      });
      const open = models.length === 1 || opened.includes(model);
      return make("details", { open }, make("summary", {}, model), make("div", { className: "fields figures" }, ...fields));
    }));
  },

  read(reader, known) {
    const date = reader.date();
    const rows = modelsOf(known.ship).flatMap(({ id, model, parts }) =>
      parts.filter((part) => reader.text(`on_hand-${part.id}`)).map((part) => {
        const values = { model_id: id, part_id: part.id, date, on_hand: reader.number(`on_hand-${part.id}`, { whole: true }) };
        questionCount(reader, values, { part: part.part, model }, lastCount(part, known));
        return { slot: part.id, title: part.part, values };
      }));
    if (!rows.length) reader.refuse("", gettext("Enter the count of at least one part."));
    if (filledIn(reader.typed, ["on_hand"]).some((id) => !rows.some(({ slot }) => slot === id))) {
      reader.doubt("left-out", gettext("The count of a part that is no longer in service will be left out."));
    }
    return rows;
  },

  typedFor(entries) {
    const typed = { date: entries[0].values.date };
    for (const { values } of entries) typed[`on_hand-${values.part_id}`] = asTyped(values.on_hand);
    return typed;
  },

  summary: (entries) => entries.map(({ title, values }) => `${title}: ${number(values.on_hand)}`).join("; "),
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
