"""Sites: which technologies exist in which regions, who owns them, and the ratios of their modes."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

from nemodb.model.base.model import NONE, Model
from nemodb.query.resolution import Resolution
from nemodb.query.tree import Key, Member
from nemodb.query.without_process import capacity_without_process

RESIDUAL = "residual"  # the vintage of an emerging technology's residual capacity


@dataclass(eq=False)
class Site:
    """A technology in a region where it is built."""

    r: str
    t: str
    type: str
    runs_in: str  # the region whose sites run together
    may_grow: bool = True
    owners: dict[str, float] = field(default_factory=lambda: {NONE: 1.0})  # agent -> its share of demand

    @property
    def is_buildable(self) -> bool:
        return self.may_grow and self.type in ("mature", "emerging")


@dataclass(frozen=True)
class Ratio:
    f: str
    table: str  # InputActivityRatio or OutputActivityRatio
    val: float  # if it differs by slice, the first that is not 0
    by_slice: bool = False

    @property
    def is_output(self) -> bool:
        return self.table == "OutputActivityRatio"


Recipe = dict[str, list[Ratio]]  # by mode


def vintage_key(table: str, v: Member, *key: Member) -> tuple[str, Key]:
    """Where a vintage's value stands: in the table's ByVintage form if `v` is a build year."""
    return (table + "ByVintage", (*key[:-1], v, key[-1])) if isinstance(v, int) else (table, key)


class Fleet:
    """All sites."""

    def __init__(self, m: Model, resolution: Resolution) -> None:
        self._m = m
        self._scenario = scenario = m.scenario
        self._resolution = resolution
        self.sites: dict[tuple[str, str], Site] = {}
        self.pools: dict[tuple[str, str], list[Site]] = defaultdict(list)  # by the region where they run together
        self.pairs: dict[tuple[str, str], dict[tuple[str, str], None]] = defaultdict(dict)  # (mode, fuel) by pool
        self._recipes: dict[tuple[str, str, Member, int], Recipe] = {}
        self._vintages: dict[tuple[Site, int], list[int]] = {}
        self._lives: dict[tuple[Site, int], float] = {}
        self._by_slice = {
            (table, *key)
            for table in ("InputActivityRatio", "OutputActivityRatio")
            for key in scenario[table + "BySlice"].support("t", "f", "m", zeros=True)
        }
        for (r, t), pairs in scenario.couplings.items():
            self.pairs[self._site(r, t).runs_in, t].update(dict.fromkeys(pairs))
        for (r, t), may_grow in capacity_without_process(m.scenario, "t").items():
            is_new, site = self.site_at(r, t) is None, self._site(r, t)
            site.may_grow = may_grow or (site.may_grow and not is_new)
        self._add_cluster_keys()

    def _add_cluster_keys(self) -> None:
        """The key of a learning cluster is built wherever one of its members needs it, with or without a process."""
        needs, known = self._scenario.processes.cluster_needs, None
        while known != len(self.sites):  # a key may be a member of another cluster
            known = len(self.sites)
            for r, teg, reg, t in needs:
                if self.site_at(reg, t):
                    self._site(r, teg).may_grow = True

    def _site(self, r: str, t: str) -> Site:
        key = (self._resolution.built_in(r, t), t)
        if key not in self.sites:
            record = self._scenario.inherited_record("TechnologyType", t)
            self.sites[key] = Site(*key, record["type"] if record else "mature", self._resolution.run_in(r, t))
            self.pools[self.sites[key].runs_in, t].append(self.sites[key])
        return self.sites[key]

    def site_at(self, r: str, t: str) -> Site | None:
        """The site that holds a leaf region."""
        return self.sites.get((self._resolution.built_in(r, t), t))

    def life(self, site: Site, built: int) -> float:
        if (site, built) not in self._lives:
            life = self._scenario["OperationalLifeByVintage"].get(site.r, site.t, built)
            if life is None:
                life = self._scenario["OperationalLife"].get(site.r, site.t)
            self._lives[site, built] = self._m.required(life, "OperationalLife", r=site.r, t=site.t)
        return self._lives[site, built]

    def vintages(self, site: Site, y: int) -> list[int]:
        """The modelled years whose new capacity is within its life in `y`."""
        if not site.is_buildable:
            return []
        if (site, y) not in self._vintages:
            self._vintages[site, y] = [v for v in self._m.horizon.so_far if v <= y and y - v < self.life(site, v)]
        return self._vintages[site, y]

    def recipe(self, r: str, t: str, v: Member, y: int) -> Recipe:
        """The modes of a site that have an activity ratio other than 0, with those ratios."""
        if (r, t, v, y) not in self._recipes:
            recipe: Recipe = defaultdict(list)
            slices = self._scenario.tree("l").leaves
            for mode, f in self.pairs.get((r, t), ()):
                for table in ("InputActivityRatio", "OutputActivityRatio"):
                    by_slice = (table, t, f, mode) in self._by_slice
                    if by_slice:
                        values = (self._scenario[table + "BySlice"](r, t, f, mode, l, y) for l in slices)
                        val = next(filter(None, values), 0.0)
                    else:
                        val = self.of_vintage(table, v, r, t, f, mode, y) or 0.0
                    if val:
                        recipe[mode].append(Ratio(f, table, val, by_slice))
            self._recipes[r, t, v, y] = dict(recipe)
        return self._recipes[r, t, v, y]

    def of_vintage(self, table: str, v: Member, *key: Member) -> float | None:
        """A value of `table`, or of its ByVintage form if `v` is a build year."""
        name, index = vintage_key(table, v, *key)
        return self._scenario[name].get(*index)

    def outputs(self, site: Site) -> set[str]:
        """The fuels that it may produce in any year."""
        return self._outputs.get((site.runs_in, site.t), set())

    @cached_property
    def _outputs(self) -> dict[tuple[str, str], set[str]]:
        outputs = defaultdict(set)
        for table, keys in self._scenario.processes.ratios.items():
            for r, t, f, _ in keys if table.startswith("Output") else ():
                outputs[self._resolution.run_in(r, t), t].add(f)
        return outputs
