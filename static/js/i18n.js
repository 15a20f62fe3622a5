// Sentences, numbers, dates and lists in the reader's language, for all of our scripts.
//
//   gettext("{machine} is at {hours:hours}.", { machine, hours })
//   ngettext("{count} entry waits.", "{count} entries wait.", count)
//
// Write each text out in its call, and put no call among the arguments of another: Babel would
// not find it. `{name}` shows a number with its thousands grouped, an array as "a, b and c", and
// anything else as text. `{name:format}` takes one of FORMATS.

import catalogue from "../../onboard/texts.js";

const { language, locale } = catalogue;
const texts = new Map(catalogue.texts);
const plurals = new Map(catalogue.plurals);
const pluralRules = new Intl.PluralRules(locale);
const decimals = new Intl.NumberFormat(locale, { maximumFractionDigits: 6 });
const fourFigures = new Intl.NumberFormat(locale, { maximumSignificantDigits: 4 });
const ungrouped = new Intl.NumberFormat(locale, { maximumFractionDigits: 9, useGrouping: false });
const shortDate = new Intl.DateTimeFormat(locale, { dateStyle: "short", timeZone: "UTC" });

export const number = (value) => decimals.format(value);
export const figure = (value) => fourFigures.format(value);
export const hours = (value) => gettext("{number} h", { number: Number(value.toFixed(2)) });
export const listing = (items) => new Intl.ListFormat(locale).format(items.map(show));

// Takes 2026-03-04. English keeps that, since its readers disagree on the order of day and month.
export const day = (date) => (language === "en" ? date : shortDate.format(Date.parse(date)));

// 1, 2, 3, 5 as a range and a number.
export function ranges(numbers) {
  const runs = [];
  for (const n of [...numbers].sort((one, other) => one - other)) {
    if (runs.at(-1)?.at(-1) === n - 1) runs.at(-1).push(n);
    else runs.push([n]);
  }
  return runs.map((run) => (run.length > 2 ? `${run[0]}\u2013${run.at(-1)}` : run.join(", "))).join(", ");
}

function show(value) {
  if (typeof value === "number") return number(value);
  return Array.isArray(value) ? listing(value) : String(value);
}

const FORMATS = {
  "": show,
  plain: String,
  // As it would be typed into a field.
  ungrouped: (value) => ungrouped.format(value),
  hours,
  day,
  unbroken_day: (date) => day(date).replaceAll("-", "\u2011"),
  ranges,
};

const fill = (text, values) =>
  text.replace(/\{(\w+)(?::(\w+))?\}/g, (_, name, format = "") => FORMATS[format](values[name]));

export function gettext(english, values = {}) {
  return fill(texts.get(english) ?? english, values);
}

export function ngettext(one, many, count, values = {}) {
  const translated = plurals.get(one)?.[pluralRules.select(count)];
  return fill(translated ?? (count === 1 ? one : many), { count, ...values });
}
