// A form's life: what is typed is kept at each key, and becomes waiting entries on saving.
//
// A draft is {id, typed, touched, mending}. All tabs show the same one, and its id lets it be
// saved only once. `mending` lists the entries that it fixes, as {id, slot}. That name is stored on
// the devices, so it stays.

import { gettext } from "../js/i18n.js";
import { all, dayOf, make, marked, newId, one, say } from "./basics.js";
import { Reader } from "./checks.js";
import { readFields, simpleFields, typedFields } from "./fields.js";
import { kindOf } from "./kinds.js";
import { shrink } from "./photo.js";
import * as store from "./store.js";

const FIXING = gettext("You are changing an entry that the office has not stored.");
const DROP_CHANGES = gettext("You have begun to change another entry. Drop those changes?");
const SAVED_BEFORE = gettext("This has been saved already, and is in the list of entries. Clear the form to begin another.");
const GONE = gettext("This entry has been sent meanwhile, without your changes. Cancel here, and correct it on the office pages.");

function whyNotSaved(error) {
  if (error instanceof store.GoneError) return { mark: "sent-meanwhile", text: GONE };
  if (error instanceof store.SavedBeforeError) return { mark: "saved-before", text: SAVED_BEFORE };
  const text = gettext("NOT SAVED: this device cannot store it ({name}). Free some space, and save again.", error);
  return { mark: "not-saved", text };
}

// With these the server can tell that the ids mean to it what they meant here.
function namesOf(ship, { engine_id, model_id, part_id, job_id }) {
  const engine = ship.engines.find(({ id }) => id === engine_id);
  const ofModel = ship.engines.filter((each) => each.model_id === model_id);
  const parts = engine?.parts ?? ofModel.flatMap((each) => each.parts);
  const part = parts.find(({ id }) => id === part_id)?.part;
  const job = parts.flatMap(({ jobs }) => jobs).find(({ id }) => id === job_id)?.job;
  return { ship: ship.name, engine: engine?.engine, model: ofModel[0]?.model, part, job };
}

export class EntryForm {
  // `known()` returns {ship, user, entries}; `onSaved` gets the new entries once they are on the disk.
  constructor(form, known, onSaved) {
    const table = form.dataset.view;
    Object.assign(this, { form, table, known, onSaved, kind: kindOf(table), fields: simpleFields(form) });
    this.form.addEventListener("input", ({ target }) => this.#changed(target));
    this.form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.saving ??= this.#save().finally(() => (this.saving = null));
    });
    one("[data-clear]", this.form).addEventListener("click", () => {
      if (!this.draft.touched || confirm(gettext("Clear what you have typed?"))) this.#close();
    });
    one("#photo button", this.form)?.addEventListener("click", () => this.#setPhoto(null));
  }

