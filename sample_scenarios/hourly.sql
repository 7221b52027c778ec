-- An island with wind, sun, batteries and diesel, whose hours come from hourly.csv.
--
-- As it stands, the year is one slice with the mean wind and sun, in which nothing is ever short and a battery is of
-- no use. These commands give it 8,760 hours, and then a copy with 400 slices that is quick to solve:
--
--   nemodb import profiles hourly.csv island.sqlite --replace --option demand=load:power --option availability=solar,wind
--   nemodb aggregate island.sqlite small.sqlite --slices 400 --refine

INSERT INTO Setting (name, val) VALUES
    ('title', 'Island'),
    ('description', 'Wind, sun, batteries and diesel over a year of hours. The data and the weather are invented.'),
    ('energy_unit', 'MWh'), ('power_unit', 'MW'), ('cost_unit', 'USD'), ('emission_unit', 't'),
    ('cost_convention', 'annuity');

INSERT INTO REGION (val) VALUES ('island');
INSERT INTO YEAR (val) VALUES ('2030');
INSERT INTO FUEL (val) VALUES ('power');
INSERT INTO MODE_OF_OPERATION (val) VALUES ('run'), ('charge');
INSERT INTO EMISSION (val) VALUES ('CO2');
INSERT INTO STORAGE (val) VALUES ('cells');
INSERT INTO TECHNOLOGY (val, "desc") VALUES
    ('solar', 'Solar panels'), ('wind', 'Wind turbines'), ('battery', 'Battery inverters'), ('diesel', 'Diesel engines');

INSERT INTO DefaultParams (tablename, val) VALUES
    ('DiscountRate', 0.06),
    ('CapacityToActivityUnit', 8760);  -- MWh from 1 MW that runs all year

-- The one slice, which `import profiles --replace` deletes with these rows
INSERT INTO TIMESLICE (val) VALUES ('year');
INSERT INTO YearSplit (l, y, val) VALUES ('year', 'all', 1);
INSERT INTO SpecifiedDemandProfile (r, f, l, y, val) VALUES ('island', 'power', 'year', 'all', 1);
INSERT INTO AvailabilityFactor (r, t, l, y, val) VALUES
    ('island', 'solar', 'year', 'all', 0.14), ('island', 'wind', 'year', 'all', 0.27);

-- Demand: a mean of about 10 MW, and what it costs to go without
INSERT INTO SpecifiedAnnualDemand (r, f, y, val) VALUES ('island', 'power', 'all', 85880);
INSERT INTO UnmetDemandCost (r, f, y, val) VALUES ('island', 'power', 'all', 5000);

-- Plants
INSERT INTO OutputActivityRatio (r, t, f, m, y, val) VALUES ('island', 'all', 'power', 'run', 'all', 1);
INSERT INTO CapitalCost (r, t, y, val) VALUES
    ('island', 'solar', 'all', 800000), ('island', 'wind', 'all', 1700000),
    ('island', 'battery', 'all', 200000), ('island', 'diesel', 'all', 700000);
INSERT INTO OperationalLife (r, t, val) VALUES
    ('island', 'solar', 25), ('island', 'wind', 25), ('island', 'battery', 15), ('island', 'diesel', 20);
INSERT INTO VariableCost (r, t, m, y, val) VALUES ('island', 'diesel', 'run', 'all', 260);
INSERT INTO EmissionActivityRatio (r, t, e, m, y, val) VALUES ('island', 'diesel', 'CO2', 'run', 'all', 0.7);

-- The battery takes 1.15 MWh for each that it gives back, and ends the year as full as it began
INSERT INTO InputActivityRatio (r, t, f, m, y, val) VALUES ('island', 'battery', 'power', 'charge', 'all', 1.15);
INSERT INTO TechnologyToStorage (r, t, s, m, val) VALUES ('island', 'battery', 'cells', 'charge', 1);
INSERT INTO TechnologyFromStorage (r, t, s, m, val) VALUES ('island', 'battery', 'cells', 'run', 1);
INSERT INTO CapitalCostStorage (r, s, y, val) VALUES ('island', 'cells', 'all', 180000);
INSERT INTO OperationalLifeStorage (r, s, val) VALUES ('island', 'cells', 15);
INSERT INTO StorageCyclic (r, s, val) VALUES ('island', 'cells', 1);
