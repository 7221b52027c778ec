-- A town with solar and gas over two years, small enough to check by hand.
--
-- The working. Day and night last 4,380 hours each. Nothing is discounted, and plant loses its value in a straight
-- line, so a MW costs its price divided by its life for each year that it stands:
--
--   solar       600 / 20 = 30 a year. It runs at half power by day: 2.19 GWh a year, or 13.7 per GWh.
--   gas_plant   900 / 30 = 30 a year, and it burns 2 GWh of gas at 30: 60 per GWh.
--
-- So solar serves the day, and gas the night.
--
--   year   load by day   solar (new)   load by night   gas_plant (new)   gas-fired GWh   CO2, kt
--   2030   120 MW        240 (240)      80 MW           80 (30)          350.4           140.16
--   2031   150 MW        300  (60)     100 MW          100 (20)          438.0           175.20
--
--   built in 2030   (240 + 30) * 30 * 2 years   16,200
--   built in 2031   (60 + 20) * 30 * 1 year      2,400
--   gas             (350.4 + 438) * 60          47,304
--   total                                       65,904 thousand USD

INSERT INTO Setting (name, val) VALUES
    ('title', 'Tiny town'),
    ('description', 'Solar by day and gas by night. The data is invented.'),
    ('energy_unit', 'GWh'), ('power_unit', 'MW'), ('cost_unit', 'thousand USD'), ('emission_unit', 'kt');

INSERT INTO REGION (val) VALUES ('town');
INSERT INTO YEAR (val) VALUES ('2030'), ('2031');
INSERT INTO TIMESLICE (val) VALUES ('day'), ('night');
INSERT INTO MODE_OF_OPERATION (val) VALUES ('run');
INSERT INTO EMISSION (val) VALUES ('CO2');
-- Electricity must balance in each slice, gas only over the year.
INSERT INTO FUEL (val, timesliced) VALUES ('electricity', 1), ('gas', 0);
INSERT INTO TECHNOLOGY (val, "desc") VALUES
    ('solar', 'Solar panels'), ('gas_plant', 'Gas-fired power plant'), ('gas_supply', 'The pipeline into town');

INSERT INTO DefaultParams (tablename, val) VALUES
    ('DiscountRate', 0),
    ('DepreciationMethod', 2),         -- a straight line
    ('CapacityToActivityUnit', 8.76);  -- GWh from 1 MW that runs all year

-- Demand
INSERT INTO YearSplit (l, y, val) SELECT TIMESLICE.val, YEAR.val, 0.5 FROM TIMESLICE, YEAR;
INSERT INTO SpecifiedAnnualDemand (r, f, y, val) VALUES
    ('town', 'electricity', '2030', 876), ('town', 'electricity', '2031', 1095);
INSERT INTO SpecifiedDemandProfile (r, f, l, y, val) SELECT 'town', 'electricity', 'day', val, 0.6 FROM YEAR;
INSERT INTO SpecifiedDemandProfile (r, f, l, y, val) SELECT 'town', 'electricity', 'night', val, 0.4 FROM YEAR;

-- Solar
INSERT INTO OutputActivityRatio (r, t, f, m, y, val) SELECT 'town', 'solar', 'electricity', 'run', val, 1 FROM YEAR;
INSERT INTO AvailabilityFactor (r, t, l, y, val) SELECT 'town', 'solar', 'day', val, 0.5 FROM YEAR;
INSERT INTO AvailabilityFactor (r, t, l, y, val) SELECT 'town', 'solar', 'night', val, 0 FROM YEAR;
INSERT INTO CapitalCost (r, t, y, val) SELECT 'town', 'solar', val, 600 FROM YEAR;
INSERT INTO OperationalLife (r, t, val) VALUES ('town', 'solar', 20);

-- The gas plant, of which 50 MW exist
INSERT INTO OutputActivityRatio (r, t, f, m, y, val) SELECT 'town', 'gas_plant', 'electricity', 'run', val, 1 FROM YEAR;
INSERT INTO InputActivityRatio (r, t, f, m, y, val) SELECT 'town', 'gas_plant', 'gas', 'run', val, 2 FROM YEAR;
INSERT INTO EmissionActivityRatio (r, t, e, m, y, val) SELECT 'town', 'gas_plant', 'CO2', 'run', val, 0.4 FROM YEAR;
INSERT INTO ResidualCapacity (r, t, y, val) SELECT 'town', 'gas_plant', val, 50 FROM YEAR;
INSERT INTO CapitalCost (r, t, y, val) SELECT 'town', 'gas_plant', val, 900 FROM YEAR;
INSERT INTO OperationalLife (r, t, val) VALUES ('town', 'gas_plant', 30);

-- The pipeline, which exists and is large enough
INSERT INTO OutputActivityRatio (r, t, f, m, y, val) SELECT 'town', 'gas_supply', 'gas', 'run', val, 1 FROM YEAR;
INSERT INTO VariableCost (r, t, m, y, val) SELECT 'town', 'gas_supply', 'run', val, 30 FROM YEAR;
INSERT INTO ResidualCapacity (r, t, y, val) SELECT 'town', 'gas_supply', val, 250 FROM YEAR;
INSERT INTO TotalAnnualMaxCapacityInvestment (r, t, y, val) SELECT 'town', 'gas_supply', val, 0 FROM YEAR;
