// The due list, and the entries with what has become of each.

import { day, gettext, ngettext } from "../js/i18n.js";
import { all, clockOf, dayOf, daysBetween, make, marked, one } from "./basics.js";
import { photoWaits } from "./connection.js";
import { places } from "./controls.js";
import { partsMeasured } from "./counts.js";
import { kindOf } from "./kinds.js";
import { changeable } from "./store.js";

const URGENCY = ["refused", "waiting", "sent"];
const SOON_DAYS = 30;
// An entry's state, or a job's status.
const BADGES = {
  waiting: gettext("waiting"),
  sent: gettext("sent"),
  refused: gettext("refused"),
  overdue: gettext("overdue"),
  due: gettext("due"),
  passed: gettext("date passed"),
  postponed: gettext("postponed"),
  unknown: gettext("unknown"),
  ok: gettext("ok"),
};
const UNANSWERED = gettext("No answer has come yet. This entry will be sent again, and stored only once.");
const HELD_UP = gettext("The server failed to take this entry. It will be sent again. If this goes on, tell the office.");

const badge = (value, className = "") => make("span", { className: `badge ${value} ${className}` }, BADGES[value] ?? value);
const line = (text, className = "", mark = "") => text && marked(mark, make("p", { className }, text));
const button = (mark, text, onclick, about) =>
  marked(mark, make("button", { type: "button", onclick, ariaLabel: `${text}: ${about}` }, text));

// Sign-offs that the list does not know of yet.
function signOffs(item, { ship, entries }) {
  return entries.filter(({ table, state, sentAt, shipId, values }) =>
    table === "work" && shipId === ship.id
    && (state === "waiting" || (state === "sent" && sentAt > ship.fetchedAt))
    && values.engine_id === item.engine_id && values.job_id === item.job_id).map(({ values }) => values);
}

const positionsOf = (item, done) => item.positions.filter((n) => done.some(({ position }) => [null, n].includes(position)));

// A daily or weekly job comes round again while the ship is offline. As in the office, it is due
// from the day before, but never on the day it was done.
const comesRound = ({ interval_days: days }, { date }) => Boolean(days) && daysBetween(date, dayOf()) >= Math.max(days - 1, 1);

// The list may be days old.
function statusToday({ status, due_date: date, interval_days: days }) {
  if (!date || !["ok", "due"].includes(status)) return status;
  if (date < dayOf()) return "passed";
  return days && date === dayOf() ? "due" : status;
}

function hoursLeft({ remaining_h: remaining }) {
  if (remaining === null) return null;
  const hours = Math.abs(Math.round(remaining));
  return remaining < 0 ? gettext("{hours:hours} over", { hours }) : gettext("{hours:hours} left", { hours });
}

function firstDue({ soonest, positions }) {
  if (soonest.length >= positions.length) return null;
  return soonest.length === 1
    ? gettext("position {soonest:ranges} first", { soonest })
    : gettext("positions {soonest:ranges} first", { soonest });
}

const signedOffText = (done) => (done.length === 1
  ? gettext("Position {done:ranges} has been signed off on this device.", { done })
  : gettext("Positions {done:ranges} have been signed off on this device.", { done }));

function dueCard(item, known, signOff) {
  const here = signOffs(item, known);
  const done = positionsOf(item, here.filter((each) => !comesRound(item, each)));
  const left = item.positions.filter((n) => !done.includes(n));
  const again = left.length > 0 && positionsOf(item, here).length === item.positions.length;
  const last = here.map(({ date }) => date).sort().at(-1);
  const facts = [
    hoursLeft(item),
    !again && item.due_date && day(item.due_date),
    firstDue(item),
    item.critical && gettext("critical"),
    item.class_item && gettext("class item"),
  ];
  const ticks = (item.open || again ? item.positions : item.soonest).filter((n) => left.includes(n));
  // A worn part without a job has a line with no job's id, and nothing to sign off.
  const action = item.job_id > 0 && left.length > 0
    && button("sign-off", gettext("Sign off"), () => signOff(item, ticks), `${item.engine}, ${item.job}`);
  return make("li", {},
    action && Object.assign(action, { className: "aside" }),
    make("h3", {}, item.job),
    line(`${item.engine}, ${places(item.positions)}`, "", "place"),
    make("p", {}, badge(again ? "due" : statusToday(item)), " ", facts.filter(Boolean).join(" · ")),
    line(item.note, "muted"),
    again && line(gettext("It was last signed off on this device on {date:day}, and is due again.", { date: last }), "muted", "due-again"),
    done.length > 0 && line(signedOffText(done), "notice good", "signed-off"));
}

