"""Refuses the uses of the ByVintage tables that would give a wrong answer."""

from nemodb.model.base.model import Model
from nemodb.model.technologies.sites import Fleet


def check_vintages(m: Model, fleet: Fleet) -> None:
    emerging = {site.t for site in fleet.sites.values() if site.type == "emerging"}
    technologies = m.scenario.tree("t")
    for param in m.scenario.params.values():
        for key, _ in param.stored() if {"v", "y"} <= set(param.table.index) else ():
            covered = [leaf for node in m.scenario.named("t", key[1]) for leaf in technologies.leaves_below(node)]
            if emerging.isdisjoint(covered):
                row = param.row(key)
                message = (
                    f"{row} is for one build year, but only an emerging technology has values by build year. Set its "
                    "type to 'emerging' in TechnologyType."
                )
                m.problems.error("not-emerging", param.name, message, [row.id])
    for table in ("InputActivityRatio", "OutputActivityRatio"):
        by_slice = set(m.scenario[table + "BySlice"].support("t", "f", "m"))
        for t, f, mode in by_slice.intersection(m.scenario[table + "ByVintage"].support("t", "f", "m")):
            message = (
                f"{table}BySlice and {table}ByVintage both override {f!r} in mode {mode!r} of {t!r}. Delete its rows "
                "in one of the two tables."
            )
            m.problems.error("no-meaning", table + "BySlice", message)
    _check_inputs_of_every_vintage(m, fleet)


def _check_inputs_of_every_vintage(m: Model, fleet: Fleet) -> None:
    """A vintage that no row covers would make its output from nothing."""
    by_vintage, base = m.scenario["InputActivityRatioByVintage"], m.scenario["InputActivityRatio"]
    given = set(by_vintage.support("t", "f", "m"))
    for site in fleet.sites.values():
        r, t = site.runs_in, site.t
        for mode, f in fleet.pairs.get((r, t), ()) if site.type == "emerging" else ():
            for y in m.years if (t, f, mode) in given else ():
                if any(row.val or row.table == base.name for row in base.source(r, t, f, mode, y).rows):
                    continue
                sources = {v: by_vintage.source(r, t, f, mode, v, y) for v in fleet.vintages(site, y)}
                bare = [f"vintage {v}" for v, source in sources.items() if source.rows in ((), (base.default,))]
                if m.scenario["ResidualCapacity"](site.r, t, y) > 0:
                    bare.append("its residual capacity")
                if bare:
                    m.problems.error(
                        "vintage-without-input",
                        by_vintage.name,
                        f"{by_vintage.name} gives {t!r} an input of {f!r}, but none for {bare[0]} in {r!r} in {y}. "
                        "Add a row to InputActivityRatio, which serves where no vintage has one; it may be 0.",
                    )
