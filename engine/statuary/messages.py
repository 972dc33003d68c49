"""What a result says in words. Programs go by a message's kind, clauses and names, never by its wording."""

from collections.abc import Iterable
from enum import Enum, auto

from statuary.errors import listed

ASSUMED_OPENING = "This rests on assumed values, which no source confirms: "


class About(Enum):
    MISSING_INPUT = auto()
    BAD_INPUT = auto()  # unreadable, or outside its range
    DECIMAL_MARK = auto()  # unreadable, but it would do with the other mark
    NO_LAW = auto()
    CHECK = auto()
    REQUIREMENT = auto()
    NO_VALUE = auto()  # a formula cannot be worked out
    MEMBER = auto()  # a warning that a rule file states
    STANDING = auto()  # a warning about the law itself, such as that it is a bill
    ASSUMED = auto()


class Message(str):
    """Text to Python's users, who were promised strings."""

    about: About
    clauses: tuple[tuple[str, str], ...]  # each a register's id and a clause's
    names: tuple[str, ...]  # the inputs or assumed values that it concerns
    pattern: str  # the same words for any member, with no amount of money filled in

    @staticmethod
    def of(
        text: str,
        about: About,
        clauses: tuple[tuple[str, str], ...] = (),
        names: tuple[str, ...] = (),
        pattern: str = "",
    ) -> "Message":
        message = Message(text)
        message.about, message.clauses, message.names = about, clauses, names
        message.pattern = pattern or text
        return message


def assumed_warning(names: Iterable[str]) -> Message:
    distinct = tuple(sorted(set(names)))
    return Message.of(f"{ASSUMED_OPENING}{listed(distinct)}.", About.ASSUMED, names=distinct)
