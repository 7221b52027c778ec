// A scenario's charts over the years. A chart is a function of a run. It returns what to draw, or null to be left out.

function capacityChart(table, title) {
  return (run) => {
    const found = (run.tables[table] ?? []).filter(makes(run, chosen.fuel));
    const series = seriesBy("t", found.filter(inRegion));
    const chart = stackedYears(
      run.years,
      series,
      capacityUnit(
        run,
        found.filter(inRegion).map((row) => row.t),
      ),
    );
    return {
      title: title + forFuel(chosen.fuel),
      ...(notSaved(run, [table]) ?? { ...chart, notes: pooledNotes(found) }),
    };
  };
}

function newStorage(run) {
  const series = seriesBy("s", rows(run, "vnewstoragecapacity"));
  return series.length ? { title: "New storage", ...stackedYears(run.years, series, unit(run, "energy")) } : null;
}

function capacityByAgent(run) {
  const found = rows(run, "vtotalcapacitybyagent").filter(makes(run, chosen.fuel));
  const measure = capacityUnit(
    run,
    found.map((row) => row.t),
  );
  return [...groupBy(found, (row) => row.a)].map(([agent, own]) => ({
    title: `Capacity of ${agent}${forFuel(chosen.fuel)}`,
    ...stackedYears(run.years, seriesBy("t", own), measure),
  }));
}

function production(run) {
  const [fuel, energy] = [oneFuel(run), unit(run, "energy")];
  const found = (run.tables.vproductionbytechnologyannual ?? []).filter(ofFuel(fuel));
  const demand = run.demand.filter(inRegion).filter(ofFuel(fuel));
  const [series, notes] = [seriesBy("t", found.filter(inRegion)), pooledNotes(found)];
  if (series.some((one) => isStore(run, one))) notes.push("What storage gives back counts as production.");
  if (series.some((one) => run.links.some((t) => shownAs(t) === one.id)))
    notes.push("What a line delivers counts as production too, so the bars can exceed what was generated.");
  const over =
    demand.length && series.length
      ? [line({ name: "Final demand", colour: INK, values: added(demand) }, run.years, energy)]
      : [];
  const chart = notSaved(run, ["vproductionbytechnologyannual"]) ?? {
    ...stackedYears(run.years, series, energy, over),
    notes,
  };
  return { title: `Production${forFuel(fuel)}`, ...chart };
}

function productionByFuel(run) {
  const chart = linesOverYears(
    run.years,
    seriesBy("f", rows(run, "vproductionbytechnologyannual")),
    unit(run, "energy"),
  );
  chart.notes.push(...pooledNotes(run.tables.vproductionbytechnologyannual ?? []));
  return { title: "Production of each fuel", ...(notSaved(run, ["vproductionbytechnologyannual"]) ?? chart) };
}

function unmetDemand(run) {
  const series = seriesBy("f", rows(run, "vunmetdemand")).filter((one) => size(one) > 0);
  return series.length ? { title: "Unmet demand", ...stackedYears(run.years, series, unit(run, "energy")) } : null;
}

function costsByYear(run) {
  const [series, cost] = [seriesBy("component", rows(run, "vcostbreakdown")), unit(run, "cost")];
  const total = series.length ? [{ name: "Total", colour: INK, values: added(series) }] : [];
  const chart = stackedYears(
    run.years,
    series,
    cost,
    total.map((one) => line(one, run.years, cost)),
  );
  const gaps = run.years.some((y, i) => i > 0 && y - run.years[i - 1] > 1);
  const notes = [
    ...(gaps ? ["A year holds the costs of all the years that it stands for."] : []),
    ...pooledNotes(run.tables.vcostbreakdown ?? []),
  ];
  return {
    title: "Discounted costs by component",
    ...(notSaved(run, ["vcostbreakdown"]) ?? { ...chart, notes, table: [cost, run.years, [...series, ...total]] }),
  };
}

