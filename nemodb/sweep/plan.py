"""Reads a sweep's plan, and reports the mistakes that show without looking at the scenario."""

import math
import os
import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from nemodb.problems import NemodbError, Problems
from nemodb.run.config_file import read_text
from nemodb.run.option_values import READERS
from nemodb.sweep import factors
from nemodb.sweep.edits import Value
from nemodb.sweep.factors import MOST_RUNS, Factor
from nemodb.sweep.section import Section, as_list, is_number

if TYPE_CHECKING:
    from nemodb.sweep.objective import Alternative

USUAL_TABLES = (
    "vnewcapacity",
    "vtotalcapacityannual",
    "vtotaldiscountedcost",
    "vannualemissions",
    "vproductionbytechnologyannual",
    "vcostbreakdown",
)
FILE_OPTIONS = ("constraints", "warm_start", "capacity_from")

_KEYS = ("tables", "options", "variant", "alternative", "grid", "sample")
_VARIANT_KEYS = ("name", "sql", "options")
_ALTERNATIVE_KEYS = (*_VARIANT_KEYS, "technologies", "quantity", "slack", "extremes", "regions", "years", "fuels")


@dataclass(frozen=True)
class Variant:
    name: str  # empty in a plan of grids and samples alone
    title: str  # for messages
    sql: tuple[str, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)  # with those for all
    alternative: Alternative | None = None


@dataclass(frozen=True)
class Plan:
    variants: list[Variant]
    grids: list[Factor]
    draws: list[Factor]
    tables: tuple[str, ...]

    @property
    def factors(self) -> list[Factor]:
        return [*self.grids, *self.draws]

    @property
    def size(self) -> int:
        return len(self.variants) * math.prod(len(factor.values) for factor in (*self.grids, *self.draws[:1]))

    def points(self, variant: Variant) -> Iterator[tuple[str, list[Value]]]:
        """Each run of the variant: its name, and the value of each factor."""
        samples = range(len(self.draws[0].values)) if self.draws else [0]
        for *point, sample in product(*(grid.values for grid in self.grids), samples):
            labels = [f"{grid.name}={_label(val)}" for grid, val in zip(self.grids, point, strict=True)]
            labels += [f"sample={int(sample) + 1}"] * bool(self.draws)
            name = " ".join(filter(None, [variant.name, *labels]))
            yield name, [*point, *(draw.values[int(sample)] for draw in self.draws)]


def _label(val: Value) -> str:
    return val if isinstance(val, str) else f"{val:.12g}"


def read_plan(given: str | os.PathLike[str] | Mapping[str, Any], problems: Problems) -> Plan:
    """What has a mistake is left out, so the plan is of no use if `problems` has errors."""
    keys, folder = (given, Path()) if isinstance(given, Mapping) else (_parse(Path(given)), Path(given).parent)
    top = Section(keys, "The plan", _KEYS, problems)
    shared = _read_options(top, folder, {})
    variants = [_read_variant(section, folder, shared) for section in top.parts("variant", _VARIANT_KEYS)]
    for section in top.parts("alternative", _ALTERNATIVE_KEYS):
        variants += _read_alternatives(section, _read_variant(section, folder, shared))
    grids = [grid for section in top.parts("grid", factors.KEYS) if (grid := factors.read_grid(section))]
    draws = []
    if isinstance(keys.get("sample"), Mapping):
        draws = factors.read_sample(Section(keys["sample"], "The sample", ("runs", "seed", "draw"), problems))
    elif "sample" in keys:
        top.error("may have one sample, under [sample], with a [[sample.draw]] for each uncertain input.")
    if not (variants or grids or draws or problems.has_errors):
        top.error("has no runs. Add a [[variant]], an [[alternative]], a [[grid]] or a [sample].")
    tables = _read_option(top, "tables", "save", keys.get("tables", USUAL_TABLES)) or ()
    plan = Plan(variants or [Variant("", "The plan", options=shared)], grids, draws, tables)
    _check_names(top, plan)
    return plan


def _parse(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except OSError as error:
        raise NemodbError(f"Cannot read the plan {path}: {error.strerror}.") from error
    except ValueError as error:
        raise NemodbError(f"The plan {path} is not valid TOML: {error}. Correct the file.") from error


def _read_option(section: Section, key: str, option: str, written: object) -> Any:
    try:
        return READERS[option](written)
    except ValueError as remedy:
        return section.error(f"has {key} = {written!r}. {remedy}")


def _read_options(section: Section, folder: Path, shared: Mapping[str, Any]) -> dict[str, Any]:
    given = {str(name).replace("-", "_"): val for name, val in section.mapping("options").items() if val is not None}
    owner = section.title[0].lower() + section.title[1:]
    listed = Section(given, f"The table of options of {owner}", list(READERS), section.problems)
    options = dict(shared)
    for name, written in given.items():
        if name in READERS and (val := _read_option(listed, name, name, written)) is not None:
            if name == "save":
                val = (*shared.get(name, ()), *val)
            options[name] = folder / val if name in FILE_OPTIONS else val
    return options


def _read_variant(section: Section, folder: Path, shared: Mapping[str, Any]) -> Variant:
    return Variant(section.text("name"), section.title, section.texts("sql"), _read_options(section, folder, shared))


def _read_alternatives(section: Section, variant: Variant) -> Iterator[Variant]:
    from nemodb.sweep.objective import QUANTITIES, Alternative

    quantity, technologies = (
        section.text("quantity", "capacity", QUANTITIES),
        section.texts("technologies", required=True),
    )
    regions, fuels = section.texts("regions"), section.texts("fuels")
    if fuels and quantity != "production":
        section.refuse("fuels", 'Fuels count only with quantity = "production".')
    years = _read_option(section, "years", "years", section.keys.get("years", ())) or ()
    extremes = section.texts("extremes", required=True) if "extremes" in section.keys else ("least", "most")
    if not set(extremes) <= {"least", "most"}:
        section.refuse("extremes", 'Write "least", "most" or both.')
    slacks = as_list(section.keys.get("slack"))
    if not slacks or not all(is_number(slack) and 0 <= slack <= 1 for slack in slacks):
        section.refuse("slack", "Write a share from 0 to 1, such as slack = 0.05 for 5% above the least cost.")
        slacks = [0]
    for slack, extreme in product(slacks, extremes):
        name = f"{variant.name} {extreme}" + f" slack={_label(slack)}" * (len(slacks) > 1)
        alternative = Alternative(extreme, quantity, technologies, slack, regions, sum(years, ()), fuels)
        yield replace(variant, name=name, alternative=alternative)


def _check_names(top: Section, plan: Plan) -> None:
    if plan.size > MOST_RUNS:
        top.error(f"has {plan.size:,} runs, as variants, grids and the sample multiply. The most is {MOST_RUNS:,}.")
        return
    names = {
        "variants": (variant.name for variant in plan.variants),
        "grids or draws": (factor.name for factor in plan.factors),
        "runs": (name for variant in plan.variants for name, _ in plan.points(variant)),
    }
    for kind, each in names.items():
        if repeated := [name for name, count in Counter(each).items() if name and count > 1]:
            top.error(f"has several {kind} named {', '.join(map(repr, repeated[:5]))}. Give each its own name.")
            return
