"""A fund's settings file: what it has adopted, what it calls its columns, and its letterhead."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from statuary import limits
from statuary.errors import StatuaryError, listed, suggest
from statuary.language.source import RuleError, Source, problem
from statuary.language.syntax import Literal
from statuary.law.files import Files, read_text
from statuary.law.library import SETTINGS_FILE, Library, Shelf
from statuary.values.kinds import TEXT

FORMAT = 1
LETTERHEAD = ("name", "address", "contact", "how_to_pay", "signature", "template")
_LISTS = ("amendments", "rules", "plans")
_TABLES = ("readings", "columns", "letterhead")
_DECLARED = {
    "reading": r"\breading\s+(\w+)\s*:",
    "input": r"(?m)(?:\binput|^[ \t])\s*(\w+)\s*:",  # the columns of records are indented
}


class Settings(NamedTuple):
    source: Source
    shelf: Shelf
    values: str  # the workbook's name, or "" for none
    amendments: tuple[str, ...]
    rules: tuple[str, ...]  # those whose assumed values are listed; none for all
    plans: tuple[str, ...]
    readings: Mapping[str, str]
    columns: Mapping[str, tuple[str, ...]]
    letterhead: Mapping[str, str]

    @property
    def name(self) -> str:
        return " ".join(self.letterhead.get("name", "").split()) or "the fund's library"

    def fault(self, word: str, message: str, setting: str = "") -> RuleError:
        return _fault(self.source, word, message, setting)

    def reference(self, rule_id: str) -> Literal:
        """An id in the settings, as if a rule file named it."""
        return Literal(self.fault(rule_id, "").diagnostics[0].span, TEXT, rule_id)

    def path_of(self, name: str, library: Library) -> Path:
        """A file that the settings name."""
        if not (path := library.file_in(self.shelf.home, name)):
            raise self.fault(
                name, f"There is no {name} in the library's folder. Put it back, or correct this."
            )
        return path

    def must_be_declared(self, kind: str, names: Iterable[str], library: Library) -> None:
        """A reading or a column that this rule lacks may be another's. One that all lack is a slip."""
        names = [
            each for each in names if each.rpartition(".")[0] != "member"
        ]  # a letter may have any detail
        if not names or library.is_recorded:
            return
        known = _found(_DECLARED[kind], library)
        for name in names:
            *owner, last = name.split(".")
            if not {*owner, last} <= known | ({"key"} if owner else {"law_date"}):
                remedy = suggest(last, known, "`statuary show RULE` lists them.")
                raise self.fault(name, f"No rule has the {kind} {name}. {remedy}")


def is_offered(reading: str, choice: str, library: Library) -> bool:
    """By any rule. Two may have readings of one name, and the choice tells which is meant."""
    declared = _found(rf"\breading\s+{re.escape(reading)}\s*:(\s*\w+(?:\s*\|\s*\w+)*)", library)
    return library.is_recorded or any(choice in re.findall(r"\w+", each) for each in declared)


def _found(pattern: str, library: Library) -> set[str]:
    files = Files()
    paths = (each for shelf in library.searched for each in files.under(shelf.rules, ".rule"))
    texts = (read_text(files, path, path.name, limits.TABLE_BYTES) for path in paths)
    return {each for text in texts for each in re.findall(pattern, text)}


def _fault(source: Source, word: str, message: str, setting: str = "") -> RuleError:
    start = rf"\s*{setting}\b[^\]]*?" if setting else r"[^#\n]*?"
    found = re.search(rf"(?m)^{start}(?<![\w/]){re.escape(word)}(?![\w/])", source.text)
    return problem(source.line_span(source.text.count("\n", 0, found.end()) + 1 if found else 1), message)


def settings_of(library: Library) -> Settings | None:
    found = [(path, each) for each in library.own if (path := library.file_in(each.home, SETTINGS_FILE))]
    found = list(dict(found).items())
    if len(found) > 1:
        folders = listed(str(path.parent) for path, _ in found)
        raise StatuaryError(
            f"Two libraries have settings: {folders}. Use the rule with its own library alone."
        )
    return _parsed(library.read(found[0][0], limits.RULE_FILE_BYTES), found[0][1]) if found else None


def _parsed(source: Source, shelf: Shelf) -> Settings:
    try:
        table = tomllib.loads(source.text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        line = re.search(r"at line (\d+)", str(error))
        remedy = 'Put text in plain double quotation marks, "like this", and write / for \\.'
        raise problem(
            source.line_span(int(line[1]) if line else 1), f"This cannot be read: {error}. {remedy}"
        ) from None
    if table.get("format") != FORMAT:
        raise _fault(source, "format", f"This Statuary reads settings that begin: format = {FORMAT}.")
    known = ("format", "values", *_LISTS, *_TABLES)
    for name in table.keys() - known:
        remedy = suggest(name, known, "Move it under its heading, or take it out.")
        raise _fault(source, name, f"There is no setting {name}. {remedy}")

    def texts(name: str, value: Any, most: int | None = None) -> tuple[str, ...]:
        items = value if isinstance(value, list) and most is None else [value]
        if not all(isinstance(each, str) for each in items):
            raise _fault(source, name, f"Put the value of {name} in quotation marks.")
        return tuple(each.strip() for each in items if each.strip())

    def entries(name: str, most: int | None = None) -> dict[str, tuple[str, ...]]:
        if not isinstance(part := table.get(name, {}), dict):
            raise _fault(source, name, f"Write [{name}] as a heading, with a line under it for each.")
        flat: dict[str, Any] = {}
        for key, value in part.items():
            if key in known and not (name == "columns" and isinstance(value, str)):
                raise _fault(source, key, f"{key} stands under [{name}]. Move it above the first heading.")
            flat |= (
                {f"{key}.{one}": each for one, each in value.items()}
                if isinstance(value, dict)
                else {key: value}
            )
        return {key: own for key, value in flat.items() if (own := texts(key, value, most))}

    letterhead = {key: own for key, (own,) in entries("letterhead", 1).items()}
    for name in letterhead.keys() - LETTERHEAD:
        remedy = suggest(name, LETTERHEAD, f"It has {listed(LETTERHEAD)}.")
        raise _fault(source, name, f"A letterhead has no {name}. {remedy}")
    amendments, rules, plans = (texts(name, table.get(name, [])) for name in _LISTS)
    readings = {key: own for key, (own,) in entries("readings", 1).items()}
    values = "".join(texts("values", table.get("values", ""), 1))
    return Settings(source, shelf, values, amendments, rules, plans, readings, entries("columns"), letterhead)
