"""Where rule files, registers and tables are kept, and the record of which ones a rule has read."""

import codecs
import hashlib
import os
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from statuary import limits
from statuary.errors import StatuaryError, suggest
from statuary.language.document import parse_document
from statuary.language.source import RuleError, Source, problem
from statuary.language.syntax import Document, Literal

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the law inside the package; a checkout keeps it at the top.
_BUNDLED = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1]


class Shelf(NamedTuple):
    """One folder of law. Nothing outside these two folders is read on its behalf."""

    rules: Path
    statutes: Path

    @staticmethod
    def at(folder: Path) -> "Shelf":
        if folder.name == "rules" and (folder.parent / "statutes").is_dir():
            return Shelf(folder, folder.parent / "statutes")
        rules, statutes = (
            folder / name if (folder / name).is_dir() else folder for name in ("rules", "statutes")
        )
        return Shelf(rules.resolve(), statutes.resolve())


BUNDLED = Shelf.at(_BUNDLED)


class RuleFile(NamedTuple):
    id: str
    path: Path
    shelf: Shelf
    document: Document


class Library:
    """The user's folder, if any, in front of the bundled law. Use a new one for each load."""

    def __init__(
        self, folder: str | os.PathLike[str] | None = None, drafts: Mapping[Path, str] | None = None
    ):
        """`drafts` holds text to be read in place of the files at those paths."""
        self.shelves = [BUNDLED]
        self.texts: dict[Path, str] = {}
        self._drafts = drafts or {}
        self._stamps: dict[Path, tuple[int, int] | None] = {}
        self._files: dict[tuple[Path, str], Path | None] = {}
        self._sources: dict[Path, Source] = {}
        if folder := folder or os.environ.get("STATUARY_LIBRARY"):
            if not os.path.isdir(folder):
                raise StatuaryError(
                    f"The library {folder} is not a folder. Check --library and STATUARY_LIBRARY."
                )
            self._shelve(Shelf.at(Path(folder).resolve()))

    def _shelve(self, shelf: Shelf) -> Shelf:
        if shelf not in self.shelves:
            self.shelves.insert(0, shelf)
        return shelf

    def shelf_of(self, path: Path) -> Shelf:
        """The shelf that holds a file which the user named by its path."""
        for shelf in self.shelves:
            if path.is_relative_to(shelf.rules) or path.is_relative_to(shelf.statutes):
                return shelf
        homes = (folder.parent for folder in path.parents if folder.name in ("rules", "statutes"))
        home = next(homes, None)
        if home is None or not (home / "statutes").is_dir():
            home = next((folder for folder in path.parents[:3] if folder.name == "rules"), path.parent)
        return self._shelve(Shelf.at(home))

    def rule_ids(self) -> list[str]:
        return sorted({name for shelf in self.shelves for name in _ids(shelf.rules, ".rule")})

    def register_ids(self) -> list[str]:
        return sorted({name for shelf in self.shelves for name in _ids(shelf.statutes, ".toml")})

    def ids_in(self, folder: str) -> list[str]:
        """Bundled files first, so that a user's new plan does not move the inputs of ours."""
        places = [place for shelf in self.shelves[::-1] if (place := _within(shelf.rules, folder))]
        for place in places:
            self._stamps[place] = _stamp(place)
        names = (name for place in places for name in _ids(place, ".rule") if "/" not in name)
        return [f"{folder}/{name}" for name in dict.fromkeys(names)]

    def open(self, name: str | os.PathLike[str]) -> RuleFile:
        return self._rule_file(*self.locate(name))

    def locate(self, name: str | os.PathLike[str]) -> tuple[Path, Shelf]:
        """A rule file that the user names, by its id or its path."""
        text = os.fspath(name)
        if not text.endswith(".rule") and (found := self._find_rule(text)):
            return found
        if os.path.isfile(text) or Path(text) in self._drafts:
            path = Path(text).resolve()
            return path, self.shelf_of(path)
        remedy = suggest(
            text, self.rule_ids(), "Run `statuary list` for the ids, or give the path of a .rule file."
        )
        raise StatuaryError(f"There is no rule or amendment {text}. {remedy}")

    def named(self, reference: Literal) -> RuleFile:
        return self._rule_file(*self.path_of(reference))

    def path_of(self, reference: Literal) -> tuple[Path, Shelf]:
        """A rule file that another names. Only an id will do, so that a file cannot reach off the shelves."""
        if found := self._find_rule(reference.value):
            return found
        remedy = suggest(reference.value, self.rule_ids(), "Give an id that `statuary list` shows.")
        raise problem(reference.span, f"There is no rule {reference.value}. {remedy}")

    def _find_rule(self, rule_id: str) -> tuple[Path, Shelf] | None:
        for shelf in self.shelves:
            if path := self._file(shelf.rules, f"{rule_id}.rule"):
                return path, shelf
        return None

    def _rule_file(self, path: Path, shelf: Shelf) -> RuleFile:
        inside = path.relative_to(shelf.rules) if path.is_relative_to(shelf.rules) else Path(path.name)
        source = self.read(path, limits.RULE_FILE_BYTES)
        document = parse_document(source.name, source.text)
        return RuleFile(inside.as_posix().removesuffix(".rule"), path, shelf, document)

    def register_source(self, register_id: str) -> Source | None:
        paths = (self._file(shelf.statutes, f"{register_id}.toml") for shelf in self.shelves)
        path = next(filter(None, paths), None)
        return self.read(path, limits.RULE_FILE_BYTES) if path else None

    def table_source(self, reference: Literal, beside: RuleFile) -> Source:
        """A CSV file, looked for beside the rule file and then from the top of each shelf."""
        if not reference.value.lower().endswith(".csv"):
            raise problem(reference.span, "A table is a .csv file. Save it as CSV, and name that file.")
        near = os.path.join(os.path.dirname(beside.path), reference.value)
        places = [(beside.shelf.rules, near), *((shelf.rules, reference.value) for shelf in self.shelves)]
        for top, name in places:
            if path := self._file(top, name):
                try:
                    return self.read(path, limits.TABLE_BYTES)
                except StatuaryError as error:
                    raise (
                        error if isinstance(error, RuleError) else problem(reference.span, str(error))
                    ) from None
        remedy = "Put it beside the rule file. A rule cannot read outside its library folder."
        raise problem(reference.span, f"There is no table {reference.value} in the library. {remedy}")

    def _file(self, top: Path, name: str) -> Path | None:
        if (top, name) not in self._files:
            path = _within(top, name)
            if path:
                self._stamps.setdefault(path, _stamp(path))  # a file that appears later may take precedence
            self._files[top, name] = path if path and os.path.isfile(path) else None
        return self._files[top, name]

    def read(self, path: Path, most_bytes: int) -> Source:
        if path not in self._sources:
            name = self._shown(path)
            self._stamps[path] = _stamp(path)
            text = self._drafts[path] if path in self._drafts else _read_text(path, name, most_bytes)
            self.texts[path] = text.replace("\r\n", "\n").replace("\r", "\n")
            self._sources[path] = Source(name, self.texts[path])
        return self._sources[path]

    def _shown(self, path: Path) -> str:
        for top in (_BUNDLED / "rules", _BUNDLED / "statutes"):
            if path.is_relative_to(top):
                return path.relative_to(_BUNDLED).as_posix()
        here = Path.cwd()
        return path.relative_to(here).as_posix() if path.is_relative_to(here) else str(path)

    def fingerprint(self, extras: Sequence[str] = ()) -> str:
        """A digest of everything read so far: contents alone, so that it does not depend on the machine."""
        digests = sorted(hashlib.sha256(text.encode()).digest() for text in (*self.texts.values(), *extras))
        return hashlib.sha256(b"".join(digests)).hexdigest()[:16]

    def has_changed(self) -> bool:
        """Whether loading again could give another rule."""
        return any(_stamp(path) != stamp for path, stamp in self._stamps.items())


