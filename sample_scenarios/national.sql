-- A national power system from 2025 to 2040, with batteries and a falling carbon cap.
--
-- The country is invented: it uses 120 TWh a year, most of it from coal and gas. The file uses only NEMO's own tables
-- and Setting, so each value is spelled out for every year. The figures stand in temporary tables, one line a plant,
-- and the INSERTs below each of them spread them over the parameters.
--
-- With these units, a cost per GW is also USD per kW, and a cost per TWh is also USD per MWh.

INSERT INTO Setting (name, val) VALUES
    ('title', 'National power system'),
    ('description', 'A coal- and gas-based grid meets growing demand under a falling carbon cap. The data is invented.'),
    ('energy_unit', 'TWh'), ('power_unit', 'GW'), ('cost_unit', 'million USD'), ('emission_unit', 'Mt');

INSERT INTO DefaultParams (tablename, val) VALUES ('DiscountRate', 0.06), ('CapacityToActivityUnit', 8.76);

INSERT INTO REGION (val) VALUES ('country');
INSERT INTO YEAR (val)
    WITH RECURSIVE years (y) AS (SELECT 2025 UNION ALL SELECT y + 1 FROM years WHERE y < 2040) SELECT y FROM years;
INSERT INTO FUEL (val, timesliced) VALUES ('electricity', 1), ('coal', 0), ('gas', 0), ('biomass', 0);
INSERT INTO MODE_OF_OPERATION (val) VALUES ('run'), ('charge');
INSERT INTO EMISSION (val) VALUES ('CO2');

-- Each year, with its age and with how far it is from 2025 (0) to 2040 (1).
CREATE TEMP TABLE horizon AS SELECT val AS y, val - 2025 AS age, (val - 2025) / 15.0 AS progress FROM YEAR;


-- Time: three typical days of 24 hours. The calm day is a cold, dull and windless spell in winter.

CREATE TEMP TABLE days (day, place, repeats, is_summer, load, sun, wind, river);
INSERT INTO days VALUES
    ('winter', 1, 160, 0, 1.00, 1.0, 1.25, 0.50),
    ('calm',   2,  22, 0, 1.08, 0.5, 0.25, 0.45),
    ('summer', 3, 183, 1, 1.00, 1.0, 0.80, 0.35);

-- A day starts at 06:00, when batteries are empty. Load is relative; sun and wind are shares of capacity.
CREATE TEMP TABLE hours (hour, winter_load, summer_load, winter_sun, summer_sun, wind);
INSERT INTO hours VALUES
    ('06',  88, 74, 0.00, 0.08, 0.36), ('07', 103, 84, 0.02, 0.22, 0.34), ('08', 112, 92, 0.12, 0.39, 0.32),
    ('09', 114, 96, 0.26, 0.55, 0.31), ('10', 113, 98, 0.38, 0.67, 0.30), ('11', 112, 99, 0.45, 0.74, 0.30),
    ('12', 111, 99, 0.46, 0.76, 0.31), ('13', 110, 98, 0.41, 0.73, 0.32), ('14', 109, 97, 0.31, 0.65, 0.33),
    ('15', 110, 96, 0.17, 0.52, 0.34), ('16', 116, 97, 0.04, 0.36, 0.35), ('17', 126, 99, 0.00, 0.19, 0.35),
    ('18', 130, 102, 0.00, 0.06, 0.36), ('19', 127, 104, 0.00, 0.00, 0.37), ('20', 120, 103, 0.00, 0.00, 0.38),
    ('21', 111, 98, 0.00, 0.00, 0.39), ('22', 101, 89, 0.00, 0.00, 0.40), ('23',  91, 80, 0.00, 0.00, 0.40),
    ('00',  84, 73, 0.00, 0.00, 0.40), ('01',  80, 69, 0.00, 0.00, 0.40), ('02',  78, 67, 0.00, 0.00, 0.39),
    ('03',  77, 66, 0.00, 0.00, 0.39), ('04',  77, 66, 0.00, 0.00, 0.38), ('05',  80, 68, 0.00, 0.00, 0.37);

CREATE TEMP TABLE slices AS
    SELECT day || ' ' || hour || 'h' AS l, day, hours.rowid AS place, repeats / 8760.0 AS width, river,
           load * CASE WHEN is_summer THEN summer_load ELSE winter_load END AS load,
           sun * CASE WHEN is_summer THEN summer_sun ELSE winter_sun END AS sun,
           days.wind * hours.wind AS wind
    FROM days, hours ORDER BY days.place, hours.rowid;

