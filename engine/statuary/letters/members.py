"""Whom a letter is to: the details beside the inputs, from a file's columns or as typed."""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from statuary.errors import StatuaryError
from statuary.files.headings import find_column
from statuary.grids.cells import as_text
from statuary.values.conventions import folded, quoted
from statuary.values.kinds import DATE
from statuary.values.showing import spelt

PREFIX = "member."
_NAMES = ("name", "membername", "fullname", "employeename", "participantname")
_IDS = ("id", "memberid", "memberno", "membernumber", "employeeid", "employeeno", "employeenumber")
_EITHER = "member"  # a name or a number
_NAME_PARTS = (("firstname", "givenname"), ("middlename", "middleinitial"), ("lastname", "surname"))
_STREET = (("address", "address1", "street", "streetaddress", "mailingaddress"), ("address2",))
_ZIP = ("zip", "zipcode", "postalcode")
_CELL_ERROR = re.compile(r"#(N/A|[A-Z/0]{3,}[!?])")


def columns_of(
    headings: Sequence[str], named: Mapping[str, str], usual: Mapping[str, Sequence[str]]
) -> dict[str, int]:
    """Each detail's place. `named` are this run's headings, and `usual` those of the fund's settings."""
    places = {folded(each): at for at, each in reversed(list(enumerate(headings))) if folded(each)}
    for name, own in usual.items():
        found = [
            at for each in own if name.startswith(PREFIX) and (at := find_column(each, headings)) is not None
        ]
        places |= {folded(name.removeprefix(PREFIX)): at for at in found[:1]}
    for name, heading in named.items():
        if (at := find_column(heading, headings)) is None:
            raise StatuaryError(f"No column is headed {quoted(heading)}. Correct --column {name}.")
        places[folded(name.removeprefix(PREFIX))] = at
    return places


def details(cells: Mapping[str, Any]) -> dict[str, str]:
    """With a name, an id and an address, where the cells have their parts."""
    texts = {
        key: spelt(DATE, cell.toordinal()) if isinstance(cell, date) else as_text(cell).strip()
        for key, cell in cells.items()
    }

    def first(keys: Sequence[str]) -> str:
        return next(filter(None, map(texts.get, keys)), "")

    state = " ".join(filter(None, (texts.get("state"), first(_ZIP))))
    town = ", ".join(filter(None, (texts.get("city"), state)))
    street = [each for each in map(first, _STREET) if each]
    either = texts.get(_EITHER, "")
    is_number = any(map(str.isdigit, either))
    made = {
        "name": first(_NAMES) or " ".join(filter(None, map(first, _NAME_PARTS))) or either * (not is_number),
        "id": first(_IDS) or either * is_number,
        "address": "\n".join(filter(None, (*street, town))) if street else "",
    }
    made["envelope"] = f"{made['name']}\n{made['address']}".strip()
    return texts | {key: text for key, text in made.items() if text}


def doubts(member: Mapping[str, str], cells: Mapping[str, Any]) -> Iterator[str]:
    """What would send a letter astray."""
    own = {key: member.get(key, "") for key in cells if is_of_the_address(key)}
    if any(_CELL_ERROR.search(each) for each in own.values()):
        yield "The name or the address is a spreadsheet's error, such as #N/A."
    if any(key in _ZIP and re.fullmatch(r"\d{3,4}(-\d{4})?", each) for key, each in own.items()):
        yield "The ZIP code is too short. A spreadsheet may have dropped its first zeros."
    for detail, keys in (("name", (*_NAMES, *_NAME_PARTS[2])), ("address", _STREET[0])):
        if own.keys() & keys and not member.get(detail):
            yield f"The member's {detail} is blank."


def is_of_the_address(key: str) -> bool:
    return any(
        key in each for each in (_NAMES, _IDS, *_NAME_PARTS, *_STREET, _ZIP, ("city", "state", _EITHER))
    )
