"""Result tables. Names that end in `nn` leave out what is balanced at nodes; those in `nodal` hold only that."""

from collections.abc import Iterator
from functools import partial

from nemodb.tables.declare import Column, Result, result

nemo = partial(result, nemo=True)
usual = partial(result, saved="always", nemo=True)
if_filled = partial(result, saved="if filled")

_PLACES = (("nn", "r", "(not at nodes)"), ("nodal", "n", "at a node"))
_RATE = "energy/year"


def _flows() -> Iterator[Result]:
    for word in ("production", "use"):
        noun = word.capitalize()
        yield usual(f"v{word}bytechnologyannual", "r t f y", "energy", f"{noun} by a technology in a year.")
        yield nemo(f"v{word}bytechnology", "r l t f y", "energy", f"{noun} by a technology in a slice.")
        yield nemo(f"vrateof{word}", "r l f y", _RATE, f"Rate of {word} in a slice.")
        yield nemo(
            f"vrateof{word}bytechnologybymodenn", "r l t m f y", _RATE, f"Rate of {word} by mode (not at nodes)."
        )
        yield usual(f"v{word}nn", "r l f y", "energy", f"{noun} in a slice (not at nodes).")
        yield nemo(f"v{word}nodal", "n l f y", "energy", f"{noun} in a slice at a node.")
        for suffix, at, where in _PLACES:
            yield nemo(f"v{word}annual{suffix}", f"{at} f y", "energy", f"{noun} in a year {where}.")
            yield nemo(f"vrateof{word}{suffix}", f"{at} l f y", _RATE, f"Rate of {word} {where}.")
            yield nemo(
                f"vrateof{word}bytechnology{suffix}", f"{at} l t f y", _RATE, f"Rate of {word} by technology {where}."
            )
    for suffix, at, where in _PLACES:
        yield nemo(
            f"vgenerationannual{suffix}", f"{at} f y", "energy", f"Production {where}, less what storage gives back."
        )
        yield nemo(f"vregenerationannual{suffix}", f"{at} f y", "energy", f"Renewable generation {where}.")
        yield nemo(f"vdemandannual{suffix}", f"{at} f y", "energy", f"Yearly demand {where}, for fuels with slices.")


def _storage_levels() -> Iterator[Result]:
    for suffix, at, where in _PLACES:
        for word in ("charge", "discharge"):
            yield nemo(f"vrateofstorage{word}{suffix}", f"{at} s l y", _RATE, f"Rate of storage {word} {where}.")
        yield nemo(
            f"vstorageleveltsend{suffix}", f"{at} s l y", "energy", f"Stored energy {where} after a slice's first hour."
        )
        yield nemo(
            f"vstoragelevelyearend{suffix}", f"{at} s y", "energy", f"Stored energy {where} at the end of a year."
        )
        for group, index in ((1, "tg1"), (2, "tg1 tg2")):
            for edge in ("start", "end"):
                description = f"Stored energy {where} at the {edge} of a TSGROUP{group}."
                yield nemo(f"vstorageleveltsgroup{group}{edge}{suffix}", f"{at} s {index} y", "energy", description)


def _investments() -> Iterator[Result]:
    kinds = (("", "r t y", "capacity"), ("storage", "r s y", "storage"), ("transmission", "tr y", "lines"))
    for suffix, index, what in kinds:
        investment = f"investment in new {what}, with interest{'' if suffix else ' and less subsidy'}."
        salvage = f"value that new {what} will keep after the last year."
        yield nemo(f"vcapitalinvestment{suffix}", index, "cost", f"Undiscounted {investment}")
        yield nemo(f"vdiscountedcapitalinvestment{suffix}", index, "cost", f"Discounted {investment}")
        yield nemo(f"vfinancecost{suffix}", index, "cost", f"Interest on new {what}, discounted to the year built.")
        yield nemo(f"vsalvagevalue{suffix}", index, "cost", f"Undiscounted {salvage}")
        yield nemo(f"vdiscountedsalvagevalue{suffix}", index, "cost", f"Discounted {salvage}")


_KINK = (
    Column("capacity", "REAL", "Cumulative capacity at the kink."),
    Column("cost", "REAL", "Cumulative cost at the kink."),
    Column("alph", "REAL", "Intercept of the segment that ends here."),
    Column("beta", "REAL", "Slope of the segment that ends here."),
)

