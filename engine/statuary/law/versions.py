"""A file's versions: their order, their dates, and which is in force when."""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from statuary.errors import listed, suggest
from statuary.language import syntax
from statuary.language.source import Diagnostic, Span, problem
from statuary.law.library import RuleFile

EARLIEST, LATEST = date.min.toordinal(), date.max.toordinal()
ALWAYS = range(EARLIEST, LATEST)


class Edition(NamedTuple):
    """A version, with each group of changes that makes it and the file that group was written in."""

    span: Span
    version: syntax.Version
    steps: tuple[tuple[RuleFile, tuple[syntax.Change, ...]], ...]

    @property
    def is_bill(self) -> bool:
        return self.version.first_day is None

    @property
    def days(self) -> range:
        return range(self.version.first_day or EARLIEST, (self.version.last_day or LATEST - 1) + 1)

    @property
    def standing(self) -> str:
        return "a bill" if self.is_bill else f"in force {describe_days(self.days)}"


Editions = dict[str, Edition]


def describe_days(days: range) -> str:
    start = f"from {date.fromordinal(days.start)}" if days.start > EARLIEST else ""
    end = f"through {date.fromordinal(days.stop - 1)}" if days.stop < LATEST else ""
    return f"{start} {end}".strip() or "on any date"


def existing(editions: Editions, name: syntax.Name) -> Edition:
    if name.text not in editions:
        raise problem(name.span, no_such_version(editions, name.text))
    return editions[name.text]


def no_such_version(editions: Editions, name: str) -> str:
    known = f"Choose {listed(editions, 'or')}." if editions else "This rule has only one text."
    return f"There is no version {name}. {suggest(name, editions)} {known}".replace("  ", " ")


def apply(editions: Editions, change: syntax.Change, file: RuleFile) -> str:
    """Inserts, redates or strikes a version in place, and returns its name."""
    statement = change.statement
    assert isinstance(statement, syntax.Version | syntax.Strike) and statement.name
    name = statement.name
    if isinstance(statement, syntax.Strike):
        existing(editions, name)
        for other in editions.values():
            if other.version.amends and other.version.amends.text == name.text:
                raise problem(
                    name.span, f"Version {other.version.name.text} amends this one. Strike that first."
                )
        del editions[name.text]
    elif change.replaces:
        old = existing(editions, name)
        if statement.amends:
            raise problem(statement.amends.span, 'A replaced version keeps its place. Take out "amends".')
        redated = statement._replace(amends=old.version.amends)
        editions[name.text] = Edition(change.span, redated, (*old.steps, (file, statement.changes)))
    elif name.text in editions:
        raise problem(name.span, f'Version {name.text} exists. To change its dates, begin with "replace".')
    else:
        if statement.amends:
            existing(editions, statement.amends)
        editions[name.text] = Edition(change.span, statement, ((file, statement.changes),))
    return name.text


def lineage(editions: Editions, last: Edition) -> list[Edition]:
    """The versions whose changes add up to `last`, oldest first."""
    chain = [last]
    while amends := chain[-1].version.amends:
        chain.append(editions[amends.text])
    return chain[::-1]


def enacted(editions: Editions) -> list[Edition]:
    return sorted((each for each in editions.values() if not each.is_bill), key=lambda each: each.days.start)


def in_force_on(day: int, editions: Editions) -> Edition | None:
    """If none ever was law, the last printing."""
    candidates = [each for each in enacted(editions) or editions.values() if day in each.days]
    return candidates[-1] if candidates else None


def last_on(day: int, editions: Editions, unamended: Editions) -> Edition | None:
    """The last version to have been law, or else the last printing. An amendment's counts once it begins."""
    was_law = {each.version.name.text for each in enacted(unamended)}
    law = [each for each in enacted(editions) if each.version.name.text in was_law or each.days.start <= day]
    candidates = law or [each for name, each in editions.items() if each.is_bill or name in unamended]
    return candidates[-1] if candidates else None


def date_faults(editions: Editions) -> Iterator[Diagnostic]:
    for earlier, later in pairwise(enacted(editions)):
        related = ((earlier.span, f"Version {earlier.version.name.text} is {earlier.standing}."),)
        if later.days.start < earlier.days.stop:
            remedy = f'End the earlier one with "through {date.fromordinal(later.days.start - 1)}".'
            yield Diagnostic(later.span, f"Two versions are in force at once. {remedy}", related)
        elif later.days.start > earlier.days.stop and not later.version.after_lapse:
            gap = describe_days(range(earlier.days.stop, later.days.start))
            remedy = 'Correct the dates or, if the law did lapse, write "in force again from".'
            yield Diagnostic(later.span, f"No version is in force {gap}. {remedy}", related)


def common_days(first: range, second: range) -> range:
    return range(max(first.start, second.start), min(first.stop, second.stop))
