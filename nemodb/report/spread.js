// The spread of a sweep's runs. A value here is a list of quantiles.

const QUANTILES = ["Lowest", "10%", "25%", "Median", "75%", "90%", "Highest"];
const MOST_BOXES = 16;
const MOST_DRAWS = 12;
const BOX_NOTE =
  "A box holds the middle half of the runs, with a line at the median. Its whiskers reach the lowest and the highest.";

const spreadRows = (run, table) => (run.tables[table] ?? []).filter((row) => row.r === chosen.region);

function boxes(run, title, table, column, keep, at, measure) {
  const all = spreadRows(run, table)
    .filter(keep)
    .map((row) => ({ name: label(column, row[column]), colour: colour(column, row[column]), values: row.values[at] }))
    .filter(size)
    .sort((a, b) => sum(b.values) - sum(a.values));
  const shown = all.slice(0, MOST_BOXES);
  const traces = shown.map(({ name, colour: color, values: [low, , q1, median, q3, , high] }) => ({
    type: "box",
    orientation: "h",
    y: [category(name)],
    lowerfence: [low],
    q1: [q1],
    median: [median],
    q3: [q3],
    upperfence: [high],
    marker: { color },
    hoverinfo: "x",
  }));
  const layout = {
    showlegend: false,
    xaxis: axis(measure, { hoverformat: ",.4~r" }),
    yaxis: nameAxis(
      shown.map((one) => one.name),
      { autorange: "reversed" },
    ),
  };
  const notes = [
    BOX_NOTE,
    ...(all.length > shown.length ? [`The ${shown.length} largest of ${all.length}; the table has them all.`] : []),
  ];
  return {
    title,
    ...(notSaved(run, [table]) ?? {
      traces,
      layout,
      notes,
      height: Math.max(HEIGHT, 70 + 24 * shown.length),
      table: [measure, QUANTILES, all],
    }),
  };
}

const capacitySpread = (run) =>
  boxes(
    run,
    `Capacity${forFuel(chosen.fuel)}, ${chosen.year}`,
    "vtotalcapacityannual",
    "t",
    makes(run, chosen.fuel),
    yearPlace(run),
    unit(run, "power"),
  );
const additionSpread = (run) =>
  boxes(
    run,
    `New capacity${forFuel(chosen.fuel)}, all years`,
    "vnewcapacity",
    "t",
    makes(run, chosen.fuel),
    0,
    unit(run, "power"),
  );
const productionSpread = (run) =>
  boxes(
    run,
    `Production${forFuel(oneFuel(run))}, ${chosen.year}`,
    "vproductionbytechnologyannual",
    "t",
    ofFuel(oneFuel(run)),
    yearPlace(run),
    unit(run, "energy"),
  );
const componentSpread = (run) =>
  boxes(
    run,
    "Discounted costs by component, all years",
    "vcostbreakdown",
    "component",
    () => true,
    0,
    unit(run, "cost"),
  );

function emissionSpread(run) {
  const absent = notSaved(run, ["vannualemissions"]);
  const row = spreadRows(run, "vannualemissions").find(ofEmission);
  if (!row) return absent && { title: "Emissions", ...absent };
  const measure = unit(run, "emission");
  const series = QUANTILES.map((name, i) => ({
    name,
    colour: nth(0),
    values: row.values.map((quantiles) => quantiles[i]),
  }));
  const edge = (i) => ({
    ...line(series[i], run.years, measure, { width: 0 }),
    mode: run.years.length > 1 ? "lines" : "markers",
    showlegend: false,
  });
  const band = (name, i) => [
    edge(i),
    {
      ...edge(6 - i),
      name: text(name),
      showlegend: true,
      fill: "tonexty",
      fillcolor: `${nth(0)}${["22", "38", "55"][i]}`,
    },
  ];
  const traces = [...["All runs", "10% to 90%", "25% to 75%"].flatMap(band), line(series[3], run.years, measure)];
  return {
    title: `Emissions: ${chosen.emission}`,
    traces,
    layout: { xaxis: yearAxis(run.years), yaxis: axis(measure) },
    table: [measure, run.years, series],
  };
}

function costPoints(run, x, order = [...run.costs.keys()]) {
  const hovertemplate = `%{customdata}: %{y:,.6~r} ${text(unit(run, "cost"))}<extra></extra>`;
  const marker = { color: nth(0), size: run.costs.length > 100 ? 5 : 8, opacity: 0.75 };
  return order.length
    ? [
        {
          mode: "markers",
          x,
          y: order.map((i) => run.costs[i]),
          customdata: order.map((i) => text(run.names[i])),
          marker,
          hovertemplate,
        },
      ]
    : [];
}
const costLayout = (run, xaxis) => ({
  showlegend: false,
  xaxis,
  yaxis: axis(unit(run, "cost"), { rangemode: "normal" }),
});

function costSpread(run) {
  const order = [...run.costs.keys()].sort((a, b) => run.costs[a] - run.costs[b]);
  const names = order.map((i) => run.names[i]);
  const few = names.length <= 12;
  const xaxis = few ? nameAxis(names) : axis("Runs, from the cheapest to the dearest");
  const table = [
    "Run",
    [`Cost, ${unit(run, "cost")}`],
    order.map((i) => ({ name: run.names[i], values: [run.costs[i]] })),
  ];
  const traces = costPoints(run, few ? names.map(category) : names.map((_, i) => i + 1), order);
  return { title: "Total discounted cost of each run, all regions", traces, layout: costLayout(run, xaxis), table };
}

function costByDraw(run) {
  const notes =
    run.draws.length > MOST_DRAWS ? [`The first ${MOST_DRAWS} of ${run.draws.length} varied values have a chart.`] : [];
  return run.draws.slice(0, MOST_DRAWS).map(([name, values]) => {
    const order = [...values.keys()].filter((i) => values[i] !== null);
    const drawn = order.map((i) => values[i]);
    const numeric = drawn.every((value) => typeof value === "number");
    const xaxis = numeric
      ? axis(name, { rangemode: "normal" })
      : nameAxis(distinct(drawn), { title: { text: text(name) } });
    return {
      title: `Cost against ${name}`,
      traces: costPoints(run, numeric ? drawn : drawn.map(category), order),
      layout: costLayout(run, xaxis),
      notes,
    };
  });
}
