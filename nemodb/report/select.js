// The page's data, as the filters narrow it. A run is a scenario's results or a sweep's spread.

const DATA = JSON.parse(document.getElementById("data").textContent);
const RUNS = DATA.sweep ? [DATA.sweep] : DATA.runs;
const ALL = "";
const chosen = {
  scenario: "0",
  region: ALL,
  fuel: ALL,
  emission: ALL,
  year: "",
  labels: "names",
  technologies: "each",
};

const byColumn = (lists) => new Map(Object.entries(lists ?? {}).map(([column, pairs]) => [column, new Map(pairs)]));
const COLOURS = byColumn(DATA.colours);
const DESCRIPTIONS = byColumn(DATA.descriptions);
const PARENTS = byColumn({ r: RUNS.flatMap((run) => run.regions), f: RUNS.flatMap((run) => run.fuels) });

const label = (column, name) => (chosen.labels === "descriptions" && DESCRIPTIONS.get(column)?.get(name)) || name;
const colour = (column, name) => COLOURS.get(column)?.get(name) ?? GREY;

// What a technology is shown as. In results by slice, a family's name stands for its small members.
const FAMILIES = new Map(DATA.families);
const FAMILY_NAMES = new Set(FAMILIES.values());
const shownAs = (t) => (chosen.technologies === "families" ? (FAMILIES.get(t) ?? t) : FAMILY_NAMES.has(t) ? "" : t);

function lineage(column, name) {
  const found = [];
  // The trees of compared files may contradict each other, and so form a cycle.
  for (let node = name; node && !found.includes(node); node = PARENTS.get(column).get(node)) found.push(node);
  return found;
}
const within = (column, name, node) => node === ALL || name === node || lineage(column, name).includes(node);
const inRegion = (row) => within("r", row.r, chosen.region);
const ofFuel = (fuel) => (row) => within("f", row.f, fuel);
const rows = (run, table) => (run.tables[table] ?? []).filter(inRegion);

const isStore = (run, series) => run.stores.some((t) => shownAs(t) === series.id);

// Some charts make sense for one fuel only. Without a choice, they show the one with the most producers.
const oneFuel = (run) => chosen.fuel || (run.producers[0]?.[0] ?? ALL);
const forFuel = (fuel) => (fuel === ALL ? "" : `: ${label("f", fuel)}`);
const yearPlace = (run) => run.years.indexOf(Number(chosen.year));

function makes(run, fuel) {
  const makers = new Set(new Map(run.producers).get(fuel));
  // A grid that could also run backwards, but only ever takes the fuel, is no producer of it.
  const active = (table) =>
    new Set(
      run.tables[table]
        ?.filter(ofFuel(fuel))
        .filter(size)
        .map((row) => row.t),
    );
  const producing = active("vproductionbytechnologyannual");
  if (!DATA.sweep)
    for (const t of active("vusebytechnologyannual"))
      if (!producing.has(t) && !run.stores.includes(t)) makers.delete(t);
  return (row) => fuel === ALL || makers.has(row.t);
}

// The sum for each member of a column, in the order of its colours, so that stacks keep their order.
function seriesBy(column, found) {
  const order = new Map([...(COLOURS.get(column)?.keys() ?? [])].map((name, i) => [name, i]));
  return [...groupBy(found, (row) => (column === "t" ? shownAs(row.t) : row[column]))]
    .sort(([a], [b]) => (order.get(a) ?? order.size) - (order.get(b) ?? order.size))
    .map(([id, group]) => ({ id, name: label(column, id), colour: colour(column, id), values: added(group) }));
}

const unit = (run, kind) => run.settings[`${kind}_unit`] || `${kind === "power" ? "capacity" : kind} units`;
const costPer = (run, kind) => `${unit(run, "cost")} per ${unit(run, kind).replace(/ units$/, " unit")}`;
const priceUnit = (run) => costPer(run, "energy");

// Where most capacity is in power, a technology that gives one unit of activity per unit counts in energy a year.
function capacityUnit(run, technologies) {
  const factors = new Map(run.activityUnits);
  const inEnergy = [...factors.values()].some((factor) => factor !== 1)
    ? distinct(technologies.map((t) => factors.get(t) === 1))
    : [];
  const [power, energy] = [unit(run, "power"), `${unit(run, "energy")} a year`];
  return inEnergy.length > 1 ? `${power} or ${energy}, by technology` : inEnergy[0] ? energy : power;
}

function notSaved(run, tables) {
  const missing = tables.filter((table) => !(table in run.tables) && !(table in (run.slices?.tables ?? {})));
  if (!missing.length) return null;
  const needs = `This chart needs ${missing.join(" and ")}, which ${missing.length > 1 ? "were" : "was"} not saved`;
  if (DATA.sweep)
    return { instead: `${needs}. Name it among the tables of the sweep's plan, and run the sweep again.` };
  return {
    instead: `${needs}${RUNS.length > 1 ? ` in ${run.name}` : ""}. Solve again with`,
    code: `--save ${missing.join(",")}`,
  };
}

// What is run or balanced for a parent region cannot be split among the regions below it.
function pooledNotes(found) {
  const above = lineage("r", chosen.region).slice(1);
  const pooled = distinct(found.filter((row) => above.includes(row.r)).map((row) => label("r", row.r)));
  return pooled.length ? [`Without what is modelled only for ${pooled.join(" and ")} as a whole.`] : [];
}