export function drawDue(known, signOff) {
  const { ship } = known;
  const fetched = { date: dayOf(ship.fetchedAt), time: clockOf(ship.fetchedAt) };
  const age = daysBetween(fetched.date, dayOf());
  const asOf = one("#due-as-of");
  asOf.textContent = age > 0
    ? ngettext(
      "This list is from {date:day} {time}, {count} day ago. It does not count the hours run since.",
      "This list is from {date:day} {time}, {count} days ago. It does not count the hours run since.",
      age, fetched)
    : gettext("This list is from {date:day} {time}.", fetched);
  asOf.className = age > 0 ? "notice" : "muted";
  const soon = (item) => item.open || (item.due_date && daysBetween(dayOf(), item.due_date) <= SOON_DAYS);
  const items = one("#due-all").checked ? ship.due : ship.due.filter(soon);
  const cards = items.map((item) => dueCard(item, known, signOff));
  const none = ship.due.length
    ? ngettext("Nothing is due within {count} day.", "Nothing is due within {count} days.", SOON_DAYS)
    : gettext("This ship has no jobs yet.");
  one("#due-list").replaceChildren(...(cards.length ? cards : [make("li", {}, none)]));
}

// Since that sign-off, on this device or elsewhere.
function measured(part, { values: { engine_id, date } }, { entries }) {
  const here = entries
    .filter(({ table, values }) => table === "measurements" && values.engine_id === engine_id && values.part_id === part.id)
    .map(({ values }) => values);
  return [...here, ...Object.values(part.last ?? {})].some((last) => last.date >= date);
}

function entryButtons(entries, known, actions, what) {
  const [first] = entries;
  const refused = first.state === "refused";
  const buttons = [];
  const add = (mark, text, onclick) => buttons.push(button(mark, text, onclick, what));
  if (entries.every(changeable)) {
    if (first.shipId === known.ship?.id) add("change", refused ? gettext("Fix") : gettext("Change"), () => actions.fix(entries));
    if (refused) add("send-again", gettext("Send again"), () => actions.retry(entries));
    add("discard", gettext("Discard"), () => actions.discard(entries));
  }
  for (const part of partsMeasured(known.ship, first).filter((part) => !measured(part, first, known))) {
    add("enter-wear", gettext("Enter wear: {part}", part), () => actions.measure(first, part));
  }
  if (first.photoFault) {
    add("send-photo-again", gettext("Send the photo again"), () => actions.retryPhoto(first));
    add("discard-photo", gettext("Discard the photo"), () => actions.discardPhoto(first));
  }
  return buttons;
}

function photoLine(entry) {
  const { photo, photoSent, photoFault: reason } = entry;
  if (reason) return line(gettext("The photo was refused. {reason}", { reason }), "notice bad", "photo-refused");
  if (photoSent) return line(gettext("The photo has been sent."), "muted", "photo-sent");
  if (photoWaits(entry)) return line(gettext("The photo is still waiting."), "muted", "photo-waits");
  return photo && line(gettext("This entry has a photo."), "muted", "has-photo");
}

function entryCard(entries, known, actions) {
  const [first] = entries;
  const kind = kindOf(first.table);
  const form = one(`#${first.table}-form`);
  const ours = first.shipId === known.ship?.id;
  const what = kind.summary(entries, ours ? known.ship : null);
  const story = all("textarea", form).map(({ name }) => first.values[name]).find(Boolean);
  const about = (entry, text) => (kind.titledRows && entries[1] ? `${entry.title}: ${text}` : text);
  const said = (texts) => [...new Set(entries.flatMap((entry) => texts(entry).map((text) => about(entry, text))))];
  const buttons = entryButtons(entries, known, actions, what);
  const unsure = first.state === "waiting" && first.tried;
  return make("li", {},
    badge(first.state, "aside"),
    make("h3", {}, `${form.dataset.label}, ${day(first.values.date)}`),
    line(ours ? what : `${first.shipName}: ${what}`),
    line(story, "muted"),
    photoLine(first),
    unsure && (first.heldUp ? line(HELD_UP, "muted", "held-up") : line(UNANSWERED, "muted", "unanswered")),
    ...said((entry) => (entry.state === "refused" ? Object.values(entry.faults) : [])).map((text) => line(text, "notice bad", "refusal")),
    ...said((entry) => entry.warnings ?? []).map((text) => line(text, "notice", "warning")),
    buttons.length > 0 && make("div", { className: "buttons" }, ...buttons));
}

// What was saved together stays together, for as long as its state is the same.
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
  one("#entry-list").replaceChildren(...(cards.length ? cards : [make("li", {}, gettext("Nothing has been entered here yet."))]));
}
