"""Dates in a format that the user states, such as MMDDYY."""

import re
from functools import lru_cache

from statuary.errors import StatuaryError
from statuary.values.showing import MONTH_NAMES

SERIAL = "serial"
MONTHS = {"sept": 9} | {
    spelling: number
    for number, name in enumerate(map(str.lower, MONTH_NAMES), 1)
    for spelling in (name, name[:3])
}
_SPELLINGS = {"%Y": "YYYY", "%y": "YY", "%m": "MM", "%d": "DD", "%b": "MMM", "CCYY": "YYYY", "MON": "MMM"}
_PART = r"(YYYY|YY|MMM|MM?|DD?)"
_FORMAT = re.compile(rf"{_PART}([/. -]?){_PART}(,? ?|[/.-]){_PART}")


def checked_format(written: str) -> str:
    """The format in our own spelling."""
    if written.strip().lower() == SERIAL:
        return SERIAL
    tidy = re.sub(
        "%[Yymdb]|(?i:CCYY|MON)", lambda each: _SPELLINGS.get(each[0]) or _SPELLINGS[each[0].upper()], written
    )
    match = _FORMAT.fullmatch(tidy := tidy.strip().upper())
    if not match or {part[0] for part in match.groups()[::2]} != set("YMD"):
        raise StatuaryError(
            f"{written} is not a date format. Write the day, month and year in their order, as in MMDDYYYY, "
            "DD/MM/YY or DDMMMYYYY; or write serial for a spreadsheet's day numbers."
        )
    return tidy


@lru_cache(maxsize=32)
def _pattern(date_format: str) -> tuple[re.Pattern[str], int]:
    """Also the number of digits, if the format is all digits."""
    match = _FORMAT.fullmatch(date_format)
    assert match
    parts = match.groups()[::2]
    is_packed = not match[2] and not match[4] and "MMM" not in parts
    widths = {"YYYY": r"\d{4}", "YY": r"\d\d", "MMM": "[a-z]{3,9}"}
    groups = (
        f"(?P<{part[0]}>{widths.get(part, '[0-9]{2}' if is_packed else '[0-9]{1,2}')})" for part in parts
    )
    gap = "" if is_packed else "[/., -]*" if "MMM" in parts else "[/., -]+"
    return re.compile(gap.join(groups), re.ASCII), (8 if "YYYY" in parts else 6) * is_packed


def parts_by_format(text: str, date_format: str) -> tuple[str, int, int] | None:
    """The year as written, the month and the day. A number may have lost the zeros at its front."""
    pattern, digits = _pattern(date_format)
    lost = 3 if date_format.startswith("YYM") else 1
    match = pattern.fullmatch(
        text.zfill(digits) if text.isdecimal() and len(text) >= digits - lost else text.lower()
    )
    month = match and (int(match["M"]) if match["M"].isdecimal() else MONTHS.get(match["M"]))
    return (match["Y"], month, int(match["D"])) if match and month is not None else None
