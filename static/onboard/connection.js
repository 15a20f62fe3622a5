// Talking to the server. An entry counts as sent only on an answer that names its id.

import { gettext } from "../js/i18n.js";
import * as store from "./store.js";

const ROOT = document.documentElement.dataset.root;
const BATCH = 20;
const PATIENCE_S = 60;
// A satellite phone's speed. With a fixed limit, a long batch or a photo would be cut off every time.
const SLOWEST_BYTES_PER_S = 200;
const STORED = [200, 201];
const STORED_BEFORE = gettext("The office already has this entry, as it was before you changed it. "
  + "Correct it on the office pages, and discard it here.");

// Nothing can be sent just now. If the server has said why, `refusal` is its answer.
export class Unreachable extends Error {
  constructor(refusal) {
    super(refusal?.error ?? gettext("Offline"));
    this.code = refusal?.code ?? "offline";
  }
}

let csrf;
let photoUnderWay;

// Returns {status, body}. Anything but our JSON, such as a provider's login page, means offline.
async function call(method, path, content) {
  const isPhoto = content instanceof Uint8Array;
  const type = isPhoto ? "image/jpeg" : "application/json";
  const body = isPhoto ? content : JSON.stringify(content);
  const patience = PATIENCE_S + (body?.length ?? 0) / SLOWEST_BYTES_PER_S;
  const stop = new AbortController();
  if (isPhoto) photoUnderWay = stop;
  const timer = setTimeout(() => stop.abort(), patience * 1000);
  try {
    const response = await fetch(ROOT + path, {
      method,
      signal: stop.signal,
      headers: method === "GET" ? {} : { "Content-Type": type, "X-CSRFToken": csrf },
      body,
    });
    return { status: response.status, body: await response.json() };
  } catch {
    throw new Unreachable();
  } finally {
    clearTimeout(timer);
  }
}

function good({ status, body }) {
  if (status !== 200) throw new Unreachable(body);
  return body;
}

export async function session() {
  const found = good(await call("GET", "/session"));
  if (!found?.csrf) throw new Unreachable();
  csrf = found.csrf;
  return found;
}

// Returns the reason if it is refused.
export async function signIn(name, password) {
  await session();
  const { status, body } = await call("POST", "/session", { name, password });
  if (status === 200) return null;
  if (!body?.error) throw new Unreachable();
  return body.error;
}

export async function signOut() {
  await session();
  good(await call("DELETE", "/session"));
}

export const fetchShip = async (id) => good(await call("GET", `/ships/${id}`));

// The fields that an answer gives its entry.
function outcome(entry, { status, fields, warnings }) {
  // Even if another tab has had a refusal since: the office has it.
  if (STORED.includes(status)) return entry.state !== "sent" && { state: "sent", sentAt: Date.now(), warnings };
  if (entry.state !== "waiting" || !fields) return null;
  return { state: "refused", tried: false, faults: status === 409 ? { id: STORED_BEFORE } : fields };
}

async function sendBatch(shipId, ids) {
  const taken = await store.update(ids, (entry) => entry.state === "waiting" && { tried: true });
  if (!taken.length) return;
  const entries = taken.map(({ id, table, by, names, values }) => ({ ...values, id, table, by, names }));
  const answer = await call("POST", `/ships/${shipId}/entries`, { entries });
  if ([413, 500].includes(answer.status)) {
    // One entry that the server cannot take must not hold up the others.
    if (taken.length > 1) for (const { id } of taken) await sendBatch(shipId, [id]);
    else await store.update(ids, () => ({ heldUp: true }));
    return;
  }
  const results = new Map(good(answer).results.map((result) => [result.id, result]));
  await store.update(ids, (entry) => {
    const result = results.get(entry.id);
    // Another tab may have had its answer, and the entry been fixed since.
    const same = taken.some(({ id, made }) => id === entry.id && made === entry.made);
    return result && same && outcome(entry, result);
  });
}

async function sendPhoto({ id, shipId, photo }) {
  const bytes = Uint8Array.from(atob(photo.split(",")[1]), (letter) => letter.charCodeAt(0));
  const path = `/ships/${shipId}/photos/${id}`;
  const { status, body } = await call("POST", path, bytes);
  if (STORED.includes(status) && body.id === id) {
    await store.update([id], () => ({ photo: null, photoSent: true }));
  } else if ([404, 413, 422].includes(status)) {
    await store.update([id], () => ({ photoFault: Object.values(body.fields)[0] ?? body.error }));
  } else if (status !== 500) {
    throw new Unreachable(body);
  }
}

export const photoWaits = (entry) => entry.state === "sent" && entry.photo && !entry.photoFault;

const ofShips = async (shipIds) =>
  (await store.allEntries()).filter((entry) => shipIds.includes(entry.shipId));

// Returns whether there was anything to send.
export async function sendEntries(shipIds) {
  const waiting = (await ofShips(shipIds)).filter((entry) => entry.state === "waiting");
  // Readings first, as within a batch: other entries may give hours on a new meter.
  waiting.sort((one, other) => (other.table === "hours") - (one.table === "hours"));
  for (const shipId of new Set(waiting.map((entry) => entry.shipId))) {
    const ids = waiting.filter((entry) => entry.shipId === shipId).map((entry) => entry.id);
    while (ids.length) await sendBatch(shipId, ids.splice(0, BATCH));
  }
  return waiting.length > 0;
}

// On a slow connection a photo takes minutes, and a new report must not wait for it. It goes again later.
export const dropPhoto = () => photoUnderWay?.abort();

export async function sendPhotos(shipIds, interrupted) {
  for (const entry of (await ofShips(shipIds)).filter(photoWaits)) {
    if (!interrupted()) await sendPhoto(entry);
  }
}
