"""Writes letters: all in one file, or each in its own with a list of them."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from statuary.errors import StatuaryError
from statuary.files.atomic import atomic_folder, atomic_output
from statuary.files.csv_output import CsvWriter
from statuary.letters.mailing import Letter, Mailing
from statuary.messages import apart
from statuary.reports.page import render

FORMATS = (".docx", ".html")
INDEX = "index.csv"
_LONGEST_NAME = 60


class NoLetter(StatuaryError):
    """No member has one."""


def write_file(mailing: Mailing, letters: Iterable[Letter], path: Path, inputs: Iterable[Path]) -> None:
    with atomic_output(path, inputs) as scratch:
        _write(mailing, _written(letters), scratch)


def write_folder(mailing: Mailing, letters: Iterable[Letter], folder: Path) -> None:
    ending = FORMATS[mailing.template is None]
    rows = [["row", "member", "status", "letter", "message"]]
    with atomic_folder(folder) as scratch:
        for letter in letters:
            name = "" if letter.fault else _file_name(letter) + ending
            if name:
                _write(mailing, iter([letter]), scratch / name)
            status = "error" if letter.fault else letter.explanation.result.status
            rows.append([str(letter.row or ""), letter.addressee, status, name, " ".join(to_read(letter))])
        if not os.listdir(scratch):
            raise NoLetter
        with (scratch / INDEX).open("wb+") as stream:
            CsvWriter(stream, ",").write(list(zip(*rows, strict=True)))


def to_read(letter: Letter) -> list[str]:
    """What staff should know before they send it."""
    result = letter.explanation.result
    return (
        [letter.fault]
        if letter.fault
        else [*map(str, result.reasons), *apart(result.warnings)[0], *letter.doubts]
    )


def _written(letters: Iterable[Letter]) -> Iterator[Letter]:
    is_any = False
    for letter in letters:
        if not letter.fault:
            is_any = True
            yield letter
    if not is_any:
        raise NoLetter


def _write(mailing: Mailing, letters: Iterator[Letter], path: Path) -> None:
    if mailing.template:
        mailing.template.write_all((each.document for each in letters), path)
        return
    texts = [each.paragraphs for each in letters]
    title = next((each.text for each in texts[0] if each.kind == "title"), mailing.rule.title)
    page = render("letters.html", title=title, letterhead=mailing.letterhead, letters=texts)
    path.write_text(page, encoding="utf-8", errors="replace")


def _file_name(letter: Letter) -> str:
    """It begins with the row, so that no two are alike and none is a name that Windows keeps."""
    words = " ".join(re.sub(r"[^\w-]+", " ", letter.addressee).split())[:_LONGEST_NAME]
    return f"{f'row {letter.row:04}' if letter.row else 'letter'} {words}".strip()
