// The on-board page: it shows what this device holds, and sends whenever it can.

import { all, counted, one, say } from "./basics.js";
import { partsMeasured, typedAfter } from "./counts.js";
import { EntryForm } from "./forms.js";
import { KINDS } from "./kinds.js";
import * as link from "./link.js";
import { cardsOf, drawDue, drawEntries } from "./lists.js";
import * as store from "./store.js";

const FIRST_RETRY_S = 5;
const LAST_RETRY_S = 120;
const REFRESH_S = 15 * 60;

// `session` is the server's last word on the login; `trouble` is set while there is no link.
const known = { ship: null, user: null, entries: [], session: null, trouble: null, busy: false };
const forms = Object.fromEntries(
  Object.keys(KINDS).map((table) => [table, new EntryForm(table, () => known, saved)]));

function go(view) {
  if (location.hash.slice(1) !== view) history.pushState(null, "", `#${view}`);
  showView();
  scrollTo(0, 0);
}

function showView() {
  const views = all("[data-view]");
  const wanted = location.hash.slice(1);
  const usual = views.some((view) => view.dataset.view === wanted) ? wanted : "failures";
  const withoutShip = known.entries.length || known.session?.user ? "entries" : null;
  const name = known.ship ? usual : withoutShip;
  for (const view of views) view.hidden = view.dataset.view !== name;
  for (const tab of all("nav a")) tab.ariaCurrent = tab.hash === `#${name}` ? "page" : null;
  one("nav").hidden = !known.ship;
  if (name !== "entries") say(one("#saved"), null);
}

function saved([first], mended) {
  const [part] = mended ? [] : partsMeasured(known.ship, first);
  go("entries");
  say(one("#saved"), "Saved on this device. It goes as soon as there is a link.");
  // Otherwise a browser short of space may clear what it holds.
  navigator.storage?.persist?.();
  link.dropPhoto();
  exchange();
  if (part) actions.measure(first, part);
}

const ids = (entries) => entries.map((entry) => entry.id);
const actions = {
  async mend(entries) {
    go(entries[0].table);
    await forms[entries[0].table].mend(entries);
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
    if (!confirm("Discard this entry? The office will never get it.")) return;
    await store.discard(ids(entries)).catch(() => alert("It has been sent meanwhile."));
  },
  async retryPhoto({ id }) {
    await store.update([id], () => ({ photoFault: null }));
    exchange();
  },
  async discardPhoto({ id }) {
    if (confirm("Discard the photo?")) await store.update([id], () => ({ photo: null, photoFault: null }));
  },
};

async function signOff(item, positions) {
  const typed = { engine_id: String(item.engine_id), job_id: String(item.job_id) };
  for (const n of positions) typed[`done-${n}`] = true;
  await forms.work.startWith(typed);
  go("work");
}

const unsent = (entry) => entry.state === "waiting" || link.photoWaits(entry);
const shipIds = () => known.session?.ships.map(({ id }) => id) ?? [];

function whySignIn() {
  const { session, ship, entries } = known;
  if (!session) return null;
  if (!session.user) {
    return ship ? "Your login has ended. You can go on entering; sign in to send." : "Sign in to fetch your ship's data.";
  }
  if (!session.may_log) return `${session.user} may read but not log. Sign in as somebody who may.`;
  const foreign = entries.find((entry) => unsent(entry) && !shipIds().includes(entry.shipId));
  if (foreign) return `Entries for ${foreign.shipName} are waiting. Sign in as one of her users to send them.`;
  return session.ships.length ? null : "The register has no ship yet.";
}

function statusText(waiting, refused) {
  const { session, trouble, busy, entries } = known;
  const parts = [];
  if (trouble) parts.push(trouble);
  else if (!session) parts.push("Connecting…");
  else if (!session.user) parts.push("Not signed in");
  if (waiting) parts.push(`${waiting} ${busy && !trouble && session?.may_log ? "being sent" : "waiting"}`);
  if (refused) parts.push(`${refused} refused`);
  return parts.join(" · ") || (entries.length ? "All sent" : "Connected");
}

function drawStatus() {
  const { ship, session, trouble } = known;
  const cards = cardsOf(known.entries).map(([first]) => first);
  const waiting = cards.filter(unsent).length;
  const refused = cards.filter((entry) => entry.state === "refused" || entry.photoFault).length;
  const status = statusText(waiting, refused);
  if (one("#link").textContent !== status) one("#link").textContent = status;
  if (!waiting) say(one("#saved"), null);
  say(one("#count"), waiting + refused ? String(waiting + refused) : null);
  one("#count").className = refused ? "refused" : "";
  one("#ship-name").textContent = ship?.name ?? "On board";
  one("#copy").hidden = !ship?.copy;
  const why = whySignIn();
  one("#sign-in").hidden = !why;
  one("#why-sign-in").textContent = why;
  one("#who").textContent = known.user ? `Entries are signed ${known.user}.` : "";
  one("#sign-out").hidden = !session?.user;
  if (trouble && !ship && !session) say(one("#broken"), "This device has no ship's data yet. It needs a link once.");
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
  const ship = { ...(await link.fetchShip(id)), fetchedAt };
  // On a slow link the user may have signed out by now, or another in.
  if (known.user !== user) return;
  if (known.wanted === id) known.wanted = null;
  await store.keep("ship", ship);
  await useShip(ship);
}

let timer;
let pause = FIRST_RETRY_S;
let again = false;
let stale = true;

async function exchangeOnce() {
  known.session = await link.session();
  known.trouble = null;
  if (!known.session.may_log) return;
  if (known.user !== known.session.user) {
    known.user = known.session.user;
    await store.keep("user", known.user);
  }
  draw();
  const force = (await link.sendEntries(shipIds())) || stale;
  stale = false;
  await refreshShip(force).catch((error) => {
    stale = true;
    throw error;
  });
  draw();
  await link.sendPhotos(shipIds(), () => again);
}

async function exchange({ afresh = false } = {}) {
  stale ||= afresh;
  again = true;
  if (known.busy) return;
  clearTimeout(timer);
  known.busy = true;
  while (again) {
    again = false;
    try {
      await exchangeOnce();
    } catch (error) {
      known.trouble = error instanceof link.NoLink ? error.message || "No link" : `Cannot send: ${error.message}`;
    }
  }
  known.busy = false;
  const pending = stale || known.trouble || known.entries.some(unsent);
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
    const fault = await link.signIn(name.value, password.value).catch(() => "There is no link. Try again later.");
    say(one("[data-faults]", signIn), fault);
    if (fault) return;
    signIn.reset();
    exchange({ afresh: true });
  });
  one("#sign-out").addEventListener("click", async () => {
    const kept = cardsOf(known.entries).filter(([first]) => unsent(first)).length;
    const warning = kept ? ` ${counted(kept, "entry", "entries")} will wait here until then.` : "";
    if (!confirm(`Sign out? Nobody can enter anything here until they sign in, which needs a link.${warning}`)) return;
    try {
      await link.signOut();
    } catch {
      return alert("There is no link, so you are still signed in.");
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
  say(one("#broken"), `This browser lets the page store nothing (${error.name}), so it could lose entries. `
    + "Allow site data for this address, or leave private browsing.");
}
