"""AnyMOD's parameters: what each depends on, how it inherits, and where it goes in a scenario."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

# The set behind each dimension. `vintage` and `target` are the second group of columns of their set.
SET_OF = {
    "time": "timestep",
    "vintage": "timestep",
    "region": "region",
    "target": "region",
    "carrier": "carrier",
    "technology": "technology",
    "mode": "mode",
    "id": "id",
}
CAPACITIES = ("Conv", "StIn", "StOut", "StSize", "Exc")
SIDES = {"Up": "<=", "Low": ">=", "Fix": "="}


@dataclass(frozen=True)
class Definition:
    """`rules` are (how, dimension), tried in order: `up`, `mean`, `sum`, or `full` for a sum that needs all children.

    A parameter that is `per_technology` depends only on the sets that the rows for that technology fill in.
    """

    dimensions: tuple[str, ...]
    rules: tuple[tuple[str, str], ...]
    goes_to: str
    default: float | None = None
    per_technology: bool = False
    low: float = float("-inf")
    high: float = float("inf")


def _define(dimensions: str, rules: str, goes_to: str, **more: float | bool | None) -> Definition:
    """`rules` reads as "up time region, mean time". Dimensions that the parameter lacks are left out."""
    names = tuple(dimensions.split())
    steps = [part.split() for part in rules.split(",")]
    order = tuple((how, name) for how, *over in steps for name in over if name in names)
    return Definition(names, order, goes_to, **more)  # type: ignore[arg-type]


def _limits(quantity: str, dimensions: str, upper: str, goes_to: str, always_full: bool = False) -> dict:
    lower = upper if always_full else upper.replace("full", "sum")
    return {quantity + side: _define(dimensions, upper if side == "Up" else lower, goes_to) for side in SIDES}


def _capacity(kind: str) -> Iterator[tuple[str, Definition]]:
    link = kind == "Exc"
    place = {"Conv": "region technology", "Exc": "region target carrier"}.get(kind, "region carrier technology")
    built, run = f"time {place}", f"time {place}" if link else f"time vintage {place}"
    rules = "up time, mean region target, up carrier" if link else "up technology time region"
    own = {"per_technology": not link, "low": 0}
    yield f"del{kind}", _define(built, rules, "the year in which new capacity appears", default=0, **own)
    yield f"life{kind}", _define(built, rules, "operational life", default=50 if link else 20, **own)
    yield f"lifeEco{kind}", _define(built, rules, "economic life", low=0)
    yield f"costExp{kind}", _define(built, rules, "capital cost")
    yield f"rateExp{kind}", _define(built, rules, "interest rate", low=-0.99)
    rules = "up time, mean region target, up region target carrier" if link else "up time technology vintage region"
    yield f"costOpr{kind}", _define(run, rules, "fixed cost")
    rules = "sum region technology, mean time, sum carrier vintage, up time"
    if link:
        rules = "mean time, sum region target, up time"
    for name in ("capaExcResi", "capaExcResiDir") if link else (f"capa{kind}Resi",):
        yield name, _define(run, rules, "residual capacity", **own)
    goes_to = "limits on capacity, or UserConstraint"
    yield from _limits(f"exp{kind}", built, "full time region target technology carrier", goes_to).items()
    rules = "full region technology, mean time, full carrier vintage"
    if link:
        rules = "mean time, sum region target, full carrier"
    for quantity in (f"capa{kind}", f"oprCapa{kind}"):
        yield from _limits(quantity, run, rules, goes_to).items()


def _definitions() -> Iterator[tuple[str, Definition]]:
    for kind in CAPACITIES:
        yield from _capacity(kind)
    yield "rateDisc", _define("time region", "up time region, mean region time", "YearWeight", default=0.02, low=-0.99)
    own = {"per_technology": True, "low": 0}
    for name in ("stInToConv", "stOutToStIn", "sizeToStIn"):
        goes_to = "residual capacity, and a UserConstraint on new capacity"
        yield name, _define("time region carrier technology", "up technology time region", goes_to, **own)

    plant, flow = "time vintage region technology mode", "time vintage region carrier technology mode"
    rules = "up vintage time region carrier technology, mean time region, up mode"
    yield "avaConv", _define(plant, rules, "AvailabilityFactor", default=1, **own)
    yield "effConv", _define(plant, rules, "activity ratios", default=1, **own)
    for name in ("avaStIn", "avaStOut", "avaStSize"):
        yield name, _define(flow, rules, "AvailabilityFactor", default=1, **own)
    rules = "up vintage time carrier region technology, mean time region, up mode"
    for name in ("effStIn", "effStOut"):
        yield name, _define(flow, rules, "activity ratios", default=1, **own)
    yield "stDis", _define(flow, rules, "StorageSelfDischarge", default=0, high=1, **own)
    rules = "up vintage carrier, sum time region, up technology"
    yield "stInflow", _define(flow, rules, "StorageInflow", per_technology=True)
    rules = "up vintage, mean time, up region carrier technology time, mean time region, up mode"
    for name in ("Use", "Gen", "StIn", "StOut"):
        yield f"costVar{name}", _define(flow, rules, "VariableCost", default=0)
    rules = "up vintage, mean time, up region technology time mode"
    for name in (f"ratioEner{name}{side}" for name in ("Use", "Gen") for side in SIDES):
        yield name, _define(flow, rules, "activity ratios", high=1, **own)
    rules = "up vintage time region carrier technology mode"
    yield "emissionFac", _define(flow, rules, "EmissionActivityRatio", default=0)
    yield "emissionPrc", _define(flow, rules, "EmissionsPenalty, or VariableCost", default=0)

    balance, link = "time region carrier", "time region target carrier"
    yield "dem", _define(balance, "mean time, sum region", "the demand tables", default=0)
    rules = "up time region, mean time region"
    yield "costCrt", _define(balance, rules, "CurtailmentCost, or a technology that curtails")
    yield "costLss", _define(balance, rules, "UnmetDemandCost, or a technology that supplies lost load")
    for name in (f"trd{way}{what}" for way in ("Buy", "Sell") for what in ("Prc", "Cap")):
        goes_to = "UserConstraint" if name.endswith("Cap") else "technologies that buy and sell"
        yield name, _define(f"{balance} id", "up time region, mean region time", goes_to)
    rules = "up time region target, mean region target time, up carrier"
    for suffix, symmetric in (("", True), ("Dir", False)):
        yield f"avaExc{suffix}", _define(link, rules, "AvailabilityFactor", default=1 if symmetric else None, low=0)
        yield f"lossExc{suffix}", _define(link, rules, "activity ratios", default=0 if symmetric else None, high=0.999)
        yield f"costVarExc{suffix}", _define(link, rules, "VariableCost", default=0 if symmetric else None)

    rules, goes_to = "full time vintage region target carrier technology mode", "UserConstraint"
    yield "emissionUp", _define(flow, rules, "AnnualEmissionLimit, or UserConstraint")
    for quantities, dimensions in (
        ("use gen stIn stOut", flow),
        ("exc excDir", link),
        ("crt lss trdBuy trdSell", balance),
    ):
        for quantity in quantities.split():
            yield from _limits(quantity, dimensions, rules, goes_to, quantity in ("crt", "lss")).items()


DEFINITIONS = dict(_definitions())

_SPELLINGS_OF_2019 = (
    ("^demand$", "dem"),
    ("^inv", "exp"),
    ("(?<=^cost|^rate)Inv", "Exp"),
    ("^capaComm(Conv)?(?:C(?=Up))?", r"oprCapa\1"),
    ("^exchange", "exc"),
    ("^trade", "trd"),
)


def current_name(name: str) -> str:
    """A parameter's name as AnyMOD spells it now."""
    for old, new in _SPELLINGS_OF_2019:
        name = re.sub(old, new, name)
    return name
