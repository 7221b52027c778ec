"""The units that a table's own `unit` cannot express. `convert-units` needs them."""

from nemodb.tables import PARAMETERS

# The columns with a unit in tables that have no one unit. A test keeps this whole.
COLUMN_UNITS = {
    "TransmissionLine": {"capitalcost": "cost", "fixedcost": "cost", "variablecost": "cost/energy"},
    "AgentObjective": {"val": "cost/energy"},
    "vlearningcurve": {"capacity": "power", "cost": "cost", "alph": "cost", "beta": "cost/power"},
    "SolveRun": {"objective": "cost", "bound": "cost", "cost": "cost"},
}
# The unit of what each kind of term in a user constraint multiplies.
TERM_UNITS = {
    "UserConstraintCapacity": "power",
    "UserConstraintNewCapacity": "power",
    "UserConstraintActivity": "energy",
    "UserConstraintProduction": "energy",
    "UserConstraintUse": "energy",
    "UserConstraintEmission": "emission",
    "UserConstraintStorageCapacity": "energy",
    "UserConstraintNewStorageCapacity": "energy",
    "UserConstraintStorageLevel": "energy",
}
# The tables that hold right-hand sides of user constraints.
RIGHT_HAND_SIDES = tuple(name for name, table in PARAMETERS.items() if table.unit == "as its terms")
# Each cost that may have an exponent: its table of exponents, and the unit of the quantity.
EXPONENTS = {
    "CapitalCost": ("CapitalCostExponent", "power"),
    "FixedCost": ("FixedCostExponent", "power"),
    "VariableCost": ("VariableCostExponent", "energy"),
    "VariableCostByVintage": ("VariableCostExponent", "energy"),
    "VariableCostBySlice": ("VariableCostExponent", "energy"),
}
