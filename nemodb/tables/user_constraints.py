"""Linear constraints of the user's own."""

from nemodb.tables.declare import (
    HARMLESS,
    OWN_TIMING,
    TELLS_APART,
    TIES_CAPACITY,
    Column,
    Coverage,
    Kind,
    Parameter,
    Pooling,
    Shortcut,
    parameter,
    set_table,
)


def _term(name: str, index: str, quantity: str, shortcuts: Shortcut) -> Parameter:
    return parameter(
        f"UserConstraint{name}",
        index,
        Kind.RATE,
        "coefficient",
        f"The coefficient of {quantity} in a user constraint.",
        absent=0,
        pooling=Pooling.SAME,
        needs_capacity=name.endswith("Capacity"),
        coverage=Coverage.ANY,
        shortcuts=shortcuts,
    )


TABLES = (
    set_table(
        "UserConstraint",
        "Linear constraints: the sum of a constraint's terms, compared with its right-hand side.",
        Column("sense", "TEXT", "The comparison.", required=True, choices=("<=", ">=", "=")),
        Column("rhs", "REAL", "The right-hand side. If empty, it holds only where the two RHS tables give one."),
        Column(
            "scope",
            "TEXT",
            "It holds in each year, once over all years, or in each slice, where flows are rates per year.",
            default="year",
            choices=("year", "horizon", "slice"),
        ),
    ),
    parameter(
        "UserConstraintRHS",
        "uc y",
        Kind.RATE,
        "as its terms",
        "Overrides the right-hand side in a year.",
        coverage=Coverage.ANY,
        shortcuts=HARMLESS,
    ),
    parameter(
        "UserConstraintRHSBySlice",
        "uc l y",
        Kind.RATE,
        "as its terms",
        "Overrides the right-hand side in a slice, for a constraint of scope `slice`. With rows for parents of slices, "
        "such as days, the constraint holds for the mean rate in each of those.",
        exact="l",
        overrides="UserConstraintRHS",
        coverage=Coverage.ANY,
        shortcuts=HARMLESS,
    ),
    _term("Capacity", "uc r t y", "total capacity", TIES_CAPACITY),
    _term("NewCapacity", "uc r t y", "new capacity", TIES_CAPACITY),
    _term("Activity", "uc r t m y", "activity", OWN_TIMING),
    _term("Production", "uc r t f y", "production", OWN_TIMING),
    _term("Use", "uc r t f y", "use", OWN_TIMING),
    _term("Emission", "uc r t e y", "emissions", TELLS_APART),
    _term("StorageCapacity", "uc r s y", "total storage capacity", HARMLESS),
    _term("NewStorageCapacity", "uc r s y", "new storage capacity", HARMLESS),
    _term(
        "StorageLevel", "uc r s y", "a storage's level (at the end of each slice, or its mean over the year)", HARMLESS
    ),
)
