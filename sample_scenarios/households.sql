-- A city's homes change their heating, with owners and landlords choosing differently.
--
-- Each agent heats its share of the homes with equipment of its own. Owners care for comfort and will try anything.
-- Landlords count only the cost, and replace a boiler only with another kind of boiler. The data is invented.
--
-- With these units, a cost per MW is also EUR per kW, and a cost per GWh is also EUR per MWh.

INSERT INTO Setting (name, val) VALUES
    ('title', 'Household heating'),
    ('description', 'Owners and landlords replace gas boilers as the carbon price rises. The data is invented.'),
    ('energy_unit', 'GWh'), ('power_unit', 'MW'), ('cost_unit', 'thousand EUR'), ('emission_unit', 'kt');

INSERT INTO DefaultParams (tablename, val) VALUES ('DiscountRate', 0.04), ('CapacityToActivityUnit', 8.76);
INSERT INTO Interpolation (tablename, method) VALUES ('all', 'linear');

INSERT INTO REGION (val) VALUES ('city');
INSERT INTO YEAR (val) VALUES ('2025'), ('2030'), ('2035'), ('2040'), ('2045'), ('2050');
INSERT INTO TIMESLICE (val) VALUES ('cold spell'), ('winter'), ('mild'), ('summer');
INSERT INTO FUEL (val, timesliced) VALUES ('heat', 1), ('gas', 0), ('electricity', 0), ('pellets', 0);
INSERT INTO MODE_OF_OPERATION (val) VALUES ('run');
INSERT INTO EMISSION (val) VALUES ('CO2');

-- Demand falls as homes are insulated.
INSERT INTO YearSplit (l, y, val) VALUES
    ('cold spell', 'all', 0.05), ('winter', 'all', 0.3), ('mild', 'all', 0.35), ('summer', 'all', 0.3);
INSERT INTO SpecifiedDemandProfile (r, f, l, y, val) VALUES
    ('city', 'heat', 'cold spell', 'all', 0.13), ('city', 'heat', 'winter', 'all', 0.54),
    ('city', 'heat', 'mild', 'all', 0.26), ('city', 'heat', 'summer', 'all', 0.07);
INSERT INTO SpecifiedAnnualDemand (r, f, y, val) VALUES ('city', 'heat', '2025', 1500), ('city', 'heat', '2050', 1200);


-- Heaters. `input` is fuel per unit of heat; `comfort` is a score from 0 to 1.

CREATE TEMP TABLE heaters (t, kind, f, input, capital_2025, capital_2050, fixed, life, comfort);
INSERT INTO heaters VALUES
    ('gas_boiler',      'boiler',   'gas',         1.08,  350,  350, 12, 20, 0.85),
    ('pellet_boiler',   'boiler',   'pellets',     1.20,  900,  800, 25, 20, 0.50),
    ('heat_pump',       'electric', 'electricity', 0.30, 1500, 1000, 15, 20, 1.00),
    ('electric_heater', 'electric', 'electricity', 1.00,  120,  120,  2, 20, 0.60);

INSERT INTO TECHNOLOGY (val) SELECT t FROM heaters;
INSERT INTO TechnologyKind (t, kind) SELECT t, kind FROM heaters;
INSERT INTO OutputActivityRatio (r, t, f, m, y, val) SELECT 'city', t, 'heat', 'run', 'all', 1 FROM heaters;
INSERT INTO InputActivityRatio (r, t, f, m, y, val) SELECT 'city', t, f, 'run', 'all', input FROM heaters;
INSERT INTO CapitalCost (r, t, y, val)
    SELECT 'city', t, '2025', capital_2025 FROM heaters UNION ALL SELECT 'city', t, '2050', capital_2050 FROM heaters;
INSERT INTO FixedCost (r, t, y, val) SELECT 'city', t, 'all', fixed FROM heaters;
INSERT INTO OperationalLife (r, t, val) SELECT 'city', t, life FROM heaters;
INSERT INTO TechnologyComfort (r, t, y, val) SELECT 'city', t, 'all', comfort FROM heaters;

INSERT INTO ResidualCapacity (r, t, y, val) VALUES
    ('city', 'gas_boiler', '2025', 440), ('city', 'gas_boiler', '2045', 0),
    ('city', 'heat_pump', '2025', 20), ('city', 'heat_pump', '2045', 0);
-- There are only so many installers: heat pumps grow by at most 12% a year, from a base of at least 20 MW.
INSERT INTO MaxCapacityGrowth (r, t, y, val) VALUES ('city', 'heat_pump', 'all', 0.12);
INSERT INTO GrowthSeed (r, t, y, val) VALUES ('city', 'heat_pump', 'all', 20);


-- Fuels, at retail prices

CREATE TEMP TABLE supplies (f, price_2025, price_2050);
INSERT INTO supplies VALUES ('gas', 75, 85), ('electricity', 240, 190), ('pellets', 65, 75);

INSERT INTO TECHNOLOGY (val) SELECT f || '_supply' FROM supplies;
INSERT INTO TechnologyType (t, type) SELECT f || '_supply', 'stock' FROM supplies;
INSERT INTO ResidualCapacity (r, t, y, val) SELECT 'city', f || '_supply', 'all', 250 FROM supplies;
INSERT INTO OutputActivityRatio (r, t, f, m, y, val) SELECT 'city', f || '_supply', f, 'run', 'all', 1 FROM supplies;
INSERT INTO VariableCost (r, t, m, y, val)
    SELECT 'city', f || '_supply', 'run', '2025', price_2025 FROM supplies UNION ALL
    SELECT 'city', f || '_supply', 'run', '2050', price_2050 FROM supplies;

INSERT INTO EmissionActivityRatio (r, t, e, m, y, val) VALUES ('city', 'gas_boiler', 'CO2', 'run', 'all', 0.216);
INSERT INTO EmissionsPenalty (r, e, y, val) VALUES ('city', 'CO2', '2025', 50), ('city', 'CO2', '2050', 250);


-- The agents

INSERT INTO AGENT (val, "desc") VALUES ('owners', 'People who live in their own home'), ('landlords', 'Owners of rented homes');
INSERT INTO AgentQuantity (r, a, f, val) VALUES ('city', 'owners', 'heat', 0.55), ('city', 'landlords', 'heat', 0.45);
INSERT INTO AgentShare (r, t, a, val) VALUES
    ('city', 'gas_boiler', 'owners', 0.53), ('city', 'gas_boiler', 'landlords', 0.47),
    ('city', 'heat_pump', 'owners', 1), ('city', 'heat_pump', 'landlords', 0);
-- Owners would pay 40 EUR per MWh to go from the worst comfort to the best. This steers their choice, and is no cost.
INSERT INTO AgentObjective (a, objective, val) VALUES ('owners', 'comfort', 40);
INSERT INTO AgentSearchRule (a, rule) VALUES ('owners', 'all'), ('landlords', 'similar_technology');
