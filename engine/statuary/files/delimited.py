"""Text files: CSV and TSV in whatever encoding and with whatever separator they were saved."""

import codecs
import csv
import os
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from typing import TextIO

from statuary.errors import StatuaryError
from statuary.files import limits
from statuary.files.cells import Row, Sheet

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"]
_DELIMITERS = ",;\t|"
_SAMPLE_LINES = 200


def open_text(
    path: Path, encoding: str | None, headings_in: Callable[[Row], int], notes: list[str], files: ExitStack
) -> Sheet:
    """`headings_in` counts the wanted headings in a row: the separator is the one that reveals most."""
    encoding, lines = _find_encoding(path, encoding, notes)
    stream = files.enter_context(path.open(encoding=encoding, newline=""))
    files.callback(csv.field_size_limit, csv.field_size_limit(limits.CELL_CHARACTERS))
    sample = list(islice(stream, _SAMPLE_LINES))
    if sample and re.match(r"\s*<(!doctype|html|table|\?xml)", sample[0], re.IGNORECASE):
        raise StatuaryError(
            f"{path} is a web page or XML under another name. Open it in a spreadsheet and save it as .xlsx."
        )
    declared = re.fullmatch(r'"?sep=(.)"?\s*', sample[0]) if sample else None
    if declared and declared[1] in _DELIMITERS:
        delimiter = declared[1]
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _fit(sample, candidate, headings_in))
    size = path.stat().st_size
    # In a file typed with a space after every comma, the space would hide a cell's opening quote.
    spaced = any(re.search(rf'[{delimiter}] +"[^"]*" *([{delimiter}]|$)', line.rstrip()) for line in sample)
    return Sheet(
        name="",
        rows=lambda: _rows(path, stream, delimiter, spaced),
        fraction_read=lambda _: os.lseek(stream.fileno(), 0, os.SEEK_CUR) / size,
        most_rows=lines,
        delimiter=delimiter,
    )


def _fit(sample: list[str], delimiter: str, headings_in: Callable[[Row], int]) -> tuple[int, int]:
    rows: list[Row] = []
    try:
        rows.extend(csv.reader(sample, delimiter=delimiter))
    except csv.Error:  # reported, with its line, when the rows are read
        rows = rows or [[]]
    alike = Counter(len(row) for row in rows if len(row) > 1)
    return max(map(headings_in, rows), default=0), max(alike.values(), default=0)


def _rows(path: Path, stream: TextIO, delimiter: str, spaced: bool) -> Iterator[Row]:
    stream.seek(0)
    # Strict, because a stray quote would otherwise swallow the members below it without a word.
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=spaced, strict=True)
    line = 0
    try:
        for row in reader:
            line = reader.line_num
            yield [] if len(row) == 1 and row[0] == "\x1a" else row  # old DOS programs end a file so
    except csv.Error as problem:
        if "field limit" in str(problem):
            raise StatuaryError(
                f"{path}, line {line + 1}: a cell is longer than {limits.CELL_CHARACTERS:,} characters. "
                "Look for a quotation mark that is never closed, or shorten the cell."
            ) from None
        raise StatuaryError(
            f"{path}, line {line + 1}: a cell opens with a quotation mark and does not end with one. "
            "Close the quotation or remove the mark."
        ) from None


def _find_encoding(path: Path, chosen: str | None, notes: list[str]) -> tuple[str, int]:
    """The encoding, tried on the whole file so that no run fails half way, and the number of lines."""
    with path.open("rb") as stream:
        start = stream.read(4096)
    marked = next((encoding for mark, encoding in _MARKS if start.startswith(mark)), None)
    if not marked and not chosen and start.count(0) > len(start) / 4:
        marked = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    if chosen:
        try:
            b"a".decode(chosen, "ignore")
        except (LookupError, ValueError):
            raise StatuaryError(f"{chosen} is not an encoding. Try utf-8 or cp1252.") from None
    encoding = marked or chosen or "utf-8"
    lines, decodes = _count_lines(path, encoding)
    if not decodes and not marked and not chosen:
        encoding = _code_page(path)
        lines, decodes = _count_lines(path, encoding)
        notes.append(
            f"{path.name} is not UTF-8, so it was read as {encoding}. "
            "If accented names look wrong, name its code page with --encoding."
        )
    if not decodes:
        raise StatuaryError(
            f"{path} is not {encoding} text throughout. Save it as CSV UTF-8, or give its --encoding."
        )
    return encoding, lines


def _count_lines(path: Path, encoding: str) -> tuple[int, bool]:
    lines = 1
    with path.open(encoding=encoding) as stream:
        try:
            while text := stream.read(limits.LINE_BYTES):
                if "\0" in text:
                    lines += text.count("\n", 0, text.index("\0"))
                    raise StatuaryError(
                        f"{path} is not a table, or is damaged: line {lines} has a NUL character. "
                        "Save the members again as CSV or .xlsx."
                    )
                if len(text) == limits.LINE_BYTES and "\n" not in text:
                    raise StatuaryError(
                        f"{path} has a line of more than {limits.LINE_BYTES:,} characters. "
                        "Give a file with one member on each line."
                    )
                lines += text.count("\n")
        except UnicodeError:
            return lines, False
    return lines, True


def _code_page(path: Path) -> str:
    """Western Windows, unless whole words are outside ASCII: detectors guess wildly from a few accents."""
    with path.open("rb") as stream:
        sample = b"\n".join(
            line for line in stream.read(limits.LINE_BYTES).splitlines() if not line.isascii()
        )
    if re.search(rb"[\x80-\xff]{4}", sample):
        from charset_normalizer import from_bytes

        if best := from_bytes(sample, cp_isolation=_OTHER_CODE_PAGES).best():
            return best.encoding
    return "cp1252"
