// The on-board page: it shows what this device holds, and sends whenever it can.

import { gettext, ngettext, number } from "../js/i18n.js";
import { all, one, say } from "./basics.js";
import * as connection from "./connection.js";
import { partsMeasured, typedAfter } from "./counts.js";
import { EntryForm } from "./forms.js";
import { cardsOf, drawDue, drawEntries } from "./lists.js";
import * as store from "./store.js";

const FIRST_RETRY_S = 5;
const LAST_RETRY_S = 120;
const REFRESH_S = 15 * 60;

// `session` is the server's last word on the login; `trouble` is {code, message}, and is set
// while nothing can be sent.
const known = { ship: null, user: null, entries: [], session: null, trouble: null, busy: false };
const forms = Object.fromEntries(
  all("form[data-view]").map((form) => [form.dataset.view, new EntryForm(form, () => known, saved)]));

function go(view) {
  if (location.hash.slice(1) !== view) history.pushState(null, "", `#${view}`);
  showView();
  scrollTo(0, 0);
}

function showView() {
  const views = all("[data-view]");
  const wanted = location.hash.slice(1);
  const usual = views.some((view) => view.dataset.view === wanted) ? wanted : one("nav a").hash.slice(1);
  const withoutShip = known.entries.length || known.session?.user ? "entries" : null;
  const name = known.ship ? usual : withoutShip;
  for (const view of views) view.hidden = view.dataset.view !== name;
  for (const tab of all("nav a")) tab.ariaCurrent = tab.hash === `#${name}` ? "page" : null;
  one("nav").hidden = !known.ship;
  if (name !== "entries") say(one("#saved"), null);
}

function saved([first], fixed) {
  const [part] = fixed ? [] : partsMeasured(known.ship, first);
  go("entries");
  say(one("#saved"), gettext("This is saved on this device. It will be sent as soon as there is a connection."));
  // Otherwise a browser short of space may clear what it holds.
  navigator.storage?.persist?.();
  connection.dropPhoto();
  exchange();
  if (part) actions.measure(first, part);
}

const ids = (entries) => entries.map((entry) => entry.id);
const actions = {
  async fix(entries) {
    go(entries[0].table);
    await forms[entries[0].table].fix(entries);
  },
  async measure(signOff, part) {
    await forms.measurements.startWith(typedAfter(signOff, part));
    go("measurements");
  },
  async retry(entries) {
    await store.update(ids(entries), (entry) => entry.state === "refused" && { state: "waiting" });
    exchange();
  },
  async discard(entries) {
    if (!confirm(gettext("Discard this entry? The office will never get it."))) return;
    await store.discard(ids(entries)).catch(() => alert(gettext("This entry has been sent meanwhile.")));
  },
  async retryPhoto({ id }) {
    await store.update([id], () => ({ photoFault: null }));
    exchange();
  },
  async discardPhoto({ id }) {
    if (confirm(gettext("Discard the photo?"))) await store.update([id], () => ({ photo: null, photoFault: null }));
  },
};

async function signOff(item, positions) {
  const typed = { engine_id: String(item.engine_id), job_id: String(item.job_id) };
  for (const n of positions) typed[`done-${n}`] = true;
  await forms.work.startWith(typed);
  go("work");
}

const unsent = (entry) => entry.state === "waiting" || connection.photoWaits(entry);
const shipIds = () => known.session?.ships.map(({ id }) => id) ?? [];

// Returns [reason, sentence], or nothing if nobody needs to sign in.
function whySignIn() {
  const { session, ship, entries } = known;
  if (!session) return null;
  if (!session.user) {
    return ship
      ? ["login-ended", gettext("Your sign-in has ended. You can go on making entries. Sign in to send them.")]
      : ["no-data", gettext("Sign in to fetch your ship's data.")];
  }
  if (!session.may_log) {
    return ["read-only", gettext("{user} may read, but may not make entries. Sign in as somebody who may.", session)];
  }
  const foreign = entries.find((entry) => unsent(entry) && !shipIds().includes(entry.shipId));
  if (foreign) {
    return ["other-ship", gettext("Entries for {shipName} are waiting. Sign in as one of her users to send them.", foreign)];
  }
  return session.ships.length ? null : ["no-ships", gettext("The office has not added a ship yet.")];
}

// Returns [state, text]. There is no text if all is well.
function connectionState() {
  const { session, trouble } = known;
  if (trouble) return [trouble.code, trouble.message];
  if (!session) return ["connecting", gettext("Connecting…")];
  return session.user ? ["connected"] : ["signed-out", gettext("Not signed in")];
}

