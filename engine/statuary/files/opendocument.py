"""OpenDocument spreadsheets (.ods), read row by row.

The libraries for this format either hold the whole document in memory or read an error cell as a blank.
"""

import re
from collections.abc import Iterator
from datetime import datetime
from functools import partial
from itertools import repeat
from typing import Any
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from statuary.errors import StatuaryError
from statuary.files import limits
from statuary.files.cells import Row, Sheet, formatted, uncalculated

_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_FORMATS = {"percentage": "0.00%", "currency": "$#,##0.00"}


def open_ods(archive: ZipFile) -> list[Sheet]:
    names, date_1904 = [], False
    for element in _elements(archive):
        if element.tag == f"{_TABLE}table":
            names.append(element.get(f"{_TABLE}name", ""))
        elif element.tag == f"{_TABLE}null-date":
            date_1904 = element.get(f"{_TABLE}date-value", "").startswith("1904")
    return [Sheet(name, partial(_rows, archive, name), lambda _: None, date_1904=date_1904) for name in names]


def _elements(archive: ZipFile) -> Iterator[Element]:
    """Each table as it opens, and each row once it is whole. Rows are then dropped, to keep memory flat."""
    opening, row_tag = (f"{_TABLE}table", f"{_TABLE}null-date"), f"{_TABLE}table-row"
    parents: list[Element] = []
    with archive.open("content.xml") as stream:
        for event, element in iterparse(stream, ("start", "end")):
            if event == "start":
                parents.append(element)
                if element.tag in opening:
                    yield element
            else:
                parents.pop()
                if element.tag == row_tag:
                    yield element
                    parents[-1].remove(element)


def _rows(archive: ZipFile, name: str) -> Iterator[Row]:
    inside = False
    empty = total = 0
    for element in _elements(archive):
        if element.tag == f"{_TABLE}table":
            if inside:
                return
            inside = element.get(f"{_TABLE}name", "") == name
        elif inside:
            times = int(element.get(f"{_TABLE}number-rows-repeated", 1))
            total += times
            if not (row := _row(element)):
                empty += times  # a sheet ends with a million of these
                continue
            if total > limits.SHEET_ROWS:
                raise StatuaryError(f"Sheet {name} has over {limits.SHEET_ROWS:,} rows. Save it as CSV.")
            yield from repeat([], empty)
            yield from (row.copy() for _ in range(times))
            empty = 0


def _row(element: Element) -> Row:
    row: Row = []
    width = 0
    for cell in element:
        times = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if (value := _value(cell)) != "":
            if width + times > limits.COLUMNS:
                raise StatuaryError(
                    f"The sheet has over {limits.COLUMNS:,} columns. Remove those not needed."
                )
            row += [""] * (width - len(row)) + [value] * times
        width += times
    return row


def _value(cell: Element) -> Any:
    kind = cell.get(f"{_OFFICE}value-type")
    lines = [_text(paragraph) for paragraph in cell.findall(f"{_TEXT}p")]
    shown = "\n".join(lines)
    if cell.get(_CALC_TYPE) == "error":
        return shown if shown.startswith("#") else "#VALUE!"  # LibreOffice has its own, such as Err:502
    if kind in ("float", "percentage", "currency"):
        padded = re.sub(r"\d", "0", shown) if re.fullmatch(r"0[\d-]+", shown) else None
        return formatted(float(cell.attrib[f"{_OFFICE}value"]), _FORMATS.get(kind, padded))
    if kind == "date":
        return datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"]).replace(tzinfo=None)
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    if kind is None and not lines and (formula := cell.get(f"{_TABLE}formula")):
        return uncalculated(formula.removeprefix("of:"))
    return cell.get(f"{_OFFICE}string-value") or shown


def _text(element: Element) -> str:
    if element.tag == f"{_TEXT}s":
        return " " * min(int(element.get(f"{_TEXT}c", 1)), limits.CELL_CHARACTERS + 1)
    if element.tag in (f"{_TEXT}tab", f"{_TEXT}line-break"):
        return "\t" if element.tag == f"{_TEXT}tab" else "\n"
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)
