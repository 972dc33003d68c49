"""Which column of a file holds which input."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from difflib import SequenceMatcher
from typing import Protocol

from statuary.errors import StatuaryError, listed, suggest
from statuary.values.conventions import quoted
from statuary.values.kinds import Type

_NEAR_ENOUGH_TO_STOP = 0.8
_HEADINGS_SHOWN = 3


class Wanted(Protocol):
    """What a file needs to know about one of a rule's inputs."""

    @property
    def name(self) -> str: ...
    @property
    def type(self) -> Type: ...
    @property
    def help(self) -> str: ...
    @property
    def required(self) -> bool: ...
    @property
    def default(self) -> str | None: ...


def folded(heading: str) -> str:
    """A heading without its case and punctuation. A % stays: under "Rate (%)", 0.5 may be 0.5%."""
    return re.sub(r"[^\w%]|_", "", heading.casefold())


def find_column(name: str, headings: Sequence[str]) -> int | None:
    """The position of the column so headed, if there is one."""
    found = [position for position, heading in enumerate(headings) if folded(heading) == folded(name) != ""]
    if len(found) > 1:
        raise StatuaryError(
            f"{len(found)} columns could be {name}: {listed(quoted(headings[at]) for at in found)}. "
            "Rename all but one."
        )
    return found[0] if found else None


def match_headings(
    headings: Sequence[str],
    inputs: Sequence[Wanted],
    mapped: Mapping[str, str],
    filled: Collection[str],
    notes: list[str],
) -> dict[str, int]:
    """The position of each input that the file holds. An input mapped to "" is not in the file."""
    positions = {}
    for wanted in inputs:
        heading = mapped.get(wanted.name, wanted.name)
        exact = wanted.name in mapped and heading and headings.count(heading) == 1
        position = headings.index(heading) if exact else find_column(heading, headings)
        if position is not None:
            positions[wanted.name] = position
        elif heading and wanted.name in mapped:
            raise StatuaryError(f"No column is headed {quoted(heading)}. {_nearest(heading, headings)}")
    if twice := [name for name in positions if name in filled]:
        raise StatuaryError(
            f"The file already has a column for {twice[0]}, so {twice[0]}=... would hide its values. "
            f"Leave that out, or add --column {twice[0]}= to set the column aside."
        )
    spare = [
        heading for at, heading in enumerate(headings) if at not in positions.values() and heading.strip()
    ]
    absent = [wanted for wanted in inputs if wanted.name not in positions and wanted.name not in filled]
    _refuse_missing([wanted.name for wanted in absent if wanted.required], spare)
    for wanted in absent:
        if wanted.name not in mapped:
            _check_near_misses(wanted.name, spare, notes)
    return positions


def check_names(names: Iterable[str], inputs: Sequence[Wanted]) -> None:
    known = [wanted.name for wanted in inputs]
    for name in names:
        if name not in known:
            remedy = suggest(name, known, f"The inputs are {listed(known)}.")
            raise StatuaryError(f"The rule has no input {name}. {remedy}")


def _refuse_missing(missing: list[str], spare: list[str]) -> None:
    if not missing:
        return
    lines = [f"The file has no column for {listed(missing, 'or')}."]
    lines += [f"  {name}: {_nearest(name, spare)}" for name in missing if spare]
    example = max(spare, key=lambda heading: _likeness(missing[0], heading), default="Heading")
    lines.append(
        f"Name the column that holds it, as in --column {missing[0]}={quoted(example)}, "
        f"or give every row one value with {missing[0]}=VALUE."
    )
    raise StatuaryError("\n".join(lines))


def _nearest(name: str, headings: Sequence[str]) -> str:
    ranked = sorted(headings, key=lambda heading: -_likeness(name, heading))[:_HEADINGS_SHOWN]
    return f"The nearest {'headings are' if len(ranked) > 1 else 'heading is'} {listed(map(quoted, ranked))}."


def _check_near_misses(name: str, spare: list[str], notes: list[str]) -> None:
    """An optional input takes its default when absent, so a misspelt heading would change prices unseen."""
    for heading in sorted(spare, key=lambda heading: -_likeness(name, heading)):
        remedy = f"If it is, add --column {name}={quoted(heading)}. If not, add --column {name}= instead."
        if _likeness(name, heading) >= _NEAR_ENOUGH_TO_STOP:
            raise StatuaryError(f"The column {quoted(heading)} may be meant as the input {name}. {remedy}")
        if _words(heading)[:1] == _words(name)[:1] and not _is_identifier(heading):
            notes.append(f"The column {quoted(heading)} was not used, but may be the input {name}. {remedy}")


def _is_identifier(heading: str) -> bool:
    return _words(heading)[-1] in ("id", "name", "number", "no", "member")


def _words(heading: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:100]).casefold())


def _likeness(name: str, heading: str) -> float:
    """From 0 to 1. Shortened, reordered and added words count as near, as in "Yrs of Military"."""
    spelling = SequenceMatcher(None, folded(name), folded(heading)[:100]).ratio()
    words = _words(heading)
    if all(any(_shortens(word, whole) for word in words) for whole in _words(name)):
        return max(spelling, _NEAR_ENOUGH_TO_STOP)
    return spelling


def _shortens(word: str, whole: str) -> bool:
    word = word.removesuffix("s") or word
    letters = iter(whole)
    return word[0] == whole[0] and len(word) >= min(2, len(whole)) and all(char in letters for char in word)