# fmt: off
TABLES = (
    usual("vnewcapacity", "r t y", "power", "Capacity built in a year."),
    usual("vtotalcapacityannual", "r t y", "power", "Capacity in service, residual included."),
    nemo("vaccumulatednewcapacity", "r t y", "power", "Capacity built by the model and within its life."),
    nemo("vnumberofnewtechnologyunits", "r t y", "count", "Whole units built in a year."),
    nemo("vtotalcapacityinreservemargin", "r f y", _RATE, "Capacity that counts towards the reserve margin."),
    if_filled("vretiredcapacity", "r t y", "power", "Capacity that is within its life but closed early."),

    nemo("vrateofactivity", "r l t m y", _RATE, "Rate of activity of a mode in a slice."),
    nemo("vrateofactivitynodal", "n l t m y", _RATE, "Rate of activity of a mode at a node."),
    nemo("vrateoftotalactivity", "r t l y", _RATE, "Rate of activity of all modes in a slice."),
    nemo("vrateoftotalactivitynodal", "n t l y", _RATE, "Rate of activity of all modes at a node."),
    nemo("vtotalannualtechnologyactivitybymode", "r t m y", "energy", "Activity of a mode in a year."),
    nemo("vtotaltechnologyannualactivity", "r t y", "energy", "Activity in a year."),
    nemo("vtotaltechnologymodelperiodactivity", "r t", "energy", "Activity over all years."),
    *_flows(),
    usual("vdemandnn", "r l f y", "energy", "Demand in a slice (not at nodes)."),
    nemo("vdemandnodal", "n l f y", "energy", "Demand in a slice at a node."),
    nemo("vrateofdemandnn", "r l f y", _RATE, "Rate of demand (not at nodes)."),
    if_filled("vunmetdemand", "r f y", "energy", "Demand that is not met."),
    if_filled("vunmetdemandbyslice", "r l f y", "energy", "Demand that is not met, by slice."),
    if_filled("vcurtailment", "r f y", "energy", "Surplus of a fuel: what is produced and then thrown away."),
    nemo("vtrade", "r rr l f y", "energy", "Trade from r to rr in a slice."),
    nemo("vtradeannual", "r rr f y", "energy", "Trade from r to rr in a year."),

    usual("vannualemissions", "r e y", "emission", "Emissions in a year, exogenous ones included."),
    usual("vannualtechnologyemission", "r t e y", "emission", "Emissions of a technology."),
    nemo("vannualtechnologyemissionbymode", "r t e m y", "emission", "Emissions of a mode."),
    nemo("vmodelperiodemissions", "r e", "emission", "Emissions over all years, exogenous ones included."),

    usual("vtotaldiscountedcost", "r y", "cost", "All discounted costs, with those of the years that y stands for."),
    result("vcostbreakdown", "r asset component y", "cost",
           "Discounted costs by cause and kind. They add up to vtotaldiscountedcost.", saved="always"),
    nemo("vmodelperiodcostbyregion", "r", "cost", "All discounted costs over all years."),
    nemo("vtotaldiscountedcostbytechnology", "r t y", "cost", "All discounted costs of a technology."),
    nemo("vtotaldiscountedstoragecost", "r s y", "cost", "All discounted costs of a storage."),
    nemo("vtotaldiscountedtransmissioncostbyregion", "r y", "cost", "All discounted costs of a region's lines."),
    *_investments(),
    nemo("vannualfixedoperatingcost", "r t y", "cost", "Fixed cost in a year."),
    nemo("vannualvariableoperatingcost", "r t y", "cost", "Variable cost in a year."),
    nemo("voperatingcost", "r t y", "cost", "Fixed and variable cost in a year."),
    nemo("vdiscountedoperatingcost", "r t y", "cost", "Discounted fixed and variable cost."),
    nemo("voperatingcosttransmission", "tr y", "cost", "Fixed and variable cost of a line in a year."),
    nemo("vdiscountedoperatingcosttransmission", "tr y", "cost", "Discounted fixed and variable cost of a line."),
    nemo("vvariablecosttransmission", "tr y", "cost", "Variable cost of a line in a year."),
    nemo("vvariablecosttransmissionbyts", "tr l f y", "cost", "Variable cost of a line in a slice."),
    nemo("vannualtechnologyemissionpenaltybyemission", "r t e y", "cost", "Penalty on one emission in a year."),
    nemo("vannualtechnologyemissionspenalty", "r t y", "cost", "Penalty on all emissions in a year."),
    nemo("vdiscountedtechnologyemissionspenalty", "r t y", "cost", "Discounted penalty on all emissions."),
    nemo("vsubsidybytechnology", "r t y", "cost", "Subsidy paid for a technology."),
    nemo("vsubsidybyregion", "r y", "cost", "Subsidy paid in a region."),

    nemo("vfuelprice", "r l f y", "cost/energy",
         "Undiscounted marginal cost of a fuel in a slice. A price of 0 has no row, so take yearly means from "
         "vfuelpriceannualpaid. A fuel on a network has its prices in vfuelpricenodal."),
    nemo("vfuelpricenodal", "n l f y", "cost/energy", "Undiscounted marginal cost of a fuel at a node."),
    nemo("vfuelpriceannualpaid", "r f y", "cost/energy", "Mean price, weighted by demand and use."),
    nemo("vfuelpriceannualreceived", "r f y", "cost/energy", "Mean price, weighted by production."),
    nemo("vfuelpricenodalannualpaid", "n f y", "cost/energy", "Mean price at a node, weighted by demand and use."),
    nemo("vfuelpricenodalannualreceived", "n f y", "cost/energy", "Mean price at a node, weighted by production."),

    if_filled("vnewstoragecapacity", "r s y", "energy", "Storage capacity built in a year.", nemo=True),
    nemo("vaccumulatednewstoragecapacity", "r s y", "energy", "Storage built by the model and within its life."),
    nemo("vstorageupperlimit", "r s y", "energy", "Storage capacity in service."),
    nemo("vstoragelowerlimit", "r s y", "energy", "The least energy that a storage must hold."),
    *_storage_levels(),

    if_filled("vtransmissionbuilt", "tr y", "share", "The share of a candidate line built in a year.", nemo=True),
    nemo("vtransmissionexists", "tr y", "share", "The share of a line in service."),
    nemo("vtransmissionbyline", "tr l f y", "MW", "Flow sent from n1 to n2; negative the other way."),
    nemo("vtransmissionbylineneg", "tr l f y", "switch", "1 where nothing flows from n1 to n2, and otherwise 0."),
    nemo("vtransmissionannual", "n f y", "energy", "Energy sent from a node in a year, less energy received."),
    nemo("vtransmissionenergyreceived", "tr l f y n", "energy", "Energy that reaches a node over a line."),
    nemo("vtransmissionlosses", "n tr l f y", "energy", "Energy lost on the way to a node, as a negative number."),
    nemo("vvoltageangle", "n l y", "radians", "Voltage angle at a node."),

    if_filled("vlearningcurve", "r t k", "", "The points where a learning curve's segments meet.", values=_KINK),
    if_filled("vcumulativecapacity", "r t y", "power", "TL_CCAP0 plus all new capacity so far, retired or not."),
    if_filled("vcumulativecost", "r t y", "cost", "The cumulative cost of all capacity built so far."),
    if_filled("vlearninginvestment", "r t y", "cost", "The rise in cumulative cost, before subsidy and finance."),
    if_filled("vlearningsegment", "r t y", "count", "The segment that cumulative capacity is on, from 1."),
    if_filled("vlearningunitcost", "r t y", "cost/power", "The cost of one more unit on the current segment."),

    if_filled("vnewcapacitybyagent", "r t a y", "power", "Capacity built by an agent."),
    if_filled("vtotalcapacitybyagent", "r t a y", "power", "Capacity that an agent has in service."),
    if_filled("vagentpreference", "r t a y", "cost", "What preferences add to the objective. Nobody pays it."),
    if_filled("vtotalcapacitybyvintage", "r t v y", "power", "Capacity of an emerging technology by build year."),
    if_filled("vactivitybyvintage", "r t m v y", "energy", "Yearly activity of an emerging technology by build year."),
    if_filled("vproductionbyvintage", "r t f v y", "energy", "Yearly production by build year."),
    if_filled("vusebyvintage", "r t f v y", "energy", "Yearly use by build year."),
)
# fmt: on

PRICES = frozenset(table.name for table in TABLES if table.name.startswith("vfuelprice"))
# Asking for the first also saves the second, if that has rows.
COMPANIONS = {"vfuelprice": "vfuelpricenodal"}
# Yearly tables that leave out the fuels which are balanced once a year.
OF_SLICED_FUELS = frozenset(
    ("vdemandannualnn", "vtotalcapacityinreservemargin", *(t.name for t in TABLES if "n" in t.key))
)

# With `report_zeros`, NEMO gives the tables that start like this only the indices that the model has. For a price or a
# storage level, a 0 anywhere else would be untrue.
_SPARSE = (
    *(f"v{rate}{word}bytechnology" for rate in ("", "rateof") for word in ("production", "use")),
    *("vrateofactivity", "vrateoftotalactivity", "vtrade", "vsubsidy", "vfuelprice", "vstoragelevel", "vrateofstorage"),
    *("vtransmissionbyline", "vtransmissionenergy", "vtransmissionlosses", "vvariablecosttransmissionbyts"),
)
# With `report_zeros`, these have a row for every combination of members.
DENSE = frozenset(table.name for table in TABLES if table.nemo and not table.name.startswith(_SPARSE))
