// Series, and the plotly figures made from them. A series is {name, colour, values}.

const MOST_SERIES = 12;
const HEIGHT = 350; // holds a legend of that many and a few more
const INK = "#1c2733";
const GREY = "#b4bcc4";
const PALETTE = [
  "#2b6cb0",
  "#e8833a",
  "#59a14f",
  "#d1495b",
  "#9467bd",
  "#2aa198",
  "#c9a227",
  "#9c755f",
  "#d873b8",
  "#6db6e3",
  "#4d4d55",
  "#8f9d2a",
];
const nth = (i) => PALETTE[i % PALETTE.length];

// Plotly reads tags, entities, %{templates} and $maths$ in its labels. Every name and unit passes through here.
const text = (name) => String(name).replace(/[&<>%$]/g, (letter) => `&#${letter.charCodeAt(0)};`);
const short = (name, most = 28) => {
  const letters = [...String(name)];
  return letters.length > most ? `${letters.slice(0, most - 9).join("")}…${letters.slice(-8).join("")}` : name;
};
// Plotly keys categories by name in a plain object, where "constructor" is taken.
const category = (name) => `${text(name)}\u200b`;
// The page's numbers are rounded to 8 digits, so a sum of them is good for no more than 6.
const figure = (value) => {
  if (value === null) return "";
  const whole = Math.abs(value) >= 1000 && Math.abs(value) < 1e6;
  const digits = whole ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: Math.abs(value) < 1000 ? 4 : 6 };
  return value.toLocaleString("en", digits);
};

const sum = (values) => values.reduce((total, value) => total + value, 0);
const peak = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
const size = (series) => sum(series.values.map(Math.abs));
const scaled = (series, factor) => ({ ...series, values: series.values.map((value) => value * factor) });
const distinct = (items) => [...new Set(items)];
const added = (rows) => rows.map((row) => row.values).reduce((a, b) => a.map((value, i) => value + b[i]));

function groupBy(rows, key) {
  const groups = new Map();
  for (const row of rows) {
    if (!groups.has(key(row))) groups.set(key(row), []);
    groups.get(key(row)).push(row);
  }
  return groups;
}

// The largest series in their own order, and the rest as one. A series without an id is such a rest already.
function largest(all, most = MOST_SERIES, weigh = size) {
  const drawn = all.filter((series) => size(series) > 0);
  const named = drawn.filter((series) => series.id !== "");
  const kept = new Set(
    [...named].sort((a, b) => weigh(b) - weigh(a)).slice(0, named.length > most + 1 ? most : undefined),
  );
  const rest = drawn.filter((series) => !kept.has(series));
  const name = named.length < drawn.length ? "Others" : `${rest.length} others`;
  return [
    ...named.filter((series) => kept.has(series)),
    ...(rest.length ? [{ name, colour: GREY, values: added(rest) }] : []),
  ];
}

function trace(series, x, unit, more, where = "%{x}") {
  const hovertemplate = `${text(series.name)}<br>${where}: %{y:,.4~r} ${text(unit)}<extra></extra>`;
  return { name: text(short(series.name)), x, y: series.values, hovertemplate, ...more };
}
const bar = (series, x, unit) => trace(series, x, unit, { type: "bar", marker: { color: series.colour } });
const line = (series, x, unit, style = {}) =>
  trace(series, x, unit, {
    mode: x.length > 15 ? "lines" : "lines+markers",
    line: { color: series.colour, width: 2, ...style },
  });

const axis = (title, more = {}) => ({
  title: { text: text(title), standoff: 8 },
  automargin: true,
  gridcolor: "#e9edf1",
  zerolinecolor: "#9aa7b4",
  rangemode: "tozero",
  exponentformat: "none",
  separatethousands: true,
  ...more,
});
const yearAxis = (years) => ({
  automargin: true,
  showgrid: false,
  tickformat: "d",
  ...(years.length <= 11 ? { tickvals: years } : {}),
  ...(years.length === 1 ? { range: [years[0] - 1.5, years[0] + 1.5] } : {}),
});
const nameAxis = (names, more = {}) => ({
  type: "category",
  automargin: true,
  showgrid: false,
  categoryarray: names.map(category),
  tickvals: names.map(category),
  ticktext: names.map((name) => text(short(name, 32))),
  ...more,
});

// A chart over years, with every series in the table under it. `over` are traces on top of the bars.
function stackedYears(years, all, unit, over = []) {
  const traces = [...largest(all).map((series) => bar(series, years, unit)), ...over];
  return {
    traces,
    layout: { xaxis: yearAxis(years), yaxis: axis(unit), legend: { traceorder: "reversed" } },
    table: [unit, years, all],
  };
}

function linesOverYears(years, all, unit) {
  const shown = [...all].sort((a, b) => size(b) - size(a)).slice(0, MOST_SERIES);
  const traces = all
    .filter((series) => shown.includes(series))
    .map((series) => line(series, years, unit, series.style));
  const notes =
    all.length > shown.length ? [`The ${shown.length} highest of ${all.length}; the table has them all.`] : [];
  return { traces, notes, layout: { xaxis: yearAxis(years), yaxis: axis(unit) }, table: [unit, years, all] };
}

// A stacked bar for each name, lying down so that long names fit.
function stackedNames(names, all, unit) {
  const traces = largest(all).map((series) => ({
    ...bar(series, series.values, unit),
    y: names.map(category),
    orientation: "h",
    hovertemplate: `${text(series.name)}<br>%{y}: %{x:,.4~r} ${text(unit)}<extra></extra>`,
  }));
  const layout = {
    xaxis: axis(unit),
    yaxis: nameAxis(names, { autorange: "reversed", ticksuffix: " " }),
    legend: { traceorder: "normal" },
  };
  return { traces, layout, height: Math.max(HEIGHT, 70 + 20 * names.length), table: [unit, names, all] };
}

function plot(element, chart) {
  const layout = {
    height: chart.height ?? HEIGHT,
    margin: { l: 10, r: 10, t: 24, b: 10 },
    barmode: "relative",
    bargap: 0.18,
    showlegend: true,
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: INK },
    hovermode: "closest",
    hoverlabel: { namelength: -1 },
    ...chart.layout,
  };
  const config = {
    responsive: true,
    displaylogo: false,
    modeBarButtons: [["toImage", "zoom2d", "pan2d", "autoScale2d"]],
    toImageButtonOptions: { filename: "chart", scale: 2 },
  };
  return Plotly.newPlot(element, chart.traces, layout, config);
}
