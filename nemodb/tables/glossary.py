"""The words of planners and of other tools, and the tables that they lead to. `describe` looks them up."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Term:
    words: tuple[str, ...]
    tables: tuple[str, ...]  # the most likely first
    advice: str


def _term(words: str, tables: str, advice: str = "") -> Term:
    return Term(tuple(words.split(", ")), tuple(tables.split()), advice)


# fmt: off
GLOSSARY = (
    _term("efficiency, heat rate, conversion efficiency, thermal efficiency, COP, coefficient of performance, yield, "
          "fuel input, ACT_EFF", "InputActivityRatio OutputActivityRatio",
          "Efficiency is output divided by input. A plant with an efficiency of 40 % has an OutputActivityRatio of 1 "
          "and an InputActivityRatio of 2.5."),
    _term("CHP, cogeneration, by-product, co-product", "OutputActivityRatio",
          "Give the technology a row for each fuel that it produces."),
    _term("capacity factor, load factor, availability, solar profile, wind profile, generation profile, p_max_pu, "
          "NCAP_AF, weather, intermittency", "AvailabilityFactor MaximumAnnualUtilization",
          "AvailabilityFactor is the share of capacity that can run in a slice, such as 0 for solar at night. "
          "OSeMOSYS and earlier versions of NEMO call it CapacityFactor."),
    _term("maintenance, outage, downtime, annual availability, utilization, utilisation, running hours, NCAP_AFA",
          "MaximumAnnualUtilization MinimumAnnualUtilization AvailabilityFactor",
          "A plant that is out of service for 10 % of the year has a MaximumAnnualUtilization of 0.9."),
    _term("must run, minimum load, minimum stable generation, baseload, p_min_pu",
          "MinimumUtilization MinimumAnnualUtilization"),
    _term("ramping, ramp limit, flexibility", "RampRate RampingReset"),
    _term("lifetime, life, lifespan, technical life, service life, NCAP_TLIFE",
          "OperationalLife OperationalLifeStorage EconomicLife", "A line has its life in TransmissionLine."),
    _term("payback period, loan term, amortization, annuity", "EconomicLife InterestRateTechnology Setting"),
    _term("existing capacity, installed capacity, existing plant, stock, legacy capacity, brownfield",
          "ResidualCapacity ResidualStorageCapacity vtotalcapacityannual",
          "ResidualCapacity is what exists without being built by the model. Give it for each year in which it runs."),
    _term("retirement, decommissioning, closure, phase-out",
          "ResidualCapacity EarlyRetirement TotalAnnualMaxCapacity vretiredcapacity"),
    _term("capex, investment cost, investment, overnight cost, construction cost, NCAP_COST",
          "CapitalCost CapitalCostStorage vcapitalinvestment"),
    _term("opex, O&M, operating cost, running cost, maintenance cost", "FixedCost VariableCost voperatingcost"),
    _term("fixed O&M, FOM, NCAP_FOM", "FixedCost FixedCostStorage"),
    _term("variable O&M, VOM, ACT_COST", "VariableCost"),
    _term("fuel cost, fuel price, gas price, coal price, oil price, import price", "VariableCost vfuelprice",
          "To give a fuel a price, add a technology that produces it and has that price as its VariableCost."),
    _term("price, electricity price, power price, marginal cost, marginal price, shadow price, dual, LMP",
          "vfuelprice vfuelpricenodal vfuelpriceannualpaid",
          "Prices are results. Save them with `--save vfuelprice`. A fuel on a network has them in vfuelpricenodal."),
    _term("WACC, cost of capital, interest rate, interest, hurdle rate, financing",
          "InterestRateTechnology DiscountRate InterestRateStorage"),
    _term("total cost, system cost, NPV, net present value, objective", "vtotaldiscountedcost vcostbreakdown SolveRun"),
    _term("salvage value, residual value, depreciation", "DepreciationMethod vsalvagevalue"),
    _term("subsidy, grant, tax credit, incentive", "TechnologySubsidy MaxSubsidyPerTechnology MaxSubsidyPerRegion"),
    _term("economies of scale", "CapitalCostExponent FixedCostExponent VariableCostExponent"),
    _term("carbon tax, carbon price, CO2 tax, CO2 price, emission tax, emission price, emission cost, ETS, externality",
          "EmissionsPenalty", "This is the cost of one unit of an emission, such as a tonne of CO2."),
    _term("carbon cap, CO2 cap, emission cap, carbon limit, CO2 limit, emission limit, emission target, net zero",
          "AnnualEmissionLimit ModelPeriodEmissionLimit SetTree"),
    _term("carbon budget, CO2 budget, emission budget, cumulative emission", "ModelPeriodEmissionLimit"),
    _term("emission factor, emission intensity, carbon intensity, carbon content, CCS, carbon capture",
          "EmissionActivityRatio", "This is the emission per unit of activity. It is negative for removal."),
    _term("CO2, carbon, greenhouse gas, GHG, pollutant",
          "EMISSION EmissionActivityRatio EmissionsPenalty AnnualEmissionLimit vannualemissions"),
    _term("renewable target, renewable share, renewable, RPS, renewable portfolio standard",
          "REMinProductionTarget RETagTechnology",
          "A target counts only the technologies that have a row in RETagTechnology."),
    _term("market share, generation share, quota", "MinShareProduction MaxShareProduction"),
    _term("capacity credit, firm capacity, planning reserve, reserve, adequacy, derating",
          "ReserveMargin ReserveMarginTagTechnology"),
    _term("demand, load, consumption", "SpecifiedAnnualDemand SpecifiedDemandProfile AccumulatedAnnualDemand"),
    _term("load profile, load curve, load shape, demand profile, peak demand, peak load, peak",
          "SpecifiedDemandProfile", "This is the share of a year's demand that falls in each slice."),
    _term("value of lost load, VOLL, lost load, unserved energy, load shedding, blackout, backstop, shortage",
          "UnmetDemandCost vunmetdemand"),
    _term("curtailment, spillage, spill, surplus, excess", "vcurtailment CurtailmentCost ExactBalance"),
    _term("potential, maximum capacity, capacity limit, p_nom_max, CAP_BND", "TotalAnnualMaxCapacity"),
    _term("build rate, build limit, growth rate, growth limit, NCAP_BND",
          "TotalAnnualMaxCapacityInvestment MaxCapacityGrowth"),
    _term("committed project, planned plant, planned capacity, capacity target, minimum capacity",
          "TotalAnnualMinCapacityInvestment TotalAnnualMinCapacity"),
    _term("resource, resource limit, fuel limit, fuel reserve, extraction limit, production limit, ACT_BND",
          "TotalTechnologyAnnualActivityUpperLimit TotalTechnologyModelPeriodActivityUpperLimit"),
    _term("unit size, plant size, block size, lumpy investment", "CapacityOfOneTechnologyUnit"),
    _term("unit, currency, unit conversion", "Setting CapacityToActivityUnit"),
    _term("battery, pumped hydro, energy storage, store",
          "STORAGE TechnologyToStorage TechnologyFromStorage CapitalCostStorage",
          "A battery is a storage, and a technology with one mode that charges it and one that discharges it. "
          "LTsGroup says how its slices follow one another."),
    _term("round-trip efficiency, storage efficiency, charging efficiency", "InputActivityRatio OutputActivityRatio",
          "Losses lie in the ratios of the modes that charge and discharge the storage."),
    _term("storage duration, storage hours, max_hours, C-rate", "StorageFullLoadHours StorageMaxDischargeRate"),
    _term("state of charge, SOC, storage level, depth of discharge",
          "StorageLevelStart MinStorageCharge vstorageleveltsendnn"),
    _term("standing loss, self-discharge", "StorageSelfDischarge"),
    _term("hydro, hydropower, reservoir, dam, inflow", "STORAGE StorageInflow AvailabilityFactor"),
    _term("line, grid, network, transmission, interconnector, interconnection, pipeline, NTC, bus",
          "TechnologyLink TransmissionLine NODE TransmissionModelingEnabled TradeRoute",
          "Use TechnologyLink if the model should choose a line's size, and TransmissionLine for a given size."),
    _term("loss, losses, line loss, transmission loss, grid loss", "TransmissionLine InputActivityRatio",
          "A line has the column `efficiency`. A distribution grid is a technology that uses more than it gives."),
    _term("trade, import, export, exchange", "TradeRoute TechnologyLink TransmissionLine vtradeannual"),
    _term("learning rate, learning curve, learning, experience curve, progress ratio",
          "TL_PRAT TL_SC0 TL_CCAP0 TL_CCAPM TL_SEG", "A learning rate of 20 % is a TL_PRAT of 0.8."),
    _term("spillover", "TL_CLUSTER TL_MRCLUST"),
    _term("snapshot, time step, hour, duration, weighting", "TIMESLICE YearSplit LTsGroup"),
    _term("plant, power plant, generator, process", "TECHNOLOGY OutputActivityRatio"),
    _term("commodity, carrier, energy carrier", "FUEL"),
    _term("country, nation, zone, area", "REGION SetTree",
          "A country that consists of several regions is their parent in SetTree."),
    _term("investor, owner, household", "AGENT AgentShare AgentObjective"),
    _term("custom constraint", "UserConstraint"),
    _term("hierarchy, tree, parent", "SetTree"),
    _term("generation, production, output, dispatch, energy mix",
          "GenerationMix vproductionbytechnologyannual vproductionbytechnology OutputActivityRatio"),
    _term("new build, capacity addition, expansion", "CapacityByYear vnewcapacity"),
    _term("ReserveMarginTagFuel", "ReserveMargin", "Its column f names the fuel."),
    _term("RETagFuel", "REMinProductionTarget", "Its column f names the fuel."),
    _term("DiscountRateTechnology, DiscountRateIdv, DiscountRateStorage", "InterestRateTechnology InterestRateStorage"),
    _term("Conversionls, Conversionld, Conversionlh", "SliceCalendar"),
)
# fmt: on
