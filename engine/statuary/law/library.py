"""Finds rule files, registers and tables by id, in an order that is fixed once the library is made."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from pathlib import Path
from typing import NamedTuple

from statuary import limits
from statuary.errors import StatuaryError, listed, suggest
from statuary.language.document import parse_document
from statuary.language.source import Source, problem
from statuary.language.syntax import Document, Literal
from statuary.law.choices import Location
from statuary.law.files import Files, read_text

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the law inside the package; a checkout keeps it at the top.
_BUNDLED = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1]
SETTINGS_FILE = "statuary.toml"
_TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".xml")


FOLDERS = ("rules", "statutes")


class Shelf(NamedTuple):
    """One folder of law. Nothing outside these two folders is read on its behalf."""

    rules: Path
    statutes: Path
    home: Path  # which holds them, and a fund's settings

    @staticmethod
    def at(folder: Path, files: Files) -> "Shelf":
        if folder.name == "rules" and files.is_folder(folder.parent / "statutes"):
            return Shelf(folder, folder.parent / "statutes", folder.parent)
        rules, statutes = (folder / name if files.is_folder(folder / name) else folder for name in FOLDERS)
        is_within = folder.name == "rules" and files.is_file(folder.parent / SETTINGS_FILE)
        return Shelf(rules.resolve(), statutes.resolve(), (folder.parent if is_within else folder).resolve())


BUNDLED = Shelf.at(_BUNDLED, Files())


class RuleFile(NamedTuple):
    id: str
    path: Path
    shelf: Shelf
    document: Document


class Library:
    """The user's folder, if any, in front of the bundled law. It reads each file once, and keeps it."""

    def __init__(self, folder: Location | None = None, files: Files | None = None) -> None:
        self.files = files or Files()
        self.sources: dict[Path, Source] = {}
        self.is_discreet = False  # if so, no message tells what tables and registers there are, or hold
        self.is_recorded = False  # it is a record's, and holds only what one run read
        self.published: dict[str, str] = {}  # the tables that came from a package, such as "soa:826"
        self.shelves: tuple[Shelf, ...] = (BUNDLED,)
        self._spare: tuple[
            Shelf, ...
        ] = ()  # amendments' own folders, which add to the law and hide none of it
        self._found: dict[tuple[Path, str], Path | None] = {}
        if folder := folder or os.environ.get("STATUARY_LIBRARY"):
            if not self.files.is_folder(Path(folder)):
                raise StatuaryError(
                    f"The library {folder} is not a folder. Check --library and STATUARY_LIBRARY."
                )
            self.shelves = tuple(dict.fromkeys([Shelf.at(Path(folder).resolve(), self.files), BUNDLED]))

    @staticmethod
    def recorded(shelves: Sequence[Shelf], spare: Sequence[Shelf], published: Mapping[str, str]) -> "Library":
        """These folders alone, without the bundled law or the user's library of today."""
        library = Library(_BUNDLED)
        library.shelves, library._spare, library.is_recorded = tuple(shelves), tuple(spare), True
        library.published = dict(published)
        return library

    @property
    def own(self) -> list[Shelf]:
        return [each for each in self.shelves if each != BUNDLED]

    def around(self, *files: RuleFile) -> "Library":
        """With the folders of files that were named by path: a rule's in front, and an amendment's last."""
        other = copy(self)
        for file in files:
            if file.shelf in other.shelves:
                continue
            if file.document.kind == "amendment":
                other._spare = (*other._spare, file.shelf)
            else:
                other.shelves = (file.shelf, *other.shelves)
        return other

    def beside(self, paths: Iterable[Path]) -> "Library":
        """For files that are checked together, each of which may name the others."""
        other = copy(self)
        other._spare = tuple(dict.fromkeys([*self._spare, *map(self.shelf_of, paths)]))
        return other

    @property
    def searched(self) -> tuple[Shelf, ...]:
        return self.shelves + self._spare

    def shelf_of(self, path: Path) -> Shelf:
        """The shelf that holds a file which the user named by its path."""
        for shelf in self.shelves:
            if path.is_relative_to(shelf.rules) or path.is_relative_to(shelf.statutes):
                return shelf
        home = next((folder.parent for folder in path.parents if folder.name in FOLDERS), None)
        if home is None or not self.files.is_folder(home / "statutes"):
            home = next((folder for folder in path.parents[:3] if folder.name == "rules"), path.parent)
        return Shelf.at(home, self.files)

    def rule_ids(self) -> list[str]:
        return sorted({name for shelf in self.searched for name in self.ids_under(shelf.rules, ".rule")})

    def register_ids(self) -> list[str]:
        return sorted({name for shelf in self.searched for name in self.ids_under(shelf.statutes, ".toml")})

    def ids_in(self, folder: str) -> list[str]:
        """Bundled files first, so that a user's new plan does not move the inputs of ours."""
        places = [
            place for shelf in (*self.shelves[::-1], *self._spare) if (place := _within(shelf.rules, folder))
        ]
        names = (name for place in places for name in self.ids_under(place, ".rule") if "/" not in name)
        return [f"{folder}/{name}" for name in dict.fromkeys(names)]

    def ids_under(self, top: Path, suffix: str) -> Iterator[str]:
        return (path.relative_to(top).as_posix()[: -len(suffix)] for path in self.files.under(top, suffix))

    def open(self, name: Location) -> RuleFile:
        return self._rule_file(*self.locate(name))

    def locate(self, name: Location) -> tuple[Path, Shelf]:
        """A rule file that the user names, by its id or its path."""
        text = os.fspath(name)
        if not text.lower().endswith(".rule") and (found := next(self._find_rule(text), None)):
            return found
        if "\0" not in text and self.files.is_file(Path(text)):
            path = Path(text).resolve()
            return path, self.shelf_of(path)
        raise self.no_such_rule(text)

    def no_such_rule(self, text: str) -> StatuaryError:
        remedy = suggest(
            text, self.rule_ids(), "Run `statuary list` for the ids, or give the path of a .rule file."
        )
        return StatuaryError(f"There is no rule or amendment {text}. {remedy}")

    def named(self, reference: Literal, author: RuleFile | None = None) -> RuleFile:
        """`author` is given where it could mean a file in its own folder."""
        file = self._rule_file(*self.path_of(reference))
        if author:
            self._check_rival(
                reference,
                file.document.source,
                author,
                self.file_in(author.shelf.rules, f"{reference.value}.rule"),
            )
        return file

    def _check_rival(self, reference: Literal, found: Source, author: RuleFile, own: Path | None) -> None:
        is_hidden = own and author.shelf in self._spare and author.shelf not in self.shelves
        if own and is_hidden and self.read(own, limits.RULE_FILE_BYTES).text != found.text:
            cause = f"{reference.value} is both in the library and, differently, beside this amendment."
            raise problem(reference.span, f"{cause} Rename or remove the one beside it.")

    def path_of(self, reference: Literal) -> tuple[Path, Shelf]:
        """A rule file that another names. Only an id will do, so that a file cannot reach off the shelves."""
        if found := next(self._find_rule(reference.value), None):
            return found
        remedy = suggest(reference.value, self.rule_ids(), "Give an id that `statuary list` shows.")
        raise problem(reference.span, f"There is no rule {reference.value}. {remedy}")

    def _find_rule(self, rule_id: str) -> Iterator[tuple[Path, Shelf]]:
        return (
            (path, each) for each in self.searched if (path := self.file_in(each.rules, f"{rule_id}.rule"))
        )

    def _rule_file(self, path: Path, shelf: Shelf) -> RuleFile:
        source = self.read(path, limits.RULE_FILE_BYTES)
        return RuleFile(id_within(shelf.rules, path), path, shelf, parse_document(source.name, source.text))

    def register_source(self, reference: Literal, author: RuleFile) -> Source:
        name = f"{reference.value}.toml"
        path = next(filter(None, (self.file_in(shelf.statutes, name) for shelf in self.searched)), None)
        if path is None:
            remedy = suggest(
                reference.value, [] if self.is_discreet else self.register_ids(), f"Write statutes/{name}."
            )
            raise problem(reference.span, f"There is no register {reference.value}. {remedy}")
        source = self.read(path, limits.RULE_FILE_BYTES)
        self._check_rival(reference, source, author, self.file_in(author.shelf.statutes, name))
        return source

    def table_source(self, reference: Literal, beside: RuleFile) -> Source:
        """A text file or a workbook, looked for beside the rule file and then from the top of each shelf."""
        if not reference.value.lower().endswith(_TABLE_ENDINGS):
            endings = listed(_TABLE_ENDINGS, "or")
            raise problem(reference.span, f"A table is a {endings} file. Save it as one, and name that file.")
        near = os.path.join(os.path.dirname(beside.path), reference.value)
        places = [(beside.shelf.rules, near), *((shelf.rules, reference.value) for shelf in self.searched)]
        for top, name in places:
            if path := self.file_in(top, name):
                try:
                    return self.read(path, limits.TABLE_BYTES)
                except StatuaryError as error:
                    raise problem(reference.span, str(error)) from None
        remedy = "Put it beside the rule file. A rule cannot read outside its library folder."
        raise problem(reference.span, f"There is no table {reference.value} in the library. {remedy}")

    def file_in(self, top: Path, name: str) -> Path | None:
        if (top, name) not in self._found:
            path = _within(top, name)
            self._found[top, name] = path if path and self.files.is_file(path) else None
        return self._found[top, name]

    def read(self, path: Path, most_bytes: int) -> Source:
        if path not in self.sources:
            name = _shown(path)
            self.sources[path] = Source(name, read_text(self.files, path, name, most_bytes))
        return self.sources[path]


def id_within(top: Path, path: Path) -> str:
    inside = path.relative_to(top) if path.is_relative_to(top) else Path(path.name)
    return re.sub(r"(?i)\.(rule|toml)$", "", inside.as_posix())


def _shown(path: Path) -> str:
    if any(path.is_relative_to(_BUNDLED / name) for name in FOLDERS):
        return path.relative_to(_BUNDLED).as_posix()
    here = Path.cwd()
    return path.relative_to(here).as_posix() if path.is_relative_to(here) else str(path)


def _within(top: Path, name: str) -> Path | None:
    # The name is judged before the disk is touched: on Windows, resolving //host/share calls that host.
    if "\0" in name or not Path(os.path.normpath(top / name)).is_relative_to(top):
        return None
    path = Path(os.path.realpath(top / name))
    return path if path.is_relative_to(top) else None
