"""What a file's text assumes, and what a fund may give in its place."""

from collections.abc import Iterable, Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

from statuary import limits
from statuary.errors import listed
from statuary.language import syntax
from statuary.language.source import Span
from statuary.law.in_force import Law
from statuary.law.own_values import OwnValue
from statuary.law.text import Provision
from statuary.law.timeline import Timeline
from statuary.law.versions import ALWAYS, LATEST, common_days, describe_days
from statuary.values.kinds import Kind, Type


class Takes(Enum):
    FIGURE = auto()
    TABLE = auto()
    CONFIRMATION = auto()  # one figure cannot stand for a formula that differs by member


class Shape(NamedTuple):
    takes: Takes
    keys: tuple[str, ...] = ()  # a table's headings, before its value's
    between: str | None = None
    declared: Type | None = None
    bounds: tuple[tuple[str, syntax.Literal], ...] = ()


def version_name(version: syntax.Version) -> str:
    return f"the dates of version {version.name.text}"


def assumed_in(part: object) -> Iterator[syntax.Assumed]:
    if isinstance(part, syntax.Assumed):
        yield part
    if isinstance(part, tuple) and not isinstance(part, Span | Type):
        for each in part:
            yield from assumed_in(each)


def _gives_a_figure(part: syntax.Expression, is_assumed: bool = False) -> bool:
    """Whether one of the ways in which a formula can end is an assumed figure."""
    match part:
        case syntax.Literal() | syntax.Operation(operator="negative", operands=(syntax.Literal(),)):
            return is_assumed
        case syntax.Assumed():
            return _gives_a_figure(part.value, True)
        case syntax.Conditional():
            return any(_gives_a_figure(each, is_assumed) for each in (part.then, part.otherwise))
        case syntax.ByDate() | syntax.Bands() | syntax.ByChoice():
            cases = (*(case[1] for case in part.cases), getattr(part, "otherwise", None))
            return any(_gives_a_figure(each, is_assumed) for each in cases if each)
    return False


def shape_of(timeline: Timeline, name: str) -> Shape:
    provisions = [each for _, each in timeline.pieces.get(name, ()) if each]
    statements = [each.statement for each in provisions if isinstance(each.statement, syntax.Definition)]
    if not statements:
        return Shape(Takes.CONFIRMATION)
    last, note = statements[-1], timeline.settable.get(name)
    earlier = (getattr(each.statement, "type", None) for each in provisions[-1].history())
    declared = next(filter(None, earlier), None)
    body = last.body.value if isinstance(last.body, syntax.Assumed) else last.body
    between = note.between if note else getattr(body, "between", None)
    bounds = note.bounds if note else ()
    if last.parameters:
        is_table = note or isinstance(body, syntax.TableFile)
        keys = tuple(each.name.text for each in last.parameters)
        return Shape(Takes.TABLE, keys, between, declared, bounds) if is_table else Shape(Takes.CONFIRMATION)
    if declared and declared.kind in (Kind.MORTALITY, Kind.TABLE):
        key = "age" if declared.kind is Kind.MORTALITY else note and note.key or "key"
        return Shape(Takes.TABLE, (key,), between, declared, bounds)
    is_figure = note or any(_gives_a_figure(each.body) for each in statements)
    return Shape(Takes.FIGURE if is_figure else Takes.CONFIRMATION, declared=declared, bounds=bounds)


def spans_of(values: Sequence[OwnValue]) -> list[tuple[range, OwnValue]]:
    """Each of one name's values holds until the next."""
    ends = [*(each.start for each in values[1:]), LATEST]
    return [(range(each.start, end), each) for each, end in zip(values, ends, strict=False)]


def in_force(law: Law, timeline: Timeline, name: str) -> list[tuple[range, OwnValue]]:
    """A fund's value also ends where the law next states one of its own, and gives way to an amendment."""
    pieces = list(_behind(law, timeline, name, ALWAYS))
    stated = [day for piece in pieces for day in _stated_from(*piece)]
    amended = [days for days, provision, _ in pieces if _comes_first(law, provision)]
    spans = []
    for days, own in spans_of(timeline.own_values.get(name, ())):
        end = min([days.stop, *(day for day in stated if day > own.start)])
        runs = [days] if own.is_confirmation else _without([range(days.start, end)], amended)
        spans += [(each, own) for each in runs]
    return spans


def dates_of(law: Law, timeline: Timeline, name: str) -> Iterator[tuple[OwnValue, str]]:
    """Each of the fund's rows for a name, with the dates that it covers, in words."""
    spans = in_force(law, timeline, name)
    for own in timeline.own_values[name]:
        dates = listed(describe_days(days) for days, each in spans if each is own)
        yield own, dates or "not used, as an amendment replaces it"


