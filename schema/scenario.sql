-- An empty nemodb scenario: sqlite3 scenario.sqlite < scenario.sql
-- Generated from nemodb/tables by `python -m nemodb.database.schema > schema/scenario.sql`.
BEGIN;

-- SETS AND STRUCTURE

-- Regions: the places that have demand, capacity and costs.
CREATE TABLE "REGION" ("val" TEXT NOT NULL, "desc" TEXT, PRIMARY KEY ("val"));

-- Years. With gaps, each stands for the years since the one before.
CREATE TABLE "YEAR" ("val" TEXT NOT NULL, "desc" TEXT, PRIMARY KEY ("val"));

-- Parts of the year, each with its own balance of supply and demand.
CREATE TABLE "TIMESLICE" ("val" TEXT NOT NULL, "desc" TEXT, PRIMARY KEY ("val"));

-- The coarser grouping of slices, such as seasons.
CREATE TABLE "TSGROUP1" ("name" TEXT NOT NULL, "desc" TEXT, "order" INTEGER, "multiplier" REAL DEFAULT 1, PRIMARY KEY ("name"));

-- The finer grouping of slices, such as weekdays and weekends.
CREATE TABLE "TSGROUP2" ("name" TEXT NOT NULL, "desc" TEXT, "order" INTEGER, "multiplier" REAL DEFAULT 1, PRIMARY KEY ("name"));

-- The place of each slice in time, which storage and ramping follow. A slice stands for one hour of its group.
CREATE TABLE "LTsGroup" ("id" INTEGER NOT NULL, "l" TEXT, "lorder" INTEGER, "tg2" TEXT, "tg1" TEXT, PRIMARY KEY ("id"));

-- Energy carriers, and anything else that is produced, used or demanded.
CREATE TABLE "FUEL" ("val" TEXT NOT NULL, "desc" TEXT, "timesliced" INTEGER DEFAULT 1, PRIMARY KEY ("val"));

-- Whatever has capacity and turns fuels into other fuels.
CREATE TABLE "TECHNOLOGY" ("val" TEXT NOT NULL, "desc" TEXT, PRIMARY KEY ("val"));

-- Ways to run a technology. Modes share its capacity freely.
CREATE TABLE "MODE_OF_OPERATION" ("val" TEXT NOT NULL, "desc" TEXT, PRIMARY KEY ("val"));

-- Pollutants and other by-products that can be limited or priced.
CREATE TABLE "EMISSION" ("val" TEXT NOT NULL, "desc" TEXT, PRIMARY KEY ("val"));

-- Groups of regions, for joint limits and targets.
CREATE TABLE "REGIONGROUP" ("val" TEXT NOT NULL, "desc" TEXT, PRIMARY KEY ("val"));

-- The regions in each group.
CREATE TABLE "RRGroup" ("id" INTEGER NOT NULL, "rg" TEXT, "r" TEXT, PRIMARY KEY ("id"));

-- Groups of technologies, for joint limits.
CREATE TABLE "TECHNOLOGYGROUP" ("val" TEXT NOT NULL, "desc" TEXT, PRIMARY KEY ("val"));

-- The technologies in each group.
CREATE TABLE "TTGroup" ("id" INTEGER NOT NULL, "tg" TEXT, "t" TEXT, PRIMARY KEY ("id"));

-- The value of a parameter wherever no row gives one. A default on a limit is a real limit.
CREATE TABLE "DefaultParams" ("id" INTEGER NOT NULL, "tablename" TEXT, "val" REAL, PRIMARY KEY ("id"), UNIQUE ("tablename") ON CONFLICT REPLACE);

-- Units, cost conventions and default run options.
CREATE TABLE "Setting" ("id" INTEGER NOT NULL, "name" TEXT, "val" TEXT, PRIMARY KEY ("id"), UNIQUE ("name") ON CONFLICT REPLACE);

