// What this device keeps: the entries, and notes such as the ship's data and half-typed forms.
//
// An entry is {id, group, made, shipId, shipName, table, by, names, values, title, state, tried,
// faults, heldUp, warnings, photo, photoFault}. Its state is "waiting", "sent" or "refused".
// A device keeps all this through an upgrade, so what an older release stored must stay readable.

const KEEP_SENT_DAYS = 60;
const channel = self.BroadcastChannel && new BroadcastChannel("onboard");
const listeners = [];
let opened;

function open() {
  opened ??= new Promise((resolve, reject) => {
    const request = indexedDB.open("pms-onboard", 1);
    request.onupgradeneeded = () => {
      request.result.createObjectStore("entries", { keyPath: "id" });
      request.result.createObjectStore("notes");
    };
    request.onsuccess = () => {
      // A tablet may close the connection while it sleeps.
      request.result.onclose = () => (opened = null);
      resolve(request.result);
    };
    request.onerror = () => reject(request.error);
  });
  return opened;
}

const result = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

// Resolves once all of `work` is on the disk. If it throws, none of it is.
async function transact(mode, work) {
  let transaction;
  try {
    transaction = (await open()).transaction(["entries", "notes"], mode, { durability: "strict" });
  } catch (error) {
    opened = null;
    throw error;
  }
  const done = new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error ?? new DOMException("", "AbortError"));
  });
  const working = work(transaction.objectStore("entries"), transaction.objectStore("notes"));
  working.catch(() => transaction.error || transaction.abort());
  return (await Promise.all([working, done]))[0];
}

async function changeEntries(work) {
  const outcome = await transact("readwrite", work);
  channel?.postMessage({ entries: true });
  for (const listener of listeners) listener();
  return outcome;
}

export function onEntriesChanged(listener) {
  listeners.push(listener);
  channel?.addEventListener("message", ({ data }) => data.entries && listener());
}

// `listener` gets the name of each note that another tab has changed.
export function onNoteChanged(listener) {
  channel?.addEventListener("message", ({ data }) => data.note && listener(data.note));
}

export const note = (name) => transact("readonly", (_, notes) => result(notes.get(name)));

export async function keep(name, value) {
  await transact("readwrite", (_, notes) =>
    result(value === undefined ? notes.delete(name) : notes.put(value, name)));
  channel?.postMessage({ note: name });
}

export async function allEntries() {
  const found = await transact("readonly", (entries) => result(entries.getAll()));
  return found.sort((one, other) => one.made - other.made || one.turn - other.turn);
}

// Once an entry has gone out and no answer has come, the office may have it.
export const changeable = (entry) =>
  entry.state === "refused" || (entry.state === "waiting" && !entry.tried);

export class GoneError extends Error {}
export class SavedBeforeError extends Error {}

async function remove(entries, ids) {
  for (const id of ids) {
    const stored = await result(entries.get(id));
    if (stored && !changeable(stored)) throw new GoneError();
    entries.delete(id);
  }
}

export const discard = (ids) => changeEntries((entries) => remove(entries, ids));

// In one step: the new entries are stored, and those they replace and the form's draft are gone.
export async function save(added, replacedIds, draftName) {
  await changeEntries(async (entries, notes) => {
    const stored = await result(entries.getAll());
    if (stored.some(({ group }) => group === added[0].group)) throw new SavedBeforeError();
    await remove(entries, replacedIds);
    for (const entry of added) entries.put(entry);
    notes.delete(draftName);
  });
  channel?.postMessage({ note: draftName });
}

// `change` returns the entry's new fields, or nothing to leave it. This returns the changed entries.
export const update = (ids, change) =>
  changeEntries(async (entries) => {
    const changed = [];
    for (const id of ids) {
      const stored = await result(entries.get(id));
      const fields = stored && change(stored);
      if (fields) changed.push({ ...stored, ...fields });
    }
    for (const entry of changed) entries.put(entry);
    return changed;
  });

export const forgetOldSent = () =>
  transact("readwrite", async (entries) => {
    const limit = Date.now() - KEEP_SENT_DAYS * 864e5;
    for (const entry of await result(entries.getAll())) {
      if (entry.state === "sent" && !entry.photo && entry.sentAt < limit) entries.delete(entry.id);
    }
  });
