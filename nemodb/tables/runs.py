"""The tables that nemodb keeps for itself."""

from nemodb.tables.declare import Column, Table, record_table

NEMO_VERSION = 12

VERSION = Table(
    "Version",
    "NEMO's version of the file.",
    (Column("version", "INTEGER", f"{NEMO_VERSION}, so that NEMO and LEAP open the file."),),
    ("version",),
    "version",
    nemo=True,
)

SOLVE_RUN = record_table(
    "SolveRun",
    "A row per run. The result tables belong to the last row that has an objective.",
    "id",
    Column("solvedtm", "TEXT", "When it ended, in local time."),
    Column("status", "TEXT", "How it ended.", choices=("optimal", "stopped", "infeasible", "unbounded", "failed")),
    Column("objective", "REAL", "What was minimised: the cost, plus agents' preferences. Empty without a solution."),
    Column("bound", "REAL", "No solution has a lower objective."),
    Column("gap", "REAL", "(objective - bound) / objective."),
    Column("cost", "REAL", "Total discounted cost."),
    Column("curve_error", "REAL", "How much more the plan really costs than on the approximated curves: 0.01 is 1 %."),
    Column("solver", "TEXT", "The solver."),
    Column("method", "TEXT", "`direct` or `decompose`."),
    Column("options", "TEXT", "The run's options, as JSON."),
    Column("variables", "INTEGER", "Variables in the largest model of the run."),
    Column("integers", "INTEGER", "Of these, the integer ones."),
    Column("constraints", "INTEGER", "Its constraints."),
    Column("nonzeros", "INTEGER", "Its coefficients."),
    Column("seconds_read", "REAL", "Time to read the file."),
    Column("seconds_check", "REAL", "Time to check it."),
    Column("seconds_build", "REAL", "Time to build the model."),
    Column("seconds_solve", "REAL", "Time to hand it over, solve it and verify the solution."),
    Column("seconds_results", "REAL", "Time to work out the result tables."),
    Column("input_hash", "TEXT", "A hash of the inputs, by which `info` knows stale results."),
    Column("message", "TEXT", "Why there is no solution, or why the run stopped."),
    Column("nemodb_version", "TEXT", "The version that ran it."),
)

DURATION_CURVE = record_table(
    "DurationCurve",
    "Written by `aggregate`: each time series sorted from high to low, before and after.",
    "tablename series share",
    Column("tablename", "TEXT", "The parameter's table."),
    Column("series", "TEXT", "The series, named by the other columns of its rows."),
    Column("share", "REAL", "The share of the year in which the series is higher."),
    Column("original", "REAL", "The value in the original slices. A demand is given as a multiple of its mean."),
    Column("aggregated", "REAL", "The same in the new slices."),
)

TABLES = (VERSION, SOLVE_RUN, DURATION_CURVE)
