// Talking to the server. An entry counts as sent only on an answer that names its id.

import * as store from "./store.js";

const ROOT = document.documentElement.dataset.root;
const BATCH = 20;
const PATIENCE_S = 60;
const PHOTO_PATIENCE_S = 300;

export class NoLink extends Error {}

let csrf;

// Gives {status, body}. Anything but our own JSON, such as a provider's log-in page, is no link.
async function call(method, path, body, patience = PATIENCE_S) {
  const stop = new AbortController();
  const timer = setTimeout(() => stop.abort(), patience * 1000);
  const isPhoto = body instanceof Uint8Array;
  const type = isPhoto ? "image/jpeg" : "application/json";
  try {
    const response = await fetch(ROOT + path, {
      method,
      signal: stop.signal,
      headers: method === "GET" ? {} : { "Content-Type": type, "X-CSRFToken": csrf },
      body: isPhoto ? body : body && JSON.stringify(body),
    });
    return { status: response.status, body: await response.json() };
  } catch {
    throw new NoLink();
  } finally {
    clearTimeout(timer);
  }
}

function good({ status, body }) {
  if (status !== 200) throw new NoLink(body?.error);
  return body;
}

export async function session() {
  const found = good(await call("GET", "/session"));
  if (!found?.csrf) throw new NoLink();
  csrf = found.csrf;
  return found;
}

// Gives the reason if it is refused.
export async function signIn(name, password) {
  await session();
  const { status, body } = await call("POST", "/session", { name, password });
  return status === 200 ? null : body.error;
}

export async function signOut() {
  await session();
  good(await call("DELETE", "/session"));
}

export const fetchShip = async (id) => good(await call("GET", `/ships/${id}`));

async function sendBatch(shipId, ids) {
  const taken = await store.update(ids, (entry) => entry.state === "waiting" && { tried: true });
  if (!taken.length) return;
  const entries = taken.map(({ id, table, by, values }) => ({ ...values, id, table, by }));
  const answer = await call("POST", `/ships/${shipId}/entries`, { entries });
  if ([413, 500].includes(answer.status)) {
    // One entry that the server cannot take must not hold up the others.
    if (taken.length > 1) for (const { id } of taken) await sendBatch(shipId, [id]);
    return;
  }
  const results = new Map(good(answer).results.map((result) => [result.id, result]));
  await store.update(ids, (entry) => {
    const result = results.get(entry.id);
    // Another tab may have had its answer, and the entry been mended since.
    const same = taken.some(({ id, made }) => id === entry.id && made === entry.made);
    if (!result || !same || entry.state !== "waiting") return null;
    if (result.status > 201) return { state: "refused", tried: false, faults: result.fields };
    return { state: "sent", sentAt: Date.now(), warnings: result.warnings };
  });
}

async function sendPhoto({ id, shipId, photo }) {
  const bytes = Uint8Array.from(atob(photo.split(",")[1]), (letter) => letter.charCodeAt(0));
  const path = `/ships/${shipId}/photos/${id}`;
  const { status, body } = await call("POST", path, bytes, PHOTO_PATIENCE_S);
  if ([200, 201].includes(status) && body.id === id) {
    await store.update([id], () => ({ photo: null, photoSent: true }));
  } else if ([404, 413, 422].includes(status)) {
    await store.update([id], () => ({ photoFault: Object.values(body.fields)[0] ?? body.error }));
  } else if (status !== 500) {
    throw new NoLink(body?.error);
  }
}

export const photoWaits = (entry) => entry.state === "sent" && entry.photo && !entry.photoFault;

const ofShips = async (shipIds) =>
  (await store.allEntries()).filter((entry) => shipIds.includes(entry.shipId));

// Gives whether there was anything to send.
export async function sendEntries(shipIds) {
  const waiting = (await ofShips(shipIds)).filter((entry) => entry.state === "waiting");
  for (const shipId of new Set(waiting.map((entry) => entry.shipId))) {
    const ids = waiting.filter((entry) => entry.shipId === shipId).map((entry) => entry.id);
    while (ids.length) await sendBatch(shipId, ids.splice(0, BATCH));
  }
  return waiting.length > 0;
}

// One at a time, so that a new report need not queue behind them all.
export async function sendPhotos(shipIds, interrupted) {
  for (const entry of (await ofShips(shipIds)).filter(photoWaits)) {
    if (!interrupted()) await sendPhoto(entry);
  }
}
