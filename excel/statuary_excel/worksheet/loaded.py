"""Keeps rules loaded between calls, and loads one again once a file behind it has changed."""

import os
from collections.abc import Iterator
from pathlib import Path
from time import monotonic
from typing import NamedTuple

from statuary.errors import StatuaryError
from statuary.language.source import RuleError
from statuary.law.library import BUNDLED, Library
from statuary.rule import Rule, graph_of
from statuary_excel.worksheet.settings import library_folder

_MOST_KEPT = 256
# The user's own files are looked at in every call. A rule has dozens of bundled ones, and looking at them
# costs as much as a price, so that is done this often: quicker than anyone can save a file and press F9.
_SECONDS_BETWEEN_FULL_LOOKS = 0.1


class Law(NamedTuple):
    """A rule, and the state of the law to apply."""

    rule: str
    version: str | None = None
    amendments: tuple[str, ...] = ()
    readings: tuple[tuple[str, str], ...] = ()
    on: object = None


class _Loaded:
    def __init__(self, folder: str | None, law: Law) -> None:
        self.library = Library(folder)
        self.rule: Rule | str
        try:
            if (kind := self.library.open(law.rule).document.kind) != "rule":
                raise StatuaryError(f"{law.rule} is no rule but a file of the kind {kind}. Name a rule.")
            graph = graph_of(self.library, law.rule, law.version, law.amendments, dict(law.readings), law.on)
            self.rule = Rule(graph)
        except RuleError as error:  # kept, so that ten thousand cells do not each parse a broken file
            self.rule = first_fault(law.rule, error)
        self.watched = list(dict.fromkeys(map(str, _own_paths(self.library))))
        self.stamps: list[object] = []
        self.next_full_look = 0.0

    def is_stale(self) -> bool:
        stamps = list(map(_stamp, self.watched))
        if stamps == self.stamps and monotonic() < self.next_full_look:
            return False
        if self.library.has_changed():
            return True
        self.stamps, self.next_full_look = stamps, monotonic() + _SECONDS_BETWEEN_FULL_LOOKS
        return False


_kept: dict[tuple[str | None, Law], _Loaded] = {}


def current_rule(law: Law) -> Rule:
    key = (library_folder(), law)
    loaded = _kept.pop(key, None)
    if loaded is None or loaded.is_stale():
        loaded = _Loaded(*key)
    _kept[key] = loaded  # last, so that the first is the one longest unused
    if len(_kept) > _MOST_KEPT:
        del _kept[next(iter(_kept))]
    if isinstance(loaded.rule, str):
        raise StatuaryError(loaded.rule)
    return loaded.rule


def first_fault(rule_id: str, error: StatuaryError) -> str:
    """A rule file's faults, in one line for a cell."""
    if not isinstance(error, RuleError):
        return str(error)
    first = error.diagnostics[0]
    return f"{rule_id} cannot be used. {first.span.place}: {first.message} `statuary check` shows more."


def _own_paths(library: Library) -> Iterator[Path]:
    """The user's files that were read, and the folders where one could appear in front of a bundled file."""
    for path in library.texts:
        places = (place for place, top in enumerate(BUNDLED) if path.is_relative_to(top))
        if (place := next(places, None)) is None:
            yield from (path, path.parent)
            continue
        for shelf in library.shelves[:-1]:
            in_front = shelf[place] / path.relative_to(BUNDLED[place])
            yield next((folder for folder in in_front.parents if folder.is_dir()), shelf[place])


def _stamp(path: str) -> object:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
