// A scenario's charts over the slices of one year.

const WEEK = 168;

const slicedYear = (run) =>
  run.slices.years.reduce((best, y) => (Math.abs(y - chosen.year) < Math.abs(best - chosen.year) ? y : best));
const sliced = (run, ...tables) =>
  tables.flatMap((table) => run.slices.tables[table] ?? []).filter((row) => row.y === slicedYear(run));

// Where the view of a long year opens: the week of the highest production, in every chart alike.
function firstView(run) {
  const made = sliced(run, "vproductionbytechnology")
    .filter(inRegion)
    .filter(ofFuel(oneFuel(run)));
  const total = made.length ? added(made) : [0];
  const start = Math.max(0, Math.min(total.indexOf(peak(total)) - WEEK / 2, run.slices.names.length - WEEK));
  return [start - 0.5, start + WEEK - 0.5];
}

// Heads each group with its name, which the ticks below then need not repeat.
function markGroups(layout, names, groups) {
  const [tickvals, ticktext] = [[], []];
  let start = 0;
  for (const [group, count] of groups) {
    const x = start - 0.5;
    if (start)
      layout.shapes.push({ type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1, line: { color: INK, width: 1 } });
    layout.annotations.push({
      text: text(short(group)),
      x: x + count / 2,
      yref: "paper",
      y: 1,
      yanchor: "bottom",
      showarrow: false,
    });
    for (let i = start; i < start + count; i += Math.ceil(names.length / 18)) {
      const own = names[i].startsWith(group) ? names[i].slice(group.length).replace(/^[ _./-]+/, "") : "";
      tickvals.push(category(names[i]));
      ticktext.push(text(short(own || names[i])));
    }
    start += count;
  }
  Object.assign(layout.xaxis, { tickvals, ticktext });
}

function overSlices(run, title, needs, measure, draw) {
  const { names, groups, changed } = run.slices;
  if (changed) return { title, instead: "The time slices have changed since the run. Solve again." };
  const absent = notSaved(run, needs);
  if (absent) return { title, ...absent };
  const chart = draw(names.map(category));
  const long = names.length > 3 * WEEK;
  const notes = [...(chart.notes ?? [])];
  if (slicedYear(run) !== Number(chosen.year))
    notes.push(
      `Slices are shown for ${run.slices.years.join(", ")} only${yearPlace(run) < 0 ? "" : ", to keep this page small"}.`,
    );
  if (long) notes.push("Drag the window under the chart to see other times.");
  const xaxis = {
    type: "category",
    automargin: true,
    showgrid: false,
    nticks: 24,
    range: long ? firstView(run) : [-0.5, names.length - 0.5],
    rangeslider: { visible: long, thickness: 0.08 },
  };
  const layout = {
    xaxis,
    yaxis: axis(measure),
    bargap: 0,
    shapes: [],
    annotations: [],
    legend: { traceorder: "reversed" },
    ...chart.layout,
  };
  if (groups.length > 1 && groups.length <= 12 && !long) markGroups(layout, names, groups);
  return { title: `${title}, ${slicedYear(run)}`, wide: true, height: long ? 440 : 380, ...chart, layout, notes };
}

const step = (series, x, measure, style) =>
  trace(series, x, measure, {
    mode: x.length > 16 ? "lines" : "lines+markers",
    line: { color: series.colour, width: 1.5, shape: "hvh", ...style },
  });

// Rates are energy a year. If the fuel's producers agree on how that relates to capacity, they are shown as power.
function rateUnit(run, technologies) {
  const known = new Map(run.activityUnits);
  const factors = distinct(technologies.map((t) => known.get(t) ?? 1).filter((factor) => factor !== 1));
  return factors.length === 1 && run.settings.power_unit
    ? [run.settings.power_unit, 1 / factors[0]]
    : [`${unit(run, "energy")} a year`, 1];
}

