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

-- The finer grouping of slices, such as weekdays and weekends, or day and night.
CREATE TABLE "TSGROUP2" ("name" TEXT NOT NULL, "desc" TEXT, "order" INTEGER, "multiplier" REAL DEFAULT 1, PRIMARY KEY ("name"));

-- The place of each slice in time, which storage and ramping follow. A slice counts as one hour, so for a night of 12 hours, put it alone in a TSGROUP2 with a multiplier of 12.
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

-- Fills a parameter's years between the given ones. The first value also holds in all earlier years, and the last in all later ones.
CREATE TABLE "Interpolation" ("id" INTEGER NOT NULL, "tablename" TEXT, "method" TEXT, PRIMARY KEY ("id"));

-- Puts members of a set under a parent, such as regions under a country for a national limit. The parent needs no row in the set's own table.
CREATE TABLE "SetTree" ("id" INTEGER NOT NULL, "dimension" TEXT, "node" TEXT, "parent" TEXT, PRIMARY KEY ("id"));

-- Members that an import added to express its source. Trees, reports and explanations do not name them.
CREATE TABLE "Auxiliary" ("id" INTEGER NOT NULL, "dimension" TEXT, "member" TEXT, "shown_as" TEXT, "show_capacity" INTEGER DEFAULT 0, "meaning" TEXT, PRIMARY KEY ("id"));

-- The tree levels at which a fuel is balanced and invested in. Level 1 is the top; empty means the usual level.
CREATE TABLE "FuelResolution" ("id" INTEGER NOT NULL, "f" TEXT, "timestep_dispatch" INTEGER, "timestep_invest" INTEGER, "region_dispatch" INTEGER, "region_invest" INTEGER, PRIMARY KEY ("id"));

-- Whether a technology can be built, whether its vintages differ, and where it runs.
CREATE TABLE "TechnologyType" ("id" INTEGER NOT NULL, "t" TEXT, "type" TEXT DEFAULT 'mature', "region_disaggregate" INTEGER DEFAULT 0, "region_invest" INTEGER, PRIMARY KEY ("id"));

-- TIME AND DEMAND

