"""Keeps rules loaded between calls, and loads one again once a file behind it has changed."""

import os
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath
from time import monotonic
from uuid import uuid4

from statuary.errors import StatuaryError
from statuary.language.source import RuleError
from statuary.law.choices import Choices, Location
from statuary.law.files import stamp
from statuary.law.library import BUNDLED, Library, Shelf
from statuary.rule import Rule, graph_of
from statuary_excel.worksheet.settings import library_folder

_MOST_KEPT = 256
# The user's own files are looked at in every call. A rule has dozens of bundled ones, and looking at them
# costs as much as a price, so that is done this often: quicker than anyone can save a file and press F9.
_SECONDS_BETWEEN_FULL_LOOKS = 0.1


class _CellsLibrary(Library):
    """A cell's arguments may come from a stranger's workbook, which must learn nothing of other files."""

    def locate(self, name: Location) -> tuple[Path, Shelf]:
        text = os.fspath(name)
        found = super().locate(text) if _is_rule_file(text) else next(self._find_rule(text), None)
        if found is None or not _is_rule_file(found[0].name):  # a link may lead elsewhere
            raise self.no_such_rule(text)
        return found


def _is_rule_file(path: str) -> bool:
    # On Windows, notes.txt:a.rule is a part of notes.txt.
    return path.lower().endswith(".rule") and ":" not in PureWindowsPath(path).name


def _refuse_if_mailed(library: Library, path: Path) -> None:
    """Such a rule could give the contents of a user's file beside it, by naming that as its table."""
    if library.files.is_file(Path(f"{path}:Zone.Identifier")):  # Windows' mark on mail and downloads
        raise StatuaryError(
            f"{path.name} came by mail or download. If you trust it, move it to your rule folder, or tick "
            "Unblock in its Properties."
        )


class _Loaded:
    def __init__(self, folder: str | None, law: Choices) -> None:
        self.library: Library = _CellsLibrary(folder)
        library = self.library
        self.rule: Rule | str
        try:
            file, *amendments = map(library.open, (law.rule, *law.amendments))
            strangers = [each for each in (file, *amendments) if each.shelf not in library.shelves]
            library.is_discreet = bool(strangers)
            for each in strangers:
                _refuse_if_mailed(library, each.path)
            self.library = library.around(file)
            if (kind := file.document.kind) != "rule":
                raise StatuaryError(f"{law.rule} is no rule but a file of the kind {kind}. Name a rule.")
            self.rule = Rule(graph_of(self.library, law))
        except StatuaryError as error:  # kept, so that ten thousand cells do not each parse a broken file
            self.rule = first_fault(law.rule, error)
        self.watched = list(dict.fromkeys(map(str, _own_paths(self.library))))
        self.stamps: list[object] = []
        self.next_full_look = 0.0

    def has_changed(self) -> bool:
        return self.library.files.has_changed()

    def is_stale(self) -> bool:
        stamps = list(map(stamp, self.watched))
        if stamps == self.stamps and isinstance(self.rule, Rule) and monotonic() < self.next_full_look:
            return False
        if self.has_changed():
            return True
        self.stamps, self.next_full_look = stamps, monotonic() + _SECONDS_BETWEEN_FULL_LOOKS
        return False


class _Kept:
    def __init__(self) -> None:
        self.rules: dict[tuple[str | None, Choices], _Loaded] = {}
        self.state = uuid4().hex  # new whenever an answer already given may no longer hold
        self.is_unwatched = False  # some answer rests on what is not in `rules`


_kept = _Kept()


def current_rule(law: Choices) -> Rule:
    try:
        loaded = _current((library_folder(), law))
    except Exception:  # nothing watches for the mending of this, as when the rule folder is out of reach
        _kept.is_unwatched = True
        raise
    if isinstance(loaded.rule, str):
        raise StatuaryError(loaded.rule)
    return loaded.rule


def _current(key: tuple[str | None, Choices]) -> _Loaded:
    rules = _kept.rules
    loaded = rules.pop(key, None)
    if loaded and loaded.is_stale():
        loaded, _kept.is_unwatched = None, True
    rules[key] = loaded = loaded or _Loaded(*key)  # last, so that the first is the one longest unused
    if len(rules) > _MOST_KEPT:
        del rules[next(iter(rules))]
        _kept.is_unwatched = True
    return loaded


def state_of_law() -> str:
    stale = [key for key, each in _kept.rules.items() if each.has_changed()]
    if stale or _kept.is_unwatched:
        _kept.state, _kept.is_unwatched = uuid4().hex, False
    for key in stale:
        del _kept.rules[key]
    return _kept.state


def first_fault(rule_id: str, error: StatuaryError) -> str:
    """A rule file's faults, in one line for a cell."""
    if not isinstance(error, RuleError):
        return str(error)
    first = error.diagnostics[0]
    if not first.span.source.name.lower().endswith(".rule"):  # its words would quote a table or a register
        return f"{rule_id} cannot be used. {first.span.place} has a fault, which `statuary check` shows."
    return f"{rule_id} cannot be used. {first.span.place}: {first.message} `statuary check` shows more."


def _own_paths(library: Library) -> Iterator[Path]:
    """The user's files that were read, and the folders where one could appear in front of a bundled file."""
    for path in library.sources:
        places = (place for place, top in enumerate(BUNDLED[:2]) if path.is_relative_to(top))
        if (place := next(places, None)) is None:
            yield from (path, path.parent)
            continue
        for shelf in library.shelves[:-1]:
            in_front = shelf[place] / path.relative_to(BUNDLED[place])
            yield next((folder for folder in in_front.parents if folder.is_dir()), shelf[place])
