// The kinds of entry whose forms do more than general.js does. Each has:
//   arrange      builds the controls that depend on the ship and on what is chosen
//   read         returns the form's entries as {slot, title, values}; a fixed one keeps its slot's id
//   typedFor     is the reverse, for fixing an entry
//   summary      is the line that stands for entries that were saved together
//   inShipData   is set if the ship's data from the server includes these entries
//   titledRows   is set if the entries of one form are about different things
// They leave the simple fields to forms.js.

import { gettext, hours as hoursText } from "../js/i18n.js";
import { all, filledIn, make, one } from "./basics.js";
import { lastReading, meterHint } from "./checks.js";
import { asTyped, byId, hasMeter, jobsOf, offer, offerEngines, places } from "./controls.js";
import { measurements, stock } from "./counts.js";
import { anyFilledIn, readFields, simpleFields, typedFields } from "./fields.js";
import { describe, general, offerSubjects, readPosition, readSubjects } from "./general.js";

const UNKNOWN = "unknown";

const failures = {
  arrange(form, typed, known, changed) {
    const positions = offerSubjects(form, typed, known, changed).map((n) => [n, n]);
    if (positions.length > 1 || typed.position === UNKNOWN) positions.push([UNKNOWN, gettext("Not known")]);
    offer(form, typed, "position", positions);
  },

  read(reader, known) {
    const { row, part } = readSubjects(reader, known);
    const { values } = row;
    if (part && !reader.text("position")) reader.refuse("position", gettext("Choose a position, or “Not known”."));
    values.position = reader.typed.position === UNKNOWN ? null : readPosition(reader, part);
    const alike = (other) => ["engine_id", "part_id", "position", "date"].every((name) => other[name] === values[name]);
    if (known.entries.some((entry) => entry.table === "failures" && alike(entry.values))) {
      reader.doubt("second-failure", gettext(
        "This part has been reported on this device for the same day. Is this a second failure?"));
    }
    return [row];
  },

  typedFor: (entries) => ({ ...general.typedFor(entries), position: String(entries[0].values.position ?? UNKNOWN) }),

  summary: ([entry]) =>
    describe(entry, entry.values.position ? places([entry.values.position]) : gettext("position not known")),
};

const MACHINE_ROW = one("#engine-hours").content;
const PER_MACHINE = simpleFields(MACHINE_ROW);

const hours = {
  inShipData: true,
  titledRows: true,

  arrange(form, typed, { ship, entries }, changed) {
    if (changed) return;
    const rows = ship.engines.filter(hasMeter).map((engine) => {
      const row = MACHINE_ROW.cloneNode(true);
      one("legend", row).textContent = engine.engine;
      one("[data-meter]", row).textContent = meterHint(lastReading(engine, entries));
      for (const control of all("[name]", row)) control.name += `-${engine.id}`;
      return row;
    });
    one("[data-engines]", form).replaceChildren(...(rows.length ? rows : [gettext("This ship has no machines with an hour meter.")]));
  },

  read(reader, { ship }) {
    const date = reader.date();
    const engines = ship.engines.filter(hasMeter);
    const typed = engines.filter(({ id }) => reader.text(`hours-${id}`) || anyFilledIn(reader, PER_MACHINE, `-${id}`));
    if (!typed.length) reader.refuse("", gettext("Enter the hours of at least one machine."));
    const names = ["hours", ...PER_MACHINE.map(({ name }) => name)];
    if (filledIn(reader.typed, names).some((id) => !byId(engines, String(id)))) {
      reader.doubt("left-out", gettext("The reading of a machine that is no longer in service, or has no meter, will be left out."));
    }
    return typed.map((engine) => {
      const meter = `hours-${engine.id}`;
      const values = { engine_id: engine.id, date, ...readFields(reader, PER_MACHINE, `-${engine.id}`) };
      values.hours = reader.meter(meter, engine, date, { newMeter: values.replaced_meter_h !== null });
      if (values.hours === null) reader.refuse(meter, gettext("Enter what the meter shows."));
      return { slot: engine.id, title: engine.engine, values };
    });
  },

  typedFor(entries) {
    const typed = { date: entries[0].values.date };
    for (const { values } of entries) {
      typed[`hours-${values.engine_id}`] = asTyped(values.hours);
      Object.assign(typed, typedFields(PER_MACHINE, values, `-${values.engine_id}`));
    }
    return typed;
  },

  summary: (entries) => entries.map(({ title, values }) => `${title}: ${hoursText(values.hours)}`).join("; "),
};

