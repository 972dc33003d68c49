"""What a result says in words. Programs go by a message's kind, clauses and names, never by its wording."""

from collections.abc import Iterable
from enum import Enum, auto

from statuary.errors import counted, listed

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
    UNRECORDED = auto()  # the case is dated after the last day of the law that is recorded
    ASSUMED = auto()


class Message(str):
    """Text to Python's users, who were promised strings."""

    about: About
    clauses: tuple[tuple[str, str], ...]  # each a register's id and a clause's
    names: tuple[str, ...]  # the inputs or assumed values that it concerns
    pattern: str  # the same words for any member, with no amount of money filled in
    gist: str  # a warning about the law, as part of a sentence; empty if it must be read whole

    @staticmethod
    def of(
        text: str,
        about: About,
        clauses: tuple[tuple[str, str], ...] = (),
        names: tuple[str, ...] = (),
        pattern: str = "",
        gist: str = "",
    ) -> "Message":
        message = Message(text)
        message.about, message.clauses, message.names = about, clauses, names
        message.pattern, message.gist = pattern or text, gist
        return message


def assumed_warning(names: Iterable[str]) -> Message:
    distinct = tuple(sorted(set(names)))
    gist = f"the answer rests on {counted(len(distinct), 'assumed value')}"
    return Message.of(f"{ASSUMED_OPENING}{listed(distinct)}.", About.ASSUMED, names=distinct, gist=gist)


def apart(warnings: Iterable[Message]) -> tuple[list[Message], list[Message]]:
    """Those that call for a look at the member or at a file, and the standing ones about the law."""
    ordered = sorted(warnings, key=lambda each: each.about is not About.MEMBER)
    return [each for each in ordered if not each.gist], [each for each in ordered if each.gist]


def in_short(standing: Iterable[Message]) -> str:
    """The standing warnings as one sentence, or none."""
    gists = list(dict.fromkeys(each.gist for each in standing))
    return f"{', '.join(gists[:-1])}{', and ' * (len(gists) > 1)}{gists[-1]}." if gists else ""
