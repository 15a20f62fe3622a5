// A form's life: what is typed is kept at each key, and becomes waiting entries on saving.
//
// A draft is {id, typed, touched, mending}. All tabs show the same one, and its id lets it be
// saved only once. `mending` lists the entries that it replaces, as {id, slot}.

import { all, dayOf, make, newId, one, say } from "./basics.js";
import { Reader } from "./checks.js";
import { KINDS } from "./kinds.js";
import { shrink } from "./photo.js";
import * as store from "./store.js";

const IN_SHIPS_DATA = ["hours", "measurements", "stock"];
const MENDING = "You are changing an entry that has not been stored.";
const DROP_CHANGES = "Drop the changes that you have begun to another entry?";
const SAVED_BEFORE = "This has been saved already, and is under Entries. Clear the form to begin another.";
const GONE = "It has been sent meanwhile, as it was. Cancel here, and correct it on the office pages.";

function whyNotSaved(error) {
  if (error instanceof store.GoneError) return GONE;
  if (error instanceof store.SavedBeforeError) return SAVED_BEFORE;
  return `NOT SAVED: this device cannot store it (${error.name}). Free some space, and save again.`;
}

// With these the server can tell that the ids mean to it what they meant here.
function namesOf(ship, { engine_id, part_id, job_id }) {
  const { engine, parts } = ship.engines.find(({ id }) => id === engine_id);
  const part = parts.find(({ id }) => id === part_id)?.part;
  const job = parts.flatMap(({ jobs }) => jobs).find(({ id }) => id === job_id)?.job;
  return { ship: ship.name, engine, part, job };
}

export class EntryForm {
  // `known()` gives {ship, user, entries}; `onSaved` gets the new entries once they are on the disk.
  constructor(table, known, onSaved) {
    Object.assign(this, { table, known, onSaved, kind: KINDS[table], form: one(`#${table}-form`) });
    this.form.addEventListener("input", ({ target }) => this.#changed(target));
    this.form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.saving ??= this.#save().finally(() => (this.saving = null));
    });
    one("[data-clear]", this.form).addEventListener("click", () => {
      if (!this.draft.touched || confirm("Clear what you have typed?")) this.#close();
    });
    one("#photo button", this.form)?.addEventListener("click", () => this.#setPhoto(null));
  }

