"""A state of the law as the user chooses it: a rule, with its version, amendments, readings and date."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from statuary.check.applicability import days_with_law
from statuary.check.build import Choices, build
from statuary.errors import StatuaryError
from statuary.language import syntax
from statuary.law.in_force import Law, Period, Piece, Timeline
from statuary.law.library import Library, RuleFile
from statuary.law.versions import EARLIEST, LATEST, describe_days
from statuary.rule import Rule
from statuary.values.kinds import DATE
from statuary.values.reading import BadValue, read_value

Edit = Callable[[Timeline], Timeline]
Dated = TypeVar("Dated", Period, Piece)


class State(NamedTuple):
    rule: str
    version: str | None = None
    amend: Sequence[str] = ()
    readings: Mapping[str, str] = {}
    on: str | None = None
    library: str | None = None

    @property
    def day(self) -> int | None:
        try:
            return read_value(DATE, self.on)
        except BadValue as error:
            raise StatuaryError(f"The date of the law: {error}") from None

    def load(self, edit: Edit = lambda timeline: timeline) -> Rule:
        """The rule, with each file's text passed through `edit`."""
        library = Library(self.library)
        file = library.open(self.rule)
        amendments = {each.path: each for each in map(library.open, self.amend)}
        law = _EditedLaw(library, list(amendments.values()), edit)
        return Rule(build(law, file, Choices(self.version, self.readings, self.day)))


class _EditedLaw(Law):
    # An amendment could make the same edits, but would clash with a user's own that changes the same thing.
    def __init__(self, library: Library, amendments: Sequence[RuleFile], edit: Edit) -> None:
        super().__init__(library, amendments)
        self._edit = edit

    def timeline(self, file: RuleFile, version: str | syntax.Name | None = None) -> Timeline:
        return self._edit(super().timeline(file, version))


class Side(NamedTuple):
    """The law before or after, ready to price."""

    state: State
    rule: Rule
    carried: str = ""  # says so, if the rule is applied beyond its dates in force

    @property
    def law(self) -> Law:
        return self.rule._graph.law

    @property
    def timeline(self) -> Timeline:
        """The rule's own text, on its true dates."""
        return self.law.timelines[self.rule.id, self.state.version]

    @property
    def described(self) -> str:
        state = self.state
        parts = [self.rule.id, f"version {state.version}" if state.version else ""]
        parts += [f"amended by {each.id}" for each in self.law.amendments]
        parts += [f"reading {name} = {choice}" for name, choice in state.readings.items()]
        return ", ".join(filter(None, [*parts, f"as of {state.on}" if state.on else ""]))


def load_sides(before: State, after: State) -> tuple[Side, Side]:
    """Where one rule ends before the other begins no member has both, so each is carried across the line."""
    first, second = Side(before, before.load()), Side(after, after.load())
    if before.on or after.on or first.rule.id == second.rule.id:
        return first, second
    old, new = _days(first.timeline), _days(second.timeline)
    if old.stop <= new.start:
        return _carried(first, range(old.start, LATEST)), _carried(second, range(EARLIEST, new.stop))
    if new.stop <= old.start:
        return _carried(first, range(EARLIEST, old.stop)), _carried(second, range(new.start, LATEST))
    return first, second


def _days(timeline: Timeline) -> range:
    runs = days_with_law(timeline)
    return range(runs[0].start, runs[-1].stop)


def _carried(side: Side, days: range) -> Side:
    def edit(timeline: Timeline) -> Timeline:
        if timeline.file.id != side.rule.id:
            return timeline
        pieces = {key: _stretched(own, days) for key, own in timeline.pieces.items()}
        return timeline._replace(periods=tuple(_stretched(timeline.periods, days)), pieces=pieces)

    own = _days(side.timeline)
    which = "last text is applied to later" if days.stop > own.stop else "first text is applied to earlier"
    note = f"{side.rule.id} is in force {describe_days(own)}. For this comparison its {which} dates too."
    return Side(side.state, side.state.load(edit), note)


def _stretched(run: Sequence[Dated], days: range) -> list[Dated]:
    items = list(run)
    items[0] = items[0]._replace(days=range(days.start, items[0].days.stop))
    items[-1] = items[-1]._replace(days=range(items[-1].days.start, days.stop))
    return items
