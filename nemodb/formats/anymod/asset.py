"""One kind of capacity in one region: what exists, and in which years new capacity is ready and in service."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nemodb.formats.anymod.builder import Builder, without_zeros
from nemodb.formats.anymod.hierarchy import ROOT
from nemodb.formats.anymod.inheritance import Key
from nemodb.formats.anymod.timeline import Mask, Series
from nemodb.formats.anymod.variants import Variant


@dataclass(eq=False)
class Asset:
    """One kind of capacity in one region. `kind` is as in parameters' names, such as StIn; `key` is AnyMOD's index.

    Arrays have a value for each year. A build year is the one in which new capacity is ready, as in the scenario.
    AnyMOD indexes costs and limits by the year of the order, which is earlier if there is a construction time.
    """

    kind: str
    key: Key
    region: int  # where the scenario has it
    invest_level: int  # in time
    residual: Series
    buildable: Mask
    ordered: NDArray[np.int64]  # for each build year, the place of its order among the years
    alive: NDArray[np.bool_]  # by build year and year
    life: Series
    name: str = ""  # of the technology or storage that holds it
    is_storage: bool = False
    pays: bool = True  # not so the second direction of a link, which is built with the first
    retires: bool = False

    @property
    def exists(self) -> Mask:
        return (self.residual > 0) | self.alive[self.buildable].any(axis=0)

    @property
    def is_delayed(self) -> bool:
        return bool((self.ordered != np.arange(len(self.ordered))).any())

    def by_order(self, build_years: Mask) -> Mask:
        """The years in which the capacity of these build years is ordered."""
        return np.bincount(self.ordered[build_years], minlength=len(build_years)) > 0

    def put_new(self, builder: Builder, constraint: str, coefficients: Series) -> None:
        """Make new capacity a term of a user constraint, with a coefficient for each year of the order."""
        values = coefficients[self.ordered] * self.buildable
        self.put(builder, "UserConstraintNewCapacity", without_zeros(values), uc=constraint)

    @property
    def ends(self) -> list[int]:
        return [self.key.region, self.key.target] if self.key.target else [self.region]

    def table(self, name: str) -> str:
        """The table of that name, or its twin for storage."""
        if not self.is_storage:
            return name
        inside = name.startswith(("Residual", "UserConstraint"))
        return name.replace("Capacity", "StorageCapacity") if inside else f"{name.removesuffix('Technology')}Storage"

    def put(self, builder: Builder, table: str, values: Series | float, **more: str) -> None:
        builder.put(
            self.table(table), self.region, values, None, **more, **{"s" if self.is_storage else "t": self.name}
        )


def years_between(builder: Builder) -> NDArray[np.int64]:
    """For each pair of years, how much later the second is, as AnyMOD counts."""
    return -np.subtract.outer(*[np.arange(builder.time.periods) * builder.time.years_apart] * 2)


def new_asset(builder: Builder, kind: str, key: Key, invest_level: int, residual: Series, orderable: Mask) -> Asset:
    """Capacity exists while construction time <= years since its order <= construction time + life."""
    time = builder.time
    if builder.system.options.spread_expansion == "none":
        orderable = orderable & (np.diff(time.period_of_year(invest_level), prepend=-1) > 0)
    life, delay = (builder.parameters[name + kind](key, orderable) for name in ("life", "del"))
    alive = (years_between(builder) >= delay[:, None]) & (years_between(builder) <= (delay + life)[:, None])
    ordered, buildable = np.arange(time.periods), np.zeros(time.periods, bool)
    for order in np.flatnonzero(orderable & alive.any(axis=1)):
        if buildable[ready := alive[order].argmax()]:
            message = "makes the orders of two years ready in the same one. Only the later order is possible here."
            builder.draft.approximated(builder.parameters.source_near(f"del{kind}", key), message)
        ordered[ready], buildable[ready] = order, True
    alive = np.where(buildable[:, None], alive[ordered], years_between(builder) == 0)
    return Asset(kind, key, key.region, invest_level, residual, buildable, ordered, alive, life[ordered])


def technology_assets(builder: Builder, variant: Variant, kind: str, carrier: int = ROOT) -> list[Asset]:
    """One for each region in which the technology is built."""
    invest, assets = variant.technology.invest, []
    for region in builder.system.regions.levels[invest.region]:
        key = variant.key(builder.time.year_level, region, carrier)
        residual = builder.time.full(key.time, 0)
        if variant.has_residual:
            residual = np.nan_to_num(builder.parameters[f"capa{kind}Resi"](key))
        assets.append(new_asset(builder, kind, key, invest.time, residual, variant.buildable))
    return assets


def years_with_capacity(builder: Builder, assets: Iterable[Asset]) -> dict[int, Mask]:
    """For each region, the years in which it may have some of this capacity, or a share in that of its parent."""
    regions = builder.system.regions
    years = {region: np.zeros(builder.time.periods, bool) for region in (ROOT, *regions.nodes)}
    for asset in assets:
        exists = asset.exists
        for region in (*regions.lineage(asset.region), *regions.below(asset.region)):
            years[region] |= exists
    return years
