"""The types of the rule language.

Inside the engine one value is a float (money, rate, years, number), an int from `date.toordinal`
(date), a bool, a str (choice, text) or a tuple of those (list).
"""

from enum import StrEnum
from typing import NamedTuple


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


# These mix freely in arithmetic: the kind only decides how a value is read and shown.
PLAIN = frozenset({Kind.RATE, Kind.YEARS, Kind.NUMBER})
NUMERIC = PLAIN | {Kind.MONEY}
ORDERED = NUMERIC | {Kind.DATE}
# Data that a rule passes to functions, and that no user types or receives.
OPAQUE = frozenset({Kind.TABLE, Kind.MORTALITY, Kind.IMPROVEMENT})


class Type(NamedTuple):
    kind: Kind
    choices: tuple[str, ...] = ()
    item: "Type | None" = None  # what a list or a table holds
    keys: "tuple[Type, ...]" = ()  # what a table is looked up by

    def __str__(self) -> str:
        if self.kind is Kind.CHOICE:
            return " | ".join(self.choices)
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
