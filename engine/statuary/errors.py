"""The errors that reach users. Each message names the cause and the remedy."""

import os
from collections.abc import Iterable


class StatuaryError(Exception):
    """Something the user gave us cannot be used."""


def own_fault(error: Exception) -> str:
    """One line for an exception that no user's mistake explains."""
    from traceback import extract_tb

    frames = [each for each in extract_tb(error.__traceback__) if "statuary" in each.filename]
    place = f", at {os.path.basename(frames[-1].filename)}:{frames[-1].lineno}" if frames else ""
    cause = "a check of its own failed" if isinstance(error, AssertionError) else type(error).__name__
    detail = " ".join(str(error).split())[:200].rstrip(".")
    return f"This is a fault in Statuary{place}: {cause}{f' ({detail})' if detail else ''}. Please report it."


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