-- Fills a parameter's years between the given ones, and holds the end values outside them.
CREATE TABLE "Interpolation" ("id" INTEGER NOT NULL, "tablename" TEXT, "method" TEXT, PRIMARY KEY ("id"));

-- Makes a set a tree. A parent may, but need not, have a row in the set's own table.
CREATE TABLE "SetTree" ("id" INTEGER NOT NULL, "dimension" TEXT, "node" TEXT, "parent" TEXT, PRIMARY KEY ("id"));

-- Members that an import added to express its source. Trees, reports and explanations do not name them.
CREATE TABLE "Auxiliary" ("id" INTEGER NOT NULL, "dimension" TEXT, "member" TEXT, "shown_as" TEXT, "show_capacity" INTEGER DEFAULT 0, "meaning" TEXT, PRIMARY KEY ("id"));

-- The tree levels at which a fuel is balanced and invested in. Level 1 is the top; empty means the usual level.
CREATE TABLE "FuelResolution" ("id" INTEGER NOT NULL, "f" TEXT, "timestep_dispatch" INTEGER, "timestep_invest" INTEGER, "region_dispatch" INTEGER, "region_invest" INTEGER, PRIMARY KEY ("id"));

-- Whether a technology can be built, whether its vintages differ, and where it runs.
CREATE TABLE "TechnologyType" ("id" INTEGER NOT NULL, "t" TEXT, "type" TEXT DEFAULT 'mature', "region_disaggregate" INTEGER DEFAULT 0, "region_invest" INTEGER, PRIMARY KEY ("id"));

-- TIME AND DEMAND

