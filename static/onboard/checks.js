// Typing errors, caught while the writer is still at the form. The server decides, but perhaps
// days later.

import { gettext, ngettext } from "../js/i18n.js";
import { dayOf, daysBetween, filledIn } from "./basics.js";

export const RETIRED = gettext("This is no longer in service. Choose another.");
const WILL_BE_REFUSED = gettext(
  "The office will refuse it, unless that reading is corrected or a new meter is entered with the running hours.");
const NOT_CHOSEN = {
  engine_id: gettext("Choose the machine."),
  model_id: gettext("Choose the model."),
  part_id: gettext("Choose the part."),
  job_id: gettext("Choose the job."),
};

// The last reading known here: the office's, or a later one made on this device.
export function lastReading(engine, entries) {
  const readings = entries
    .filter((entry) => entry.table === "hours" && entry.values.engine_id === engine.id)
    .map((entry) => entry.values);
  const known = engine.meter ? [engine.meter, ...readings] : readings;
  return known.sort((one, other) => one.date.localeCompare(other.date)).at(-1);
}

// The thousands are not grouped, since the next reading must be typed so.
export const meterHint = (reading) =>
  (reading
    ? gettext("Last: {value:ungrouped} on {date:unbroken_day}", { value: reading.hours, date: reading.date })
    : gettext("No reading yet"));

// Reads one form's typed values. A fault stops the saving. A doubt stops it until the writer confirms.
export class Reader {
  faults = new Map();
  doubts = [];

  constructor(form, typed, entries) {
    this.form = form;
    this.typed = typed;
    this.entries = entries;
  }

  refuse(name, text) {
    if (!this.faults.has(name)) this.faults.set(name, text);
    return null;
  }

  doubt(mark, text) {
    this.doubts.push({ mark, text });
  }

  // For the fields that a form has once for each position, such as "done-3".
  doubtRetiredPositions(name, inService) {
    for (const position of filledIn(this.typed, [name]).filter((n) => !inService.includes(n))) {
      this.doubt("left-out", gettext("Position {position} is no longer in service, and will be left out.", { position }));
    }
  }

  text(name) {
    const typed = (this.typed[name] ?? "").replaceAll("\0", "").trim();
    return (typed.toWellFormed?.() ?? typed) || null;
  }

  // A `small` one cannot be in the thousands, so 1.250 is a decimal.
  number(name, { whole = false, small = false } = {}) {
    const typed = this.text(name)?.replace(/(\d)\s(?=\d{3}\b)/g, "$1");
    if (!typed) return null;
    if (!small && /^[1-9]\d{0,2}[.,]\d{3}$/.test(typed)) {
      return this.refuse(name, gettext("{typed} could be a decimal or thousands. Write it without the separator.", { typed }));
    }
    if (!(whole ? /^\d+$/ : /^(\d+[.,]?\d*|[.,]\d+)$/).test(typed)) {
      return this.refuse(name, whole
        ? gettext("Write only digits, such as 3.")
        : gettext("Write only a number, such as 1500 or 10.4."));
    }
    return Number(typed.replace(",", "."));
  }

  chosen(name, among) {
    const found = among?.find(({ id }) => String(id) === this.typed[name]);
    return found ?? this.refuse(name, this.typed[name] ? RETIRED : NOT_CHOSEN[name]);
  }

  date() {
    const date = this.text("date");
    if (!/^\d{4}-\d\d-\d\d$/.test(date ?? "")) return this.refuse("date", gettext("Enter the date."));
    const age = daysBetween(date, dayOf());
    if (age < -1 && !("future" in this.form.elements.date.dataset)) return this.refuse("date", gettext("This is in the future."));
    if (age > 0 && this.typed.dateUnchosen) {
      this.doubt("begun-earlier", gettext("This form was begun on {date:day}, and has that date.", { date }));
    } else if (age > 60) {
      this.doubt("long-ago", ngettext("{date:day} is {count} day ago.", "{date:day} is {count} days ago.", age, { date }));
    }
    return date;
  }

  meter(name, engine, date, { newMeter = false } = {}) {
    const hours = this.number(name);
    const last = engine && lastReading(engine, this.entries);
    if (hours === null || !date || !last || newMeter) return hours;
    const days = daysBetween(last.date, date);
    const rise = hours - last.hours;
    const both = { machine: engine.engine, hours, before: last.hours, date: last.date };
    const doubt = (mark, text) => this.doubt(mark, `${text} ${WILL_BE_REFUSED}`);
    if (days > 0 && rise < 0) {
      doubt("meter-below", gettext("{machine}: {hours:hours} is below the reading of {before:hours} on {date:day}.", both));
    } else if (days < 0 && rise > 0) {
      doubt("meter-above", gettext("{machine}: {hours:hours} is above the reading of {before:hours} on {date:day}.", both));
    } else if (Math.abs(rise) > 24 * (Math.abs(days) + 1)) {
      doubt("meter-too-far", gettext(
        "{machine}: {hours:hours} is further from the reading of {before:hours} on {date:day} than a machine can run.", both));
    }
    return hours;
  }
}
