"""Where each technology and storage exists. A technology exists where it has a process: a mode with a ratio."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import product

from nemodb.query.param import Param
from nemodb.query.tree import Key, Member

_SIDES = [[f"{side}ActivityRatio{suffix}" for suffix in ("", "ByVintage", "BySlice")] for side in ("Input", "Output")]
RATIO_TABLES = tuple(name for side in _SIDES for name in side)
STORAGE_LINKS = ("TechnologyToStorage", "TechnologyFromStorage", "StorageChargeRatio", "StorageDischargeRatio")


class Processes:
    def __init__(self, params: Mapping[str, Param]) -> None:
        self._params = params
        self._regions, self._technologies, *_ = params[RATIO_TABLES[0]].trees
        self._runs: dict[Key, bool] = {}

    @cached_property
    def ratios(self) -> dict[str, dict[Key, None]]:
        """By table, each (leaf region, leaf technology, fuel, mode) that has a ratio other than 0 at some time."""
        return {name: dict.fromkeys(_not_zero(self._params[name], 4)) for name in RATIO_TABLES}

    @cached_property
    def couplings(self) -> dict[tuple[str, str], list[tuple[str, str]]]:
        """(leaf region, leaf technology) -> the (mode, fuel) pairs for which it has a ratio."""
        pairs: dict[tuple[str, str], dict[tuple[str, str], None]] = defaultdict(dict)
        for keys in self.ratios.values():
            for r, t, f, mode in keys:
                pairs[r, t][mode, f] = None
        return {site: list(found) for site, found in pairs.items()}

    @cached_property
    def storage_links(self) -> list[Key]:
        """Each (leaf region, leaf technology, storage, mode) in which a process charges or discharges."""
        linked = (key for table in STORAGE_LINKS for key in _not_zero(self._params[table], 4))
        return [(r, t, s, mode) for r, t, s, mode in dict.fromkeys(linked) if self.runs(r, t, mode)]

    @cached_property
    def storage_sites(self) -> set[tuple[str, str]]:
        """The (leaf region, storage) pairs that some process charges or discharges."""
        return {(r, s) for r, _, s, _ in self.storage_links}

    @cached_property
    def emitters(self) -> set[tuple[str, str]]:
        """The (leaf region, emission) pairs for which some process has a ratio."""
        tables = (self._params["EmissionActivityRatio"], self._params["EmissionActivityRatioByVintage"])
        return {(r, e) for table in tables for r, t, e, mode in _not_zero(table, 4) if self.runs(r, t, mode)}

    @cached_property
    def cluster_needs(self) -> list[Key]:
        """Each (region, key of a learning cluster, region, member) for which building the member takes the key."""
        within, across = self._params["TL_CLUSTER"], self._params["TL_MRCLUST"]
        needs: list[Key] = [(r, teg, r, t) for r, teg, t in within.support("r", "teg", "t") if within.peek(r, teg, t)]
        return needs + [key for key in across.support("r", "teg", "reg", "t") if across.peek(*key)]

    @cached_property
    def _inhabited(self) -> set[str]:
        demands = (self._params["SpecifiedAnnualDemand"], self._params["AccumulatedAnnualDemand"])
        return {r for r, _ in self.couplings} | {r for table in demands for (r,) in table.support("r")}

    def is_empty(self, r: str) -> bool:
        """Whether there is no process and no demand at or below `r`."""
        return self._inhabited.isdisjoint(self._regions.below(r))

    def runs(self, r: str, t: str, mode: str | None = None, y: Member = None, v: Member = None) -> bool:
        """Whether a process exists at or below `r` and `t`; if they are given, in that mode, year and vintage."""
        key = (r, t, mode, y, v)
        if key not in self._runs:
            self._runs[key] = any(
                not isinstance(y, int) or self._has_ratio((*site, f, its_mode), y, v)
                for site in product(self._regions.leaves_below(r), self._technologies.leaves_below(t))
                for its_mode, f in self.couplings.get(site, ())
                if mode in (None, its_mode)
            )
        return self._runs[key]

    def produces(self, r: str, t: str, f: str, y: int) -> bool:
        """Whether a process at or below `r` and `t` gives out that fuel, or one below it, in that year."""
        fuels = self._params[RATIO_TABLES[0]].trees[2].below(f)
        return any(
            any((*site, fuel, mode) in self.ratios[name] for name in _SIDES[1])
            and self._has_ratio((*site, fuel, mode), y, None)
            for site in product(self._regions.leaves_below(r), self._technologies.leaves_below(t))
            for mode, fuel in self.couplings.get(site, ())
            if fuel in fuels
        )

    def exists(self, r: str, column: str, asset: str) -> bool:
        """Whether the technology (column `t`) or the storage (column `s`) exists at or below `r`."""
        if column == "t":
            return self.runs(r, asset)
        return any((leaf, asset) in self.storage_sites for leaf in self._regions.leaves_below(r))

    def regions(self, r: str, column: str, asset: str) -> tuple[str, ...]:
        """The parts of a pool in which an asset exists; `r` itself if that is all of them, or none."""
        leaves = self._regions.leaves_below(r)
        found = [leaf for leaf in leaves if self.exists(leaf, column, asset)] if len(leaves) > 1 else []
        return tuple(found) if 0 < len(found) < len(leaves) else (r,)

    def _has_ratio(self, key: Key, y: int, v: Member) -> bool:
        """An overriding row of 0 counts. Capacity without a build year has the plain ratios; None is any vintage."""
        for plain, by_vintage, by_slice in _SIDES:
            if key in self._by_slice[by_slice]:
                asked = [by_slice]
            elif isinstance(v, int):
                asked = [by_vintage]
            else:
                asked = [plain, by_vintage] if v is None and key in self.ratios[by_vintage] else [plain]
            for name in asked:
                extra = [tree.leaves for tree in self._params[name].trees[4:-1]]
                if name == by_vintage and isinstance(v, int):
                    extra = [[v]]
                if any(self._params[name].peek(*key, *more, y) for more in product(*extra)):
                    return True
        return False

    @cached_property
    def _by_slice(self) -> dict[str, set[Key]]:
        return {name: set(self._params[name].support("r", "t", "f", "m", zeros=True)) for *_, name in _SIDES}


def _not_zero(param: Param, width: int) -> Iterator[Key]:
    """The members of the first columns that have a value. A row of 0 can cancel one on `all` or on a parent."""
    keys = param.support(*param.table.index[:width])
    if all(param.values.values()):
        yield from keys
        return
    others = [tree.leaves for tree in param.trees[width:]]
    yield from (key for key in keys if any(param.peek(*key, *rest) for rest in product(*others)))