-- The share of the year that a slice covers. Sums to 1.
CREATE TABLE "YearSplit" ("id" INTEGER NOT NULL, "l" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Demand that is spread over the slices by SpecifiedDemandProfile.
CREATE TABLE "SpecifiedAnnualDemand" ("id" INTEGER NOT NULL, "r" TEXT, "f" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The share of SpecifiedAnnualDemand that falls in a slice. Sums to 1.
CREATE TABLE "SpecifiedDemandProfile" ("id" INTEGER NOT NULL, "r" TEXT, "f" TEXT, "l" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Demand that may be met at any time of the year.
CREATE TABLE "AccumulatedAnnualDemand" ("id" INTEGER NOT NULL, "r" TEXT, "f" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- 1 opens a free, lossless and unlimited route from r to rr. The way back needs a row of its own.
CREATE TABLE "TradeRoute" ("id" INTEGER NOT NULL, "r" TEXT, "rr" TEXT, "f" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Lets demand go unmet, at this price.
CREATE TABLE "UnmetDemandCost" ("id" INTEGER NOT NULL, "r" TEXT, "f" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The price of producing more of a fuel than is needed.
CREATE TABLE "CurtailmentCost" ("id" INTEGER NOT NULL, "r" TEXT, "f" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- 1 forbids any surplus of the fuel.
CREATE TABLE "ExactBalance" ("id" INTEGER NOT NULL, "r" TEXT, "f" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- TECHNOLOGIES

-- Fuel used per unit of activity.
CREATE TABLE "InputActivityRatio" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "f" TEXT, "m" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Fuel produced per unit of activity.
CREATE TABLE "OutputActivityRatio" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "f" TEXT, "m" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The share of capacity that can run in a slice. Without one, activity needs no capacity.
CREATE TABLE "AvailabilityFactor" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "l" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The activity of one unit of capacity that runs all year, such as 31.536 PJ per GW.
CREATE TABLE "CapacityToActivityUnit" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Capacity that exists without being built by the model.
CREATE TABLE "ResidualCapacity" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- How long new capacity lasts.
CREATE TABLE "OperationalLife" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Overrides OperationalLife for what is built in year v, for any type of technology.
CREATE TABLE "OperationalLifeByVintage" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "v" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- New capacity comes in whole units of this size; 0 means any amount.
CREATE TABLE "CapacityOfOneTechnologyUnit" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- 1 lets capacity close for good before its time, which ends its fixed cost. 2 bounds only the sum over build years, so closed capacity can take the place of capacity that expires. 3 lets it close and reopen in any year.
CREATE TABLE "EarlyRetirement" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The share of available capacity that must run in a slice.
CREATE TABLE "MinimumUtilization" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "l" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Ceiling on yearly activity, as a share of what available capacity could do.
CREATE TABLE "MaximumAnnualUtilization" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Floor on yearly activity, as a share of what available capacity could do.
CREATE TABLE "MinimumAnnualUtilization" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most that a mode's activity may change from the previous slice, as a share of available capacity.
CREATE TABLE "RampRate" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "l" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Where ramping starts afresh. 0: each year. 1: also each group 1. 2: also each group 2.
CREATE TABLE "RampingReset" ("id" INTEGER NOT NULL, "r" TEXT, "val" INTEGER, PRIMARY KEY ("id"));

-- Capacity may grow by this share a year, from its previous level or from GrowthSeed if that is higher.
CREATE TABLE "MaxCapacityGrowth" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The capacity from which growth is counted while there is less.
CREATE TABLE "GrowthSeed" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Overrides InputActivityRatio for what an emerging technology built in year v.
CREATE TABLE "InputActivityRatioByVintage" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "f" TEXT, "m" TEXT, "v" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Overrides OutputActivityRatio for what an emerging technology built in year v.
CREATE TABLE "OutputActivityRatioByVintage" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "f" TEXT, "m" TEXT, "v" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Overrides AvailabilityFactor for what an emerging technology built in year v.
CREATE TABLE "AvailabilityFactorByVintage" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "l" TEXT, "v" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Overrides MinimumUtilization for what an emerging technology built in year v.
CREATE TABLE "MinimumUtilizationByVintage" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "l" TEXT, "v" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Overrides InputActivityRatio in one slice, as for a heat pump in winter.
CREATE TABLE "InputActivityRatioBySlice" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "f" TEXT, "m" TEXT, "l" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Overrides OutputActivityRatio in one slice.
CREATE TABLE "OutputActivityRatioBySlice" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "f" TEXT, "m" TEXT, "l" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Makes a mode a link between regions: it takes its inputs in `source` and delivers its outputs in `target`.
CREATE TABLE "TechnologyLink" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "m" TEXT, "source" TEXT, "target" TEXT, PRIMARY KEY ("id"));

-- COSTS

-- The rate at which costs are discounted to the first year.
CREATE TABLE "DiscountRate" ("id" INTEGER NOT NULL, "r" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- How the value left at the end of the horizon is found. 1: sinking fund. 2: straight line.
CREATE TABLE "DepreciationMethod" ("id" INTEGER NOT NULL, "r" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Cost of building one unit of capacity.
CREATE TABLE "CapitalCost" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Yearly cost of one unit of capacity, residual included.
CREATE TABLE "FixedCost" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Cost per unit of activity.
CREATE TABLE "VariableCost" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "m" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Overrides VariableCost for what an emerging technology built in year v.
CREATE TABLE "VariableCostByVintage" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "m" TEXT, "v" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Overrides VariableCost in one slice, as for an hourly market price.
CREATE TABLE "VariableCostBySlice" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "m" TEXT, "l" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Interest on the loan that pays for new capacity.
CREATE TABLE "InterestRateTechnology" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Investment is CapitalCost times new capacity to this power. Below 1, large additions are cheaper per unit.
CREATE TABLE "CapitalCostExponent" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Fixed cost is FixedCost times total capacity to this power.
CREATE TABLE "FixedCostExponent" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Variable cost is VariableCost times yearly activity to this power.
CREATE TABLE "VariableCostExponent" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "m" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most subsidy per unit of new capacity.
CREATE TABLE "TechnologySubsidy" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Cap on a technology's subsidies in a year.
CREATE TABLE "MaxSubsidyPerTechnology" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Cap on a group's subsidies in a year.
CREATE TABLE "MaxSubsidyPerTechnologyGroup" ("id" INTEGER NOT NULL, "r" TEXT, "tg" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Cap on a region's subsidies in a year.
CREATE TABLE "MaxSubsidyPerRegion" ("id" INTEGER NOT NULL, "r" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Under annuity accounting, the years over which new capacity is paid off. Without it, its operational life.
CREATE TABLE "EconomicLife" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Under annuity accounting, how much a modelled year's costs count. Replaces discounting and interpolation.
CREATE TABLE "YearWeight" ("id" INTEGER NOT NULL, "r" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- LIMITS

-- The most total capacity of a technology, residual included.
CREATE TABLE "TotalAnnualMaxCapacity" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most new capacity a year of a technology. It counts once for each year that y stands for.
CREATE TABLE "TotalAnnualMaxCapacityInvestment" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The least total capacity of a technology, residual included.
CREATE TABLE "TotalAnnualMinCapacity" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The least new capacity a year of a technology. It counts once for each year that y stands for.
CREATE TABLE "TotalAnnualMinCapacityInvestment" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most total capacity of a technology over a group of regions, residual included.
CREATE TABLE "TotalAnnualMaxCapacityRG" ("id" INTEGER NOT NULL, "rg" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most new capacity a year of a technology over a group of regions. It counts once for each year that y stands for.
CREATE TABLE "TotalAnnualMaxCapacityInvestmentRG" ("id" INTEGER NOT NULL, "rg" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The least total capacity of a technology over a group of regions, residual included.
CREATE TABLE "TotalAnnualMinCapacityRG" ("id" INTEGER NOT NULL, "rg" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The least new capacity a year of a technology over a group of regions. It counts once for each year that y stands for.
CREATE TABLE "TotalAnnualMinCapacityInvestmentRG" ("id" INTEGER NOT NULL, "rg" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most total capacity of a group of technologies, residual included.
CREATE TABLE "TotalAnnualMaxCapacityTG" ("id" INTEGER NOT NULL, "r" TEXT, "tg" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most new capacity a year of a group of technologies. It counts once for each year that y stands for.
CREATE TABLE "TotalAnnualMaxCapacityInvestmentTG" ("id" INTEGER NOT NULL, "r" TEXT, "tg" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The least total capacity of a group of technologies, residual included.
CREATE TABLE "TotalAnnualMinCapacityTG" ("id" INTEGER NOT NULL, "r" TEXT, "tg" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The least new capacity a year of a group of technologies. It counts once for each year that y stands for.
CREATE TABLE "TotalAnnualMinCapacityInvestmentTG" ("id" INTEGER NOT NULL, "r" TEXT, "tg" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most total capacity of a storage, residual included.
CREATE TABLE "TotalAnnualMaxCapacityStorage" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most new capacity a year of a storage. It counts once for each year that y stands for.
CREATE TABLE "TotalAnnualMaxCapacityInvestmentStorage" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The least total capacity of a storage, residual included.
CREATE TABLE "TotalAnnualMinCapacityStorage" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The least new capacity a year of a storage. It counts once for each year that y stands for.
CREATE TABLE "TotalAnnualMinCapacityInvestmentStorage" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most activity in a year.
CREATE TABLE "TotalTechnologyAnnualActivityUpperLimit" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most activity over all years.
CREATE TABLE "TotalTechnologyModelPeriodActivityUpperLimit" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The least activity in a year.
CREATE TABLE "TotalTechnologyAnnualActivityLowerLimit" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The least activity over all years.
CREATE TABLE "TotalTechnologyModelPeriodActivityLowerLimit" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- EMISSIONS AND POLICY

-- Emission per unit of activity. Negative for removals.
CREATE TABLE "EmissionActivityRatio" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "e" TEXT, "m" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Overrides EmissionActivityRatio for what an emerging technology built in year v.
CREATE TABLE "EmissionActivityRatioByVintage" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "e" TEXT, "m" TEXT, "v" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The price of technologies' emissions.
CREATE TABLE "EmissionsPenalty" ("id" INTEGER NOT NULL, "r" TEXT, "e" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Emissions from outside the model. They count against limits and pay no penalty.
CREATE TABLE "AnnualExogenousEmission" ("id" INTEGER NOT NULL, "r" TEXT, "e" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Further emissions from outside the model, which count against ModelPeriodEmissionLimit only.
CREATE TABLE "ModelPeriodExogenousEmission" ("id" INTEGER NOT NULL, "r" TEXT, "e" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most emissions in a year.
CREATE TABLE "AnnualEmissionLimit" ("id" INTEGER NOT NULL, "r" TEXT, "e" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most emissions over all years.
CREATE TABLE "ModelPeriodEmissionLimit" ("id" INTEGER NOT NULL, "r" TEXT, "e" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Tagged capacity must be this many times the production in every slice, such as 1.15. Ignored up to 1.
CREATE TABLE "ReserveMargin" ("id" INTEGER NOT NULL, "r" TEXT, "f" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The share of a technology's capacity that counts towards the fuel's reserve margin.
CREATE TABLE "ReserveMarginTagTechnology" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "f" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The share of a technology's output that is renewable.
CREATE TABLE "RETagTechnology" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The least renewable share of generation, which is production without storage discharge.
CREATE TABLE "REMinProductionTarget" ("id" INTEGER NOT NULL, "r" TEXT, "f" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The least renewable share of generation over a group of regions.
CREATE TABLE "REMinProductionTargetRG" ("id" INTEGER NOT NULL, "rg" TEXT, "f" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The least production by a technology, as a share of the fuel's generation.
CREATE TABLE "MinShareProduction" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "f" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most production by a technology, as a share of the fuel's generation.
CREATE TABLE "MaxShareProduction" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "f" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- STORAGE

-- Stores of energy, charged and discharged by modes of technologies.
CREATE TABLE "STORAGE" ("val" TEXT NOT NULL, "desc" TEXT, "netzeroyear" INTEGER DEFAULT 1, "netzerotg1" INTEGER DEFAULT 0, "netzerotg2" INTEGER DEFAULT 0, PRIMARY KEY ("val"));

-- 1: the mode's activity charges the storage.
CREATE TABLE "TechnologyToStorage" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "s" TEXT, "m" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- 1: the mode's activity discharges the storage.
CREATE TABLE "TechnologyFromStorage" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "s" TEXT, "m" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Storage capacity that exists without being built by the model.
CREATE TABLE "ResidualStorageCapacity" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Cost of building one unit of storage capacity.
CREATE TABLE "CapitalCostStorage" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Yearly cost of one unit of storage capacity.
CREATE TABLE "FixedCostStorage" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- How long new storage capacity lasts.
CREATE TABLE "OperationalLifeStorage" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Under annuity accounting, the years over which new storage is paid off. Without it, its operational life.
CREATE TABLE "EconomicLifeStorage" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Interest on the loan that pays for new storage.
CREATE TABLE "InterestRateStorage" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- How full the residual capacity is when the run starts.
CREATE TABLE "StorageLevelStart" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The lowest level, as a share of capacity. New capacity arrives charged to it.
CREATE TABLE "MinStorageCharge" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The fastest charging, in full at each node.
CREATE TABLE "StorageMaxChargeRate" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The fastest discharging, in full at each node.
CREATE TABLE "StorageMaxDischargeRate" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- New storage capacity equals this many hours of the discharging technologies' new capacity.
CREATE TABLE "StorageFullLoadHours" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The rate at which energy arrives by itself, as in a reservoir. What does not fit is spilled.
CREATE TABLE "StorageInflow" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "l" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The share of the level that is lost each hour.
CREATE TABLE "StorageSelfDischarge" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- 1: each year starts at a level of the model's choice, and ends at the same.
CREATE TABLE "StorageCyclic" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- STORAGE CALENDAR

-- The seasons of the storage calendar.
CREATE TABLE "SEASON" ("val" TEXT NOT NULL, "desc" TEXT, "order" INTEGER, PRIMARY KEY ("val"));

-- The kinds of day that follow each other in a week, such as weekdays and weekends.
CREATE TABLE "DAYTYPE" ("val" TEXT NOT NULL, "desc" TEXT, "order" INTEGER, PRIMARY KEY ("val"));

-- The parts of a day, such as morning, afternoon and night.
CREATE TABLE "DAILYTIMEBRACKET" ("val" TEXT NOT NULL, "desc" TEXT, "order" INTEGER, PRIMARY KEY ("val"));

-- The season, day type and bracket of each slice. If it has rows, storage follows it and not LTsGroup.
CREATE TABLE "SliceCalendar" ("id" INTEGER NOT NULL, "l" TEXT, "ls" TEXT, "ld" TEXT, "lh" TEXT, PRIMARY KEY ("id"));

-- The share of the year that a bracket lasts on one day, such as 12 / 8760 for twelve hours.
CREATE TABLE "DaySplit" ("id" INTEGER NOT NULL, "lh" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- How many days of a type follow each other in a week.
CREATE TABLE "DaysInDayType" ("id" INTEGER NOT NULL, "ls" TEXT, "ld" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Energy put into the storage per unit of a mode's activity. Takes the place of TechnologyToStorage.
CREATE TABLE "StorageChargeRatio" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "s" TEXT, "m" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Energy taken from the storage per unit of a mode's activity. Takes the place of TechnologyFromStorage.
CREATE TABLE "StorageDischargeRatio" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "s" TEXT, "m" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The energy in store when the run starts, on top of the share that StorageLevelStart gives.
CREATE TABLE "StorageInitialLevel" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- TRANSMISSION

-- Places in a transmission network.
CREATE TABLE "NODE" ("val" TEXT NOT NULL, "desc" TEXT, "r" TEXT, PRIMARY KEY ("val"));

-- Existing and candidate lines. Their costs fall on the region of n1.
CREATE TABLE "TransmissionLine" ("id" TEXT NOT NULL, "n1" TEXT, "n2" TEXT, "f" TEXT, "maxflow" REAL, "reactance" REAL, "yconstruction" INTEGER, "capitalcost" REAL, "fixedcost" REAL, "variablecost" REAL, "operationallife" INTEGER, "efficiency" REAL, "interestrate" REAL, PRIMARY KEY ("id"));

-- Balances a fuel at nodes. Type 1 and 2: DC power flow. Type 3: pipeline flow, with losses.
CREATE TABLE "TransmissionModelingEnabled" ("id" INTEGER NOT NULL, "r" TEXT, "f" TEXT, "y" TEXT, "type" INTEGER DEFAULT 1, PRIMARY KEY ("id"));

-- The energy that 1 MW carries in a year, such as 0.031536 PJ.
CREATE TABLE "TransmissionCapacityToActivityUnit" ("id" INTEGER NOT NULL, "r" TEXT, "f" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The share of a line that can be used.
CREATE TABLE "TransmissionAvailabilityFactor" ("id" INTEGER NOT NULL, "tr" TEXT, "l" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- A node's share of its region's demand.
CREATE TABLE "NodalDistributionDemand" ("id" INTEGER NOT NULL, "n" TEXT, "f" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- A node's share of a technology's capacity in its region.
CREATE TABLE "NodalDistributionTechnologyCapacity" ("id" INTEGER NOT NULL, "n" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- A node's share of a storage's capacity in its region.
CREATE TABLE "NodalDistributionStorageCapacity" ("id" INTEGER NOT NULL, "n" TEXT, "s" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The least energy that n2 receives from n1 in a year, after losses.
CREATE TABLE "MinAnnualTransmissionNodes" ("id" INTEGER NOT NULL, "n1" TEXT, "n2" TEXT, "f" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most energy that n2 receives from n1 in a year, after losses.
CREATE TABLE "MaxAnnualTransmissionNodes" ("id" INTEGER NOT NULL, "n1" TEXT, "n2" TEXT, "f" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most that is built of a candidate line. It counts once for each year that y stands for.
CREATE TABLE "TransmissionAnnualMaxCapacityInvestment" ("id" INTEGER NOT NULL, "tr" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The least that is built of a candidate line in a modelled year.
CREATE TABLE "TransmissionAnnualMinCapacityInvestment" ("id" INTEGER NOT NULL, "tr" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- LEARNING

-- Unit cost at the start of the learning curve.
CREATE TABLE "TL_SC0" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Cumulative capacity at the start of the curve.
CREATE TABLE "TL_CCAP0" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The greatest cumulative capacity: the end of the curve.
CREATE TABLE "TL_CCAPM" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Progress ratio: the share of unit cost that is left after cumulative capacity doubles, such as 0.8.
CREATE TABLE "TL_PRAT" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The number of straight segments that stand in for the curve.
CREATE TABLE "TL_SEG" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- If it has rows, only these technologies learn.
CREATE TABLE "TEG" ("id" INTEGER NOT NULL, "t" TEXT, PRIMARY KEY ("id"));

-- New capacity of the key technology teg that each unit of new capacity of t needs.
CREATE TABLE "TL_CLUSTER" ("id" INTEGER NOT NULL, "r" TEXT, "teg" TEXT, "t" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- New capacity of the key technology teg in r that each unit of new capacity of t in reg needs.
CREATE TABLE "TL_MRCLUST" ("id" INTEGER NOT NULL, "r" TEXT, "teg" TEXT, "reg" TEXT, "t" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- AGENTS

-- Consumers who serve their share of a demand from capacity of their own.
CREATE TABLE "AGENT" ("val" TEXT NOT NULL, "desc" TEXT, PRIMARY KEY ("val"));

-- The share of the demand for a fuel that an agent serves. Sums to 1 over the agents.
CREATE TABLE "AgentQuantity" ("id" INTEGER NOT NULL, "r" TEXT, "a" TEXT, "f" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The share of residual capacity that an agent owns. Sums to 1. Without rows, its share of demand.
CREATE TABLE "AgentShare" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "a" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- A score for agents who care for efficiency; 1 is best.
CREATE TABLE "TechnologyEfficiency" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- A score for agents who care for comfort; 1 is best.
CREATE TABLE "TechnologyComfort" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- An agent adds val * (1 - score) per unit of activity to what is minimised. This is no cost.
CREATE TABLE "AgentObjective" ("id" INTEGER NOT NULL, "a" TEXT, "objective" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Which technologies are similar.
CREATE TABLE "TechnologyKind" ("id" INTEGER NOT NULL, "t" TEXT, "kind" TEXT, PRIMARY KEY ("id"));

-- What an agent may build: anything, or only the kinds that it owns at the start.
CREATE TABLE "AgentSearchRule" ("id" INTEGER NOT NULL, "a" TEXT, "rule" TEXT, PRIMARY KEY ("id"));

-- USER CONSTRAINTS

-- Linear constraints: the sum of a constraint's terms, compared with its right-hand side.
CREATE TABLE "UserConstraint" ("val" TEXT NOT NULL, "desc" TEXT, "sense" TEXT, "rhs" REAL, "scope" TEXT DEFAULT 'year', PRIMARY KEY ("val"));

-- Overrides the right-hand side in a year.
CREATE TABLE "UserConstraintRHS" ("id" INTEGER NOT NULL, "uc" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Overrides the right-hand side in a slice, for a constraint of scope `slice`. With rows for parents of slices, such as days, the constraint holds for the mean rate in each of those.
CREATE TABLE "UserConstraintRHSBySlice" ("id" INTEGER NOT NULL, "uc" TEXT, "l" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The coefficient of total capacity in a user constraint.
CREATE TABLE "UserConstraintCapacity" ("id" INTEGER NOT NULL, "uc" TEXT, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The coefficient of new capacity in a user constraint.
CREATE TABLE "UserConstraintNewCapacity" ("id" INTEGER NOT NULL, "uc" TEXT, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The coefficient of activity in a user constraint.
CREATE TABLE "UserConstraintActivity" ("id" INTEGER NOT NULL, "uc" TEXT, "r" TEXT, "t" TEXT, "m" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The coefficient of production in a user constraint.
CREATE TABLE "UserConstraintProduction" ("id" INTEGER NOT NULL, "uc" TEXT, "r" TEXT, "t" TEXT, "f" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The coefficient of use in a user constraint.
CREATE TABLE "UserConstraintUse" ("id" INTEGER NOT NULL, "uc" TEXT, "r" TEXT, "t" TEXT, "f" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The coefficient of emissions in a user constraint.
CREATE TABLE "UserConstraintEmission" ("id" INTEGER NOT NULL, "uc" TEXT, "r" TEXT, "t" TEXT, "e" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The coefficient of total storage capacity in a user constraint.
CREATE TABLE "UserConstraintStorageCapacity" ("id" INTEGER NOT NULL, "uc" TEXT, "r" TEXT, "s" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The coefficient of new storage capacity in a user constraint.
CREATE TABLE "UserConstraintNewStorageCapacity" ("id" INTEGER NOT NULL, "uc" TEXT, "r" TEXT, "s" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The coefficient of a storage's level (at the end of each slice, or its mean over the year) in a user constraint.
CREATE TABLE "UserConstraintStorageLevel" ("id" INTEGER NOT NULL, "uc" TEXT, "r" TEXT, "s" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- FORMER NAMES

-- The former name of MaximumAnnualUtilization. Use that instead.
CREATE TABLE "AnnualAvailabilityFactor" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- BOOKKEEPING

-- NEMO's version of the file.
CREATE TABLE "Version" ("version" INTEGER NOT NULL, PRIMARY KEY ("version") ON CONFLICT REPLACE);

-- A row per run. The result tables belong to the last row that has an objective.
CREATE TABLE "SolveRun" ("id" INTEGER NOT NULL, "solvedtm" TEXT, "status" TEXT, "objective" REAL, "bound" REAL, "gap" REAL, "cost" REAL, "curve_error" REAL, "solver" TEXT, "method" TEXT, "options" TEXT, "variables" INTEGER, "integers" INTEGER, "constraints" INTEGER, "nonzeros" INTEGER, "seconds_read" REAL, "seconds_check" REAL, "seconds_build" REAL, "seconds_solve" REAL, "seconds_results" REAL, "input_hash" TEXT, "message" TEXT, "nemodb_version" TEXT, PRIMARY KEY ("id"));

-- Written by `aggregate`: each time series sorted from high to low, before and after.
CREATE TABLE "DurationCurve" ("id" INTEGER NOT NULL, "tablename" TEXT, "series" TEXT, "share" REAL, "original" REAL, "aggregated" REAL, PRIMARY KEY ("id"));

CREATE TABLE alembic_version (version_num VARCHAR(32) NOT NULL PRIMARY KEY);
INSERT INTO alembic_version VALUES ('nemodb_02');
INSERT INTO Version VALUES (12);

-- Defaults to start from. A plain INSERT for the same table replaces one.
INSERT INTO DefaultParams (tablename, val) VALUES ('AvailabilityFactor', 1);
INSERT INTO DefaultParams (tablename, val) VALUES ('CapacityToActivityUnit', 1);
INSERT INTO DefaultParams (tablename, val) VALUES ('OperationalLife', 1);
INSERT INTO DefaultParams (tablename, val) VALUES ('DiscountRate', 0.05);
INSERT INTO DefaultParams (tablename, val) VALUES ('DepreciationMethod', 1);
INSERT INTO DefaultParams (tablename, val) VALUES ('CapitalCost', 0);
INSERT INTO DefaultParams (tablename, val) VALUES ('OperationalLifeStorage', 1);
INSERT INTO DefaultParams (tablename, val) VALUES ('TransmissionAvailabilityFactor', 1);
COMMIT;
