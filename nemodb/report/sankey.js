// The flow of energy in one year, from technologies to fuels and back.

const MOST_FUELS = 12;
const MOST_PLANTS = 20;

// {t, f, value}: positive if produced, negative if used. Netting leaves storage its losses, and spares the picture a loop.
function netFlows(run) {
  const signed = (table, sign) =>
    rows(run, table).map((row) => ({ t: shownAs(row.t), f: row.f, value: sign * (row.values[yearPlace(run)] ?? 0) }));
  const all = [...signed("vproductionbytechnologyannual", 1), ...signed("vusebytechnologyannual", -1)];
  return mergeFlows(all).filter((flow) => flow.value);
}

function mergeFlows(flows, key = (flow) => [flow.t, flow.f]) {
  return [...groupBy(flows, (flow) => JSON.stringify(key(flow))).values()].map((same) => ({
    ...same[0],
    value: sum(same.map((flow) => flow.value)),
  }));
}

const magnitude = (flows) => sum(flows.map((flow) => Math.abs(flow.value)));

// All fuels if they are few. Otherwise those nearest to the chosen one, the most strongly linked first.
function fuelsShown(flows, fuel) {
  const byFuel = groupBy(flows, (flow) => flow.f);
  if (byFuel.size <= MOST_FUELS) return new Set(byFuel.keys());
  const byPlant = groupBy(flows, (flow) => flow.t);
  const shown = new Set([...byFuel.keys()].filter((f) => within("f", f, fuel)));
  for (const f of shown) {
    const linked = groupBy(
      (byFuel.get(f) ?? []).flatMap((flow) => byPlant.get(flow.t)),
      (flow) => flow.f,
    );
    for (const [next] of [...linked].sort((a, b) => magnitude(b[1]) - magnitude(a[1])))
      if (shown.size < MOST_FUELS) shown.add(next);
  }
  return shown;
}

// Small technologies become one node for each pair of main input and main output, which keeps the direction of flow.
function plantNodes(flows) {
  const plants = [...groupBy(flows, (flow) => flow.t)].sort((a, b) => magnitude(b[1]) - magnitude(a[1]));
  const main = (own, sign) =>
    own.filter((flow) => flow.value * sign > 0).sort((a, b) => sign * (b.value - a.value))[0]?.f;
  const small = groupBy(plants.slice(MOST_PLANTS), ([, own]) => JSON.stringify([main(own, -1), main(own, 1)]));
  return [...plants.slice(0, MOST_PLANTS).map((plant) => [plant]), ...small.values()].map((group) => ({
    ...(group.length > 1
      ? { name: `${group.length} others`, colour: GREY }
      : { name: label("t", group[0][0]), colour: colour("t", group[0][0]) }),
    flows: mergeFlows(
      group.flatMap(([, own]) => own),
      (flow) => [flow.f, flow.value > 0],
    ),
  }));
}

function sankey(run) {
  const title = `Flow of energy, ${chosen.year}`;
  const absent = notSaved(run, ["vproductionbytechnologyannual", "vusebytechnologyannual"]);
  if (absent) return { title, ...absent };
  const all = netFlows(run);
  const shown = fuelsShown(all, oneFuel(run));
  const flows = all.filter((flow) => shown.has(flow.f));
  const [nodes, links] = [[], []];
  const add = (name, shade, shown = short(name, 36)) => nodes.push({ name, shade, shown }) - 1;
  const fuels = distinct([...shown].flatMap((f) => lineage("f", f))).sort(
    (a, b) => lineage("f", b).length - lineage("f", a).length,
  );
  const place = new Map(fuels.map((f) => [f, add(label("f", f), INK)]));
  const left = new Map(fuels.map((f) => [f, 0]));
  const least = 1e-6 * peak(flows.map((flow) => flow.value));
  const link = (source, target, value, shade) => value > least && links.push({ source, target, value, shade });
  for (const plant of plantNodes(flows)) {
    const node = add(plant.name, plant.colour);
    for (const { f, value } of plant.flows) {
      link(...(value > 0 ? [node, place.get(f)] : [place.get(f), node]), Math.abs(value), plant.colour);
      left.set(f, left.get(f) + value);
    }
  }
  const open = chosen.region !== ALL;
  for (const f of fuels) {
    const inYear = (found) => sum(found.filter((row) => row.f === f).map((row) => row.values[yearPlace(run)] ?? 0));
    const demand = inYear(run.demand.filter(inRegion)) - inYear(rows(run, "vunmetdemand"));
    const [rest, parent] = [left.get(f) - demand, PARENTS.get("f").get(f)];
    // A fuel that only meets demand ends the picture itself, which leaves room for the labels.
    const ends = demand > least && Math.abs(rest) <= least && !links.some((one) => one.source === place.get(f));
    if (ends) nodes[place.get(f)].shown += " demand";
    else link(place.get(f), add(`Demand for ${label("f", f)}`, "#5b6875", "Demand"), demand, GREY);
    if (parent && rest > 0) {
      link(place.get(f), place.get(parent), rest, GREY);
      left.set(parent, left.get(parent) + rest);
    } else if (rest > 0) link(place.get(f), add(open ? "Exports and surplus" : "Surplus and losses", GREY), rest, GREY);
    else link(add(open ? "Imports" : "Other supply", GREY), place.get(f), -rest, GREY);
  }
  const passing = (node, end) => sum(links.filter((one) => one[end] === node).map((one) => one.value));
  const inAndOut = (node) =>
    distinct(
      [passing(node, "target"), passing(node, "source")]
        .filter(Boolean)
        .map((value) => figure(Number(value.toPrecision(3)))),
    );
  const labels = nodes.map((node, i) => `${text(node.shown)} · ${inAndOut(i).join(" → ")}`);
  // Plotly turns the labels of its last column to the left, into those before. So that column is an unseen node.
  const unseen = add("", "#ffffff00");
  for (const end of distinct(links.map((one) => one.target)).filter(
    (node) => !links.some((one) => one.source === node),
  )) {
    links.push({ source: end, target: unseen, value: least / 1000, shade: null });
  }
  const energy = text(unit(run, "energy"));
  const traces = [
    {
      type: "sankey",
      valueformat: ",.4~r",
      textfont: { color: INK, size: 12, shadow: "none" },
      node: {
        label: [...labels, ""],
        color: nodes.map((node) => node.shade),
        customdata: nodes.map((node) => text(node.name)),
        pad: 16,
        thickness: 14,
        line: { width: 0 },
        align: "left",
        hovertemplate: `%{customdata}: %{value} ${energy}<extra></extra>`,
      },
      link: {
        source: links.map((one) => one.source),
        target: links.map((one) => one.target),
        value: links.map((one) => one.value),
        color: links.map((one) => (one.shade ? `${one.shade}66` : "#ffffff00")),
        hovertemplate: `%{source.customdata} → %{target.customdata}: %{value} ${energy}<extra></extra>`,
      },
    },
  ];
  const notes = [
    `In ${unit(run, "energy")}. Dark bars are fuels. What both uses and produces a fuel, such as storage, is shown net.`,
    ...pooledNotes(run.tables.vproductionbytechnologyannual),
  ];
  const count = distinct(all.map((flow) => flow.f)).length;
  if (shown.size < count)
    notes.push(
      `Of ${count} fuels, those nearest to ${label("f", oneFuel(run))}. Choose another fuel to see its part of the system.`,
    );
  return {
    title,
    wide: true,
    traces: links.length ? traces : [],
    notes,
    height: Math.min(720, 260 + 13 * links.length),
    layout: { margin: { l: 6, r: 40, t: 20, b: 20 } },
  };
}
