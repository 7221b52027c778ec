-- Power, heat and gas on trees, each balanced at its own resolution in time and space.
--
--   fuel          balanced in time       balanced in space
--   electricity   each part of the day   the whole country
--   heat          each season            each region
--   gas           the year               the whole country
--
-- A fact is stated once, on the node where it is true, and passes down the tree. `nemodb tree FILE TECHNOLOGY` draws a
-- tree, and `nemodb value` shows where a value comes from. The data is invented.

INSERT INTO Setting (name, val) VALUES
    ('title', 'Coupled power, heat and gas'),
    ('description', 'Three regions cut emissions from power and heat together. The data is invented.'),
    ('energy_unit', 'TWh'), ('power_unit', 'GW'), ('cost_unit', 'million EUR'), ('emission_unit', 'Mt');

INSERT INTO DefaultParams (tablename, val) VALUES ('DiscountRate', 0.04), ('CapacityToActivityUnit', 8.76);
INSERT INTO Interpolation (tablename, method) VALUES ('all', 'linear');

INSERT INTO YEAR (val) VALUES ('2030'), ('2035'), ('2040'), ('2045'), ('2050');
INSERT INTO MODE_OF_OPERATION (val) VALUES ('run');
INSERT INTO EMISSION (val) VALUES ('CO2');


-- The trees. A parent needs no row in its set's own table.

INSERT INTO REGION (val) VALUES ('coast'), ('plain'), ('hills');
INSERT INTO SetTree (dimension, node, parent) SELECT 'REGION', val, 'country' FROM REGION;

-- Whatever burns `gas` takes any of its children.
INSERT INTO FUEL (val) VALUES ('electricity'), ('heat'), ('fossil_gas'), ('biogas'), ('synthetic_gas');
INSERT INTO SetTree (dimension, node, parent) VALUES
    ('FUEL', 'fossil_gas', 'gas'), ('FUEL', 'biogas', 'gas'), ('FUEL', 'synthetic_gas', 'gas');

INSERT INTO TECHNOLOGY (val) VALUES
    ('gas_plant'), ('cogeneration'), ('wind_onshore'), ('wind_offshore'), ('solar'),
    ('gas_boiler'), ('heat_pump'), ('gas_import'), ('digester'), ('power_to_gas');
INSERT INTO SetTree (dimension, node, parent) VALUES
    ('TECHNOLOGY', 'thermal', 'power'), ('TECHNOLOGY', 'gas_plant', 'thermal'), ('TECHNOLOGY', 'cogeneration', 'thermal'),
    ('TECHNOLOGY', 'wind', 'power'), ('TECHNOLOGY', 'wind_onshore', 'wind'), ('TECHNOLOGY', 'wind_offshore', 'wind'),
    ('TECHNOLOGY', 'solar', 'power'),
    ('TECHNOLOGY', 'gas_boiler', 'heating'), ('TECHNOLOGY', 'heat_pump', 'heating'),
    ('TECHNOLOGY', 'gas_import', 'gas_supply'), ('TECHNOLOGY', 'digester', 'gas_supply'),
    ('TECHNOLOGY', 'power_to_gas', 'gas_supply');

-- Four seasons of four parts of the day. `power` and `heat` are shares of the year's demand.
CREATE TEMP TABLE seasons (season, power, heat, sun, wind);
INSERT INTO seasons VALUES
    ('winter', 0.28, 0.46, 0.4, 0.38), ('spring', 0.24, 0.22, 1.1, 0.30),
    ('summer', 0.23, 0.07, 1.5, 0.20), ('autumn', 0.25, 0.25, 0.8, 0.32);
CREATE TEMP TABLE parts (part, power, sun);
INSERT INTO parts VALUES ('night', 0.19, 0), ('morning', 0.26, 0.24), ('afternoon', 0.27, 0.30), ('evening', 0.28, 0.02);
CREATE TEMP TABLE slices AS
    SELECT season || ' ' || part AS l, season, seasons.power * parts.power AS power, seasons.sun * parts.sun AS sun
    FROM seasons, parts ORDER BY seasons.rowid, parts.rowid;

