// The due list, and the entries with what has become of each.

import { counted, dayOf, daysBetween, hoursText, make, one, timeOf } from "./basics.js";
import { partsMeasured } from "./counts.js";
import { photoWaits } from "./link.js";
import { changeable } from "./store.js";

const NOUNS = { failures: "Failure", hours: "Hours", work: "Job done", measurements: "Wear", stock: "Stock count" };
const URGENCY = ["refused", "waiting", "sent"];
const SOON_DAYS = 30;
const UNANSWERED = "No answer has come yet. It will go again, and be stored once.";
const HELD_UP = "The server failed to take this entry. It will go again; if that lasts, tell the office.";

const badge = (text, tone = text) => make("span", { className: `badge ${tone}` }, text);
const line = (text, className = "") => text && make("p", { className }, text);
const button = (text, onclick, about) =>
  make("button", { type: "button", onclick, ariaLabel: `${text}: ${about}` }, text);

function places(positions) {
  const runs = [];
  for (const n of [...positions].sort((one, other) => one - other)) {
    if (runs.at(-1)?.at(-1) === n - 1) runs.at(-1).push(n);
    else runs.push([n]);
  }
  const listed = runs.map((run) => (run[2] ? `${run[0]}\u2013${run.at(-1)}` : run.join(", ")));
  return `${positions[1] ? "positions" : "position"} ${listed.join(", ")}`;
}

// Sign-offs that the list does not know of yet.
function signedOff(item, { ship, entries }) {
  const mine = entries.filter(({ table, state, sentAt, shipId, values }) =>
    table === "work" && shipId === ship.id
    && (state === "waiting" || (state === "sent" && sentAt > ship.fetchedAt))
    && values.engine_id === item.engine_id && values.job_id === item.job_id);
  return item.positions.filter((n) => mine.some(({ values }) => [null, n].includes(values.position)));
}

function dueCard(item, known, signOff) {
  const done = signedOff(item, known);
  const left = item.positions.filter((n) => !done.includes(n));
  const hours = item.remaining_h === null ? null
    : `${hoursText(Math.abs(Math.round(item.remaining_h)))} ${item.remaining_h < 0 ? "over" : "left"}`;
  const passed = item.due_date && item.due_date < dayOf() && ["ok", "due"].includes(item.status);
  const soonest = item.soonest.length < item.positions.length && `first ${places(item.soonest)}`;
  const facts = [hours, item.due_date, soonest, item.critical && "critical", item.class_item && "class"];
  const ticks = (item.open ? item.positions : item.soonest).filter((n) => left.includes(n));
  // A worn part without a job has a line with no job's id, and nothing to sign off.
  const action = item.job_id > 0 && left.length > 0
    && button("Sign off", () => signOff(item, ticks), `${item.engine}, ${item.job}`);
  return make("li", {},
    action && Object.assign(action, { className: "aside" }),
    make("h3", {}, item.job),
    line(`${item.engine}, ${places(item.positions)}`),
    make("p", {}, passed ? badge("date passed", "due") : badge(item.status), " ", facts.filter(Boolean).join(" · ")),
    line(item.note, "quiet"),
    done.length > 0 && line(`Signed off on this device: ${places(done)}.`, "notice good"));
}

export function drawDue(known, signOff) {
  const { ship } = known;
  const age = daysBetween(dayOf(ship.fetchedAt), dayOf());
  const asOf = one("#due-as-of");
  asOf.textContent = `As of ${timeOf(ship.fetchedAt)}.`
    + (age > 0 ? ` That is ${counted(age, "day")} ago: hours run since are not counted.` : "");
  asOf.className = age > 0 ? "notice" : "quiet";
  const soon = (item) => item.open || (item.due_date && daysBetween(dayOf(), item.due_date) <= SOON_DAYS);
  const items = one("#due-all").checked ? ship.due : ship.due.filter(soon);
  const cards = items.map((item) => dueCard(item, known, signOff));
  const none = ship.due.length ? `Nothing is due within ${SOON_DAYS} days.` : "This ship has no jobs yet.";
  one("#due-list").replaceChildren(...(cards.length ? cards : [make("li", {}, none)]));
}