  // An entry being mended has a draft of its own, so that it displaces no half-typed one.
  #draftName(mending = this.draft.mending, shipId = this.shipId) {
    return `${mending ? "mending" : "draft"} ${this.table} ${shipId}`;
  }

  keeps(noteName) {
    return [true, false].some((mending) => this.#draftName(mending) === noteName);
  }

  async open() {
    const shipId = this.known().ship.id;
    const draft = (mending) => store.note(this.#draftName(mending, shipId));
    const kept = (await draft(true)) ?? (await draft(false));
    this.shipId = shipId;
    this.#show(kept ?? { id: newId() });
  }

  // For new data or a new day, but never under the writer's fingers.
  refresh() {
    if (this.shipId !== this.known().ship.id) return;
    const inUse = this.form.contains(document.activeElement) || one("[aria-invalid]", this.form);
    if (inUse) this.#drawMending();
    else this.#draw();
  }

  async mend(entries) {
    const { mending, touched } = this.draft;
    const begun = mending && touched;
    if (begun && this.#mends(entries[0]) && mending.length === entries.length) return;
    if (begun && !confirm(DROP_CHANGES)) return;
    const slots = entries.map(({ id, slot }) => ({ id, slot }));
    this.#show({ id: newId(), typed: this.kind.typedFor(entries), mending: slots });
    const fieldOf = (entry, name) =>
      [name, `${name}_id`, `${name}-${entry.slot}`].find((own) => this.form.elements[own]) ?? "";
    this.#showFaults(entries.flatMap((entry) =>
      Object.entries(entry.faults ?? {}).map(([name, text]) => [fieldOf(entry, name), text])));
    await this.#keepDraft();
  }

  // Unless the writer would rather keep what is in the form.
  async startWith(typed) {
    if (this.draft.mending) {
      if (this.draft.touched && !confirm(DROP_CHANGES)) return;
      await this.#close();
    }
    const hasText = all("textarea, input:not([type])", this.form).some((field) => field.value);
    if (hasText && !confirm(`Replace the ${this.kind.noun} that you have begun?`)) return;
    this.#show({ id: newId(), typed: { ...this.#blank(), ...typed }, touched: true });
    await this.#keepDraft();
  }

  #blank() {
    return { ...this.kind.blank, date: dayOf(), dateUnchosen: true };
  }

  #isBlank() {
    return !this.draft.touched && !this.draft.mending;
  }

  #mends(entry) {
    return this.draft.mending?.some(({ id }) => id === entry.id);
  }

  #others() {
    const { entries, ...known } = this.known();
    // What was sent before the ship's data came is in that data, perhaps corrected since.
    const counts = (entry) => entry.state === "waiting"
      || (entry.state === "sent" && (!IN_SHIPS_DATA.includes(entry.table) || entry.sentAt > known.ship.fetchedAt));
    const others = entries.filter((entry) => entry.shipId === this.shipId && !this.#mends(entry));
    return { ...known, entries: others.filter(counts) };
  }

  #show(draft) {
    this.draft = draft;
    this.#showFaults([]);
    for (const fold of all("details", this.form)) fold.open = false;
    this.#draw();
  }

  #draw(changed) {
    if (this.#isBlank()) this.draft.typed = this.#blank();
    const { typed } = this.draft;
    this.kind.arrange(this.form, typed, this.#others(), changed);
    for (const field of all("[name]", this.form)) {
      const value = typed[field.name];
      if (field.type === "checkbox") field.checked = Boolean(value);
      else field.value = value ?? "";
      if (value && field.closest("details")) field.closest("details").open = true;
    }
    this.#drawMending();
    this.#drawPhoto();
  }

  #drawMending() {
    const { mending } = this.draft;
    const gone = this.known().entries.some((entry) => this.#mends(entry) && !store.changeable(entry));
    say(one("[data-mending]", this.form), mending && (gone ? GONE : MENDING));
    one("[data-clear]", this.form).textContent = mending ? "Cancel" : "Clear";
  }

  #drawPhoto() {
    const preview = one("#photo p", this.form);
    if (!preview) return;
    const { photo } = this.draft.typed;
    preview.hidden = !photo;
    if (photo) one("img", preview).src = photo;
  }

  // An empty form may have been on the screen since yesterday.
  #touch() {
    if (this.#isBlank()) this.draft.typed.date = this.form.elements.date.value = dayOf();
    this.draft.touched = true;
  }

  #changed(field) {
    if (field.type === "file" && field.files[0]) this.shrinking = this.#takePhoto(field);
    if (!field.name) return;
    const { typed } = this.draft;
    if (field.name === "date") {
      this.draft.touched = true;
      typed.dateUnchosen = false;
    }
    this.#touch();
    typed[field.name] = field.type === "checkbox" ? field.checked : field.value;
    clearFault(field);
    if (field.name.endsWith("_id")) this.#draw(field.name);
    this.#keepDraft();
  }

  // Gives whether it could be read.
  async #takePhoto(field) {
    const { id } = this.draft;
    try {
      const photo = await shrink(field.files[0]);
      // The form may have been cleared meanwhile, or be showing another report.
      if (id === this.draft.id) this.#setPhoto(photo);
      return true;
    } catch {
      this.#showFaults([["", "That file is no picture that this browser can read. Take another, or go on without."]]);
      return false;
    } finally {
      field.value = "";
      this.shrinking = null;
    }
  }

  #setPhoto(photo) {
    this.#touch();
    this.draft.typed.photo = photo;
    this.#drawPhoto();
    this.#keepDraft();
  }

  #keepDraft() {
    // If the disk is full, saving says so.
    return store.keep(this.#draftName(), this.draft).catch(() => {});
  }

  async #close() {
    await store.keep(this.#draftName(), undefined);
    await this.open();
  }

  async #save() {
    if ((await this.shrinking) === false) return;
    const known = this.#others();
    const reader = new Reader(this.draft.typed, known.entries);
    const rows = this.kind.read(reader, known);
    if (reader.faults.size) return this.#showFaults([...reader.faults]);
    if (!this.#confirmed(reader.doubts)) return;
    const replaced = this.draft.mending?.map(({ id }) => id) ?? [];
    const entries = this.#entriesOf(rows, known);
    try {
      await store.save(entries, replaced, this.#draftName());
    } catch (error) {
      return this.#showFaults([["", whyNotSaved(error)]]);
    }
    await this.open();
    this.onSaved(entries, replaced.length > 0);
  }

  // By a tick: if saving again were enough, a double tap would confirm what nobody has read.
  #confirmed(doubts) {
    const box = one("[data-faults]", this.form);
    const said = doubts.join("\n");
    if (!said || one(":checked", box)?.value === said) return true;
    this.#showFaults(doubts.map((text) => ["", text]));
    const tick = make("input", { type: "checkbox", value: said });
    box.append(make("label", { className: "tick" }, tick, "This is right"));
    return false;
  }

  #entriesOf(rows, { ship, user }) {
    const { id: group, mending } = this.draft;
    const common = { group, made: Date.now(), shipId: ship.id, shipName: ship.name, by: user };
    return rows.map((row, turn) => ({
      ...row,
      ...common,
      turn,
      names: row.names ?? namesOf(ship, row.values),
      // The same id, in case the refusal was of a copy and the office has the entry after all.
      id: mending?.find(({ slot }) => slot === row.slot)?.id ?? newId(),
      table: this.table,
      state: "waiting",
    }));
  }

  // A fault stands under its field, or above the button if it has none.
  #showFaults(faults) {
    for (const field of all("[aria-invalid]", this.form)) clearFault(field);
    const loose = new Set();
    for (const [name, text] of faults) {
      const field = this.form.elements[name];
      if (!field) loose.add(text);
      else if (!field.hasAttribute("aria-invalid")) markFault(field, text);
    }
    const box = one("[data-faults]", this.form);
    box.replaceChildren(...[...loose].map((text) => make("p", {}, text)));
    box.hidden = !loose.size;
    const first = one("[aria-invalid]", this.form) ?? (loose.size ? box : null);
    first?.focus();
    first?.scrollIntoView({ block: "center" });
  }
}

function markFault(field, text) {
  field.setAttribute("aria-invalid", "true");
  field.after(make("span", { className: "fault" }, text));
  if (field.closest("details")) field.closest("details").open = true;
}

function clearFault(field) {
  field.removeAttribute("aria-invalid");
  one(".fault", field.parentElement)?.remove();
}