function dispatch(run) {
  const fuel = oneFuel(run);
  const [measure, factor] = rateUnit(run, new Map(run.producers).get(fuel) ?? []);
  const of = (...tables) => sliced(run, ...tables).filter(ofFuel(fuel));
  return overSlices(run, `Dispatch${forFuel(fuel)}`, ["vproductionbytechnology", "vusebytechnology"], measure, (x) => {
    // Steady plants lie at the bottom, and storage on top.
    const steadiness = (series) => (isStore(run, series) ? -1 : size(series) / peak(series.values));
    const side = (table, sign) => {
      const all = seriesBy("t", of(table).filter(inRegion))
        .filter(size)
        .sort((a, b) => steadiness(b) - steadiness(a));
      return largest(all, sign > 0 ? MOST_SERIES : 5, (series) => (isStore(run, series) ? Infinity : size(series))).map(
        (series) => scaled(series, sign * factor),
      );
    };
    const made = side("vproductionbytechnology", 1);
    const used = side("vusebytechnology", -1).map((series) => ({
      ...series,
      name: `${short(series.name, 17)} (${isStore(run, series) ? "charging" : "use"})`,
    }));
    // Thousands of bars are slow to draw, so a long year is drawn as areas.
    const block = (stackgroup, rank) => (series, i) => ({
      ...(x.length <= WEEK
        ? bar(series, x, measure)
        : { ...step(series, x, measure, { width: 0 }), stackgroup, fillcolor: series.colour }),
      opacity: stackgroup === "used" ? 0.65 : 1,
      legendrank: 100 + rank * (i + 1),
    });
    const traces = [...made.map(block("made", 1)), ...used.map(block("used", -1))];
    const demand = of("vdemandnn", "vdemandnodal").filter(inRegion);
    const atNodes = run.nodalFuels.includes(fuel) && !run.slices.tables.vdemandnodal;
    if (demand.length && traces.length && !atNodes)
      traces.push(step(scaled({ name: "Final demand", colour: INK, values: added(demand) }, factor), x, measure));
    const notes = pooledNotes(of("vproductionbytechnology"));
    if (atNodes) notes.push("Save vdemandnodal to see the demand.");
    if (!traces.length && !notes.length)
      return { instead: "Nothing is produced by slice here. A fuel that is balanced once a year has no dispatch." };
    return { traces, notes };
  });
}

function storageLevel(run) {
  if (!run.stores.length) return null;
  const measure = unit(run, "energy");
  const tables = ["vstorageleveltsendnn", ...(run.nodalFuels.length ? ["vstorageleveltsendnodal"] : [])];
  if (tables.every((table) => run.slices.tables[table]?.length === 0)) return null;
  const needs = tables.some((table) => run.slices.tables[table]?.length) ? [] : tables;
  const draw = (x) => ({
    traces: largest(seriesBy("s", sliced(run, ...tables).filter(inRegion))).map((series) => ({
      ...line(series, x, measure),
      stackgroup: "level",
      mode: "lines",
    })),
  });
  return { ...overSlices(run, "Storage level", needs, measure, draw), wide: false };
}

function stepsOverSlices(all, measure, remarks = []) {
  const shown = [...all].sort((a, b) => size(b) - size(a)).slice(0, MOST_SERIES);
  const notes = [...remarks, ...(all.length > shown.length ? [`The ${shown.length} highest of ${all.length}.`] : [])];
  return (x) => ({
    traces: shown.map((series) => step(series, x, measure)),
    notes,
    layout: { legend: { traceorder: "normal" } },
  });
}

function slicePrices(run) {
  const nodal = sliced(run, "vfuelpricenodal")
    .filter(ofFuel(oneFuel(run)))
    .filter(inRegion);
  const series = priceSeries(run, [
    ...sliced(run, "vfuelprice").filter((row) => !nodal.some((node) => node.r === row.r)),
    ...nodal,
  ]);
  const needs = nodal.length ? [] : ["vfuelprice"];
  return {
    ...overSlices(
      run,
      `Price by slice${forFuel(oneFuel(run))}`,
      needs,
      priceUnit(run),
      stepsOverSlices(series, priceUnit(run)),
    ),
    wide: false,
  };
}