function costsByAsset(run) {
  if (!run.tables.vcostbreakdown) return null;
  const assetLabel = (asset) =>
    COLOURS.get("t").has(asset) ? label("t", asset) : run.lines.includes(asset) ? `line ${asset}` : label("s", asset);
  const assets = [...groupBy(rows(run, "vcostbreakdown"), (row) => shownAs(row.asset))].map(([asset, found]) => ({
    name: assetLabel(asset),
    found,
  }));
  const net = (asset) => Math.abs(sum(added(asset.found)));
  assets.sort((a, b) => net(b) - net(a));
  const rest = assets.length > MOST_SERIES + 1 ? assets.splice(MOST_SERIES) : [];
  if (rest.length) assets.push({ name: `${rest.length} others`, found: rest.flatMap((asset) => asset.found) });
  const parts = assets.flatMap((asset, at) =>
    asset.found.map((row) => ({ ...row, values: assets.map((_, i) => (i === at ? sum(row.values) : 0)) })),
  );
  return {
    title: "Discounted costs by cause, all years",
    ...stackedNames(
      assets.map((asset) => asset.name),
      seriesBy("component", parts),
      unit(run, "cost"),
    ),
  };
}

const ofEmission = (row) => row.e === chosen.emission;

// The limit on the chosen region, and what else there is to say of limits. One far above would flatten the chart.
function emissionLimit(run, emitted) {
  const limits = run.limits.filter(ofEmission);
  const own = limits.find((row) => row.r === chosen.region);
  const near = (value) => value !== null && (!peak(emitted) || value <= 5 * peak(emitted));
  const notes = [];
  if (!own && limits.length)
    notes.push(
      `Yearly limits apply to ${limits.map((row) => label("r", row.r) || "all regions").join(", ")}. Choose one as the region.`,
    );
  if (own?.values.some((value) => value !== null && !near(value)))
    notes.push("Limits far above the emissions are in the table only.");
  const series = own && { name: "Limit", colour: "#b4361f", values: own.values };
  const drawn =
    series &&
    line(
      { ...series, values: own.values.map((value) => (near(value) ? value : null)) },
      run.years,
      unit(run, "emission"),
      { dash: "dash" },
    );
  return {
    series: own ? [series] : [],
    traces: own?.values.some(near) ? [{ ...drawn, mode: "lines+markers", marker: { size: 4 } }] : [],
    notes,
  };
}

function periodLimitNotes(run) {
  return run.periodLimits
    .filter(ofEmission)
    .filter(inRegion)
    .map(({ r, limit }) => {
      const used = run.periodEmissions?.filter((row) => ofEmission(row) && within("r", row.r, r));
      const start = `The limit over all years in ${label("r", r)} is ${figure(limit)} ${unit(run, "emission")}`;
      return used
        ? `${start}, of which ${figure(sum(used.map((row) => row.val)))} is used.`
        : `${start}. Save vmodelperiodemissions to see how much is used.`;
    });
}

function emissions(run) {
  if (!run.emissions.includes(chosen.emission)) return null;
  const title = `Emissions: ${label("e", chosen.emission)}`;
  const absent = notSaved(run, ["vannualemissions"]);
  if (absent) return { title, ...absent };
  const none = { values: run.years.map(() => 0) };
  const total = added([none, ...rows(run, "vannualemissions").filter(ofEmission)]);
  const series = seriesBy("t", rows(run, "vannualtechnologyemission").filter(ofEmission));
  const rest = added([{ values: total }, ...series.map((one) => scaled(one, -1))]);
  if (peak(rest) > 1e-6 * peak(total)) {
    series.push({
      name: run.tables.vannualtechnologyemission ? "Exogenous" : "Emissions",
      colour: "#7d8894",
      values: rest,
    });
  }
  const measure = unit(run, "emission");
  const net = { name: "Net", colour: INK, values: total };
  const limit = emissionLimit(run, total);
  const removes = series.some((one) => one.values.some((value) => value < 0));
  const chart = stackedYears(run.years, series, measure, [
    ...(removes ? [line(net, run.years, measure)] : []),
    ...limit.traces,
  ]);
  const notes = [
    ...limit.notes,
    ...periodLimitNotes(run),
    ...pooledNotes(run.tables.vannualemissions.filter(ofEmission)),
  ];
  return { title, ...chart, notes, table: [measure, run.years, [...series, net, ...limit.series]] };
}

