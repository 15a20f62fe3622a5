// A form's life: what is typed is kept at each key, and becomes waiting entries on saving.

import { all, dayOf, make, newId, one } from "./basics.js";
import { Reader } from "./checks.js";
import { KINDS } from "./kinds.js";
import { shrink } from "./photo.js";
import * as store from "./store.js";

const GONE = "It has been sent meanwhile, as it was. To change it, correct it on the office pages.";

export class EntryForm {
  // `known()` gives {ship, user, entries}; `onSaved` is told once the entries are on the disk.
  constructor(table, known, onSaved) {
    Object.assign(this, { table, known, onSaved, kind: KINDS[table], form: one(`#${table}-form`) });
    this.form.addEventListener("input", ({ target }) => this.#changed(target));
    this.form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.saving ??= this.#save().finally(() => (this.saving = null));
    });
    one("[data-clear]", this.form).addEventListener("click", () => {
      if (this.mending || !this.touched || confirm("Clear what you have typed?")) this.#close();
    });
    one("#photo button", this.form)?.addEventListener("click", () => this.#setPhoto(null));
  }

  // An entry being mended has a draft of its own, so that it displaces no half-typed one.
  #draftName(mending = this.mending) {
    return `${mending ? "mending" : "draft"} ${this.table} ${this.shipId}`;
  }

  async open() {
    this.shipId = this.known().ship.id;
    const draft = (await store.note(this.#draftName(true))) ?? (await store.note(this.#draftName(false)));
    this.mending = draft?.mending;
    this.touched = Boolean(draft);
    this.typed = draft?.typed ?? { ...this.kind.blank };
    this.#showFaults([]);
    for (const fold of all("details", this.form)) fold.open = false;
    this.#draw();
  }

  // For new data or a new day, but never under the writer's fingers.
  refresh() {
    const inUse = this.form.contains(document.activeElement) || one("[aria-invalid]", this.form);
    if (this.typed && !inUse) this.#draw();
  }

  async mend(entries) {
    this.mending = entries.map(({ id, slot }) => ({ id, slot }));
    await this.#fill(this.kind.typedFor(entries));
    const own = (entry, name) => (this.form.elements[name] ? name : `${name}-${entry.slot}`);
    this.#showFaults(entries.flatMap((entry) =>
      Object.entries(entry.faults ?? {}).map(([name, text]) => [own(entry, name), text])));
  }

  // Gives false if the writer would rather keep what is in the form.
  async startWith(typed) {
    const hasText = all("textarea, input:not([type])", this.form).some((field) => field.value);
    if (hasText && !confirm("Replace the sign-off that you have begun?")) return false;
    await store.keep(this.#draftName(true), undefined);
    this.mending = undefined;
    await this.#fill({ ...this.kind.blank, date: dayOf(), ...typed });
    this.#showFaults([]);
    return true;
  }

  async #fill(typed) {
    this.typed = typed;
    this.touched = true;
    this.#draw();
    await this.#keepDraft();
  }

  #others() {
    const { entries, ...known } = this.known();
    const mended = (entry) => this.mending?.some(({ id }) => id === entry.id);
    // What was sent before the ship's data came is in that data, perhaps corrected since.
    const counts = (entry) => entry.state === "waiting"
      || (entry.state === "sent" && (entry.table === "work" || entry.sentAt > known.ship.fetchedAt));
    return { ...known, entries: entries.filter((e) => e.shipId === this.shipId && counts(e) && !mended(e)) };
  }

  #draw(changed) {
    if (!this.touched) this.typed.date = dayOf();
    this.kind.arrange(this.form, this.typed, this.#others(), changed);
    for (const field of all("[name]", this.form)) {
      const value = this.typed[field.name];
      if (field.type === "checkbox") field.checked = Boolean(value);
      else field.value = value ?? "";
      if (value && field.closest("details")) field.closest("details").open = true;
    }
    one("[data-mending]", this.form).hidden = !this.mending;
    one("[data-clear]", this.form).textContent = this.mending ? "Cancel" : "Clear";
    this.#drawPhoto();
  }

  #drawPhoto() {
    const preview = one("#photo p", this.form);
    if (!preview) return;
    preview.hidden = !this.typed.photo;
    if (this.typed.photo) one("img", preview).src = this.typed.photo;
  }

  #changed(field) {
    if (field.type === "file") {
      if (field.files[0]) this.shrinking = this.#takePhoto(field);
      return;
    }
    if (!this.touched) this.typed.date = this.form.elements.date.value = field.name === "date" ? field.value : dayOf();
    this.touched = true;
    this.typed[field.name] = field.type === "checkbox" ? field.checked : field.value;
    clearFault(field);
    if (field.name.endsWith("_id")) this.#draw(field.name);
    this.#keepDraft();
  }

  // Gives whether it could be read.
  async #takePhoto(field) {
    try {
      this.#setPhoto(await shrink(field.files[0]));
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
    this.typed.photo = photo;
    this.touched = true;
    this.#drawPhoto();
    this.#keepDraft();
  }

  #keepDraft() {
    // If the disk is full, saving says so.
    return store.keep(this.#draftName(), { typed: this.typed, mending: this.mending }).catch(() => {});
  }

  async #close() {
    await store.keep(this.#draftName(), undefined);
    await this.open();
  }

  async #save() {
    if ((await this.shrinking) === false) return;
    const known = this.#others();
    const reader = new Reader(this.typed, known.entries);
    const rows = this.kind.read(reader, known);
    if (reader.faults.size) return this.#showFaults([...reader.faults]);
    const doubted = JSON.stringify([reader.doubts, rows]);
    if (reader.doubts.length && doubted !== this.doubted) {
      this.doubted = doubted;
      return this.#showFaults([...reader.doubts, "If this is right, save again."].map((text) => ["", text]));
    }
    const { ship, user } = known;
    const common = { group: newId(), made: Date.now(), shipId: ship.id, shipName: ship.name, by: user };
    const entries = rows.map((row, turn) => ({
      ...row,
      ...common,
      turn,
      // The same id, in case the refusal was of a copy and the office has the entry after all.
      id: this.mending?.find(({ slot }) => slot === row.slot)?.id ?? newId(),
      table: this.table,
      state: "waiting",
    }));
    try {
      await store.save(entries, this.mending?.map(({ id }) => id) ?? [], this.#draftName());
    } catch (error) {
      const full = `NOT SAVED: this device cannot store it (${error.name}). Free some space, and save again.`;
      return this.#showFaults([["", error instanceof store.GoneError ? GONE : full]]);
    }
    this.doubted = null;
    await this.open();
    this.onSaved();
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
    const first = one("[aria-invalid]", this.form) ?? (loose.size && box);
    if (first) first.focus();
    if (first) first.scrollIntoView({ block: "center" });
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
