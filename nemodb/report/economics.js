// Why the plan is what it is: the price of an emission, what plants earn and cost, and the inputs that matter most.

function emissionPrice(run) {
  if (!run.emissions.includes(chosen.emission)) return null;
  const title = `Price of ${label("e", chosen.emission)} from its limits`;
  const absent = notSaved(run, ["vemissionprice"]);
  if (absent) return { title, ...absent };
  // Prices do not add up. Regions under one limit share theirs, and get one line.
  const found = rows(run, "vemissionprice").filter(ofEmission).filter(size);
  const series = [...groupBy(found, (row) => row.values.map(figure).join(" ")).values()].map((same, i) => ({
    name: same.map((row) => label("r", row.r)).join(", "),
    colour: nth(i),
    values: same[0].values.map((value) => value ?? 0),
  }));
  if (!series.length) return { title, instead: "No limit on this emission binds, so its price is 0." };
  const chart = linesOverYears(run.years, series, costPer(run, "emission"));
  chart.notes.push("In the money of each year. EmissionsPenalty comes on top.");
  return { title, ...chart };
}

// The sum of each technology that makes the chosen fuel, by its name on the page.
const byTechnology = (run, found) =>
  new Map(seriesBy("t", found.filter(inRegion).filter(makes(run, oneFuel(run)))).map((one) => [one.id, one]));

function costAgainstRevenue(run) {
  const title = `Levelised cost against revenue${forFuel(oneFuel(run))}, ${chosen.year}`;
  const absent = notSaved(run, ["vlevelizedcost", "vrevenue", "vtotaltechnologyannualactivity"]);
  if (absent) return { title, ...absent };
  const amount = (one) => one?.values[yearPlace(run)] ?? 0;
  const running = [...byTechnology(run, run.tables.vtotaltechnologyannualactivity).values()].filter(amount);
  const shown = running.sort((a, b) => amount(b) - amount(a)).slice(0, MOST_SERIES);
  if (!shown.length) return { title };
  const perActivity = (name, colour, found) => {
    const sums = byTechnology(run, found);
    return { name, colour, values: shown.map((one) => amount(sums.get(one.id)) / amount(one)) };
  };
  const series = [
    perActivity("Levelised cost", nth(1), run.plantSums.costs),
    perActivity("Revenue", nth(0), run.tables.vrevenue),
  ];
  const chart = stackedNames(
    shown.map((one) => one.name),
    series,
    priceUnit(run),
  );
  const notes = [
    "Per unit of activity. What is built freely earns its cost over its life, not in each year. Residual capacity has no capital cost.",
    ...(running.length > shown.length ? [`The ${shown.length} of ${running.length} that run most.`] : []),
  ];
  return { title, ...chart, layout: { ...chart.layout, barmode: "group" }, notes };
}

function capacityFactors(run) {
  const title = `Capacity factors${forFuel(oneFuel(run))}`;
  const absent = notSaved(run, ["vcapacityfactor", "vtotaltechnologyannualactivity"]);
  if (absent) return { title, ...absent };
  const activity = byTechnology(run, run.tables.vtotaltechnologyannualactivity);
  const series = [...byTechnology(run, run.plantSums.fullOutput).values()].filter(size).map((one) => ({
    ...one,
    values: one.values.map((most, i) => (most ? (100 * (activity.get(one.id)?.values[i] ?? 0)) / most : null)),
  }));
  return { title, ...linesOverYears(run.years, series, "%") };
}

function unusedProduction(run) {
  const series = seriesBy("t", rows(run, "vunusedproduction").filter(ofFuel(oneFuel(run))));
  const notes = ["What could have been produced and was not: curtailed wind and sun, and plants that stood idle."];
  // A solver may as well run a plant that costs nothing and spill its output, as turn it down.
  const spilled = rows(run, "vcurtailment").filter(ofFuel(oneFuel(run)));
  if (spilled.length) {
    series.push({ id: "thrown away", name: "Thrown away", colour: GREY, values: added(spilled) });
    notes.push("What is thrown away was produced, but not needed. It is curtailed too.");
  }
  return {
    title: `Unused production${forFuel(oneFuel(run))}`,
    ...(notSaved(run, ["vunusedproduction"]) ?? { ...stackedYears(run.years, series, unit(run, "energy")), notes }),
  };
}

function sensitiveInputs(run) {
  const title = "The inputs to which the cost is most sensitive";
  if (!run.sensitive) return { title, ...notSaved(run, ["vsensitivity"]) };
  const names = run.sensitive.map((one) => one.name);
  const values = run.sensitive.map((one) => one.val);
  const chart = stackedNames(names, [{ name: "Change in cost", colour: nth(0), values }], "% of cost per % of input");
  const yaxis = { ...chart.layout.yaxis, ticktext: names.map((name) => text(short(name, 64))) };
  const notes = ["Each input rises by 1 % in all its years. The filters do not apply. A limit of 0 has no per cent."];
  return { title, ...chart, layout: { ...chart.layout, yaxis, showlegend: false }, notes, wide: true };
}

function changedInputs(current) {
  const other = current === BASE ? RUNS[1] : current;
  const title = `Inputs that differ, from ${BASE.name} to ${other.name}`;
  if (!other.changes.length) return { title, instead: "The inputs mean the same.", wide: true };
  return { title, list: [["Table", "Where", "Change"], ...other.changes], wide: true };
}
