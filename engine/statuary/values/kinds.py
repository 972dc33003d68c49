"""The types of the rule language.

Inside the engine one value is a float (money, rate, years, number), an int from `date.toordinal`
(date), a bool, a str (choice, text), a tuple of those (list), or `Records`.
"""

from collections.abc import Sequence
from enum import StrEnum
from typing import Any, NamedTuple


class Kind(StrEnum):
    MONEY = "money"
    RATE = "rate"
    YEARS = "years"
    NUMBER = "number"
    DATE = "date"
    YES_NO = "yes/no"
    CHOICE = "choice"
    TEXT = "text"
    LIST = "list"
    TABLE = "table"
    MORTALITY = "mortality"
    IMPROVEMENT = "improvement"
    RECORDS = "records"
    ROW = "row"


# These mix freely in arithmetic: the kind only decides how a value is read and shown.
PLAIN = frozenset({Kind.RATE, Kind.YEARS, Kind.NUMBER})
NUMERIC = PLAIN | {Kind.MONEY}
ORDERED = NUMERIC | {Kind.DATE}
# Data that a rule passes to functions, and that no user types or receives.
OPAQUE = frozenset({Kind.TABLE, Kind.MORTALITY, Kind.IMPROVEMENT})
LISTABLE = ORDERED | {Kind.YES_NO, Kind.CHOICE, Kind.TEXT}
WITH_COLUMNS = frozenset({Kind.RECORDS, Kind.ROW})


class Field(NamedTuple):
    """A column of records. Only an input's have more than a name and a type."""

    name: str
    type: "Type"
    help: str = ""
    required: bool = True
    default: str | None = None  # as the rule writes it
    bounds: tuple[tuple[str, Any], ...] = ()
    also_called: tuple[str, ...] = ()
    headed: tuple[str, ...] = ()


class Type(NamedTuple):
    kind: Kind
    choices: tuple[str, ...] = ()
    item: "Type | None" = None  # what a list or a table holds
    keys: "tuple[Type, ...]" = ()  # what a table is looked up by
    fields: tuple[Field, ...] = ()

    def __str__(self) -> str:
        if self.kind is Kind.CHOICE:
            return " | ".join(self.choices)
        if self.fields:
            return f"{self.kind} ({', '.join(each.name for each in self.fields)})"
        return f"{self.kind} of {self.item}" if self.item else str(self.kind)


MONEY = Type(Kind.MONEY)
RATE = Type(Kind.RATE)
YEARS = Type(Kind.YEARS)
NUMBER = Type(Kind.NUMBER)
DATE = Type(Kind.DATE)
YES_NO = Type(Kind.YES_NO)
TEXT = Type(Kind.TEXT)
MORTALITY = Type(Kind.MORTALITY)
IMPROVEMENT = Type(Kind.IMPROVEMENT)


def list_of(item: Type) -> Type:
    return Type(Kind.LIST, item=item)


def placeholder(type: Type) -> Any:
    """A value that no formula fails on for its type alone, to stand where there is none."""
    others = {Kind.DATE: 730_120, Kind.YES_NO: False, Kind.TEXT: "", Kind.LIST: ()}
    return type.choices[0] if type.choices else 1.0 if type.kind in NUMERIC else others.get(type.kind)


def widest(types: Sequence[Type]) -> Type:
    """The first, with the choices and columns of them all. A column is required only if all require it."""
    first, fields = types[0], [field for each in types for field in each.fields]
    if not first.fields:
        choices = tuple(dict.fromkeys(choice for each in types for choice in each.choices))
        return first._replace(choices=choices) if first.choices else first
    merged = []
    for name in dict.fromkeys(each.name for each in fields):
        own = [each for each in fields if each.name == name]
        required = sum(each.required for each in own) == len(types)
        bounds = own[0].bounds if len({each.bounds for each in own}) == 1 else ()
        merged.append(
            own[-1]._replace(type=widest([each.type for each in own]), required=required, bounds=bounds)
        )
    return first._replace(fields=tuple(merged))


def shared_columns(first: Type, second: Type) -> list[tuple[Type, Type]]:
    """The two types of each column that both records have."""
    return [
        (one.type, other.type) for one in first.fields for other in second.fields if one.name == other.name
    ]
