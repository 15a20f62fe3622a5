// Simple fields: those that are sent as they are typed, and that no script needs to know by name.
// The server makes their controls from the kind's declaration, and marks each with its type.

import { gettext } from "../js/i18n.js";
import { all } from "./basics.js";
import { asTyped, isRequired } from "./controls.js";

const READERS = {
  yes_no: (reader, name, { ticked }) => Boolean(reader.typed[name] ?? ticked),
  whole: (reader, name) => reader.number(name, { whole: true }),
  number: (reader, name) => reader.number(name),
  text: (reader, name) => reader.text(name),
};

export const simpleFields = (within) =>
  all("[data-type]", within).map((control) => ({
    name: control.name,
    type: control.dataset.type,
    required: isRequired(control),
    ticked: control.defaultChecked,
  }));

// Returns their values by name. Where a form has them once for each machine, `suffix` says which.
export function readFields(reader, fields, suffix = "") {
  return Object.fromEntries(fields.map((field) => {
    const name = field.name + suffix;
    const value = READERS[field.type](reader, name, field);
    if (field.required && value === null) reader.refuse(name, gettext("Fill this in."));
    return [field.name, value];
  }));
}

export const anyFilledIn = (reader, fields, suffix) =>
  fields.some(({ name, type, ticked }) =>
    (type === "yes_no" ? (reader.typed[name + suffix] ?? ticked) !== ticked : reader.text(name + suffix)));

// The reverse of `readFields`. An entry made by an older release may lack a field.
export const typedFields = (fields, values, suffix = "") =>
  Object.fromEntries(fields.map(({ name, type, ticked }) =>
    [name + suffix, type === "yes_no" ? values[name] ?? ticked : asTyped(values[name])]));
