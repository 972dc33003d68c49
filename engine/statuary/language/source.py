"""Places in a rule file, and the diagnostics that point at them."""

import os
import re
from bisect import bisect_right
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from statuary import limits
from statuary.errors import StatuaryError

_WIDEST_EXCERPT = 160


class Source:
    """A file's text, with line ends already made uniform, and the name that messages call it by."""

    def __init__(self, name: str, text: str) -> None:
        self.name = name
        self.text = text

    @cached_property
    def line_starts(self) -> list[int]:
        starts = [0]
        for line in self.text.split("\n"):
            starts.append(starts[-1] + len(line) + 1)
        return starts

    def line_span(self, line: int) -> "Span":
        line = min(line, len(self.line_starts) - 1)
        return Span(self, self.line_starts[line - 1], self.line_starts[line] - 1)


class Span(NamedTuple):
    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def one_line(self) -> str:
        return " ".join(without_comments(self.text).split())

    @property
    def line(self) -> int:
        return bisect_right(self.source.line_starts, self.start)

    @property
    def column(self) -> int:
        return self.start - self.source.line_starts[self.line - 1] + 1

    @property
    def place(self) -> str:
        return f"{self.source.name}:{self.line}:{self.column}"

    @property
    def short_place(self) -> str:
        """Without the folders, which mean nothing in a member's file."""
        return f"{os.path.basename(self.source.name)}:{self.line}:{self.column}"

    def through(self, last: "Span") -> "Span":
        return Span(self.source, self.start, last.end)

    def underlined(self) -> str:
        text = self.source.line_span(self.line).text.replace("\t", " ")
        skipped = max(0, self.column - _WIDEST_EXCERPT + 20)
        text, indent = text[skipped : skipped + _WIDEST_EXCERPT], self.column - 1 - skipped
        width = max(1, min(self.end - self.start, len(text) - indent))
        return f"{self.line:>5} | {text}\n      | {' ' * indent}{'^' * width}"


def without_comments(text: str) -> str:
    return re.sub(r'("[^"]*"?)|#[^\n]*', r"\1", text) if "#" in text else text


class Diagnostic(NamedTuple):
    span: Span
    message: str
    related: tuple[tuple[Span, str], ...] = ()

    def __str__(self) -> str:
        places = [(self.span, self.message), *self.related]
        return "\n".join(f"{span.place}: {text.strip()}\n{span.underlined()}" for span, text in places)


class RuleError(StatuaryError):
    """Everything that is wrong with some rule files."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        distinct = {(each.span.source.name, each.span.start, each.message): each for each in diagnostics}
        self.diagnostics = [distinct[key] for key in sorted(distinct)]

    def __str__(self) -> str:
        shown = [str(each) for each in self.diagnostics[: limits.DIAGNOSTICS]]
        if len(self.diagnostics) > len(shown):
            shown.append("There are more. Mend these first.")
        return "\n\n".join(shown)


class TooLarge(RuleError):
    """A limit was passed, so checking stops at once."""


def problem(span: Span, message: str, *related: tuple[Span, str]) -> RuleError:
    return RuleError([Diagnostic(span, message, related)])
