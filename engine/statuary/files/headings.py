"""Which column of a file holds which input."""

import os
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from statuary.errors import StatuaryError, listed, suggest
from statuary.files.likeness import could_hold
from statuary.graph.graph import Input
from statuary.grids.cells import Row, as_text
from statuary.values.conventions import folded, quoted
from statuary.values.headings import MONTH_WORDS, NEAR, likeness, name_likeness, words
from statuary.values.kinds import Kind

_HEADINGS_SHOWN = 3
# A unit in brackets leaves a heading the input's own. `habits` then reads the column by it.
_UNITS = {
    Kind.RATE: ("%", "percent", "pct"),
    Kind.YEARS: ("years", "yrs", "months", "mos"),
    Kind.MONEY: ("usd", "dollars"),
    Kind.DATE: ("date", "mmddyyyy", "ddmmyyyy", "yyyymmdd"),
    Kind.YES_NO: ("yn", "yesno"),
}
_MONEY_UNIT = re.compile(r"month|week|hourly|quarter|(?<!\d)000|thousand|million|cents", re.IGNORECASE)
_BRACKETED = re.compile(r"(.+?)\s*[(\[](?:in )?([^()\[\]]+)[)\]]\s*", re.IGNORECASE | re.DOTALL)


class Vocabulary:
    """The headings by which a row of headings is known."""

    def __init__(self, inputs: Sequence[Input], mapped: Mapping[str, str]) -> None:
        self._inputs = inputs
        others = {folded(name): each.name for each in inputs for name in each.also_called}
        own = {folded(name): each.name for each in inputs for name in (*each.headed, each.name)}
        self._names = others | own | {folded(heading): name for name, heading in mapped.items()}
        self._names.pop("", None)

    def input_named(self, heading: str) -> str | None:
        if len(heading) > 200:
            return None
        unit = _BRACKETED.fullmatch(heading) if heading[-1:] in ")] " else None
        is_unit = unit and any(folded(unit[2]) in units for units in _UNITS.values())
        return self._names.get(folded(heading)) or (
            self._names.get(folded(unit[1])) if unit and is_unit else None
        )

    def named_in(self, row: Row) -> set[str]:
        return {name for cell in row if type(cell) is str and (name := self.input_named(cell))}

    def count(self, row: Row) -> int:
        return len(self.named_in(row))

    def is_near(self, heading: str) -> bool:
        return bool(heading) and any(
            likeness(each.name, each.also_called, heading) >= NEAR for each in self._inputs
        )


def find_column(name: str, headings: Sequence[str]) -> int | None:
    """The position of the column so headed, if there is one."""
    found = [at for at, heading in enumerate(headings) if folded(heading) == folded(name) != ""]
    return _only(name, found, headings)


def _with_unit(wanted: Input, headings: Sequence[str]) -> int | None:
    parts = ((at, _BRACKETED.fullmatch(heading[:200])) for at, heading in enumerate(headings))
    units = _UNITS.get(wanted.type.kind, ())
    found = [
        at
        for at, part in parts
        if part and folded(part[1]) == folded(wanted.name) and folded(part[2]) in units
    ]
    return _only(wanted.name, found, headings)


def _with_own_heading(
    wanted: Input, named: int | None, headings: Sequence[str], taken: Iterable[str]
) -> int | None:
    """A fund's heading counts as the input's own name does, unless this run has given it another use."""
    own = set(map(folded, wanted.headed)) - set(map(folded, taken)) - {""}
    found = [at for at, heading in enumerate(headings) if at == named or folded(heading) in own]
    return _only(wanted.name, found, headings)


def _only(name: str, found: list[int], headings: Sequence[str]) -> int | None:
    if len(found) > 1:
        raise StatuaryError(
            f"{len(found)} columns could be {name}: {listed(quoted(headings[at]) for at in found)}. "
            "Rename all but one."
        )
    return found[0] if found else None


class _Candidate(NamedTuple):
    likeness: float
    heading: str
    fits: bool


