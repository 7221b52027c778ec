"""Puts rows, names and years into messages, and gathers the findings of one cause into one message."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from nemodb.query.param import Source
from nemodb.query.tree import Member

_NAMED_AT_MOST = 3


def by_subject(findings: Iterable[tuple[Any, Any]]) -> dict[Any, list[Any]]:
    """Groups (subject, finding) pairs by subject, in their order."""
    groups = defaultdict(list)
    for subject, finding in findings:
        groups[subject].append(finding)
    return dict(groups)


def cite(*sources: Source) -> str:
    """The rows behind values, as the subject of a sentence."""
    rows = list(dict.fromkeys(str(row) for source in sources for row in source.rows))
    return listing(rows, quoted=False)


def listing(items: Sequence[object], *, quoted: bool = True) -> str:
    """A list in words, such as: 'a', 'b', 'c' and 4 more."""
    shown = len(items) if len(items) == _NAMED_AT_MOST + 1 else _NAMED_AT_MOST
    words = [repr(item) if quoted else str(item) for item in items[:shown]]
    if len(items) > shown:
        words.append(f"{len(items) - shown:,} more")
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def in_years(years: Sequence[Member]) -> str:
    """Names the first year, whose figures the message gives, and counts the others."""
    others = len(set(years)) - 1
    return f"in {years[0]}" + (f" (and {others} more year{'s' if others > 1 else ''})" if others else "")


def likewise(names: Iterable[object], *, quoted: bool = True) -> str:
    """A closing sentence that lists all the names but the first, which the message was about."""
    others = list(dict.fromkeys(names))[1:]
    return f" The same goes for {listing(others, quoted=quoted)}." if others else ""
