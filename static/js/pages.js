// Conveniences. Every page works without them, and every chart has its table.

import { gettext, ngettext } from "./i18n.js";

const all = (selector, within = document) => [...within.querySelectorAll(selector)];

// On a narrow screen a row is shown as a card, where each cell needs its column's title.
function labelCells(table) {
  const titles = [];
  const groups = [];
  const [top, below] = table.tHead.rows;
  const lower = below ? [...below.cells] : [];
  for (const cell of top.cells) {
    for (let n = 0; n < cell.colSpan; n++) {
      groups.push(cell.textContent.trim());
      titles.push((cell.colSpan > 1 ? lower.shift() : cell).textContent.trim());
    }
  }
  for (const cell of all(":is(tbody, tfoot) td", table)) {
    cell.dataset.title = titles[cell.cellIndex];
    cell.dataset.group = groups[cell.cellIndex];
    const empty = ["", "\u2013"].includes(cell.textContent.trim()) && !cell.querySelector("input");
    cell.classList.toggle("blank", empty && !below);
  }
  table.classList.add("labelled");
}

function countTicks(form) {
  const boxes = all("tbody [type=checkbox]", form);
  const counter = form.querySelector("[data-tick-count]");
  if (!counter) return;
  const show = () => {
    const ticked = boxes.filter((box) => box.checked).length;
    counter.textContent = ticked
      ? ngettext("{count} row is ticked:", "{count} rows are ticked:", ticked)
      : gettext("Tick some rows, then:");
    for (const button of all(".tick-bar button", form)) button.disabled = !ticked;
  };
  form.addEventListener("change", ({ target }) => {
    if ("tickAll" in target.dataset) for (const box of boxes) box.checked = target.checked;
    show();
  });
  addEventListener("pageshow", show);
  show();
}

// The server stores a repeated entry once, but its answer to the second click would confuse.
function sendOnce(form) {
  let sentAt = -Infinity;
  form.addEventListener("submit", (event) => {
    if (event.timeStamp - sentAt < 3000) event.preventDefault();
    else sentAt = event.timeStamp;
  });
}

// A download leaves the page as it was, with figures that the download has changed.
function reloadAfterDownload(form) {
  form.addEventListener("submit", async (event) => {
    if (event.defaultPrevented) return;
    event.preventDefault();
    const sent = { method: "POST", body: new URLSearchParams(new FormData(form)) };
    const response = await fetch(form.action, sent).catch(() => null);
    const name = response?.headers.get("Content-Disposition")?.match(/filename="?([^";]+)/)?.[1];
    // Sent again in the ordinary way, it shows why it was refused.
    if (!name) return form.submit();
    const href = URL.createObjectURL(await response.blob());
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => location.assign(form.dataset.then), 1500);
  });
}

function enterMovesDown(fields) {
  fields.slice(0, -1).forEach((field, place) => {
    field.addEventListener("keydown", (event) => {
      if (event.key !== "Enter") return; // not shown
      event.preventDefault();
      fields[place + 1].focus();
    });
  });
}

async function followProgress(banner) {
  for (;;) {
    await new Promise((wake) => setTimeout(wake, 700));
    let progress;
    try {
      progress = await (await fetch(banner.dataset.progress)).json();
    } catch {
      banner.querySelector("span").textContent = gettext("The server does not answer.");
      continue;
    }
    if (!progress.running) break;
    banner.querySelector("progress").value = progress.share_done;
    banner.querySelector("span").textContent = progress.step;
  }
  const typing = all("main input[type=text]").some((field) => field.value !== field.defaultValue);
  if (!typing) return location.replace(banner.dataset.then);
  banner.querySelector("progress").value = 1;
  banner.querySelector("span").textContent = gettext("The analysis has ended.");
}

all("table.cards").forEach(labelCells);
all("[data-ticks]").forEach(countTicks);
all("form[method=post]").forEach(sendOnce);
all("form[data-then]").forEach(reloadAfterDownload);
all("[data-progress]").forEach(followProgress);
enterMovesDown(all("[data-enter-moves-down] input"));
for (const button of all("[data-print]")) button.addEventListener("click", () => print());
for (const menu of all(".menu")) {
  addEventListener("click", ({ target }) => (menu.open &&= menu.contains(target)));
  addEventListener("keydown", ({ key }) => (menu.open &&= key !== "Escape")); // not shown
}
if (document.querySelector("[data-chart]")) {
  const { draw } = await import("./charts.js");
  all("[data-chart]").forEach(draw);
}
