"""Values as people read them, and as Python programs receive them."""

import operator
import re
from collections.abc import Iterable
from datetime import date
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Any

from statuary.values.kinds import OPAQUE, PLAIN, Kind, Type

_WIDE_ENOUGH_FOR_ANY_FLOAT = Context(prec=400, rounding=ROUND_HALF_UP)
MONTH_NAMES = "January February March April May June July August September October November December".split()  # noqa: SIM905
PASSES = {"from": operator.ge, "above": operator.gt, "to": operator.le, "below": operator.lt}
IN_WORDS = {"from": "at least", "above": "above", "to": "at most", "below": "below"}
PLURAL_UNIT = re.compile(r"( (?:year|month|week|day|hour|point|payment|time))s\b")


def _fixed(value: float, places: int) -> str:
    # Fifteen digits recover the decimal that the float stands for, so 16.025 shows as 16.03.
    # A product in the hundreds of millions needs a sixteenth to tell it from half a cent.
    digits = f"{value:.16g}" if abs(value) >= 1e8 and places == 2 else f"{value:.15g}"
    rounded = _WIDE_ENOUGH_FOR_ANY_FLOAT.quantize(Decimal(digits), Decimal(1).scaleb(-places))
    return f"{rounded or abs(rounded):,f}"


def _trimmed(value: float, places: int) -> str:
    return _fixed(value, places).rstrip("0").rstrip(".")


def show(value_type: Type, value: Any) -> str:
    """An engine value as text: $35,435.98, 4.75%, 2022-07-01, yes."""
    kind = value_type.kind
    if kind is Kind.MONEY:
        return f"${_fixed(value, 2)}".replace("$-", "-$")
    if kind is Kind.RATE:
        return f"{_trimmed(value * 100, 4)}%" if abs(value) < 1e300 else f"{value:g}"
    if kind is Kind.YEARS:
        return _trimmed(value, 4)
    if kind is Kind.NUMBER:
        digits = _trimmed(value, 6)
        return digits if abs(value) >= 10_000 else digits.replace(",", "")  # 2003 may be a year
    if kind is Kind.DATE:
        return date.fromordinal(int(value)).isoformat()
    if kind is Kind.YES_NO:
        return "yes" if value else "no"
    if kind is Kind.LIST and value_type.item:
        return "; ".join(show(value_type.item, item) for item in value)
    return f"({kind})" if kind in OPAQUE else str(value)


def spelt(value_type: Type, value: Any) -> str:
    """As `show`, but for a sentence that nobody will type back in: July 1, 2022, and out of state."""
    if value_type.kind is Kind.DATE:
        day = date.fromordinal(int(value))
        return f"{MONTH_NAMES[day.month - 1]} {day.day}, {day.year}"
    if value_type.kind is Kind.LIST and value_type.item:
        return "; ".join(spelt(value_type.item, item) for item in value)
    return str(value).replace("_", " ") if value_type.kind is Kind.CHOICE else show(value_type, value)


def worded(parts: Iterable[str | tuple[Type, Any]], grouped: bool = True) -> str:
    """Words with values among them. A unit that follows a 1 is made singular: "1 year"."""
    said: list[str] = []
    shown = ""
    for part in parts:
        if isinstance(part, str):
            unit = PLURAL_UNIT.match(part) if shown == "1" else None
            said.append(unit[1] + part[unit.end() :] if unit else part)
        else:
            shown = show(*part)
            said.append(shown if grouped or part[0].kind not in PLAIN else shown.replace(",", ""))
    return "".join(said)


def to_python(value_type: Type, value: Any) -> Any:
    """An engine value as the Python interface returns it."""
    if value_type.kind is Kind.DATE:
        return date.fromordinal(int(value))
    if value_type.kind is Kind.LIST and value_type.item:
        return [to_python(value_type.item, item) for item in value]
    return value
