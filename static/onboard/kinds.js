// The kinds of entry. Each has:
//   blank     the values of an empty form
//   arrange   builds the controls that depend on the ship and on what is chosen
//   read      gives the form's entries as {slot, title, values}; a mended one keeps its slot's id
//   typedFor  is the reverse, for mending
//   noun      names what has been begun, if another view can start this form

import { all, make, one } from "./basics.js";
import { lastReading, meterHint, RETIRED } from "./checks.js";
import { asTyped, byId, filledIn, offer, offerEngines } from "./controls.js";
import { measurements, stock } from "./counts.js";

const PER_ENGINE = ["hours", "cold_starts", "warm_starts", "reversals", "replaced_meter_h"];
const UNKNOWN = "unknown";

const jobsOf = (engine) =>
  engine?.parts.flatMap((part) => part.jobs.map((job) => ({ ...job, part })));

const typedOf = (values) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, asTyped(value)]));

const failures = {
  blank: { at_sea: true },

  arrange(form, typed, known, changed) {
    if (changed === "engine_id" || changed === "part_id") typed.position = "";
    const parts = offerEngines(form, typed, known)?.parts ?? [];
    if (changed === "engine_id" && !byId(parts, typed.part_id)) typed.part_id = "";
    offer(form, typed, "part_id", parts.map((part) => [part.id, part.part]));
    const positions = (byId(parts, typed.part_id)?.positions ?? []).map((n) => [n, n]);
    if (positions.length > 1 || typed.position === UNKNOWN) positions.push([UNKNOWN, "Not known"]);
    offer(form, typed, "position", positions);
  },

  read(reader, { ship, entries }) {
    const engine = reader.chosen("engine_id", ship.engines, "Choose the engine.");
    const part = engine && reader.chosen("part_id", engine.parts, "Choose the part.");
    const position = reader.text("position");
    if (part && !position) reader.refuse("position", "Choose one, or “Not known”.");
    if (part && position !== UNKNOWN && !part.positions.includes(Number(position))) reader.refuse("position", RETIRED);
    const date = reader.date();
    const values = {
      engine_id: engine?.id,
      part_id: part?.id,
      position: position === UNKNOWN ? null : Number(position),
      date,
      hours: reader.meter("hours", engine, date),
      at_sea: reader.typed.at_sea,
    };
    for (const name of ["mode", "action", "description", "cause", "serial"]) values[name] = reader.text(name);
    for (const name of ["stop_hours", "fitted_age_h"]) values[name] = reader.number(name);
    const alike = (other) => ["engine_id", "part_id", "position", "date"].every((name) => other[name] === values[name]);
    if (entries.some((entry) => entry.table === "failures" && alike(entry.values))) {
      reader.doubts.push("This part has been reported on this device for the same day. Is this a second failure?");
    }
    return [{ slot: "", title: `${engine?.engine}, ${part?.part}`, values, photo: reader.typed.photo }];
  },

  typedFor: ([{ values, photo }]) => ({
    ...typedOf(values),
    position: String(values.position ?? UNKNOWN),
    photo,
  }),
};

const hours = {
  blank: {},

  arrange(form, typed, { ship, entries }, changed) {
    if (changed) return;
    const rows = ship.engines.map((engine) => {
      const row = one("#engine-hours").content.cloneNode(true);
      one("legend", row).textContent = engine.engine;
      one("small", row).textContent = meterHint(lastReading(engine, entries));
      for (const input of all("input", row)) input.name += `-${engine.id}`;
      return row;
    });
    one("[data-engines]", form).replaceChildren(...rows);
  },

  read(reader, { ship }) {
    const date = reader.date();
    const own = (engine, name) => `${name}-${engine.id}`;
    const typed = ship.engines.filter((engine) => PER_ENGINE.some((name) => reader.text(own(engine, name))));
    if (!typed.length) reader.refuse("", "Enter the hours of at least one engine.");
    if (filledIn(reader.typed, PER_ENGINE).some((id) => !byId(ship.engines, String(id)))) {
      reader.doubts.push("The reading of an engine that is no longer in service will be left out.");
    }
    return typed.map((engine) => {
      const values = { engine_id: engine.id, date };
      for (const name of PER_ENGINE.slice(1)) {
        values[name] = reader.number(own(engine, name), { whole: name !== "replaced_meter_h" });
      }
      const newMeter = values.replaced_meter_h !== null;
      values.hours = reader.meter(own(engine, "hours"), engine, date, { newMeter });
      if (values.hours === null) reader.refuse(own(engine, "hours"), "Enter what the meter shows.");
      return { slot: engine.id, title: engine.engine, values };
    });
  },

  typedFor(entries) {
    const typed = { date: entries[0].values.date };
    for (const { values } of entries) {
      for (const name of PER_ENGINE) typed[`${name}-${values.engine_id}`] = asTyped(values[name]);
    }
    return typed;
  },
};

// Only what is due: any other cylinder, signed off unseen, would miss its turn.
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
  blank: {},
  noun: "sign-off",

  arrange(form, typed, known, changed) {
    const engine = offerEngines(form, typed, known);
    const jobs = jobsOf(engine)?.sort((one, other) => one.job.localeCompare(other.job)) ?? [];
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

  read(reader, { ship, entries }) {
    const engine = reader.chosen("engine_id", ship.engines, "Choose the engine.");
    const job = engine && reader.chosen("job_id", jobsOf(engine), "Choose the job.");
    const positions = job?.part.positions ?? [];
    const [done, found] = ["done", "found"].map((name) => positions.filter((n) => reader.typed[`${name}-${n}`]));
    if (job && !done.length) reader.refuse("", "Tick the positions that were done.");
    for (const n of filledIn(reader.typed, ["done"]).filter((n) => !positions.includes(n))) {
      reader.doubts.push(`Position ${n} is no longer in service, and will be left out.`);
    }
    const stray = found.find((n) => !done.includes(n));
    if (stray) reader.refuse("", `Position ${stray} was found failed, but is not ticked as done.`);
    const date = reader.date();
    const shared = { engine_id: engine?.id, job_id: job?.id, date, note: reader.text("note") };
    shared.hours = reader.meter("hours", engine, date);
    shared.serial = reader.text("serial");
    shared.fitted_age_h = reader.number("fitted_age_h");
    if (shared.serial && done.length > 1) reader.refuse("serial", "Sign off one position at a time to give this.");
    const again = entries.some(({ table, values }) =>
      table === "work" && ["engine_id", "job_id", "date"].every((name) => values[name] === shared[name])
      && (values.position === null || done.includes(values.position)));
    if (again) reader.doubts.push("This job has been signed off on this device for the same day.");
    const labour = reader.number("labour_h");
    const places = done.length === positions.length && done[1] && !found.length ? [null] : done;
    return places.map((position) => ({
      slot: position,
      title: `${engine.engine}, ${job.job}`,
      values: {
        ...shared,
        position,
        found_failed: found.includes(position),
        labour_h: labour && Number((labour / places.length).toFixed(6)),
      },
    }));
  },

  typedFor(entries) {
    const { values } = entries[0];
    const labour = values.labour_h && Number((values.labour_h * entries.length).toFixed(4));
    const typed = { ...typedOf(values), labour_h: asTyped(labour), all: values.position === null };
    for (const { values } of typed.all ? [] : entries) {
      typed[`done-${values.position}`] = true;
      typed[`found-${values.position}`] = values.found_failed;
    }
    return typed;
  },
};

export const KINDS = { failures, hours, work, measurements, stock };