INSERT INTO TIMESLICE (val) SELECT l FROM slices;
INSERT INTO SetTree (dimension, node, parent) SELECT 'TIMESLICE', l, season FROM slices;
INSERT INTO YearSplit (l, y, val) VALUES ('all', 'all', 0.0625);


-- Resolution. In time, level 1 is the year, 2 the season and 3 the slice. In space, 1 is the country and 2 the region.

INSERT INTO FuelResolution (f, timestep_dispatch, timestep_invest, region_dispatch, region_invest) VALUES
    ('electricity', 3, 1, 1, 2), ('heat', 2, 1, 2, 2),
    ('fossil_gas', 1, 1, 1, 1), ('biogas', 1, 1, 1, 1), ('synthetic_gas', 1, 1, 1, 1);

-- Wind and solar run where they are built, in that region's weather. Each vintage of power-to-gas has its own efficiency.
INSERT INTO TechnologyType (t, type, region_disaggregate) VALUES
    ('wind_onshore', 'mature', 1), ('wind_offshore', 'mature', 1), ('solar', 'mature', 1),
    ('gas_import', 'stock', 0), ('power_to_gas', 'emerging', 0);


-- Demand. Electricity grows, and better buildings need less heat.

INSERT INTO SpecifiedAnnualDemand (r, f, y, val) VALUES
    ('coast', 'electricity', '2030', 30), ('coast', 'electricity', '2050', 38),
    ('plain', 'electricity', '2030', 45), ('plain', 'electricity', '2050', 56),
    ('hills', 'electricity', '2030', 15), ('hills', 'electricity', '2050', 18),
    ('coast', 'heat', '2030', 30), ('coast', 'heat', '2050', 24),
    ('plain', 'heat', '2030', 55), ('plain', 'heat', '2050', 44),
    ('hills', 'heat', '2030', 25), ('hills', 'heat', '2050', 20);
INSERT INTO SpecifiedDemandProfile (r, f, l, y, val) SELECT 'country', 'electricity', l, 'all', power FROM slices;
INSERT INTO SpecifiedDemandProfile (r, f, l, y, val) SELECT 'country', 'heat', season, 'all', heat FROM seasons;


-- Technologies

INSERT INTO OutputActivityRatio (r, t, f, m, y, val) VALUES
    ('country', 'thermal', 'electricity', 'run', 'all', 1),
    ('country', 'cogeneration', 'heat', 'run', 'all', 1.1),
    ('country', 'wind_onshore', 'electricity', 'run', 'all', 1),
    ('coast', 'wind_offshore', 'electricity', 'run', 'all', 1),
    ('country', 'solar', 'electricity', 'run', 'all', 1),
    ('country', 'heating', 'heat', 'run', 'all', 1),
    ('country', 'gas_import', 'fossil_gas', 'run', 'all', 1),
    ('country', 'digester', 'biogas', 'run', 'all', 1),
    ('country', 'power_to_gas', 'synthetic_gas', 'run', 'all', 1);
INSERT INTO InputActivityRatio (r, t, f, m, y, val) VALUES
    ('country', 'gas_plant', 'gas', 'run', 'all', 1.75),
    ('country', 'cogeneration', 'gas', 'run', 'all', 2.4),
    ('country', 'gas_boiler', 'gas', 'run', 'all', 1.08),
    ('country', 'heat_pump', 'electricity', 'run', 'all', 0.32),
    ('hills', 'heat_pump', 'electricity', 'run', 'all', 0.38),  -- colder, so this row overrides the country's
    ('country', 'power_to_gas', 'electricity', 'run', 'all', 1.9);
