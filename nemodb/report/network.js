// A scenario's nodes and lines. Their rows carry the region of the node, or those of both ends of the line.

const touchesRegion = (row) => inRegion(row) || within("r", row.rr, chosen.region);
const nodeLabel = (n) => (label("n", n) === n ? `node ${n}` : label("n", n));
const lineSeries = (row, i) => ({
  name: `line ${row.tr}: ${label("n", row.n1)} → ${label("n", row.n2)}`,
  colour: nth(i),
  values: row.values,
});

function nodalBalance(run) {
  if (!run.nodalFuels.length) return null;
  const fuel = run.nodalFuels.includes(chosen.fuel) ? chosen.fuel : run.nodalFuels[0];
  const title = `Balance at each node${forFuel(fuel)}, ${chosen.year}`;
  const absent = notSaved(run, [
    "vproductionannualnodal",
    "vuseannualnodal",
    "vdemandannualnodal",
    "vtransmissionannual",
  ]);
  if (absent) return { title, ...absent };
  const nodes = run.nodes.filter(inRegion).map((node) => node.n);
  const part = (name, table, sign, i) => {
    const found = new Map(
      run.tables[table].filter((row) => row.f === fuel).map((row) => [row.n, row.values[yearPlace(run)]]),
    );
    return { name, colour: nth(i), values: nodes.map((n) => sign * (found.get(n) ?? 0)) };
  };
  const series = [
    part("Production", "vproductionannualnodal", 1, 0),
    part("Net imports", "vtransmissionannual", -1, 1),
    part("Demand", "vdemandannualnodal", -1, 10),
    part("Use", "vuseannualnodal", -1, 4),
  ];
  return { title, ...stackedNames(nodes.map(nodeLabel), series, unit(run, "energy")) };
}

function lineCapacity(run) {
  if (!run.nodalFuels.length) return null;
  const table = run.tables.vtransmissionexists ? "vtransmissionexists" : "vtransmissionbuilt";
  const series = (run.tables[table] ?? [])
    .filter(touchesRegion)
    .map((row, i) => scaled(lineSeries(row, i), row.maxflow));
  const chart = run.tables[table] ? stackedYears(run.years, series, "MW") : notSaved(run, ["vtransmissionexists"]);
  return { title: run.tables[table] && table === "vtransmissionbuilt" ? "New lines" : "Lines in service", ...chart };
}

function lineFlows(run) {
  if (!run.nodalFuels.length) return null;
  const series = sliced(run, "vtransmissionbyline").filter(touchesRegion).map(lineSeries);
  return overSlices(
    run,
    "Flow on each line",
    ["vtransmissionbyline"],
    "MW",
    stepsOverSlices(series, "MW", ["A negative flow runs against the arrow."]),
  );
}
