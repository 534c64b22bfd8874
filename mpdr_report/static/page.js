"use strict";
// Keeps the charts in step with the item picker, the window and the printer.

const { charts, items } = JSON.parse(document.getElementById("data").textContent);
const root = document.documentElement;
const picker = document.getElementById("item");
const search = document.getElementById("item-search");
const MOST_OPTIONS = 2000;

const followsPicker = (chart) => chart.series.some((series) => series.sources.length);

function forItem(chart, item) {
  const series = chart.series.filter((each) => each.sources.length).map((each) => {
    const [y, upper] = each.sources.map((source) => item[source].slice(0, each.x.length));
    return { ...each, y, upper };
  });
  const spans = chart.spans.filter((span) => !span.items.length || span.items.includes(item.item));
  return { ...chart, series, spans };
}

function draw(some) {
  const item = items[picker?.value];
  for (const chart of some.filter((each) => each.series.length)) {
    const element = document.getElementById(`chart-${chart.key}`);
    drawChart(element, item && followsPicker(chart) ? forItem(chart, item) : chart);
  }
}

// Offers the items whose names hold the text, and picks the likeliest.
function offer(text) {
  const wanted = text.trim().normalize().toLowerCase();
  const found = items
    .map(({ item, label }, at) => ({ label, at, name: item.toLowerCase() }))
    .filter(({ label }) => label.toLowerCase().includes(wanted))
    .sort((a, b) => (b.name === wanted) - (a.name === wanted));
  const options = found.slice(0, MOST_OPTIONS).map(({ label, at }) => new Option(label, at));
  picker.replaceChildren(new Option(found.length ? "All items" : "All items (no match)", ""), ...options);
  if (found.length > MOST_OPTIONS) {
    picker.add(Object.assign(new Option("Search to find the others"), { disabled: true }));
  }
  picker.selectedIndex = wanted && found.length ? 1 : 0;
}

if (picker) {
  offer("");
  picker.addEventListener("change", () => draw(charts.filter(followsPicker)));
  search.addEventListener("input", () => {
    offer(search.value);
    draw(charts.filter(followsPicker));
  });
}

for (const [event, printing] of [["beforeprint", true], ["afterprint", false]]) {
  addEventListener(event, () => {
    root.classList.toggle("printing", printing);
    draw(charts);
  });
}

root.classList.add("scripted");
draw(charts);

// A chart that is folded away may have no size to be drawn at.
for (const fold of document.querySelectorAll("details:has(.chart)")) {
  fold.addEventListener("toggle", () => fold.open && draw(charts));
}

let drawnAt = document.body.clientWidth;
new ResizeObserver(() => {
  if (document.body.clientWidth !== drawnAt) {
    drawnAt = document.body.clientWidth;
    draw(charts);
  }
}).observe(document.body);