function summary(entries) {
  const [{ table, title, values }] = entries;
  if (table === "hours") return entries.map((e) => `${e.title}: ${hoursText(e.values.hours)}`).join("; ");
  const figures = entries.map((entry) => entry.figure).join("; ");
  if (table === "stock") return figures;
  if (table === "measurements") return `${title}, ${figures}`;
  const positions = entries.map((entry) => entry.values.position).filter(Boolean);
  const where = positions.length ? places(positions) : table === "work" ? "all positions" : "position not known";
  return [title, where, values.hours !== null && hoursText(values.hours)].filter(Boolean).join(", ");
}

// Since that sign-off, on this device or elsewhere.
function measured(part, { values: { engine_id, date } }, { entries }) {
  const here = entries
    .filter(({ table, values }) => table === "measurements" && values.engine_id === engine_id && values.part_id === part.id)
    .map(({ values }) => values);
  return [...here, ...Object.values(part.last ?? {})].some((last) => last.date >= date);
}

function entryCard(entries, known, actions) {
  const { ship } = known;
  const [first] = entries;
  const what = summary(entries);
  const about = (entry, text) => (["hours", "stock"].includes(first.table) && entries[1] ? `${entry.title}: ${text}` : text);
  const said = (texts) => [...new Set(entries.flatMap((entry) => texts(entry).map((text) => about(entry, text))))];
  const buttons = [];
  if (entries.every(changeable)) {
    const verb = first.state === "refused" ? "Mend" : "Change";
    if (first.shipId === ship?.id) buttons.push(button(verb, () => actions.mend(entries), what));
    if (first.state === "refused") buttons.push(button("Send again", () => actions.retry(entries), what));
    buttons.push(button("Discard", () => actions.discard(entries), what));
  }
  for (const part of partsMeasured(ship, first).filter((part) => !measured(part, first, known))) {
    buttons.push(button(`Enter wear of ${part.part}`, () => actions.measure(first, part), what));
  }
  if (first.photoFault) {
    buttons.push(button("Send the photo again", () => actions.retryPhoto(first), what));
    buttons.push(button("Discard the photo", () => actions.discardPhoto(first), what));
  }
  const photo = first.photoSent ? "The photo is sent." : photoWaits(first) ? "The photo is still waiting."
    : first.photo && !first.photoFault && "With a photo.";
  const unsure = first.state === "waiting" && first.tried && (first.heldUp ? HELD_UP : UNANSWERED);
  return make("li", {},
    Object.assign(badge(first.state), { className: `badge aside ${first.state}` }),
    make("h3", {}, `${NOUNS[first.table]}, ${first.values.date}`),
    line(first.shipId === ship?.id ? what : `${first.shipName}: ${what}`),
    line(first.values.description ?? first.values.note, "quiet"),
    line(photo, "quiet"),
    line(unsure, "quiet"),
    ...said((entry) => (entry.state === "refused" ? Object.values(entry.faults) : [])).map((text) => line(text, "notice bad")),
    line(first.photoFault && `The photo is refused. ${first.photoFault}`, "notice bad"),
    ...said((entry) => entry.warnings ?? []).map((text) => line(text, "notice")),
    buttons.length > 0 && make("div", { className: "buttons" }, ...buttons));
}

// What was saved together stays together, for as long as it fares alike.
export function cardsOf(entries) {
  const groups = new Map();
  for (const entry of entries) {
    const key = `${entry.group} ${entry.state}`;
    groups.set(key, [...(groups.get(key) ?? []), entry]);
  }
  const rank = ([entry]) => URGENCY.indexOf(entry.photoFault ? "refused" : entry.state);
  return [...groups.values()].sort((one, other) => rank(one) - rank(other) || other[0].made - one[0].made);
}

export function drawEntries(known, actions) {
  const cards = cardsOf(known.entries).map((group) => entryCard(group, known, actions));
  one("#entry-list").replaceChildren(...(cards.length ? cards : [make("li", {}, "Nothing has been entered here yet.")]));
}
