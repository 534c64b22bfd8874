"use strict";
// Draws a chart of mpdr_report/charts.py with plotly.js.

const DAY = 24 * 60 * 60 * 1000;
const TICK_WIDTH = 46;
const LONGEST_NAME = 32;

function drawChart(element, chart) {
  const shown = chart.series.filter((series) => series.y.some((value) => value !== null));
  const traces = shown.flatMap((series) => tracesOf(series, chart, shown));
  const config = { displayModeBar: false, showTips: false, typesetMath: false };
  return Plotly.react(element, traces, layoutOf(element, chart, shown), config);
}

function colour(name, opacity = 1) {
  const hex = getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
  const channels = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
  return `rgba(${channels}, ${opacity})`;
}

// Plotly reads tags and entities in any text that it shows.
function asText(name) {
  const letters = [...name];
  const short = letters.length > LONGEST_NAME ? `${letters.slice(0, LONGEST_NAME).join("")}…` : name;
  return short.replace(/[&<>%]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

function tracesOf(series, chart, all) {
  const color = colour(series.colour, series.opacity);
  const value = (field) => `%{${field}:${chart.number_format}}`;
  const at = chart.axis === "logarithmic" ? ` ${chart.unit} at %{x:,.0f}` : "";
  const trace = {
    x: series.x,
    y: series.y,
    name: asText(series.name),
    legendgroup: series.name,
    showlegend: series === all.findLast((other) => other.name === series.name),
    hovertemplate: value("y") + at,
  };
  const line = (style, size) => ({
    ...trace,
    mode: size || series.x.length === 1 ? "lines+markers" : "lines",
    line: { color, ...style },
    marker: { color, size: size || 6 },
  });
  switch (series.mark) {
    case "line":
      return [line({ width: 2.2 }, series.x.length > 1 ? 4 : 7)];
    case "thin":
      return [line({ width: 1.5 })];
    case "dashed":
      return [line({ width: 1.8, dash: "5px,3px" })];
    case "dots":
      return [{ ...trace, mode: "markers", marker: { color, size: 5, opacity: 0.7 } }];
    case "bars":
      return [{ ...trace, type: "bar", marker: { color }, ...loneBar(series, chart, all) }];
    case "band": {
      const edge = { ...trace, mode: "lines", line: { width: 0, color: colour(series.colour, 0.2) } };
      const upper = { ...edge, y: series.upper, showlegend: false, hovertemplate: "", hoverinfo: "skip" };
      const filled = { fill: "tonexty", fillcolor: colour(series.colour, 0.15) };
      const hovertemplate = `${value("y")} to ${value("customdata")}${at}`;
      return [upper, { ...edge, ...filled, customdata: series.upper, hovertemplate }];
    }
  }
}

// Plotly sizes bars by the distance between their dates, so a single month's would be a hairline.
function loneBar(series, chart, all) {
  if (chart.axis !== "months" || all.some((each) => each.x.length > 1)) return {};
  const [place, places] = chart.stacked ? [0, 1] : [all.indexOf(series), all.length];
  const width = (16 * DAY) / places;
  return { width, offset: width * (place - places / 2) };
}

// Values for the axis to take in, so that a level line's rounding errors do not look like swings.
function leastRange(shown) {
  const values = shown.flatMap((series) => series.y);
  const size = Math.max(...values.map(Math.abs));
  return size < 1e-4 ? [0, 1] : [-0.03, 0.03].map((by) => Math.max(...values) + by * size);
}

function layoutOf(element, chart, shown) {
  const { fontFamily, fontSize } = getComputedStyle(document.body);
  const { clientWidth: width, clientHeight: height } = element;
  const printing = document.documentElement.classList.contains("printing");
  const axis = { fixedrange: true, automargin: true, gridcolor: colour("rule") };
  const logarithmic = chart.axis === "logarithmic" && { type: "log", dtick: "D2", minorloglabels: "complete", tickformat: ",~r" };
  const across = {
    months: () => monthAxis(shown, width),
    names: () => ({ type: "category" }),
    numbers: () => ({ type: "linear", tickformat: ",~r", title: { text: chart.x_title, standoff: 8 } }),
    logarithmic: () => ({ ...logarithmic, showgrid: true, title: { text: chart.x_title, standoff: 8 } }),
  }[chart.axis]();
  return {
    width,
    height,
    margin: { l: 8, r: 8, t: 34, b: 24 },
    font: { family: fontFamily, size: printing ? 9.5 : 0.8 * parseFloat(fontSize), color: colour("muted") },
    showlegend: true,
    legend: { orientation: "h", traceorder: "normal", x: 0, y: 1.02, yanchor: "bottom", tracegroupgap: 0 },
    barmode: chart.stacked ? "relative" : "group",
    bargap: 0.3,
    dragmode: false,
    hovermode: logarithmic || chart.axis === "numbers" ? "closest" : "x unified",
    hoverlabel: { namelength: -1, bgcolor: "white", bordercolor: colour("rule"), font: { color: colour("ink") } },
    xaxis: { ...axis, showgrid: false, linecolor: colour("grey"), spikethickness: 1, ...across },
    yaxis: {
      ...axis,
      tickformat: chart.number_format.endsWith("%") ? ".2~%" : ",.2~f",
      ticklabelstandoff: 6,
      nticks: 7,
      rangemode: chart.from_zero ? "tozero" : "normal",
      autorangeoptions: { include: logarithmic ? undefined : leastRange(shown) },
      zerolinecolor: colour("grey"),
      ...logarithmic,
    },
    shapes: [...chart.spans.map(shading), ...(chart.plan_from ? [planLine(chart.plan_from)] : [])],
  };
}

function shifted(month, days) {
  return new Date(Date.parse(month) + days * DAY).toISOString().slice(0, 10);
}

function monthAxis(shown, width) {
  const months = shown.flatMap((series) => series.x).sort();
  const [first, last] = [months[0], months.at(-1)];
  const count = (Date.parse(last) - Date.parse(first)) / (30.4 * DAY) + 1;
  const step = [1, 2, 3, 6, 12, 24].find((each) => (count / each) * TICK_WIDTH < width - 50) ?? 60;
  return {
    type: "date",
    range: [shifted(first, -20), shifted(last, 20)],
    tick0: "2000-01-01",
    dtick: `M${step}`,
    tickangle: 0,
    tickformat: step < 12 ? "%b\n%Y" : "%Y",
    hoverformat: "%B %Y",
  };
}

function shading(span) {
  return {
    type: "rect",
    layer: "below",
    x0: shifted(span.first, -15),
    x1: shifted(span.last, 15),
    yref: "paper",
    y0: 0,
    y1: 1,
    line: { width: 0 },
    fillcolor: colour("amber", 0.14),
    label: { text: asText(span.label), textposition: "bottom center", font: { color: colour("brown") } },
  };
}

function planLine(month) {
  const x = shifted(month, -15);
  const line = { color: colour("grey"), width: 1, dash: "dot" };
  return { type: "line", layer: "below", x0: x, x1: x, yref: "paper", y0: 0, y1: 1, line };
}
