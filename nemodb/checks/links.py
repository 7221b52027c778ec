"""Links between regions whose ratios name the far end, when they should name the owner."""

from nemodb.checks.inspection import Inspection
from nemodb.checks.modes import INPUT, OUTPUT
from nemodb.checks.wording import by_subject, likewise
from nemodb.query.tree import Key, Member


def misplaced_ratios(data: Inspection) -> list[tuple[str, Key, Member]]:
    """The table, key and owner of each ratio that is written for an end of a link, while the owner has none."""
    links = {(link["r"], link["t"], link["m"]): link for link in data.scenario.records["TechnologyLink"]}
    found = []
    for table, end in ((INPUT, "source"), (OUTPUT, "target")) if links else ():
        owners = {(link[end], t, m): r for (r, t, m), link in links.items()}
        given = set(data[table].support("r", "t", "m"))
        for key, val in data[table].stored():
            r, t, _, m, _ = key
            if val and (r, t, m) in owners and (r, t, m) not in links:
                owner = owners[r, t, m]
                if not any((leaf, t, m) in given for leaf in data.scenario.tree("r").below(owner)):
                    found.append((table, key, owner))
    return found


def ratios_of_links(data: Inspection) -> None:
    found = misplaced_ratios(data) if data.knows_processes else []
    for table, cases in by_subject((table, (key, owner)) for table, key, owner in found).items():
        (key, owner), rows = cases[0], [data[table].row(key) for key, _ in cases]
        lack = "takes nothing and delivers for free" if table == INPUT else "delivers nothing"
        message = (
            f"{rows[0]} is not part of the link {key[1]!r}, so that mode of the link {lack}. All ratios of a link "
            f"name the region that owns it in TechnologyLink: write {owner!r} in r."
            f"{likewise(key[1] for key, _ in cases)}"
        )
        data.problems.warn("misplaced-ratio", table, message, [row.id for row in rows])


CHECKS = (ratios_of_links,)
