"use strict";
// A table as cells of text. It sends each row that changed, with how that row was when it was shown.

const { headers, rows, hints = [], fixed = 0 } = JSON.parse(document.getElementById("cells").textContent);
const save = document.getElementById("save");
const problems = document.getElementById("problems");
const field = (at) => `c${at}`;
let nextId = rows.length;
let isLive = false;  // from when the table is built, which is after the page has loaded, until it is saved
let isChosen = false;  // the table selects its first cell by itself

function column(header, at) {
  const isOpen = Boolean(save) && at >= fixed;
  return {
    field: field(at),
    title: header.replaceAll("_", " ").replace(/^./, (letter) => letter.toUpperCase()),
    titleFormatter: "plaintext",
    editor: isOpen && (rows.some((row) => row[header]?.includes("\n")) ? "textarea" : "input"),
    accessorClipboard: (text = "") => (/^"|[\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text),
    hozAlign: fixed && at >= fixed ? "right" : "left",
    formatter(cell) {
      const { id } = cell.getData();
      const text = cell.getValue() ?? "";
      const shown = document.createElement("span");
      shown.textContent = text || (hints[id]?.[at] ?? "");
      shown.className = !text ? "hint" : text !== rows[id]?.[header] ? "edited" : "";
      return shown;
    },
  };
}

// From the first selected cell on, among the rows that the search has left. One cell fills the selection.
async function paste(lines) {
  const [range] = grid.getRanges();
  const [top, left] = [range.getRows()[0], range.getColumns()[0]];
  const start = headers.findIndex((_, at) => field(at) === left?.getField());
  if (!save || start < 0) return;
  if (lines.length === 1 && lines[0].length === 1) {
    lines = range.getRows().map(() => range.getColumns().map(() => lines[0][0]));
  }
  const shown = grid.getRows("active");
  const targets = shown.slice(shown.indexOf(top)).map((row) => row.getData());
  const width = Math.max(...lines.map((line) => line.length));
  if (start < fixed || start + width > headers.length || (fixed && lines.length > targets.length)) {
    return show(["That does not fit from the selected cell on, so nothing was pasted. Cells go by their position: paste them without headings, into as many columns."]);
  }
  const pasted = lines.map((line, n) => ({
    id: targets[n]?.id ?? nextId++,
    ...Object.fromEntries(line.map((text, at) => [field(start + at), text.trim()])),
  }));
  show([]);
  await grid.updateData(pasted.slice(0, targets.length));
  if (pasted.length > targets.length) {
    await grid.replaceData([...grid.getData(), ...pasted.slice(targets.length)]);
    const first = grid.getRow(pasted[0].id).getCell(field(start));
    grid.addRange(first, first);
  }
}

// A spreadsheet quotes a cell that has a line break, and ends the last line.
function parsed(text) {
  const cells = /(?:"((?:[^"]|"")*)"(?=[\t\r\n]|$)|([^\t\r\n]*))(\t|\r?\n|\r|$)/g;
  const lines = [[]];
  for (const [, quoted, bare, end] of text.replace(/\r?\n$/, "").matchAll(cells)) {
    lines.at(-1).push(quoted?.replaceAll('""', '"') ?? bare);
    if (!end) break;
    if (end !== "\t") lines.push([]);
  }
  return lines;
}

function changes() {
  if (!isLive) return [];
  const now = new Map(grid.getData().map((row) => [row.id, row]));
  const texts = (row) => row && Object.fromEntries(headers.map((name, at) => [name, row[field(at)] ?? ""]));
  const differs = (old, row) => headers.some((name) => (old?.[name] ?? "") !== (row?.[name] ?? ""));
  return [...new Set([...rows.keys(), ...now.keys()])]
    .map((id) => ({ old: rows[id], new: texts(now.get(id)) }))
    .filter((change) => differs(change.old, change.new));
}

function show(lines) {
  problems.replaceChildren(...lines.map((line) => Object.assign(document.createElement("p"), { textContent: line })));
  problems.hidden = !lines.length;
}

const grid = new Tabulator("#grid", {
  data: (rows.length ? rows : [{}]).map((row, id) => ({
    id: rows.length ? id : nextId++,
    ...Object.fromEntries(headers.map((name, at) => [field(at), row[name] ?? ""])),
  })),
  columns: headers.map(column),
  columnDefaults: { headerSort: false, minWidth: 72, maxInitialWidth: Math.min(260, innerWidth / 4.5) },
  height: "60vh",
  layout: "fitDataFill",
  selectableRange: 1,
  selectableRangeAutoFocus: false,
  editTriggerEvent: "dblclick",
  keybindings: { navNext: false, navPrev: false },
  clipboard: true,
  clipboardCopyStyled: false,
  clipboardCopyConfig: { columnHeaders: false, formatCells: false },
  clipboardCopyRowRange: "range",
  clipboardPasteParser: parsed,
  clipboardPasteAction: paste,
});

grid.on("tableBuilt", () => (isLive = true));

// The part that takes the focus has no role of its own, which hides the rows from a screen reader.
grid.on("tableBuilt", () => {
  grid.element.removeAttribute("aria-owns");
  grid.element.querySelector(".tabulator-tableholder").role = "rowgroup";
  for (const inner of grid.element.querySelectorAll("[role=rowgroup] [role=rowgroup]")) inner.role = "none";
});

document.getElementById("grid").addEventListener("keydown", (event) => {
  const { key, target, shiftKey } = event;
  isChosen ||= key !== "Tab";
  if (key === "Tab" && save) {  // it would stop at every cell, which the arrows reach
    event.preventDefault();
    (shiftKey ? document.getElementById("search") : save.querySelector("input:not([type=hidden])")).focus();
  }
  if (key === "Delete" && target.tagName !== "INPUT") paste([[""]]);
});

grid.on("cellMouseDown", () => (isChosen = true));

document.getElementById("search").addEventListener("input", ({ target }) => {
  isChosen = false;
  const words = target.value.toLowerCase().split(" ");
  grid.setFilter(({ id, ...cells }) => {
    const text = Object.values(cells).join(" ").toLowerCase();
    return id >= rows.length || words.every((word) => text.includes(word));
  });
});

document.getElementById("add-row")?.addEventListener("click", async () => {
  const row = await grid.addRow({ id: nextId++ });
  await row.scrollTo();
  row.getCells()[0].edit();
});

document.getElementById("remove-rows")?.addEventListener("click", () => {
  show(isChosen ? [] : ["Select the rows first."]);
  if (isChosen) grid.deleteRow(grid.getRanges()[0].getRows());
  isChosen = false;
});

document.getElementById("add-column")?.addEventListener("change", async ({ target }) => {
  const added = await grid.addColumn(column(target.value, headers.push(target.value) - 1));
  isChosen = false;
  target.selectedOptions[0].remove();
  added.scrollTo();
});

save?.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (document.body.inert) return;
  const body = new FormData(save);
  body.set("changes", new Blob([JSON.stringify(changes())]), "changes.json");
  const focused = document.activeElement;
  document.body.inert = true;  // so that nothing is sent twice, or typed and then lost
  const answer = await fetch(save.action, { method: "POST", body })
    .then((reply) => reply.json())
    .catch(() => ({ problems: ["Nothing was saved. If your login has lapsed, copy what you typed and log in again."] }));
  if (!answer.problems.length) {
    isLive = false;
    return location.reload();
  }
  document.body.inert = false;
  document.body.classList.remove("busy");
  focused.focus();
  show(answer.problems);
});

addEventListener("beforeunload", (event) => {
  if (changes().length) event.preventDefault();
});
