// The form of a kind of entry that has no script of its own. It makes one entry, about whatever
// its controls name: a machine or a model, a part or a job, and a position. kinds.js says what
// each member is for.

import { gettext, hours } from "../js/i18n.js";
import { RETIRED } from "./checks.js";
import { asTyped, byId, hasMeter, isRequired, jobsOf, modelsOf, offer, offerEngines, places } from "./controls.js";

const SUBJECTS = ["engine_id", "model_id", "part_id", "job_id"];

function offerOwners(form, typed, known) {
  if (form.elements.engine_id) return offerEngines(form, typed, known);
  if (!form.elements.model_id) return null;
  const models = modelsOf(known.ship);
  offer(form, typed, "model_id", models.map(({ id, model }) => [id, model]));
  return byId(models, typed.model_id);
}

// Offers the machines or models, and their parts or jobs. Returns the positions of the chosen one.
export function offerSubjects(form, typed, known, changed) {
  if (changed) typed.position = "";
  const owner = offerOwners(form, typed, known);
  const things = { part: owner?.parts ?? [], job: jobsOf(owner) };
  for (const [noun, among] of Object.entries(things)) {
    const name = `${noun}_id`;
    if (!form.elements[name]) continue;
    if (changed && changed !== name && !byId(among, typed[name])) typed[name] = "";
    offer(form, typed, name, among.map((thing) => [thing.id, thing[noun]]));
  }
  return (byId(things.part, typed.part_id) ?? byId(things.job, typed.job_id)?.part)?.positions ?? [];
}

// Returns the entry without its position, and the part that the position would be of.
export function readSubjects(reader, { ship }) {
  const { elements } = reader.form;
  const chosen = (name, among) =>
    (elements[name] && (reader.typed[name] || isRequired(elements[name])) ? reader.chosen(name, among) : null);
  const engine = chosen("engine_id", ship.engines);
  const model = chosen("model_id", modelsOf(ship));
  const owner = engine ?? model;
  const part = owner && chosen("part_id", owner.parts);
  const job = owner && chosen("job_id", jobsOf(owner));
  const ids = { engine_id: engine?.id, model_id: model?.id, part_id: part?.id, job_id: job?.id };
  const date = reader.date();
  const values = { ...ids, date };
  if (reader.form.querySelector("[data-meter]")) values.hours = hasMeter(engine) ? reader.meter("hours", engine, date) : null;
  const title = [engine?.engine, model?.model, part?.part, job?.job].filter(Boolean).join(", ");
  return { row: { slot: "", title, values }, part: part ?? job?.part };
}

export function readPosition(reader, part) {
  const position = reader.text("position");
  if (!position) {
    const needed = part && isRequired(reader.form.elements.position);
    return needed ? reader.refuse("position", gettext("Choose the position.")) : null;
  }
  if (part && !part.positions.includes(Number(position))) reader.refuse("position", RETIRED);
  return Number(position);
}

// What an entry is about, where, and at which hours.
export const describe = ({ title, values }, where) =>
  [title, where, typeof values.hours === "number" && hours(values.hours)].filter(Boolean).join(", ");

export const general = {
  arrange(form, typed, known, changed) {
    const positions = offerSubjects(form, typed, known, changed);
    if (form.elements.position) offer(form, typed, "position", positions.map((n) => [n, n]));
  },

  read(reader, known) {
    const { row, part } = readSubjects(reader, known);
    if (reader.form.elements.position) row.values.position = readPosition(reader, part);
    return [row];
  },

  typedFor: ([{ values }]) =>
    Object.fromEntries([...SUBJECTS, "position", "date", "hours"].map((name) => [name, asTyped(values[name])])),

  summary: ([entry]) => describe(entry, entry.values.position && places([entry.values.position])),
};
