"""Linear constraints of the user's own."""

from nemodb.tables.declare import Column, Kind, Parameter, parameter, set_table


def _term(name: str, index: str, quantity: str) -> Parameter:
    description = f"The coefficient of {quantity} in a user constraint."
    return parameter(f"UserConstraint{name}", index, Kind.RATE, "coefficient", description, absent=0)


TABLES = (
    set_table(
        "UserConstraint",
        "Linear constraints: the sum of a constraint's terms, compared with its right-hand side.",
        Column("sense", "TEXT", "The comparison.", required=True, choices=("<=", ">=", "=")),
        Column("rhs", "REAL", "The right-hand side. If empty, it holds only in the years of UserConstraintRHS."),
        Column(
            "scope",
            "TEXT",
            "It holds in each year, once over all years, or in each slice, where flows are rates per year.",
            default="year",
            choices=("year", "horizon", "slice"),
        ),
    ),
    parameter("UserConstraintRHS", "uc y", Kind.RATE, "as its terms", "Overrides the right-hand side in a year."),
    _term("Capacity", "uc r t y", "total capacity"),
    _term("NewCapacity", "uc r t y", "new capacity"),
    _term("Activity", "uc r t m y", "activity"),
    _term("Production", "uc r t f y", "production"),
    _term("Use", "uc r t f y", "use"),
    _term("Emission", "uc r t e y", "emissions"),
    _term("StorageCapacity", "uc r s y", "total storage capacity"),
    _term("NewStorageCapacity", "uc r s y", "new storage capacity"),
    _term("StorageLevel", "uc r s y", "a storage's level (at the end of each slice, or its mean over the year)"),
)
