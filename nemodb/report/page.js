// Lays out the filters and the charts. The choices stand in the address, so that a view can be bookmarked.

const SCENARIO_SECTIONS = [
  [
    "Capacity",
    capacityChart("vtotalcapacityannual", "Capacity"),
    capacityChart("vnewcapacity", "New capacity"),
    capacityByAgent,
  ],
  ["Production", production, productionByFuel, unmetDemand, sankey],
  ["Dispatch", dispatch, storageLevel, newStorage],
  ["Transmission", nodalBalance, lineCapacity, lineFlows],
  ["Emissions", emissions, emissionPrice],
  ["Costs", costsByYear, costsByAsset],
  ["Prices", annualPrices, slicePrices],
  ["Economics", costAgainstRevenue, capacityFactors, unusedProduction, sensitiveInputs],
  ["Learning", learningCurves],
  ["Duration curves", durationCurves],
];
const COMPARISON_SECTION = [
  "Comparison",
  changedInputs,
  comparedCapacity,
  comparedProduction,
  capacityDifference,
  productionDifference,
  comparedCosts,
  comparedEmissions,
];
const SWEEP_SECTIONS = [
  ["Costs", costSpread, componentSpread],
  ["The plans", capacitySpread, additionSpread, productionSpread, emissionSpread],
  ["What drives the cost", costByDraw],
];

// Text enters the page through here only, and never as markup.
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function filters() {
  const indented = (column) =>
    [...PARENTS.get(column).keys()].map((name) => [
      name,
      "\u00a0\u00a0".repeat(lineage(column, name).length - 1) + label(column, name),
    ]);
  const years = distinct(RUNS.flatMap((run) => run.years))
    .sort((a, b) => a - b)
    .map(String);
  const described = [...DESCRIPTIONS.values()].some((known) => known.size);
  return [
    ["region", "Region", [[ALL, "All regions"], ...indented("r")], ALL],
    ["fuel", "Fuel", [[ALL, "All fuels"], ...indented("f")], RUNS[0].producers[0]?.[0] ?? ALL],
    ["year", "Year", years.map((y) => [y, y]), years.at(-1) ?? ""],
    [
      "emission",
      "Emission",
      distinct(RUNS.flatMap((run) => run.emissions)).map((e) => [e, label("e", e)]),
      RUNS.flatMap((run) => run.emissions)[0] ?? ALL,
      "optional",
    ],
    ["scenario", "Scenario in detail", RUNS.map((run, i) => [String(i), run.name]), "0", "optional"],
    [
      "technologies",
      "Technologies",
      [["each", "Each"], ...(FAMILIES.size ? [["families", "In families"]] : [])],
      DATA.technologies ?? "each",
      "optional",
    ],
    [
      "labels",
      "Labels",
      [["names", "Names"], ...(described ? [["descriptions", "Descriptions"]] : [])],
      DATA.labels ?? "names",
      "optional",
    ],
  ];
}

function drawFilters() {
  const address = new URLSearchParams(location.hash.slice(1));
  for (const [key, , options, first] of filters())
    chosen[key] = options.some(([value]) => value === address.get(key)) ? address.get(key) : first;
  const controls = filters()
    .filter(([, , options, , optional]) => options.length > (optional ? 1 : 0))
    .map(([key, name, options]) => {
      const onchange = (event) => {
        address.set(key, event.target.value);
        location.hash = address;
      };
      return element(
        "label",
        {},
        name,
        element(
          "select",
          { id: key, onchange },
          ...options.map(([value, shown]) => new Option(shown, value, false, value === chosen[key])),
        ),
      );
    });
  const focused = document.activeElement?.id;
  document.getElementById("filters").replaceChildren(...controls);
  document.getElementById(focused)?.focus({ preventScroll: true });
}

function scrollingTable([head, ...body], className = "scroll") {
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, String(cell))));
  return element("div", { className }, element("table", {}, row("th", head), ...body.map((cells) => row("td", cells))));
}

function figuresTable([corner, columns, series]) {
  const fill = ({ target }) => {
    if (target.children.length > 1) return;
    target.append(scrollingTable([[corner, ...columns], ...series.map((one) => [one.name, ...one.values.map(figure)])]));
  };
  return element("details", { ontoggle: fill }, element("summary", {}, "Figures"));
}

function card(chart, toPlot) {
  const box = element("article", { className: chart.wide ? "card wide" : "card" }, element("h3", {}, chart.title));
  if (chart.traces?.length) {
    toPlot.push([
      box.appendChild(element("div", { className: "plot", style: `height: ${chart.height ?? HEIGHT}px` })),
      chart,
    ]);
  } else if (chart.list) {
    box.append(scrollingTable(chart.list, "scroll list"));
  } else {
    const code = chart.code ? [" ", element("code", {}, chart.code), " or ", element("code", {}, "--save all")] : [];
    box.append(
      element(
        "p",
        { className: "instead" },
        chart.instead ?? "There is nothing to show for this choice of filters.",
        ...code,
      ),
    );
  }
  box.append(...(chart.notes ?? []).map((note) => element("p", { className: "note" }, note)));
  if (chart.table && chart.traces?.length) box.append(figuresTable(chart.table));
  return box;
}

function sections(run) {
  if (DATA.sweep) return SWEEP_SECTIONS;
  const own = SCENARIO_SECTIONS.map(([title, ...charts]) => [run.name ? `${title}: ${run.name}` : title, ...charts]);
  return RUNS.length > 1 ? [COMPARISON_SECTION, ...own] : own;
}

// One chart's failure must not blank the page.
function attempt(chart, run) {
  try {
    return chart(run) ?? [];
  } catch (error) {
    reportError(error);
    return { title: "A chart could not be drawn", instead: String(error) };
  }
}

async function draw() {
  delete document.body.dataset.drawn;
  drawFilters();
  const [main, run, toPlot] = [document.getElementById("charts"), RUNS[chosen.scenario], []];
  const drawn = sections(run).flatMap(([title, ...charts]) => {
    const cards = charts.flatMap((chart) => attempt(chart, run)).map((chart) => card(chart, toPlot));
    return cards.length
      ? [element("section", {}, element("h2", {}, title), element("div", { className: "cards" }, ...cards))]
      : [];
  });
  const scrolled = scrollY;
  main.querySelectorAll(".plot").forEach((old) => Plotly.purge(old));
  main.replaceChildren(...drawn);
  scrollTo(scrollX, scrolled);
  // The charts in view come first, and the browser gets a turn after each.
  const distance = ([box]) => Math.abs(box.getBoundingClientRect().top - innerHeight / 3);
  for (const [box, chart] of toPlot.sort((a, b) => distance(a) - distance(b))) {
    if (!box.isConnected) return; // the filters have changed again
    await plot(box, chart);
    await new Promise((resolve) => setTimeout(resolve));
  }
  document.body.dataset.drawn = "yes";
}

if (RUNS.length) {
  addEventListener("hashchange", draw);
  draw();
}
