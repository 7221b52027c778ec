"""Which technologies exist where, who owns them, and what each of their modes turns into what. Data only."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from nemodb.model.base.model import NONE, Model
from nemodb.query.resolution import Resolution
from nemodb.query.tree import ROOT, Member

RESIDUAL = "residual"  # the vintage of an emerging technology's residual capacity

# Tables that give a technology capacity even where it has no fuel: (table, region column, technology column).
_NEED_CAPACITY = (
    ("ResidualCapacity", "r", "t"),
    ("ReserveMarginTagTechnology", "r", "t"),
    ("TechnologyFromStorage", "r", "t"),
    ("TL_SC0", "r", "t"),
    ("TL_CLUSTER", "r", "teg"),
    ("TL_MRCLUST", "r", "teg"),
    ("UserConstraintCapacity", "r", "t"),
    ("UserConstraintNewCapacity", "r", "t"),
    *(
        (f"TotalAnnualMinCapacity{kind}{suffix}", region, technology)
        for kind in ("", "Investment")
        for suffix, region, technology in (("", "r", "t"), ("RG", "rg", "t"), ("TG", "r", "tg"))
    ),
)


@dataclass(eq=False)
class Site:
    """A technology in a region where it is built."""

    r: str
    t: str
    type: str
    runs_in: str
    owners: dict[str, float] = field(default_factory=lambda: {NONE: 1.0})  # agent -> its share of demand

    @property
    def is_buildable(self) -> bool:
        return self.type in ("mature", "emerging")


@dataclass(frozen=True)
class Ratio:
    f: str
    table: str  # InputActivityRatio or OutputActivityRatio
    val: float  # the year's mean if it differs by slice
    by_slice: bool = False

    @property
    def is_output(self) -> bool:
        return self.table == "OutputActivityRatio"


Recipe = dict[str, list[Ratio]]  # by mode


class Fleet:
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
        for table, *columns in _NEED_CAPACITY:
            for members in scenario[table].support(*columns):
                for r, t in self._spell_out(columns, members):
                    self._site(r, t)

    def _spell_out(self, columns: list[str], members: tuple[Member, ...]) -> Iterator[tuple[str, str]]:
        """The sites that a row brings about. One on a group or a parent is content with those that exist."""
        regions, technologies = (
            [
                leaf
                for node in (self._scenario.group_members(column, member) if column in ("rg", "tg") else [member])
                for leaf in self._scenario.tree(axis).leaves_below(node)
            ]
            for axis, column, member in zip("rt", columns, members, strict=True)
        )
        covered = [(r, t) for r in regions for t in technologies]
        if not any(self.site_at(r, t) for r, t in covered):
            yield from covered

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
        """The modes that exist: those with a ratio other than 0."""
        if (r, t, v, y) not in self._recipes:
            recipe: Recipe = defaultdict(list)
            for mode, f in self.pairs.get((r, t), ()):
                for table in ("InputActivityRatio", "OutputActivityRatio"):
                    by_slice = (table, t, f, mode) in self._by_slice
                    if by_slice:
                        val = self._scenario[table + "BySlice"](r, t, f, mode, ROOT, y)
                    else:
                        val = self.of_vintage(table, v, r, t, f, mode, y) or 0.0
                    if val:
                        recipe[mode].append(Ratio(f, table, val, by_slice))
            self._recipes[r, t, v, y] = dict(recipe)
        return self._recipes[r, t, v, y]

    def of_vintage(self, table: str, v: Member, *key: Member) -> float | None:
        """A value of `table`, or of its ByVintage form if `v` is a build year."""
        if isinstance(v, int):
            return self._scenario[table + "ByVintage"].get(*key[:-1], v, key[-1])
        return self._scenario[table].get(*key)

    def outputs(self, site: Site) -> set[str]:
        """The fuels that it may produce in any year."""
        return self._outputs.get((site.runs_in, site.t), set())

    @cached_property
    def _outputs(self) -> dict[tuple[str, str], set[str]]:
        outputs = defaultdict(set)
        for suffix in ("", "ByVintage", "BySlice"):
            for r, t, f in self._scenario["OutputActivityRatio" + suffix].support("r", "t", "f"):
                outputs[self._resolution.run_in(r, t), t].add(f)
        return outputs
