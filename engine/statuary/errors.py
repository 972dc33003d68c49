"""The errors that reach users. Each message names the cause and the remedy."""

from collections.abc import Iterable


class StatuaryError(Exception):
    """Something the user gave us cannot be used."""


def nearest(name: str, known: Iterable[str], likeness: float = 0.66) -> str | None:
    """The known name that `name` is most likely a slip for."""
    from difflib import get_close_matches

    by_folded = {candidate.lower(): candidate for candidate in known}
    matches = get_close_matches(name[:100].lower(), by_folded, n=1, cutoff=likeness)
    return by_folded[matches[0]] if matches else None


def suggest(name: str, known: Iterable[str], otherwise: str = "") -> str:
    """A remedy for an unknown name: the nearest known one, if any is near."""
    match = nearest(name, known)
    return f"Did you mean {match}?" if match else otherwise


def listed(names: Iterable[str], joiner: str = "and") -> str:
    """Names as a sentence lists them: a, b and c."""
    *rest, last = [*names] or [""]
    return f"{', '.join(rest)} {joiner} {last}" if rest else last


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