INSERT INTO InputActivityRatioByVintage (r, t, f, m, v, y, val) VALUES
    ('country', 'power_to_gas', 'electricity', 'run', '2045', 'all', 1.7),
    ('country', 'power_to_gas', 'electricity', 'run', '2050', 'all', 1.6);

-- Wind is given by season, and sun by slice.
INSERT INTO AvailabilityFactor (r, t, l, y, val)
    SELECT 'country', 'wind_onshore', season, 'all', wind FROM seasons UNION ALL
    SELECT 'coast', 'wind_onshore', season, 'all', 1.2 * wind FROM seasons UNION ALL
    SELECT 'coast', 'wind_offshore', season, 'all', 1.6 * wind FROM seasons UNION ALL
    SELECT 'country', 'solar', l, 'all', sun FROM slices UNION ALL
    SELECT 'hills', 'solar', l, 'all', 1.15 * sun FROM slices;

INSERT INTO ResidualCapacity (r, t, y, val) VALUES
    ('all', 'gas_plant', '2030', 3), ('all', 'gas_plant', '2050', 0),
    ('all', 'wind_onshore', '2030', 2), ('all', 'wind_onshore', '2050', 0),
    ('coast', 'gas_boiler', '2030', 6), ('coast', 'gas_boiler', '2050', 0),
    ('plain', 'gas_boiler', '2030', 11), ('plain', 'gas_boiler', '2050', 0),
    ('hills', 'gas_boiler', '2030', 5), ('hills', 'gas_boiler', '2050', 0),
    ('country', 'gas_import', 'all', 40);
INSERT INTO OperationalLife (r, t, val) VALUES
    ('country', 'power', 25), ('country', 'thermal', 30), ('country', 'heating', 20), ('country', 'gas_supply', 20);

INSERT INTO CapitalCost (r, t, y, val) VALUES
    ('country', 'gas_plant', 'all', 850), ('country', 'cogeneration', 'all', 1200),
    ('country', 'wind_onshore', '2030', 1400), ('country', 'wind_onshore', '2050', 1200),
    ('country', 'wind_offshore', '2030', 2900), ('country', 'wind_offshore', '2050', 2100),
    ('country', 'solar', '2030', 650), ('country', 'solar', '2050', 400),
    ('country', 'gas_boiler', 'all', 250),
    ('country', 'heat_pump', '2030', 1300), ('country', 'heat_pump', '2050', 950),
    ('country', 'digester', 'all', 1500),
    ('country', 'power_to_gas', '2030', 1500), ('country', 'power_to_gas', '2050', 700);
INSERT INTO FixedCost (r, t, y, val) VALUES
    ('country', 'thermal', 'all', 25), ('country', 'wind', 'all', 35), ('country', 'wind_offshore', 'all', 70),
    ('country', 'solar', 'all', 12), ('country', 'heating', 'all', 10), ('country', 'power_to_gas', 'all', 25);
INSERT INTO VariableCost (r, t, m, y, val) VALUES
    ('country', 'thermal', 'run', 'all', 3), ('country', 'gas_import', 'run', 'all', 30),
    ('country', 'digester', 'run', 'all', 55);


-- Limits. One on a parent bounds the sum below it; one on `all` bounds each leaf.

INSERT INTO TotalAnnualMaxCapacity (r, t, y, val) VALUES
    ('all', 'wind_onshore', 'all', 7), ('country', 'digester', 'all', 1.2);
INSERT INTO TotalAnnualMaxCapacityInvestment (r, t, y, val) VALUES
    ('country', 'wind', 'all', 1.6), ('country', 'solar', 'all', 2), ('country', 'heat_pump', 'all', 1.2);

-- Carbon is counted where fossil gas enters the country.
INSERT INTO EmissionActivityRatio (r, t, e, m, y, val) VALUES ('country', 'gas_import', 'CO2', 'run', 'all', 0.2);
INSERT INTO AnnualEmissionLimit (r, e, y, val) VALUES ('country', 'CO2', '2030', 40), ('country', 'CO2', '2050', 0);
