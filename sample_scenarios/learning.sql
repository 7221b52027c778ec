-- Two regions share one learning curve for floating wind, which pays only because building it makes it cheaper.
--
-- Solve it as it is, and again with --no-learning. At today's price floating wind never beats gas. With learning, the
-- model builds it at a loss at first, to bring the price down for what follows. The data is invented.
--
-- With these units, a cost per GW is also USD per kW, and a cost per TWh is also USD per MWh.

INSERT INTO Setting (name, val) VALUES
    ('title', 'Floating wind with learning'),
    ('description', 'Two regions buy floating platforms from one industry, which learns. The data is invented.'),
    ('energy_unit', 'TWh'), ('power_unit', 'GW'), ('cost_unit', 'million USD'), ('emission_unit', 'Mt');

INSERT INTO DefaultParams (tablename, val) VALUES ('DiscountRate', 0.05), ('CapacityToActivityUnit', 8.76);
-- Values given for a few years are joined by straight lines.
INSERT INTO Interpolation (tablename, method) VALUES ('all', 'linear');

INSERT INTO REGION (val) VALUES ('north'), ('south');
-- Each year stands for those since the one before.
INSERT INTO YEAR (val) VALUES ('2025'), ('2030'), ('2035'), ('2040'), ('2045'), ('2050');
INSERT INTO TIMESLICE (val) VALUES ('windy day'), ('windy night'), ('calm day'), ('calm night');
INSERT INTO FUEL (val, timesliced) VALUES ('electricity', 1), ('gas', 0);
INSERT INTO MODE_OF_OPERATION (val) VALUES ('run');
INSERT INTO EMISSION (val) VALUES ('CO2');
INSERT INTO TECHNOLOGY (val, "desc") VALUES
    ('gas_plant', 'Combined-cycle gas turbine'),
    ('floating_wind', 'Turbines and cables of a floating wind farm'),
    ('solar', 'Solar photovoltaics'),
    ('platform', 'The floating platform under a turbine'),
    ('gas_supply', 'Gas imports');

-- Demand
INSERT INTO YearSplit (l, y, val) VALUES
    ('windy day', 'all', 0.3), ('windy night', 'all', 0.3), ('calm day', 'all', 0.2), ('calm night', 'all', 0.2);
INSERT INTO SpecifiedDemandProfile (r, f, l, y, val) VALUES
    ('all', 'electricity', 'windy day', 'all', 0.34), ('all', 'electricity', 'windy night', 'all', 0.26),
    ('all', 'electricity', 'calm day', 'all', 0.23), ('all', 'electricity', 'calm night', 'all', 0.17);
INSERT INTO SpecifiedAnnualDemand (r, f, y, val) VALUES
    ('north', 'electricity', '2025', 80), ('north', 'electricity', '2050', 140),
    ('south', 'electricity', '2025', 60), ('south', 'electricity', '2050', 110);

-- Technologies
INSERT INTO OutputActivityRatio (r, t, f, m, y, val) VALUES
    ('all', 'gas_plant', 'electricity', 'run', 'all', 1),
    ('all', 'floating_wind', 'electricity', 'run', 'all', 1),
    ('south', 'solar', 'electricity', 'run', 'all', 1),
    ('all', 'gas_supply', 'gas', 'run', 'all', 1);
INSERT INTO InputActivityRatio (r, t, f, m, y, val) VALUES ('all', 'gas_plant', 'gas', 'run', 'all', 1.8);
INSERT INTO AvailabilityFactor (r, t, l, y, val) VALUES
    ('north', 'floating_wind', 'windy day', 'all', 0.72), ('north', 'floating_wind', 'windy night', 'all', 0.72),
    ('north', 'floating_wind', 'calm day', 'all', 0.18), ('north', 'floating_wind', 'calm night', 'all', 0.18),
    ('south', 'floating_wind', 'windy day', 'all', 0.62), ('south', 'floating_wind', 'windy night', 'all', 0.68),
    ('south', 'floating_wind', 'calm day', 'all', 0.15), ('south', 'floating_wind', 'calm night', 'all', 0.17),
    ('south', 'solar', 'windy day', 'all', 0.32), ('south', 'solar', 'windy night', 'all', 0),
    ('south', 'solar', 'calm day', 'all', 0.44), ('south', 'solar', 'calm night', 'all', 0);
INSERT INTO ResidualCapacity (r, t, y, val) VALUES
    ('north', 'gas_plant', '2025', 11), ('north', 'gas_plant', '2050', 1),
    ('south', 'gas_plant', '2025', 8), ('south', 'gas_plant', '2050', 1),
    ('all', 'gas_supply', 'all', 40);
INSERT INTO TechnologyType (t, type) VALUES ('gas_supply', 'stock');
INSERT INTO OperationalLife (r, t, val) VALUES
    ('all', 'gas_plant', 30), ('all', 'floating_wind', 30), ('north', 'platform', 30), ('south', 'solar', 30);
-- GW a year.
INSERT INTO TotalAnnualMaxCapacityInvestment (r, t, y, val) VALUES
    ('all', 'floating_wind', '2025', 0), ('all', 'floating_wind', '2030', 0.6), ('all', 'floating_wind', '2040', 1.2),
    ('south', 'solar', 'all', 1);

-- Costs. Those of `platform` and `solar` come from their learning curves.
INSERT INTO CapitalCost (r, t, y, val) VALUES ('all', 'gas_plant', 'all', 950), ('all', 'floating_wind', 'all', 1400);
INSERT INTO FixedCost (r, t, y, val) VALUES
    ('all', 'gas_plant', 'all', 25), ('all', 'floating_wind', 'all', 80), ('south', 'solar', 'all', 15);
INSERT INTO VariableCost (r, t, m, y, val) VALUES ('all', 'gas_supply', 'run', 'all', 30), ('all', 'gas_plant', 'run', 'all', 3);
INSERT INTO EmissionActivityRatio (r, t, e, m, y, val) VALUES ('all', 'gas_plant', 'CO2', 'run', 'all', 0.36);
INSERT INTO EmissionsPenalty (r, e, y, val) VALUES ('all', 'CO2', '2025', 20), ('all', 'CO2', '2050', 60);

-- Learning. Platforms cost 4,400 with 1 GW built so far, and 18% less each time that total doubles. Solar is further
-- down its curve, and learns more slowly.
INSERT INTO TL_SC0 (r, t, val) VALUES ('north', 'platform', 4400), ('south', 'solar', 1000);
INSERT INTO TL_CCAP0 (r, t, val) VALUES ('north', 'platform', 1), ('south', 'solar', 10);
INSERT INTO TL_CCAPM (r, t, val) VALUES ('north', 'platform', 60), ('south', 'solar', 50);
INSERT INTO TL_PRAT (r, t, val) VALUES ('north', 'platform', 0.82), ('south', 'solar', 0.88);
INSERT INTO TL_SEG (r, t, val) VALUES ('north', 'platform', 6), ('south', 'solar', 4);

-- The cluster: each GW of floating wind, in either region, needs a GW of platforms from the yards in the north.
INSERT INTO TL_MRCLUST (r, teg, reg, t, val) VALUES
    ('north', 'platform', 'north', 'floating_wind', 1), ('north', 'platform', 'south', 'floating_wind', 1);