// Prices do not add up, so each place keeps its line. A fuel that is balanced above the chosen region has its price there.
function priceSeries(run, found) {
  const here = found.filter((row) => row.f === oneFuel(run) && (inRegion(row) || within("r", chosen.region, row.r)));
  return here.map((row, i) => ({
    name: row.n === undefined ? label("r", row.r) : nodeLabel(row.n),
    colour: nth(i),
    values: row.values,
  }));
}

function annualPrices(run) {
  const table =
    ["vfuelpriceannualpaid", "vfuelpriceannualreceived"].find((name) => run.tables[name]) ?? "vfuelpriceannualpaid";
  const title = `Mean price ${table.endsWith("paid") ? "paid" : "received"}${forFuel(oneFuel(run))}`;
  const nodal = run.tables[table.replace("annual", "nodalannual")] ?? [];
  return {
    title,
    ...(notSaved(run, [table]) ??
      linesOverYears(run.years, priceSeries(run, [...run.tables[table], ...nodal]), priceUnit(run))),
  };
}

function learningCurves(run) {
  return run.curves.map((curve) => {
    const same = (row) => row.r === curve.r && row.t === curve.t;
    const [power, cost] = [unit(run, "power"), costPer(run, "power")];
    const [reached, paid] = ["vcumulativecapacity", "vlearningunitcost"].map(
      (table) => run.tables[table]?.find(same)?.values ?? [],
    );
    const [start, end] = [curve.capacity[0], curve.capacity.at(-1)];
    const hovertemplate = `%{x:,.4~r} ${text(power)}: %{y:,.4~r} ${text(cost)}<extra></extra>`;
    const traces = [
      {
        name: "Segments",
        x: curve.capacity,
        y: [...curve.beta.slice(1), curve.beta.at(-1)],
        mode: "lines",
        line: { shape: "hv", color: "#7d8894", width: 1.5 },
        hovertemplate,
      },
    ];
    if (curve.ratio) {
      const x = Array.from({ length: 101 }, (_, i) => start * (end / start) ** (i / 100));
      const y = x.map((capacity) => curve.start * (capacity / start) ** Math.log2(curve.ratio));
      traces.unshift({ name: "Smooth curve", x, y, mode: "lines", line: { color: GREY, dash: "dot" }, hovertemplate });
    }
    const stops = [...groupBy([...reached.keys()], (i) => reached[i].toPrecision(5)).values()];
    const when = stops.map((same) => distinct([run.years[same[0]], run.years[same.at(-1)]]).join("–"));
    // Years crowd together where little is built, so from the last one back, only those with room get a label.
    const labels = stops.map(() => "");
    for (let stop = stops.length - 1, labelled = Infinity; stop >= 0; stop--) {
      const at = reached[stops[stop][0]];
      if (labelled - at > (end - start) / 16) [labels[stop], labelled] = [when[stop], at];
    }
    traces.push({
      name: "Chosen path",
      x: stops.map(([i]) => reached[i]),
      y: stops.map(([i]) => paid[i]),
      mode: "lines+markers+text",
      text: labels,
      textposition: "top right",
      customdata: when,
      line: { color: colour("t", curve.t), width: 2 },
      marker: { size: 9 },
      hovertemplate: `%{customdata}<br>${hovertemplate}`,
      cliponaxis: false,
    });
    return {
      title: `Learning curve: ${label("t", curve.t)} in ${label("r", curve.r)}`,
      traces,
      layout: { xaxis: axis(`Cumulative capacity, ${power}`), yaxis: axis(cost) },
      table: [
        "",
        run.years,
        [
          { name: `Cumulative capacity, ${power}`, values: reached },
          { name: `Unit cost, ${cost}`, values: paid },
        ],
      ],
    };
  });
}