def _behind(
    law: Law, timeline: Timeline, name: str, within: range, depth: int = 0
) -> Iterator[tuple[range, Provision, bool]]:
    """What defines a name, with whether it follows an earlier text. One that only names another leads on."""
    pieces = [(days, each) for days, each in timeline.pieces.get(name, ()) if each]
    for place, (own, provision) in enumerate(pieces):
        if not (days := common_days(own, within)):
            continue
        yield days, provision, bool(place) and days.start == own.start
        body = getattr(provision.statement, "body", None)
        if isinstance(body, syntax.Name) and depth < limits.FILE_DEPTH:
            head, _, rest = body.text.partition(".")
            if not rest:
                yield from _behind(law, timeline, head, days, depth + 1)
            for used_days, used in timeline.pieces.get(head, ()):
                if used and isinstance(use := used.statement, syntax.Use):
                    other = law.timeline(law.library.named(use.rule, used.file), use.version)
                    yield from _behind(law, other, rest, common_days(days, used_days), depth + 1)


def _comes_first(law: Law, provision: Provision) -> bool:
    """Only what an adopted amendment itself assumes is left for the fund's workbook to settle."""
    is_replaced = provision.file in law.amendments and len(list(provision.history())) > 1
    return is_replaced and (provision.file in law.trials or not any(assumed_in(provision.statement)))


def _without(runs: list[range], gaps: Iterable[range]) -> list[range]:
    for gap in gaps:
        pairs = (
            (range(each.start, min(each.stop, gap.start)), range(max(each.start, gap.stop), each.stop))
            for each in runs
        )
        runs = [part for pair in pairs for part in pair if part]
    return runs


def _stated_from(days: range, provision: Provision, is_later: bool) -> Iterator[int]:
    body = getattr(provision.statement, "body", None)
    if isinstance(body, syntax.ByDate):
        # The first case only says how far back the record goes.
        stated = (day.value for day, value in body.cases[1:] if not any(assumed_in(value)))
        yield from (day for day in stated if day in days)
    if is_later and not any(assumed_in(body)):
        yield days.start


class Listed(NamedTuple):
    """One value of one file, for the fund's workbook and for `check`."""

    file: str
    name: str
    shape: Shape
    formula: str
    reasons: tuple[str, ...]  # none if it is not assumed, and only open to a fund
    days: tuple[range, ...]  # on which it is assumed


def listed_in(timeline: Timeline) -> Iterator[Listed]:
    found: dict[str, list[tuple[range, str, str]]] = {name: [] for name in timeline.settable}
    for days, provision in timeline.provisions():
        for name, part in _parts(provision.statement):
            for own_days, assumed in _dated(days, getattr(part, "body", part)):
                formula = assumed.value.span.one_line
                found.setdefault(name, []).append((own_days, formula, assumed.reason))
    for edition in timeline.editions.values():
        if reason := edition.version.assumed:
            found[version_name(edition.version)] = [(edition.days, edition.standing, reason)]
    for name, own in found.items():
        statements = (each.statement for _, each in timeline.pieces.get(name, ()) if each)
        if own or not all(getattr(each, "is_needed", False) for each in statements):
            yield Listed(
                timeline.file.id,
                name,
                shape_of(timeline, name),
                own[-1][1] if own else "",
                tuple(dict.fromkeys(reason for _, _, reason in own[::-1])),
                tuple(days for days, _, _ in own),
            )


def _parts(statement: syntax.Statement) -> Iterator[tuple[str, object]]:
    """Each part under the name that a result gives to what is assumed in it."""
    match statement:
        case syntax.Schedule():
            for change in statement.columns:
                assert not isinstance(change.statement, syntax.Version | syntax.Strike)
                yield from _parts(change.statement)
        case syntax.Notwithstanding():
            yield statement.target.text.rpartition(".")[2], statement
        case syntax.Condition():
            yield "a condition", statement
        case _:
            yield statement.name.text, statement


def _dated(days: range, body: object) -> Iterator[tuple[range, syntax.Assumed]]:
    if not isinstance(body, syntax.ByDate):
        yield from ((days, each) for each in assumed_in(body))
        return
    ends = [*(day.value for day, _ in body.cases[1:]), LATEST]
    for (day, value), end in zip(body.cases, ends, strict=True):
        if own := common_days(days, range(day.value, end)):
            yield from ((own, each) for each in assumed_in(value))


def still_assumed(law: Law, timeline: Timeline, entry: Listed) -> list[range]:
    """The dates that none of the fund's values covers."""
    runs: list[range] = []
    for days in sorted(entry.days, key=lambda each: each.start):
        start = runs.pop().start if runs and runs[-1].stop >= days.start else days.start
        runs.append(range(start, days.stop))
    return _without(runs, (days for days, _ in in_force(law, timeline, entry.name)))