def match_headings(
    headings: Sequence[str],
    inputs: Sequence[Input],
    mapped: Mapping[str, str],
    filled: Collection[str],
    notes: list[str],
    sample: Callable[[int], Sequence[Any]] = lambda position: (),
) -> dict[str, int]:
    """The position of each input that the file holds. An input mapped to "" is not in the file."""
    positions = {}
    for wanted in inputs:
        heading = mapped.get(wanted.name, wanted.name)
        exact = wanted.name in mapped and heading and headings.count(heading) == 1
        position = headings.index(heading) if exact else find_column(heading, headings)
        if wanted.name not in mapped:
            position = _with_unit(wanted, headings) if position is None else position
            position = _with_own_heading(wanted, position, headings, mapped.values())
        if position is not None:
            positions[wanted.name] = position
        elif heading and wanted.name in mapped:
            raise StatuaryError(f"No column is headed {quoted(heading)}. {_nearest(heading, headings)}")
    if twice := [name for name in positions if name in filled]:
        raise StatuaryError(
            f"The file already has a column for {twice[0]}, so {twice[0]}=... would hide its values. "
            f"Leave that out, or add --column {twice[0]}= to set the column aside."
        )
    absent = [each for each in inputs if each.name not in positions and each.name not in filled]
    absent = [each for each in absent if each.required or each.name not in mapped]
    spare = {at: text for at, text in enumerate(headings) if at not in positions.values() and text.strip()}
    candidates = {each.name: _candidates(each, inputs, spare, sample) for each in absent}
    _refuse_missing(absent, candidates)
    for wanted in inputs:
        if wanted.type.kind is Kind.YEARS and (at := positions.get(wanted.name, -2)) + 1 in spare:
            _check_odd_months(wanted, headings, at, sample(at + 1))
    for wanted in absent:
        _check_distant(wanted, candidates[wanted.name], notes)
    return positions


def check_names(names: Iterable[str], inputs: Sequence[Input]) -> None:
    known = [wanted.name for wanted in inputs]
    for name in names:
        if name not in known:
            meant = next(
                (each.name for each in inputs if folded(name) in map(folded, each.also_called)), None
            )
            remedy = (
                f"Did you mean {meant}?"
                if meant
                else suggest(name, known, f"The inputs are {listed(known)}.")
            )
            raise StatuaryError(f"The rule has no input {name}. {remedy}")


def _nearest(name: str, headings: Sequence[str]) -> str:
    ranked = sorted(filter(None, headings), key=lambda each: -name_likeness(name, each))[:_HEADINGS_SHOWN]
    return f"The nearest {'headings are' if len(ranked) > 1 else 'heading is'} {listed(map(quoted, ranked))}."


def _candidates(
    wanted: Input, inputs: Sequence[Input], spare: Mapping[int, str], sample: Callable[[int], Sequence[Any]]
) -> list[_Candidate]:
    """The spare columns, likeliest first, less those that go by the name of another input."""
    taken = {folded(name) for each in inputs if each is not wanted for name in (each.name, *each.also_called)}
    taken -= set(map(folded, wanted.also_called))
    found = []
    for at, heading in spare.items():
        if folded(heading) not in taken:
            like = likeness(wanted.name, wanted.also_called, heading)
            matters = (
                like >= NEAR
                or (wanted.required or _begins_alike(wanted, heading))
                and not _is_identifier(heading)
            )
            matters = matters and not _is_in_other_units(wanted, heading)
            found.append(_Candidate(like, heading, matters and could_hold(wanted, sample(at), like >= NEAR)))
    return sorted(found, key=lambda each: -each.likeness)