INSERT INTO TIMESLICE (val) SELECT l FROM slices;
INSERT INTO TSGROUP1 (name, "order", multiplier) SELECT day, place, repeats FROM days;
INSERT INTO TSGROUP2 (name, "order", multiplier) VALUES ('day', 1, 1);
INSERT INTO LTsGroup (l, lorder, tg2, tg1) SELECT l, place, 'day', day FROM slices;
INSERT INTO YearSplit (l, y, val) SELECT l, y, width FROM slices, horizon;


-- Demand grows from 120 to 165 TWh. Firm capacity must exceed production by a tenth in every hour.

INSERT INTO SpecifiedAnnualDemand (r, f, y, val) SELECT 'country', 'electricity', y, 120 + 45 * progress FROM horizon;
INSERT INTO SpecifiedDemandProfile (r, f, l, y, val)
    SELECT 'country', 'electricity', l, y, load * width / (SELECT sum(load * width) FROM slices) FROM slices, horizon;
INSERT INTO ReserveMargin (r, f, y, val) SELECT 'country', 'electricity', y, 1.1 FROM horizon;


-- Power plants. Capital cost moves in a straight line from 2025 to 2040. `firm` is the share that counts as reserve.

CREATE TEMP TABLE plants (t, title, capital_2025, capital_2040, fixed, variable, life, firm);
INSERT INTO plants VALUES
    ('nuclear',       'Nuclear',                     7000, 6500, 130, 11, 60, 0.90),
    ('coal_plant',    'Coal steam plant',            2100, 2100,  45,  4, 40, 0.90),
    ('hydro',         'Run-of-river hydro',          3000, 3000,  40,  1, 80, 0.45),
    ('biomass_plant', 'Biomass steam plant',         2600, 2500,  70,  5, 30, 0.90),
    ('gas_combined',  'Combined-cycle gas turbine',  1000, 1000,  25,  3, 30, 0.90),
    ('gas_peaker',    'Open-cycle gas turbine',       550,  550,  15,  6, 30, 0.95),
    ('wind_onshore',  'Onshore wind',                1500, 1250,  38,  0, 25, 0.08),
    ('wind_offshore', 'Offshore wind',               3400, 2400,  75,  0, 25, 0.12),
    ('solar',         'Solar photovoltaics',          850,  480,  14,  0, 30, 0.00),
    ('battery',       'Battery inverters',            260,  150,   8,  1, 15, 0.80);

INSERT INTO TECHNOLOGY (val, "desc") SELECT t, title FROM plants;
INSERT INTO OutputActivityRatio (r, t, f, m, y, val) SELECT 'country', t, 'electricity', 'run', y, 1 FROM plants, horizon;
INSERT INTO CapitalCost (r, t, y, val)
    SELECT 'country', t, y, capital_2025 + (capital_2040 - capital_2025) * progress FROM plants, horizon;
INSERT INTO FixedCost (r, t, y, val) SELECT 'country', t, y, fixed FROM plants, horizon;
INSERT INTO VariableCost (r, t, m, y, val) SELECT 'country', t, 'run', y, variable FROM plants, horizon WHERE variable > 0;
INSERT INTO OperationalLife (r, t, val) SELECT 'country', t, life FROM plants;
INSERT INTO ReserveMarginTagTechnology (r, t, f, y, val)
    SELECT 'country', t, 'electricity', y, firm FROM plants, horizon WHERE firm > 0;

-- The weather sets what sun, wind and river can give; other plants lose a tenth to outages.
INSERT INTO AvailabilityFactor (r, t, l, y, val)
    SELECT 'country', t, l, y, CASE t
        WHEN 'solar' THEN sun WHEN 'wind_onshore' THEN 0.9 * wind WHEN 'wind_offshore' THEN 1.35 * wind
        WHEN 'hydro' THEN river ELSE 0.9 END
    FROM plants, slices, horizon WHERE t <> 'battery';

-- What exists in 2025, in GW, and how much of it closes each year.
CREATE TEMP TABLE fleet (t, capacity, closing);
INSERT INTO fleet VALUES
    ('nuclear', 2, 0), ('coal_plant', 7, 0.4), ('hydro', 3, 0), ('biomass_plant', 0.5, 0.02), ('gas_combined', 7, 0.25),
    ('gas_peaker', 3, 0.125), ('wind_onshore', 4, 0.2), ('solar', 5, 0.125);
