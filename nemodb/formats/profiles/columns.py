"""Which column is which demand or availability, in which region: by the options, or else by the headings."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from nemodb.formats.sheet import Sheet, fold
from nemodb.problems import NemodbError
from nemodb.query.scenario import Scenario
from nemodb.tables.declare import ALL

# By option: the table that its columns fill, and the index column that it names.
TARGETS = {"demand": ("SpecifiedDemandProfile", "f"), "availability": ("AvailabilityFactor", "t")}
_EXAMPLE = "--option demand=COLUMN:FUEL --option availability=COLUMN:TECHNOLOGY@REGION"


@dataclass(frozen=True)
class Assignment:
    heading: str
    option: str
    member: str  # the fuel or technology
    region: str = ALL

    @property
    def table(self) -> str:
        return TARGETS[self.option][0]


def from_option(option: str, given: str | Mapping[str, str] | None) -> Iterator[Assignment]:
    """Entries are COLUMN:NAME@REGION with commas between them. Without COLUMN, the rest is the heading too."""
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        entries = (entry.rpartition(":") for entry in (given or "").split(",") if entry.strip())
        pairs = [(heading or target, target) for heading, _, target in entries]
    for heading, target in pairs:
        member, _, region = (part.strip() for part in target.partition("@"))
        yield Assignment(str(heading).strip(), option, member, region or ALL)


def by_heading(scenario: Scenario | None) -> dict[str, list[Assignment]]:
    """What each folded heading may mean: a fuel or a technology of the scenario, alone or with a region."""
    meanings: dict[str, list[Assignment]] = {}
    for option, (_, column) in TARGETS.items() if scenario else ():
        assert scenario is not None
        for member in scenario.tree(column).nodes:
            for region in (ALL, *scenario.tree("r").nodes):
                spellings = (member,) if region == ALL else (f"{member} {region}", f"{region} {member}")
                for spelling in dict.fromkeys(map(fold, spellings)):
                    meanings.setdefault(spelling, []).append(Assignment(spelling, option, member, region))
    return meanings


def assigned_columns(
    sheet: Sheet, given: list[Assignment], meanings: Mapping[str, list[Assignment]]
) -> list[tuple[int, Assignment]]:
    try:
        found = [(find_column(sheet, each.heading), each) for each in given]
    except NemodbError as error:
        raise NemodbError(f"{error} The column comes first, as in {_EXAMPLE}.") from None
    for at, heading in enumerate(sheet.header) if not given else ():
        options = meanings.get(fold(heading)) or meanings.get(_without_unit(heading), [])
        if options[1:]:
            both = " and ".join(f"the {each.option} of {each.member!r}" for each in options[:2])
            raise sheet.error(None, f"has the column {heading!r}, which may be {both}. Say which, with {_EXAMPLE}.")
        found += [(at, each) for each in options]
    if not found:
        columns = f"has the columns {', '.join(sheet.header)}, and none is named like a fuel or technology"
        raise sheet.error(None, f"{columns} of the scenario. Say what they are, with {_EXAMPLE}.")
    sheet.why_unused = f"no option says what this is. To use it, name it as in {_EXAMPLE}."
    first: dict[tuple[str, ...], int] = {}
    for at, each in found:
        if (other := first.setdefault((each.option, fold(each.member), fold(each.region)), at)) != at:
            both = f"{sheet.header[other]!r} and {sheet.header[at]!r}"
            message = f"has the columns {both}, which are both the {each.option} of {each.member!r} in {each.region!r}."
            raise sheet.error(None, f"{message} Give each its region, as in COLUMN:{each.member}@north.")
    return found


def find_column(sheet: Sheet, heading: str) -> int:
    """A heading may be given without its unit in brackets."""
    for matches in (
        [at for at, name in enumerate(sheet.header) if name == heading],
        [at for at, name in enumerate(sheet.header) if fold(name) == fold(heading)],
        [at for at, name in enumerate(sheet.header) if _without_unit(name) == fold(heading)],
    ):
        if len(matches) == 1:
            return matches[0]
    return sheet.column(heading)  # which says what is wrong


def _without_unit(heading: str) -> str:
    return fold(re.sub(r"\(.*?\)|\[.*?\]", "", heading))
