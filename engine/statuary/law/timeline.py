"""A file's text on each date."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

from statuary.language import syntax
from statuary.law.library import RuleFile
from statuary.law.own_values import OwnValue
from statuary.law.registers import Statute
from statuary.law.text import Provision, Text
from statuary.law.versions import Edition, Editions


class Period(NamedTuple):
    days: range
    edition: Edition | None  # None if the file has no versions
    text: Text


class Piece(NamedTuple):
    """What one name or statement is over a run of days. None: it is not in the text then."""

    days: range
    provision: Provision | None


class Timeline(NamedTuple):
    file: RuleFile
    periods: tuple[Period, ...]  # in order; a day in none of them has no law
    editions: Editions
    pinned: bool  # one version was asked for, whatever the date
    statutes: tuple[Statute, ...]
    law_date: tuple[RuleFile, syntax.Expression] | None
    pieces: dict[Hashable, list[Piece]]
    labels: Mapping[str, str] = {}
    settable: Mapping[str, syntax.Settable] = {}
    own_values: Mapping[str, Sequence[OwnValue]] = {}  # a fund's, in order of their dates

    def provisions(self) -> Iterator[tuple[range, Provision]]:
        for pieces in self.pieces.values():
            yield from ((piece.days, piece.provision) for piece in pieces if piece.provision)

    @property
    def days_with_law(self) -> list[range]:
        runs: list[range] = []
        for period in self.periods:
            start = runs.pop().start if runs and runs[-1].stop == period.days.start else period.days.start
            runs.append(range(start, period.days.stop))
        return runs


def with_notes(
    timeline: Timeline, base: Timeline | None, notes: Sequence[syntax.Note], values: Sequence[OwnValue]
) -> Timeline:
    """With its labels and a fund's values, and those of its base."""
    labels = {each.name.text: each.text for each in notes if isinstance(each, syntax.Label)}
    settable = {each.name.text: each for each in notes if isinstance(each, syntax.Settable)}
    own: dict[str, Sequence[OwnValue]] = {}
    if base:
        labels, settable = {**base.labels, **labels}, {**base.settable, **settable}
        for name, inherited in base.own_values.items():
            if not any(each and each.file is timeline.file for _, each in timeline.pieces.get(name, ())):
                own[name] = inherited
    for name in dict.fromkeys(each.name for each in values):
        mine = [each for each in values if each.name == name]
        own[name] = [*(each for each in own.get(name, ()) if each.start < mine[0].start), *mine]
    return timeline._replace(labels=labels, settable=settable, own_values=own)


def pieces_of(periods: Sequence[Period]) -> dict[Hashable, list[Piece]]:
    pieces: dict[Hashable, list[Piece]] = {key: [] for period in periods for key in period.text}
    for key, own in pieces.items():
        for period in periods:
            provision = period.text.get(key)
            if own and _identity(own[-1].provision) == _identity(provision):
                own[-1] = own[-1]._replace(days=range(own[-1].days.start, period.days.stop))
            else:
                own.append(Piece(period.days, provision))
    return pieces


def _identity(provision: Provision | None) -> Hashable:
    """One line may replace an output in one version, and a value that is none in another."""
    statement = provision and provision.statement
    kept: Hashable = ()
    if isinstance(statement, syntax.Definition):
        kept = (statement.is_output, statement.type, statement.only_when and statement.only_when.span)
    elif isinstance(statement, syntax.Schedule):
        kept = tuple(each.span for each in statement.columns)
    return provision and (provision.span, kept)
