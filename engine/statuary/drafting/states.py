"""A state of the law as the user chooses it: a rule, with its version, amendments, readings and date."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from statuary.law.choices import Choices
from statuary.law.in_force import Law
from statuary.law.library import Library, RuleFile
from statuary.law.timeline import Period, Piece, Timeline
from statuary.law.versions import EARLIEST, LATEST, describe_days
from statuary.rule import Rule, graph_of

Dated = TypeVar("Dated", Period, Piece)


class Side(NamedTuple):
    """The law before or after, ready to price."""

    library: Library
    choices: Choices  # as the user gave them, with any paths
    rule: Rule
    carried: str = ""  # says so, if the rule is applied beyond its dates in force

    @staticmethod
    def load(library: Library, choices: Choices) -> "Side":
        return Side(library, choices, Rule(graph_of(library, choices)))

    def edited(self, edit: Callable[[Timeline], Timeline]) -> Rule:
        """The rule, with each file's text passed through `edit`."""
        return Rule(graph_of(self.library, self.choices, edit=edit))

    @property
    def law(self) -> Law:
        return self.rule.graph.law

    @property
    def timeline(self) -> Timeline:
        """The rule's own text, on its true dates."""
        return self.law.timelines[self.rule.id, self.choices.version]

    @property
    def described(self) -> str:
        chosen = self.rule.graph.choices
        parts = [chosen.rule, f"version {chosen.version}" if chosen.version else ""]
        parts += [f"amended by {each}" for each in chosen.amendments]
        parts += [f"reading {name} = {choice}" for name, choice in chosen.readings]
        parts += [f"as of {chosen.date}" if chosen.on else ""]
        if adopted := chosen.adopted:
            values = f" ({'; '.join(adopted.values)})" if adopted.values else ""
            parts.append(f"under the settings of {adopted.library}{values}")
        return ", ".join(filter(None, parts))


def load_sides(library: Library, before: Choices, after: Choices) -> tuple[Side, Side]:
    """Where one rule ends before the other begins no member has both, so each is carried across the line."""
    first, second = Side.load(library, before), Side.load(library, after)
    if before.on or after.on or first.rule.id == second.rule.id:
        return first, second
    old, new = _days(first.timeline), _days(second.timeline)
    if old.stop <= new.start:
        return _carried(first, range(old.start, LATEST)), _carried(second, range(EARLIEST, new.stop))
    if new.stop <= old.start:
        return _carried(first, range(EARLIEST, old.stop)), _carried(second, range(new.start, LATEST))
    return first, second


def new_amendments(before: Side, after: Side) -> list[RuleFile]:
    earlier = {each.path for each in before.law.amendments}
    return [each for each in after.law.amendments if each.path not in earlier]


def _days(timeline: Timeline) -> range:
    runs = timeline.days_with_law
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
    return side._replace(rule=side.edited(edit), carried=note)


def _stretched(run: Sequence[Dated], days: range) -> list[Dated]:
    items = list(run)
    items[0] = items[0]._replace(days=range(days.start, items[0].days.stop))
    items[-1] = items[-1]._replace(days=range(items[-1].days.start, days.stop))
    return items