def _within(top: Path, name: str) -> Path | None:
    # The name is judged before the disk is touched: on Windows, resolving //host/share calls that host.
    if "\0" in name or not Path(os.path.normpath(top / name)).is_relative_to(top):
        return None
    path = Path(os.path.realpath(top / name))
    return path if path.is_relative_to(top) else None


def files_under(top: Path, *suffixes: str) -> Iterator[Path]:
    """In order, and leaving out hidden ones. A rule kept on the desktop makes all of that its library."""
    for folder, folders, names in islice(os.walk(top), limits.FOLDERS):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield from (
            Path(folder, name) for name in sorted(names) if name.endswith(suffixes) and name[0] != "."
        )


def _ids(top: Path, suffix: str) -> Iterator[str]:
    return (path.relative_to(top).as_posix().removesuffix(suffix) for path in files_under(top, suffix))


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


def _read_text(path: Path, name: str, most_bytes: int) -> str:
    try:
        with open(path, "rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise StatuaryError(f"{name} cannot be read: {error.strerror}.") from None
    if len(data) > most_bytes:
        raise StatuaryError(f"{name} is larger than {most_bytes:,} bytes, the most that is read. Split it.")
    encoding = "utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        # Notepad's and Excel's older default. Only prose can differ: names and numbers are ASCII.
        return data.decode("cp1252", errors="replace")