  // An entry being fixed has a draft of its own, so that it displaces no half-typed one.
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
    if (inUse) this.#drawFixing();
    else this.#draw();
  }

  async fix(entries) {
    const { mending, touched } = this.draft;
    const begun = mending && touched;
    if (begun && this.#fixes(entries[0]) && mending.length === entries.length) return;
    if (begun && !confirm(DROP_CHANGES)) return;
    const slots = entries.map(({ id, slot }) => ({ id, slot }));
    const [{ values, photo }] = entries;
    const typed = { ...typedFields(this.fields, values), ...this.kind.typedFor(entries), photo };
    this.#show({ id: newId(), typed, mending: slots });
    const fieldOf = (entry, name) =>
      [name, `${name}_id`, `${name}-${entry.slot}`].find((own) => this.form.elements[own]) ?? "";
    this.#showFaults(entries.flatMap((entry) =>
      Object.entries(entry.faults ?? {}).map(([name, text]) => ({ name: fieldOf(entry, name), text }))));
    await this.#keepDraft();
  }

  // Unless the writer would rather keep what is in the form.
  async startWith(typed) {
    if (this.draft.mending) {
      if (this.draft.touched && !confirm(DROP_CHANGES)) return;
      await this.#close();
    }
    const hasText = all("textarea, input:not([type])", this.form).some((field) => field.value);
    if (hasText && !confirm(gettext("You have begun to fill in this form. Replace what you have typed?"))) return;
    this.#show({ id: newId(), typed: { ...this.#blank(), ...typed }, touched: true });
    await this.#keepDraft();
  }

  #blank() {
    return { date: dayOf(), dateUnchosen: true };
  }

  #isBlank() {
    return !this.draft.touched && !this.draft.mending;
  }

  #fixes(entry) {
    return this.draft.mending?.some(({ id }) => id === entry.id);
  }

  #others() {
    const { entries, ...known } = this.known();
    // What was sent before the ship's data came is in that data, perhaps corrected since.
    const counts = (entry) => entry.state === "waiting"
      || (entry.state === "sent" && (!kindOf(entry.table).inShipData || entry.sentAt > known.ship.fetchedAt));
    const others = entries.filter((entry) => entry.shipId === this.shipId && !this.#fixes(entry));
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
      if (field.type === "checkbox") field.checked = Boolean(value ?? field.defaultChecked);
      else field.value = value ?? "";
      if (value && field.closest("details")) field.closest("details").open = true;
    }
    this.#drawFixing();
    this.#drawPhoto();
  }

  #drawFixing() {
    const { mending } = this.draft;
    const gone = this.known().entries.some((entry) => this.#fixes(entry) && !store.changeable(entry));
    say(one("[data-fixing]", this.form), mending && (gone ? GONE : FIXING));
    one("[data-clear]", this.form).textContent = mending ? gettext("Cancel") : gettext("Clear");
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

  // Returns whether it could be read.
  async #takePhoto(field) {
    const { id } = this.draft;
    try {
      const photo = await shrink(field.files[0]);
      // The form may have been cleared meanwhile, or be showing another report.
      if (id === this.draft.id) this.#setPhoto(photo);
      return true;
    } catch {
      this.#showFaults([{ text: gettext("This browser cannot read that file as a picture. Take another, or go on without one.") }]);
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
    const reader = new Reader(this.form, this.draft.typed, known.entries);
    const simple = readFields(reader, this.fields);
    const rows = this.kind.read(reader, known, simple).map((row) => ({ ...row, values: { ...simple, ...row.values } }));
    if (reader.faults.size) return this.#showFaults([...reader.faults].map(([name, text]) => ({ name, text })));
    if (!this.#confirmed(reader.doubts)) return;
    const replaced = this.draft.mending?.map(({ id }) => id) ?? [];
    const entries = this.#entriesOf(rows, known);
    try {
      await store.save(entries, replaced, this.#draftName());
    } catch (error) {
      return this.#showFaults([whyNotSaved(error)]);
    }
    await this.open();
    this.onSaved(entries, replaced.length > 0);
  }

  // It takes a tick. If saving again were enough, a double tap would confirm what nobody has read.
  #confirmed(doubts) {
    const box = one("[data-faults]", this.form);
    const said = doubts.map(({ text }) => text).join("\n");
    if (!said || one(":checked", box)?.value === said) return true;
    this.#showFaults(doubts);
    const tick = marked("confirm", make("input", { type: "checkbox", value: said }));
    box.append(make("label", { className: "tick" }, tick, gettext("This is right")));
    return false;
  }

  #entriesOf(rows, { ship, user }) {
    const { id: group, mending, typed } = this.draft;
    const common = { group, made: Date.now(), shipId: ship.id, shipName: ship.name, by: user };
    return rows.map((row, turn) => ({
      ...row,
      ...common,
      turn,
      names: namesOf(ship, row.values),
      photo: typed.photo,
      // The same id, in case the refusal was of a copy and the office has the entry after all.
      id: mending?.find(({ slot }) => slot === row.slot)?.id ?? newId(),
      table: this.table,
      state: "waiting",
    }));
  }

  // A fault is {name, text, mark}. It stands under its field, or above the button if it has none.
  #showFaults(faults) {
    for (const field of all("[aria-invalid]", this.form)) clearFault(field);
    const loose = new Map();
    for (const { name = "", text, mark } of faults) {
      const field = this.form.elements[name];
      if (!field) loose.set(text, mark);
      else if (!field.hasAttribute("aria-invalid")) markFault(field, text);
    }
    const box = one("[data-faults]", this.form);
    box.replaceChildren(...[...loose].map(([text, mark]) => marked(mark, make("p", {}, text))));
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
