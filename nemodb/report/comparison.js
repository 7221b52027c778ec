// Several scenarios side by side. The first is the base. Those in other units than the base's are left out.

const BASE = RUNS[0];
const COMPARED = RUNS.filter((run) => run.comparable);
const COMPARED_YEARS = distinct(COMPARED.flatMap((run) => run.years)).sort((a, b) => a - b);

const notSavedInAll = (table) => COMPARED.map((run) => notSaved(run, [table])).find(Boolean);
const overAllYears = (run, values) => COMPARED_YEARS.map((y) => values[run.years.indexOf(y)] ?? null);

// A bar for each scenario, stacked by `column`.
function sideBySide(table, column, keep, value, measure, runs = COMPARED) {
  const found = runs.flatMap((run, at) =>
    rows(run, table)
      .filter(keep(run))
      .map((row) => ({ ...row, values: runs.map((_, i) => (i === at ? value(run, row) : 0)) })),
  );
  const notes = COMPARED.filter((run) => !runs.includes(run)).map(
    (run) => `${run.name} does not model ${chosen.year}.`,
  );
  return (
    notSavedInAll(table) ?? {
      ...stackedNames(
        runs.map((run) => run.name),
        seriesBy(column, found),
        measure,
      ),
      notes,
    }
  );
}

const inChosenYear = (table, keep, measure) =>
  sideBySide(
    table,
    "t",
    keep,
    (run, row) => row.values[yearPlace(run)],
    measure,
    COMPARED.filter((run) => yearPlace(run) >= 0),
  );
const comparedCapacityUnit = () =>
  capacityUnit(
    BASE,
    rows(BASE, "vtotalcapacityannual")
      .filter(makes(BASE, chosen.fuel))
      .map((row) => row.t),
  );

const comparedCapacity = () => ({
  title: `Capacity${forFuel(chosen.fuel)}, ${chosen.year}`,
  ...inChosenYear("vtotalcapacityannual", (run) => makes(run, chosen.fuel), comparedCapacityUnit()),
});
const comparedProduction = () => ({
  title: `Production${forFuel(oneFuel(BASE))}, ${chosen.year}`,
  ...inChosenYear("vproductionbytechnologyannual", () => ofFuel(oneFuel(BASE)), unit(BASE, "energy")),
});
const comparedCosts = () => ({
  title: "Discounted costs by component, all years",
  ...sideBySide(
    "vcostbreakdown",
    "component",
    () => () => true,
    (_, row) => sum(row.values),
    unit(BASE, "cost"),
  ),
});

function comparedEmissions() {
  if (chosen.emission === ALL) return null;
  const series = COMPARED.map((run, i) => {
    const total = added([{ values: run.years.map(() => 0) }, ...rows(run, "vannualemissions").filter(ofEmission)]);
    return {
      name: run.name,
      colour: nth(i),
      values: overAllYears(run, total),
      style: { dash: ["solid", "dash", "dot"][i % 3] },
    };
  });
  const chart = linesOverYears(COMPARED_YEARS, series, unit(BASE, "emission"));
  chart.traces = chart.traces.map((one) => ({ ...one, connectgaps: true }));
  return { title: `Emissions: ${label("e", chosen.emission)}`, ...(notSavedInAll("vannualemissions") ?? chart) };
}

// The scenario that the filter names, or else the second, less the base.
function difference(current, what, table, keep, measure) {
  const other = current === BASE || !current.comparable ? COMPARED[1] : current;
  if (!other) return null;
  const years = BASE.years.filter((y) => other.years.includes(y));
  const signed = (run, sign) =>
    rows(run, table)
      .filter(keep(run))
      .map((row) => ({ ...row, values: years.map((y) => sign * row.values[run.years.indexOf(y)]) }));
  const found = [...signed(other, 1), ...signed(BASE, -1)];
  const noise = 1e-6 * peak(found.map((row) => peak(row.values)));
  const series = seriesBy("t", found).filter((one) => peak(one.values) > noise);
  const same = series.length
    ? null
    : { instead: years.length ? "There is no difference." : "They have no year in common." };
  return {
    title: `${what}, ${other.name} less ${BASE.name}`,
    ...(notSavedInAll(table) ?? same ?? stackedYears(years, series, measure)),
  };
}

const capacityDifference = (run) =>
  difference(
    run,
    `Capacity${forFuel(chosen.fuel)}`,
    "vtotalcapacityannual",
    (one) => makes(one, chosen.fuel),
    comparedCapacityUnit(),
  );
const productionDifference = (run) =>
  difference(
    run,
    `Production${forFuel(oneFuel(BASE))}`,
    "vproductionbytechnologyannual",
    () => ofFuel(oneFuel(BASE)),
    unit(BASE, "energy"),
  );
