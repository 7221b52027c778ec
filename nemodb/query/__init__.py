"""Database to Scenario: defaults, `all`, inheritance, interpolation and source rows."""