function drawConnection(waiting, refused) {
  const { session, trouble, busy, entries } = known;
  const [state, obstacle] = connectionState();
  const pending = busy && !trouble && session?.may_log
    ? ngettext("{count} being sent", "{count} being sent", waiting)
    : ngettext("{count} waiting", "{count} waiting", waiting);
  const parts = [obstacle, waiting && pending, refused && ngettext("{count} refused", "{count} refused", refused)];
  const text = parts.filter(Boolean).join(" · ") || (entries.length ? gettext("All sent") : gettext("Connected"));
  const status = one("#connection");
  // A screen reader says it again whenever it is set.
  if (status.textContent !== text) status.textContent = text;
  Object.assign(status.dataset, { state, waiting, refused });
}

function drawStatus() {
  const { ship, session, trouble } = known;
  const cards = cardsOf(known.entries).map(([first]) => first);
  const waiting = cards.filter(unsent).length;
  const refused = cards.filter((entry) => entry.state === "refused" || entry.photoFault).length;
  drawConnection(waiting, refused);
  if (!waiting) say(one("#saved"), null);
  say(one("#count"), waiting + refused ? number(waiting + refused) : null);
  one("#count").className = refused ? "refused" : "";
  one("#ship-name").textContent = ship?.name ?? gettext("On board");
  one("#copy").hidden = !ship?.copy;
  const [reason, sentence] = whySignIn() ?? ["", ""];
  one("#sign-in").hidden = !reason;
  one("#why-sign-in").textContent = sentence;
  one("#why-sign-in").dataset.value = reason;
  one("#who").textContent = known.user ? gettext("Entries are signed with the name {user}.", known) : "";
  one("#sign-out").hidden = !session?.user;
  const noData = trouble && !ship && !session;
  if (noData) say(one("#broken"), gettext("This device has no ship's data yet. It needs a connection once."));
  else if (!known.broken) say(one("#broken"), null);
}

function drawShips() {
  const ships = known.session?.ships ?? [];
  const choice = one("#choose-ship select");
  const options = ships.map(({ id, ship }) => new Option(ship, id));
  if (document.activeElement !== choice) choice.replaceChildren(new Option("", ""), ...options);
  choice.value = known.wanted ?? known.ship?.id ?? "";
  one("#choose-ship").hidden = ships.length < 2;
}

let drawn = {};

// Lists are drawn only when they have changed: a button replaced mid-tap loses the tap.
function draw() {
  drawStatus();
  drawShips();
  const entries = JSON.stringify(known.entries.map(({ photo, ...rest }) => [rest, Boolean(photo)]));
  const now = { entries, ship: known.ship, day: new Date().toDateString(), all: one("#due-all").checked };
  if (Object.keys(now).some((name) => now[name] !== drawn[name])) {
    drawEntries(known, actions);
    if (known.ship) drawDue(known, signOff);
    if (known.ship) for (const form of Object.values(forms)) form.refresh();
  }
  drawn = now;
  showView();
}

async function reload() {
  known.entries = await store.allEntries();
  draw();
}

async function useShip(ship) {
  const another = ship && ship.id !== known.ship?.id;
  known.ship = ship;
  if (another) await Promise.all(Object.values(forms).map((form) => form.open()));
}

// Otherwise this tab would go on signing with the old name, or offer a saved form again.
async function followOtherTab(noteName) {
  if (noteName === "user") {
    known.user = await store.note("user");
    exchange();
  } else if (noteName === "ship") {
    await useShip((await store.note("ship")) ?? null);
  } else if (known.ship) {
    await Object.values(forms).find((form) => form.keeps(noteName))?.open();
  }
  draw();
}

function shipToShow() {
  const allowed = shipIds();
  const only = allowed.length === 1 ? allowed[0] : null;
  return [known.wanted, known.ship?.id].find((id) => allowed.includes(id)) ?? only;
}

async function refreshShip(force) {
  const id = shipToShow();
  const fresh = id === known.ship?.id && Date.now() - known.ship.fetchedAt < REFRESH_S * 1000;
  if (!id || (fresh && !force)) return;
  const { user } = known;
  const fetchedAt = Date.now();
  const ship = { ...(await connection.fetchShip(id)), fetchedAt };
  // On a slow connection the user may have signed out by now, or another in.
  if (known.user !== user) return;
  if (known.wanted === id) known.wanted = null;
  await store.keep("ship", ship);
  await useShip(ship);
}