def _refuse_missing(absent: Sequence[Input], candidates: Mapping[str, list[_Candidate]]) -> None:
    """An optional input takes its default when absent, so a misspelt heading would change prices unseen."""
    likely = _likeliest(candidates)
    flags = {name: _flag(name, heading) for name, heading in likely.items()}
    missing = [each.name for each in absent if each.required]
    lines = [f"The file has no column for {listed(missing, 'or')}."] if missing else []
    for name in missing:
        fitting = [
            quoted(each.heading)
            for each in candidates[name]
            if each.fits and each.heading not in likely.values()
        ]
        if name in likely:
            lines.append(f"  {name}: It may be the column {quoted(likely[name])}.")
        elif fitting:
            lines.append(f"  {name}: By its values, it could be {listed(fitting[:_HEADINGS_SHOWN], 'or')}.")
    lines += [
        f"The column {quoted(heading)} may be meant as the input {name}. "
        f"If not, add --column {name}= instead."
        for name, heading in likely.items()
        if name not in missing
    ]
    if flags:
        lines.append(f"If so, add {' '.join(flags.values())}")
    if unknown := [name for name in missing if name not in likely]:
        lines.append(
            f'Name the column that holds {unknown[0]}, as in --column {unknown[0]}="Heading", '
            f"or give every row one value with {unknown[0]}=VALUE."
        )
    if lines:
        raise StatuaryError("\n".join(lines))


def _likeliest(candidates: Mapping[str, list[_Candidate]]) -> dict[str, str]:
    """For each input a near heading, and no heading twice."""
    pairs = [
        (each, name)
        for name, own in candidates.items()
        for each in own
        if each.fits and each.likeness >= NEAR
    ]
    chosen: dict[str, str] = {}
    for each, name in sorted(pairs, key=lambda pair: -pair[0].likeness):
        if name not in chosen and each.heading not in chosen.values():
            chosen[name] = each.heading
    return {name: chosen[name] for name in candidates if name in chosen}


def _check_distant(wanted: Input, candidates: list[_Candidate], notes: list[str]) -> None:
    name = wanted.name
    for like, heading, fits in candidates:
        if like >= NEAR and name_likeness(name, heading) >= NEAR:
            raise StatuaryError(
                f"The column {quoted(heading)} is headed like the input {name}, but does not hold its "
                f"values. Correct them, or add --column {name}= to set the column aside."
            )
        if like >= NEAR or _begins_alike(wanted, heading) and not _is_identifier(heading):
            notes.append(
                f"The column {quoted(heading)} was not used. Its heading is like the input {name}, which "
                f"took its default. If that is right, add --column {name}= to say so."
                + f" If not, add {_flag(name, heading)}."
                * fits
            )


def _check_odd_months(wanted: Input, headings: Sequence[str], at: int, cells: Sequence[Any]) -> None:
    """Service is often given as whole years, with the months over in the next column."""
    after = words(headings[at + 1])
    is_months = any(word in MONTH_WORDS for word in after)
    if is_months and {*after} <= {*MONTH_WORDS, *words(headings[at]), *words(wanted.name)}:
        texts = {as_text(cell).strip().lstrip("0") for cell in cells} - {""}
        if texts and texts <= set(map(str, range(1, 12))):
            raise StatuaryError(
                f"The column {quoted(headings[at + 1])} seems to hold the odd months of {wanted.name}, "
                "which would be lost. Give years and months in one column, "
                'as 18.5 or "18 years 6 months".'
            )


def _flag(name: str, heading: str) -> str:
    """To paste into a shell, where $ is special between double quotation marks."""
    mark = "'" if os.name != "nt" and re.search(r'[$`"!]', heading) and "'" not in heading else '"'
    return f"--column {name}={mark}{' '.join(heading.split())}{mark}"


def _begins_alike(wanted: Input, heading: str) -> bool:
    return words(heading)[:1] == words(wanted.name)[:1]


def _is_in_other_units(wanted: Input, heading: str) -> bool:
    unit = _MONEY_UNIT.search(heading) if wanted.type.kind is Kind.MONEY else None
    return unit is not None and unit[0].lower() not in f"{wanted.name} {wanted.help}".lower()


def _is_identifier(heading: str) -> bool:
    return words(heading)[-1:] in (["id"], ["name"], ["number"], ["no"], ["member"])
