// Slips caught while the writer is still at the form. The server decides, but perhaps days later.

import { dayOf, daysBetween, hoursText } from "./basics.js";

export const RETIRED = "This is no longer in service. Choose another.";
const UNLIKELY = "It will be refused unless that reading is corrected, or a new meter is entered under Hours.";

// The last reading known here: the office's, or a later one made on this device.
export function lastReading(engine, entries) {
  const readings = entries
    .filter((entry) => entry.table === "hours" && entry.values.engine_id === engine.id)
    .map((entry) => entry.values);
  const known = engine.meter ? [engine.meter, ...readings] : readings;
  return known.sort((one, other) => one.date.localeCompare(other.date)).at(-1);
}

// Without a separator, as the next must be typed. The date's hyphens do not break.
export const meterHint = (reading) =>
  reading ? `Last: ${reading.hours} on ${reading.date.replaceAll("-", "\u2011")}` : "No reading yet";

// Reads one form's typed values. A fault stops it; a doubt, until the writer confirms.
export class Reader {
  faults = new Map();
  doubts = [];

  constructor(typed, entries) {
    this.typed = typed;
    this.entries = entries;
  }

  refuse(name, text) {
    if (!this.faults.has(name)) this.faults.set(name, text);
    return null;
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
      return this.refuse(name, `${typed} could be a decimal or thousands. Write it without the separator.`);
    }
    if (!(whole ? /^\d+$/ : /^(\d+[.,]?\d*|[.,]\d+)$/).test(typed)) {
      return this.refuse(name, `Write digits alone, such as ${whole ? "3" : "1500 or 10.4"}.`);
    }
    return Number(typed.replace(",", "."));
  }

  chosen(name, among, wanted) {
    const found = among?.find(({ id }) => String(id) === this.typed[name]);
    return found ?? this.refuse(name, this.typed[name] ? RETIRED : wanted);
  }

  date() {
    const date = this.text("date");
    if (!/^\d{4}-\d\d-\d\d$/.test(date ?? "")) return this.refuse("date", "Enter the date.");
    const age = daysBetween(date, dayOf());
    if (age < -1) return this.refuse("date", "This is in the future.");
    if (age > 0 && this.typed.dateUnchosen) this.doubts.push(`This form was begun on ${date}, and has that date.`);
    else if (age > 60) this.doubts.push(`${date} is ${age} days ago.`);
    return date;
  }

  meter(name, engine, date, { newMeter = false } = {}) {
    const hours = this.number(name);
    const last = engine && lastReading(engine, this.entries);
    if (hours === null || !date || !last || newMeter) return hours;
    const days = daysBetween(last.date, date);
    const rise = hours - last.hours;
    const compared = `the reading of ${hoursText(last.hours)} on ${last.date}`;
    const shown = `${engine.engine}: ${hoursText(hours)}`;
    if (days > 0 ? rise < 0 : days < 0 && rise > 0) {
      this.doubts.push(`${shown} is ${rise < 0 ? "below" : "above"} ${compared}. ${UNLIKELY}`);
    } else if (Math.abs(rise) > 24 * (Math.abs(days) + 1)) {
      this.doubts.push(`${shown} is further from ${compared} than an engine can run. ${UNLIKELY}`);
    }
    return hours;
  }
}
