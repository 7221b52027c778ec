"""Sets, their groups and trees, and the tables that say how to read the rest."""

from nemodb.tables.declare import (
    HARMLESS,
    POSITIVE,
    SWITCH,
    TREE_SETS,
    USUALLY_SWITCH,
    Column,
    Range,
    Table,
    member,
    record_table,
    set_table,
)


def _slice_group(name: str, description: str) -> Table:
    return set_table(
        name,
        description,
        Column("order", "INTEGER", "Place in time: 1, 2, 3 and so on.", required=True),
        Column(
            "multiplier",
            "REAL",
            "How often it repeats: a TSGROUP1 in the year, and a TSGROUP2 in each TSGROUP1.",
            required=True,
            default=1,
            range=POSITIVE,
        ),
        key="name",
        nemo=True,
    )


def _level(name: str, description: str) -> Column:
    return Column(name, "INTEGER", description, range=Range(1, whole=True))


TABLES = (
    set_table("REGION", "Regions: the places that have demand, capacity and costs.", nemo=True),
    set_table("YEAR", "Years. With gaps, each stands for the years since the one before.", nemo=True),
    set_table("TIMESLICE", "Parts of the year, each with its own balance of supply and demand.", nemo=True),
    _slice_group("TSGROUP1", "The coarser grouping of slices, such as seasons."),
    _slice_group("TSGROUP2", "The finer grouping of slices, such as weekdays and weekends, or day and night."),
    record_table(
        "LTsGroup",
        "The place of each slice in time, which storage and ramping follow. A slice counts as one hour, so for a night "
        "of 12 hours, put it alone in a TSGROUP2 with a multiplier of 12.",
        "l",
        member("l"),
        Column("lorder", "INTEGER", "Place within its TSGROUP2: 1, 2, 3 and so on.", required=True),
        member("tg2"),
        member("tg1"),
        takes_all=False,
        nemo=True,
        shortcuts=HARMLESS,
    ),
    set_table(
        "FUEL",
        "Energy carriers, and anything else that is produced, used or demanded.",
        Column(
            "timesliced",
            "INTEGER",
            "With 1, supply must meet demand in every slice. With 0, it must do so once a year.",
            default=1,
            range=USUALLY_SWITCH,
        ),
        nemo=True,
    ),
    set_table("TECHNOLOGY", "Whatever has capacity and turns fuels into other fuels.", nemo=True),
    set_table("MODE_OF_OPERATION", "Ways to run a technology. Modes share its capacity freely.", nemo=True),
    set_table("EMISSION", "Pollutants and other by-products that can be limited or priced.", nemo=True),
    set_table("REGIONGROUP", "Groups of regions, for joint limits and targets.", nemo=True),
    record_table(
        "RRGroup", "The regions in each group.", "rg r", member("rg"), member("r"), nemo=True, shortcuts=HARMLESS
    ),
    set_table("TECHNOLOGYGROUP", "Groups of technologies, for joint limits.", nemo=True),
    record_table(
        "TTGroup", "The technologies in each group.", "tg t", member("tg"), member("t"), nemo=True, shortcuts=HARMLESS
    ),
    record_table(
        "DefaultParams",
        "The value of a parameter wherever no row gives one. A default on a limit is a real limit.",
        "tablename",
        Column("tablename", "TEXT", "The parameter's table.", required=True),
        Column("val", "REAL", "Its default.", required=True),
        nemo=True,
        shortcuts=HARMLESS,
    ),
    record_table(
        "Setting",
        "Units, cost conventions and default run options.",
        "name",
        Column("name", "TEXT", "The setting.", required=True),
        Column("val", "TEXT", "Its value.", required=True),
        shortcuts=HARMLESS,
    ),
    record_table(
        "Interpolation",
        "Fills a parameter's years between the given ones. The first value also holds in all earlier years, and the "
        "last in all later ones.",
        "tablename",
        Column("tablename", "TEXT", "The parameter's table, or `all`.", required=True),
        Column(
            "method",
            "TEXT",
            "With `linear`, values change in a straight line. With `previous`, they stay until the next given year.",
            required=True,
            choices=("linear", "previous"),
        ),
        shortcuts=HARMLESS,
    ),
    record_table(
        "SetTree",
        "Puts members of a set under a parent, such as regions under a country for a national limit. The parent needs "
        "no row in the set's own table.",
        "dimension node parent",
        Column("dimension", "TEXT", "The set.", required=True, choices=TREE_SETS),
        Column(
            "node", "TEXT", "The member that goes into a group, such as north. It may itself be a group.", required=True
        ),
        Column("parent", "TEXT", "The group that it goes into, such as country. Empty means none."),
        shortcuts=HARMLESS,
    ),
    record_table(
        "Auxiliary",
        "Members that an import added to express its source. Trees, reports and explanations do not name them.",
        "dimension member",
        Column(
            "dimension", "TEXT", "The set.", required=True, choices=("TECHNOLOGY", "FUEL", "STORAGE", "UserConstraint")
        ),
        Column("member", "TEXT", "The member that was added.", required=True),
        Column("shown_as", "TEXT", "The name under which a report counts it, such as the technology it is a part of."),
        Column("show_capacity", "INTEGER", "1: a report counts its capacity there too.", default=0, range=SWITCH),
        Column("meaning", "TEXT", "What it stands for in the source. Explanations say this in place of its name."),
        shortcuts=HARMLESS,
    ),
    record_table(
        "FuelResolution",
        "The tree levels at which a fuel is balanced and invested in. Level 1 is the top; empty means the usual level.",
        "f",
        member("f"),
        _level("timestep_dispatch", "How often it is balanced, as a level of the tree of time."),
        _level("timestep_invest", "How often investment is decided: the level of years or of periods."),
        _level("region_dispatch", "Where it is balanced, as a level of the tree of regions."),
        _level("region_invest", "Where investment is decided, as a level of the tree of regions."),
        shortcuts=HARMLESS,
    ),
    record_table(
        "TechnologyType",
        "Whether a technology can be built, whether its vintages differ, and where it runs.",
        "t",
        member("t"),
        Column(
            "type",
            "TEXT",
            "`stock` is never built; `emerging` has capacity and activity per build year; `unlimited` needs none.",
            default="mature",
            choices=("stock", "mature", "emerging", "unlimited"),
        ),
        Column(
            "region_disaggregate",
            "INTEGER",
            "With 1, it runs in each region where it is built, even if its fuels are balanced for a group of regions.",
            default=0,
            range=SWITCH,
        ),
        _level(
            "region_invest",
            "The level of the tree of regions at which it is built. If empty, it is the finest level of its fuels.",
        ),
        shortcuts=HARMLESS,
    ),
)
