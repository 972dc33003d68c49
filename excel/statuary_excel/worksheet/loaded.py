"""Keeps rules loaded between calls, and loads one again once a file behind it has changed."""

from collections.abc import Iterator
from pathlib import Path
from time import monotonic

from statuary.errors import StatuaryError
from statuary.language.source import RuleError
from statuary.law.choices import Choices
from statuary.law.files import stamp
from statuary.law.library import BUNDLED, Library
from statuary.rule import Rule, graph_of
from statuary_excel.worksheet.settings import library_folder

_MOST_KEPT = 256
# The user's own files are looked at in every call. A rule has dozens of bundled ones, and looking at them
# costs as much as a price, so that is done this often: quicker than anyone can save a file and press F9.
_SECONDS_BETWEEN_FULL_LOOKS = 0.1


class _Loaded:
    def __init__(self, folder: str | None, law: Choices) -> None:
        self.library = Library(folder)
        self.rule: Rule | str
        try:
            self.library = self.library.around(file := self.library.open(law.rule))
            if (kind := file.document.kind) != "rule":
                raise StatuaryError(f"{law.rule} is no rule but a file of the kind {kind}. Name a rule.")
            self.rule = Rule(graph_of(self.library, law))
        except RuleError as error:  # kept, so that ten thousand cells do not each parse a broken file
            self.rule = first_fault(law.rule, error)
        self.watched = list(dict.fromkeys(map(str, _own_paths(self.library))))
        self.stamps: list[object] = []
        self.next_full_look = 0.0

    def is_stale(self) -> bool:
        stamps = list(map(stamp, self.watched))
        if stamps == self.stamps and monotonic() < self.next_full_look:
            return False
        if self.library.files.has_changed():
            return True
        self.stamps, self.next_full_look = stamps, monotonic() + _SECONDS_BETWEEN_FULL_LOOKS
        return False


_kept: dict[tuple[str | None, Choices], _Loaded] = {}


def current_rule(law: Choices) -> Rule:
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
    for path in library.sources:
        places = (place for place, top in enumerate(BUNDLED) if path.is_relative_to(top))
        if (place := next(places, None)) is None:
            yield from (path, path.parent)
            continue
        for shelf in library.shelves[:-1]:
            in_front = shelf[place] / path.relative_to(BUNDLED[place])
            yield next((folder for folder in in_front.parents if folder.is_dir()), shelf[place])