-- The share of the year that a slice covers, such as 0.25 for a season. The shares of a year sum to 1.
CREATE TABLE "YearSplit" ("id" INTEGER NOT NULL, "l" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The yearly demand for a fuel. SpecifiedDemandProfile says in which slices it must be met.
CREATE TABLE "SpecifiedAnnualDemand" ("id" INTEGER NOT NULL, "r" TEXT, "f" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The share of SpecifiedAnnualDemand that falls in a slice, such as 0.6 by day and 0.4 by night. The shares of a year sum to 1.
CREATE TABLE "SpecifiedDemandProfile" ("id" INTEGER NOT NULL, "r" TEXT, "f" TEXT, "l" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- A yearly demand that may be met at any time of the year. It comes on top of SpecifiedAnnualDemand.
CREATE TABLE "AccumulatedAnnualDemand" ("id" INTEGER NOT NULL, "r" TEXT, "f" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Write 1 to let region r send the fuel to region rr without cost, loss or limit. The way back needs a row of its own.
CREATE TABLE "TradeRoute" ("id" INTEGER NOT NULL, "r" TEXT, "rr" TEXT, "f" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The cost of each unit of demand that is not met, such as the value of lost load. Without it, all demand must be met.
CREATE TABLE "UnmetDemandCost" ("id" INTEGER NOT NULL, "r" TEXT, "f" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The cost of each unit of a fuel that is produced but not needed.
CREATE TABLE "CurtailmentCost" ("id" INTEGER NOT NULL, "r" TEXT, "f" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Write 1 to forbid producing more of the fuel than is needed.
CREATE TABLE "ExactBalance" ("id" INTEGER NOT NULL, "r" TEXT, "f" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- TECHNOLOGIES

-- The fuel that a technology uses per unit of activity. With an OutputActivityRatio of 1, write 2.5 for an efficiency of 40 %.
CREATE TABLE "InputActivityRatio" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "f" TEXT, "m" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The fuel that a technology produces per unit of activity. It is usually 1 for the main product.
CREATE TABLE "OutputActivityRatio" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "f" TEXT, "m" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The share of capacity that can run in a slice (the capacity factor), such as 0 for solar at night. Keep its row in DefaultParams: without any value, a technology needs no capacity to run.
CREATE TABLE "AvailabilityFactor" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "l" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The activity of one unit of capacity that runs all year, such as 31.536 PJ per GW.
CREATE TABLE "CapacityToActivityUnit" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Capacity that exists without being built by the model, such as today's plants. Give it for each year in which it still stands.
CREATE TABLE "ResidualCapacity" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The lifetime of new capacity, in years.
CREATE TABLE "OperationalLife" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Overrides OperationalLife for what is built in year v, for any type of technology.
CREATE TABLE "OperationalLifeByVintage" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "v" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- New capacity comes in whole units of this size; 0 means any amount.
CREATE TABLE "CapacityOfOneTechnologyUnit" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Lets capacity close before the end of its life, which saves its fixed cost. With 1 it closes for good. With 2, closed capacity may come back to replace capacity that expires. With 3 it may close and reopen in any year.
CREATE TABLE "EarlyRetirement" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The share of available capacity that must run in a slice.
CREATE TABLE "MinimumUtilization" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "l" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most that a technology may run in a year, as a share of what its available capacity could do. Write 0.9 for a plant that is out of service for 10 % of the year.
CREATE TABLE "MaximumAnnualUtilization" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The least that a technology must run in a year, as a share of what its available capacity could do. The model chooses when it runs.
CREATE TABLE "MinimumAnnualUtilization" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most that a mode's activity may change from the previous slice, as a share of available capacity.
CREATE TABLE "RampRate" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "l" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Where RampRate does not apply between two slices. With 0, that is at the start of each year only. With 1, it is also at the start of each TSGROUP1, and with 2 also of each TSGROUP2.
CREATE TABLE "RampingReset" ("id" INTEGER NOT NULL, "r" TEXT, "val" INTEGER, PRIMARY KEY ("id"));

-- The most that capacity may grow in a year, such as 0.2 for 20 %. Growth counts from the previous capacity, or from GrowthSeed if that is higher.
CREATE TABLE "MaxCapacityGrowth" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The capacity from which MaxCapacityGrowth counts while a technology has less, so that it can start from nothing.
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

-- Makes a mode a link between regions: it takes its inputs in `source` and delivers its outputs in `target`. Write its ratios and costs for the owner `r`, in both directions.
CREATE TABLE "TechnologyLink" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "m" TEXT, "source" TEXT, "target" TEXT, PRIMARY KEY ("id"));

-- COSTS

-- The yearly rate at which costs are discounted to the first year. Write 0.05 for 5 %.
CREATE TABLE "DiscountRate" ("id" INTEGER NOT NULL, "r" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- How the model values capacity that outlives the last year: 1 for a sinking fund, 2 for a straight line.
CREATE TABLE "DepreciationMethod" ("id" INTEGER NOT NULL, "r" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The cost of building one unit of capacity, such as 900 million USD per GW.
CREATE TABLE "CapitalCost" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The yearly cost of keeping one unit of capacity, whether it runs or not. Residual capacity pays it too.
CREATE TABLE "FixedCost" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The cost of one unit of activity, such as variable O&M per MWh or the price of a purchased fuel.
CREATE TABLE "VariableCost" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "m" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Overrides VariableCost for what an emerging technology built in year v.
CREATE TABLE "VariableCostByVintage" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "m" TEXT, "v" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Overrides VariableCost in one slice, as for an hourly market price.
CREATE TABLE "VariableCostBySlice" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "m" TEXT, "l" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The interest rate on the loan that pays for new capacity, such as 0.07. Unless cost_convention is annuity, any interest rate adds cost, even one equal to the discount rate.
CREATE TABLE "InterestRateTechnology" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Makes the investment CapitalCost times new capacity to this power. With 0.8, twice the capacity costs 1.74 times as much.
CREATE TABLE "CapitalCostExponent" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Fixed cost is FixedCost times total capacity to this power.
CREATE TABLE "FixedCostExponent" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Variable cost is VariableCost times yearly activity to this power.
CREATE TABLE "VariableCostExponent" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "m" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The greatest subsidy that one unit of new capacity can get. It lowers the capital cost.
CREATE TABLE "TechnologySubsidy" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most subsidy that a technology can get in a year.
CREATE TABLE "MaxSubsidyPerTechnology" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most subsidy that a group of technologies can get in a year.
CREATE TABLE "MaxSubsidyPerTechnologyGroup" ("id" INTEGER NOT NULL, "r" TEXT, "tg" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most subsidy that all technologies of a region can get in a year.
CREATE TABLE "MaxSubsidyPerRegion" ("id" INTEGER NOT NULL, "r" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The number of years over which new capacity is paid off, if cost_convention is annuity. Without a row, it is paid off over its operational life.
CREATE TABLE "EconomicLife" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- How many times a modelled year's costs count, if cost_convention is annuity. It replaces discounting and the interpolation of costs between modelled years.
CREATE TABLE "YearWeight" ("id" INTEGER NOT NULL, "r" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- LIMITS

-- The most capacity of a technology in a year, counting both residual and new capacity.
CREATE TABLE "TotalAnnualMaxCapacity" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most new capacity of a technology per year. If y stands for five years, it counts 5 times.
CREATE TABLE "TotalAnnualMaxCapacityInvestment" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The least capacity of a technology in a year, counting both residual and new capacity.
CREATE TABLE "TotalAnnualMinCapacity" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The least new capacity of a technology per year. If y stands for five years, it counts 5 times.
CREATE TABLE "TotalAnnualMinCapacityInvestment" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most capacity of a technology over a group of regions in a year, counting both residual and new capacity.
CREATE TABLE "TotalAnnualMaxCapacityRG" ("id" INTEGER NOT NULL, "rg" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most new capacity of a technology over a group of regions per year. If y stands for five years, it counts 5 times.
CREATE TABLE "TotalAnnualMaxCapacityInvestmentRG" ("id" INTEGER NOT NULL, "rg" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The least capacity of a technology over a group of regions in a year, counting both residual and new capacity.
CREATE TABLE "TotalAnnualMinCapacityRG" ("id" INTEGER NOT NULL, "rg" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The least new capacity of a technology over a group of regions per year. If y stands for five years, it counts 5 times.
CREATE TABLE "TotalAnnualMinCapacityInvestmentRG" ("id" INTEGER NOT NULL, "rg" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most capacity of a group of technologies in a year, counting both residual and new capacity.
CREATE TABLE "TotalAnnualMaxCapacityTG" ("id" INTEGER NOT NULL, "r" TEXT, "tg" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most new capacity of a group of technologies per year. If y stands for five years, it counts 5 times.
CREATE TABLE "TotalAnnualMaxCapacityInvestmentTG" ("id" INTEGER NOT NULL, "r" TEXT, "tg" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The least capacity of a group of technologies in a year, counting both residual and new capacity.
CREATE TABLE "TotalAnnualMinCapacityTG" ("id" INTEGER NOT NULL, "r" TEXT, "tg" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The least new capacity of a group of technologies per year. If y stands for five years, it counts 5 times.
CREATE TABLE "TotalAnnualMinCapacityInvestmentTG" ("id" INTEGER NOT NULL, "r" TEXT, "tg" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most capacity of a storage in a year, counting both residual and new capacity.
CREATE TABLE "TotalAnnualMaxCapacityStorage" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most new capacity of a storage per year. If y stands for five years, it counts 5 times.
CREATE TABLE "TotalAnnualMaxCapacityInvestmentStorage" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The least capacity of a storage in a year, counting both residual and new capacity.
CREATE TABLE "TotalAnnualMinCapacityStorage" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The least new capacity of a storage per year. If y stands for five years, it counts 5 times.
CREATE TABLE "TotalAnnualMinCapacityInvestmentStorage" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most activity of a technology in a year.
CREATE TABLE "TotalTechnologyAnnualActivityUpperLimit" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most activity of a technology over all years together.
CREATE TABLE "TotalTechnologyModelPeriodActivityUpperLimit" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The least activity of a technology in a year.
CREATE TABLE "TotalTechnologyAnnualActivityLowerLimit" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The least activity of a technology over all years together.
CREATE TABLE "TotalTechnologyModelPeriodActivityLowerLimit" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- EMISSIONS AND POLICY

-- The emission factor: how much a technology emits per unit of activity. Write a negative number for a removal.
CREATE TABLE "EmissionActivityRatio" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "e" TEXT, "m" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Overrides EmissionActivityRatio for what an emerging technology built in year v.
CREATE TABLE "EmissionActivityRatioByVintage" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "e" TEXT, "m" TEXT, "v" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The price that technologies pay for each unit that they emit, such as a carbon tax.
CREATE TABLE "EmissionsPenalty" ("id" INTEGER NOT NULL, "r" TEXT, "e" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Emissions from outside the model. They count against limits and pay no penalty.
CREATE TABLE "AnnualExogenousEmission" ("id" INTEGER NOT NULL, "r" TEXT, "e" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Further emissions from outside the model, which count against ModelPeriodEmissionLimit only.
CREATE TABLE "ModelPeriodExogenousEmission" ("id" INTEGER NOT NULL, "r" TEXT, "e" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most that may be emitted in a year. For a national cap, put the row on the parent of the regions: a row on `all` caps each region separately.
CREATE TABLE "AnnualEmissionLimit" ("id" INTEGER NOT NULL, "r" TEXT, "e" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The most that may be emitted over all years together, such as a carbon budget.
CREATE TABLE "ModelPeriodEmissionLimit" ("id" INTEGER NOT NULL, "r" TEXT, "e" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- With 1.15, the capacity tagged in ReserveMarginTagTechnology must be 15 % above the fuel's rate of production in every slice. A value of 1 or less has no effect.
CREATE TABLE "ReserveMargin" ("id" INTEGER NOT NULL, "r" TEXT, "f" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The share of a technology's capacity that counts towards the fuel's reserve margin.
CREATE TABLE "ReserveMarginTagTechnology" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "f" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The share of a technology's output that counts towards renewable targets, such as 1 for wind.
CREATE TABLE "RETagTechnology" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The least share of a fuel's generation that must be renewable, such as 0.6. RETagTechnology says what is renewable. Storage discharge does not count as generation.
CREATE TABLE "REMinProductionTarget" ("id" INTEGER NOT NULL, "r" TEXT, "f" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The least renewable share of generation over a group of regions.
CREATE TABLE "REMinProductionTargetRG" ("id" INTEGER NOT NULL, "rg" TEXT, "f" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The least share of a fuel's generation that a technology must produce, such as 0.1.
CREATE TABLE "MinShareProduction" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "f" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The greatest share of a fuel's generation that a technology may produce, such as 0.3.
CREATE TABLE "MaxShareProduction" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "f" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- STORAGE

-- Stores of energy, charged and discharged by modes of technologies.
CREATE TABLE "STORAGE" ("val" TEXT NOT NULL, "desc" TEXT, "netzeroyear" INTEGER DEFAULT 1, "netzerotg1" INTEGER DEFAULT 0, "netzerotg2" INTEGER DEFAULT 0, PRIMARY KEY ("val"));

-- Write 1 to make this mode of the technology charge the storage.
CREATE TABLE "TechnologyToStorage" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "s" TEXT, "m" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Write 1 to make this mode of the technology discharge the storage.
CREATE TABLE "TechnologyFromStorage" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "s" TEXT, "m" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Storage capacity that exists without being built by the model.
CREATE TABLE "ResidualStorageCapacity" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The cost of building one unit of storage capacity, which is measured in energy, such as GWh.
CREATE TABLE "CapitalCostStorage" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The yearly cost of keeping one unit of storage capacity.
CREATE TABLE "FixedCostStorage" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The lifetime of new storage capacity, in years.
CREATE TABLE "OperationalLifeStorage" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The number of years over which new storage is paid off, if cost_convention is annuity. Without a row, it is paid off over its operational life.
CREATE TABLE "EconomicLifeStorage" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The interest rate on the loan that pays for new storage, such as 0.07.
CREATE TABLE "InterestRateStorage" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- How full the residual storage capacity is when the first year starts, such as 0.5 for half.
CREATE TABLE "StorageLevelStart" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The lowest level to which a storage may fall, as a share of its capacity. New capacity is already charged to this level when it is built.
CREATE TABLE "MinStorageCharge" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The fastest that a storage can be charged, in energy per year. If the storage lies at several nodes, each of them may charge this fast.
CREATE TABLE "StorageMaxChargeRate" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The fastest that a storage can be discharged, in energy per year. If the storage lies at several nodes, each of them may discharge this fast.
CREATE TABLE "StorageMaxDischargeRate" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Ties a storage's size to its power. With 4, each new GW of the discharging technologies comes with 4 GWh of new storage.
CREATE TABLE "StorageFullLoadHours" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The rate at which energy flows into a storage by itself, as a river does into a reservoir. What does not fit is spilled.
CREATE TABLE "StorageInflow" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "l" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The share of the stored energy that is lost each hour, such as 0.001.
CREATE TABLE "StorageSelfDischarge" ("id" INTEGER NOT NULL, "r" TEXT, "s" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Write 1 to let the model choose the level at which each year starts. The year must end at the same level.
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

-- Balances a fuel at the region's nodes, so that lines can carry it. The value is in the column `type`, not `val`: 1 or 2 for DC power flow, 3 for a pipeline with losses.
CREATE TABLE "TransmissionModelingEnabled" ("id" INTEGER NOT NULL, "r" TEXT, "f" TEXT, "y" TEXT, "type" INTEGER DEFAULT 1, PRIMARY KEY ("id"));

-- The energy that 1 MW carries in a year, such as 0.031536 PJ.
CREATE TABLE "TransmissionCapacityToActivityUnit" ("id" INTEGER NOT NULL, "r" TEXT, "f" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The share of a line's maxflow that can be used in a slice.
CREATE TABLE "TransmissionAvailabilityFactor" ("id" INTEGER NOT NULL, "tr" TEXT, "l" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The share of a region's demand that lies at a node. Write 1 if the region has one node.
CREATE TABLE "NodalDistributionDemand" ("id" INTEGER NOT NULL, "n" TEXT, "f" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The share of a technology's capacity in a region that lies at a node. Write 1 if the region has one node.
CREATE TABLE "NodalDistributionTechnologyCapacity" ("id" INTEGER NOT NULL, "n" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The share of a storage's capacity in a region that lies at a node. Write 1 if the region has one node.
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

-- The cost of one unit of capacity at the start of the learning curve. It replaces CapitalCost.
CREATE TABLE "TL_SC0" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The cumulative capacity that has been built when the learning curve starts.
CREATE TABLE "TL_CCAP0" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The cumulative capacity at which the learning curve ends. The model cannot build beyond it.
CREATE TABLE "TL_CCAPM" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The progress ratio. With 0.8, the unit cost falls by 20 % each time that cumulative capacity doubles.
CREATE TABLE "TL_PRAT" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The number of straight segments that approximate the learning curve, such as 6. More are more exact, but slower to solve.
CREATE TABLE "TL_SEG" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- If it has rows, only these technologies learn.
CREATE TABLE "TEG" ("id" INTEGER NOT NULL, "t" TEXT, PRIMARY KEY ("id"));

-- How much new capacity of the key technology teg each unit of new capacity of t needs. Technologies that share a key, such as a turbine, learn together.
CREATE TABLE "TL_CLUSTER" ("id" INTEGER NOT NULL, "r" TEXT, "teg" TEXT, "t" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- New capacity of the key technology teg in r that each unit of new capacity of t in reg needs.
CREATE TABLE "TL_MRCLUST" ("id" INTEGER NOT NULL, "r" TEXT, "teg" TEXT, "reg" TEXT, "t" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- AGENTS

-- Consumers who serve their share of a demand from capacity of their own.
CREATE TABLE "AGENT" ("val" TEXT NOT NULL, "desc" TEXT, PRIMARY KEY ("val"));

-- The share of the demand for a fuel that an agent serves, such as 0.4 of heat. The agents' shares sum to 1.
CREATE TABLE "AgentQuantity" ("id" INTEGER NOT NULL, "r" TEXT, "a" TEXT, "f" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- The share of a technology's residual capacity that an agent owns. The shares sum to 1. Without rows, each agent owns its share of demand.
CREATE TABLE "AgentShare" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "a" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- A score from 0 to 1 (best) for agents who prefer efficient technologies. It does not change fuel use: for that, set InputActivityRatio.
CREATE TABLE "TechnologyEfficiency" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- A score from 0 to 1 (best) for agents who prefer comfortable technologies.
CREATE TABLE "TechnologyComfort" ("id" INTEGER NOT NULL, "r" TEXT, "t" TEXT, "y" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- How much an agent prefers efficiency or comfort. Each unit of its activity adds val * (1 - score) to the objective, but not to the reported cost.
CREATE TABLE "AgentObjective" ("id" INTEGER NOT NULL, "a" TEXT, "objective" TEXT, "val" REAL, PRIMARY KEY ("id"));

-- Groups similar technologies, such as boilers, for AgentSearchRule.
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
