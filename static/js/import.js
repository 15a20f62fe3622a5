// Sends the import form without leaving the page, so that the chosen files stay chosen.

import { gettext } from "./i18n.js";

const form = document.querySelector("form.import");
const files = form.elements.files;
let busy = false;

const outcome = () => document.getElementById("outcome");

function say(text) {
  for (const status of form.querySelectorAll("[data-busy]")) status.textContent = text;
}

function complain(text) {
  outcome().querySelector("[data-complaint]")?.remove();
  const alert = Object.assign(document.createElement("p"), {
    className: "alert alert-danger",
    role: "alert",
    textContent: text,
  });
  alert.dataset.complaint = "";
  outcome().prepend(alert);
  outcome().focus();
}

function body(button) {
  const sent = new FormData();
  // A workbook of many sheets has more fields than the server takes, but few are filled in.
  for (const [name, value] of new FormData(form, button)) if (value) sent.append(name, value);
  return sent;
}

async function show(response) {
  const name = response.headers.get("Content-Disposition")?.match(/filename="?([^";]+)/)?.[1];
  if (name) {
    const href = URL.createObjectURL(await response.blob());
    return Object.assign(document.createElement("a"), { href, download: name }).click();
  }
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const fresh = page.getElementById("outcome");
  if (!fresh) {
    const said = [...page.querySelectorAll("main h1, main > p")].slice(0, 2);
    const why = said.map((each) => each.textContent.trim()).join(". ");
    const ended = page.querySelector("[type=password]");
    if (ended) return complain(gettext("Your sign-in has ended. Reload the page and sign in."));
    return complain(why || gettext("The server answered with error {status:plain}.", { status: response.status }));
  }
  outcome().replaceWith(fresh);
  document.querySelector("[data-tables]").open = false;
  if ("saved" in fresh.dataset) {
    // What was said of these files must not be taken for the next.
    for (const field of form.querySelectorAll(".field :is(input, select)")) field.value = "";
  }
  fresh.focus({ preventScroll: true });
  fresh.scrollIntoView();
}

async function send(button) {
  if (busy) return;
  const size = [...files.files].reduce((sum, file) => sum + file.size, 0);
  if (size > Number(files.dataset.largest)) {
    return complain(gettext("These files are too large for the page. Send fewer, or use the command pms import."));
  }
  busy = true;
  say(button.name === "confirm" ? gettext("Importing\u2026") : gettext("Checking\u2026"));
  try {
    await show(await fetch(form.action, { method: "POST", body: body(button) }));
  } catch {
    complain(gettext(
      "No answer came. If you have saved a file since you chose it, choose it again. " +
        "Then check the files: that also shows whether they were imported.",
    ));
    files.value = "";
  } finally {
    busy = false;
    say("");
  }
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  send(event.submitter ?? form.querySelector("[name=dry_run]"));
});
form.addEventListener("input", ({ target }) => {
  if (target !== files) say(gettext("Check again to see what this changes."));
  for (const button of form.querySelectorAll("[name=confirm]")) button.disabled = true;
});
// Choosing the same file again, once corrected, is no change to a browser.
files.addEventListener("click", () => (files.value = ""));
files.addEventListener("change", () => {
  if (files.files.length) send(form.querySelector("[name=dry_run]"));
});