let timer;
let pause = FIRST_RETRY_S;
let again = false;
let outdated = true;

async function exchangeOnce() {
  known.session = await connection.session();
  known.trouble = null;
  if (!known.session.may_log) return;
  if (known.user !== known.session.user) {
    known.user = known.session.user;
    await store.keep("user", known.user);
  }
  draw();
  const force = (await connection.sendEntries(shipIds())) || outdated;
  outdated = false;
  await refreshShip(force).catch((error) => {
    outdated = true;
    throw error;
  });
  draw();
  await connection.sendPhotos(shipIds(), () => again);
}

async function exchange({ afresh = false } = {}) {
  outdated ||= afresh;
  again = true;
  if (known.busy) return;
  clearTimeout(timer);
  known.busy = true;
  while (again) {
    again = false;
    try {
      await exchangeOnce();
    } catch (error) {
      known.trouble = error instanceof connection.Unreachable
        ? error
        : { code: "fault", message: gettext("Cannot send: {message}", error) };
    }
  }
  known.busy = false;
  const pending = outdated || known.trouble || known.entries.some(unsent);
  timer = setTimeout(exchange, 1000 * (pending ? pause : REFRESH_S));
  pause = pending ? Math.min(2 * pause, LAST_RETRY_S) : FIRST_RETRY_S;
  await reload();
}

let tappedView;

// When a tap opens another view, the second of a double tap would hit whatever is there now.
function dropStrayTap(event) {
  if (event.detail <= 1) {
    tappedView = location.hash;
  } else if (tappedView !== location.hash) {
    event.preventDefault();
    event.stopPropagation();
  }
}

function listen() {
  addEventListener("click", dropStrayTap, { capture: true });
  const signIn = one("#sign-in");
  signIn.addEventListener("submit", async (event) => {
    event.preventDefault();
    const { name, password } = signIn.elements;
    const fault = await connection.signIn(name.value, password.value).catch(() => gettext("There is no connection. Try again later."));
    say(one("[data-faults]", signIn), fault);
    if (fault) return;
    signIn.reset();
    exchange({ afresh: true });
  });
  one("#sign-out").addEventListener("click", async () => {
    const kept = cardsOf(known.entries).filter(([first]) => unsent(first)).length;
    const question = gettext("Sign out? Nobody can enter anything here until they sign in, which needs a connection.");
    const warning = ngettext("{count} entry will wait here until then.", "{count} entries will wait here until then.", kept);
    if (!confirm(kept ? `${question} ${warning}` : question)) return;
    try {
      await connection.signOut();
    } catch {
      return alert(gettext("There is no connection, so you are still signed in."));
    }
    await Promise.all(["ship", "user"].map((name) => store.keep(name, undefined)));
    Object.assign(known, { ship: null, user: null, wanted: null });
    exchange();
  });
  one("#choose-ship select").addEventListener("change", ({ target }) => {
    known.wanted = Number(target.value) || null;
    exchange();
  });
  one("#send-now").addEventListener("click", () => exchange({ afresh: true }));
  one("#due-all").addEventListener("change", draw);
  addEventListener("hashchange", () => go(location.hash.slice(1)));
  addEventListener("online", () => exchange());
  document.addEventListener("visibilitychange", () => {
    if (document.hidden) return;
    draw();
    exchange();
  });
  store.onEntriesChanged(reload);
  store.onNoteChanged(followOtherTab);
}

async function keepOffline() {
  const root = document.documentElement.dataset.root;
  if (!navigator.serviceWorker) return (one("#insecure").hidden = false);
  navigator.serviceWorker.ready.then(() => (one("#offline-ready").hidden = false));
  try {
    await navigator.serviceWorker.register(`${root}/worker.js`, { scope: root });
  } catch (error) {
    if (error.name === "SecurityError") one("#insecure").hidden = false;
    else setTimeout(keepOffline, LAST_RETRY_S * 1000);
  }
}

try {
  await store.forgetOldSent();
  known.user = await store.note("user");
  known.entries = await store.allEntries();
  await useShip((await store.note("ship")) ?? null);
  listen();
  draw();
  exchange();
  keepOffline();
} catch (error) {
  known.broken = true;
  say(one("#broken"), gettext("This browser lets the page store nothing ({name}), so it could lose entries. "
    + "Allow site data for this address, or leave private browsing.", error));
}