// Only what is due. Any other cylinder could be signed off unseen, and would then miss its job.
function dueFirst(ship, engine, job) {
  if (job.part.positions.length === 1) return job.part.positions;
  const lines = ship.due.filter((line) => line.engine_id === engine.id && line.job_id === job.id);
  return lines.filter(({ status }) => ["overdue", "due"].includes(status)).flatMap((line) => line.positions);
}

function tickOnly(typed, positions) {
  for (const n of filledIn(typed, ["done", "found"])) typed[`done-${n}`] = typed[`found-${n}`] = false;
  for (const n of positions) typed[`done-${n}`] = true;
}

const work = {
  arrange(form, typed, known, changed) {
    const engine = offerEngines(form, typed, known);
    const jobs = jobsOf(engine);
    if (changed === "engine_id" && !byId(jobs, typed.job_id)) typed.job_id = "";
    offer(form, typed, "job_id", jobs.map((job) => [job.id, job.job]));
    const job = byId(jobs, typed.job_id);
    const positions = job?.part.positions ?? [];
    if (changed) tickOnly(typed, job ? dueFirst(known.ship, engine, job) : []);
    else if (typed.all) tickOnly(typed, positions);
    delete typed.all;
    for (const group of all("[data-positions]", form)) {
      const box = (n) => make("input", { type: "checkbox", name: `${group.dataset.positions}-${n}` });
      const boxes = positions.map((n) => make("label", { className: "tick" }, box(n), String(n)));
      one("div", group).replaceChildren(...boxes);
      group.hidden = !job;
    }
  },

  read(reader, known, { serial, labour_h: labour }) {
    const { row, part } = readSubjects(reader, known);
    const positions = part?.positions ?? [];
    const [done, found] = ["done", "found"].map((name) => positions.filter((n) => reader.typed[`${name}-${n}`]));
    if (part && !done.length) reader.refuse("", gettext("Tick the positions that were done."));
    reader.doubtRetiredPositions("done", positions);
    const stray = found.find((n) => !done.includes(n));
    if (stray) reader.refuse("", gettext("Position {stray} was found failed, but is not ticked as done.", { stray }));
    if (serial && done.length > 1) reader.refuse("serial", gettext("To give this, sign off one position at a time."));
    const again = known.entries.some(({ table, values }) =>
      table === "work" && ["engine_id", "job_id", "date"].every((name) => values[name] === row.values[name])
      && (values.position === null || done.includes(values.position)));
    if (again) reader.doubt("second-sign-off", gettext("This job has been signed off on this device for the same day."));
    const slots = done.length === positions.length && done[1] && !found.length ? [null] : done;
    return slots.map((position) => ({
      ...row,
      slot: position,
      values: {
        ...row.values,
        position,
        found_failed: found.includes(position),
        labour_h: labour && Number((labour / slots.length).toFixed(6)),
      },
    }));
  },

  typedFor(entries) {
    const { values } = entries[0];
    const labour = values.labour_h && Number((values.labour_h * entries.length).toFixed(4));
    const typed = { ...general.typedFor(entries), labour_h: asTyped(labour), all: values.position === null };
    for (const { values } of typed.all ? [] : entries) {
      typed[`done-${values.position}`] = true;
      typed[`found-${values.position}`] = values.found_failed;
    }
    return typed;
  },

  summary(entries) {
    const positions = entries.map(({ values }) => values.position).filter(Boolean);
    return describe(entries[0], positions.length ? places(positions) : gettext("all positions"));
  },
};

const KINDS = { failures, hours, work, measurements, stock };

export const kindOf = (table) => KINDS[table] ?? general;