INSERT INTO ResidualCapacity (r, t, y, val)
    SELECT 'country', t, y, round(capacity - closing * age, 3) FROM fleet, horizon WHERE capacity - closing * age > 0.001;

-- The most that can be built in a year, and the most that there is room for, in GW.
CREATE TEMP TABLE bounds (t, a_year, in_all);
INSERT INTO bounds VALUES
    ('nuclear', 0.3, 4), ('coal_plant', 0, NULL), ('hydro', 0.1, 3.5), ('biomass_plant', 0.3, NULL),
    ('wind_onshore', 1.4, 20), ('wind_offshore', 1.2, NULL), ('solar', 3, NULL), ('battery', 2, NULL);
INSERT INTO TotalAnnualMaxCapacityInvestment (r, t, y, val) SELECT 'country', t, y, a_year FROM bounds, horizon;
INSERT INTO TotalAnnualMaxCapacity (r, t, y, val) SELECT 'country', t, y, in_all FROM bounds, horizon WHERE in_all > 0;


-- Fuels: their price, the GW that can be delivered, and the Mt of CO2 in a TWh.

CREATE TEMP TABLE supplies (f, price_2025, price_2040, capacity, carbon);
INSERT INTO supplies VALUES ('coal', 12, 12, 25, 0.34), ('gas', 28, 32, 25, 0.20), ('biomass', 30, 34, 3, 0);

INSERT INTO TECHNOLOGY (val, "desc") SELECT f || '_supply', 'Supply of ' || f FROM supplies;
INSERT INTO OutputActivityRatio (r, t, f, m, y, val) SELECT 'country', f || '_supply', f, 'run', y, 1 FROM supplies, horizon;
INSERT INTO VariableCost (r, t, m, y, val)
    SELECT 'country', f || '_supply', 'run', y, price_2025 + (price_2040 - price_2025) * progress FROM supplies, horizon;
INSERT INTO ResidualCapacity (r, t, y, val) SELECT 'country', f || '_supply', y, capacity FROM supplies, horizon;
INSERT INTO TotalAnnualMaxCapacityInvestment (r, t, y, val) SELECT 'country', f || '_supply', y, 0 FROM supplies, horizon;

CREATE TEMP TABLE burners (t, f, efficiency);
INSERT INTO burners VALUES
    ('coal_plant', 'coal', 0.39), ('gas_combined', 'gas', 0.56), ('gas_peaker', 'gas', 0.37),
    ('biomass_plant', 'biomass', 0.34);
INSERT INTO InputActivityRatio (r, t, f, m, y, val) SELECT 'country', t, f, 'run', y, 1 / efficiency FROM burners, horizon;
INSERT INTO EmissionActivityRatio (r, t, e, m, y, val)
    SELECT 'country', t, 'CO2', 'run', y, carbon / efficiency FROM burners JOIN supplies USING (f), horizon WHERE carbon > 0;


-- Batteries. The technology is the inverter, in GW; the storage is the cells, in TWh. They give back 88% of what they
-- take, and end each day as they began it. Cells fall from 200 to 80 USD per kWh.

INSERT INTO STORAGE (val, "desc", netzeroyear, netzerotg1, netzerotg2) VALUES ('battery_cells', 'Battery cells', 1, 1, 0);
INSERT INTO InputActivityRatio (r, t, f, m, y, val) SELECT 'country', 'battery', 'electricity', 'charge', y, 1 / 0.88 FROM horizon;
INSERT INTO TechnologyToStorage (r, t, s, m, val) VALUES ('country', 'battery', 'battery_cells', 'charge', 1);
INSERT INTO TechnologyFromStorage (r, t, s, m, val) VALUES ('country', 'battery', 'battery_cells', 'run', 1);
INSERT INTO StorageFullLoadHours (r, s, y, val) SELECT 'country', 'battery_cells', y, 4 FROM horizon;
INSERT INTO CapitalCostStorage (r, s, y, val) SELECT 'country', 'battery_cells', y, 1000 * (200 - 120 * progress) FROM horizon;
INSERT INTO OperationalLifeStorage (r, s, val) VALUES ('country', 'battery_cells', 15);


-- The carbon cap falls from 54 to 6 Mt.

INSERT INTO AnnualEmissionLimit (r, e, y, val) SELECT 'country', 'CO2', y, 54 - 48 * progress FROM horizon;
