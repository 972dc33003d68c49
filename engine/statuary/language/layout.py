"""Cuts a file into statements: a line, and the lines indented deeper under it."""

import re
from typing import NamedTuple

from statuary.language.source import Source, Span, without_comments
from statuary.language.syntax import Block

_HEADING = re.compile(r"((replace|insert)\s+)?(\[[^\]]*\]\s*)?(version|example|schedule|amends)\s")
_CONTINUATION = re.compile(r"\)|(then|else)\b")
_MORE_OF_A_SCHEDULE = re.compile(r"(where|by|until|in\s+order\s+of|and|or)\s+[^\s=:]")
_DEEPEST_HEADING = 3  # amends, version, schedule


class _Line(NamedTuple):
    indent: int
    start: int
    text: str


def blocks(source: Source, heading: re.Pattern[str] = _HEADING) -> tuple[Block, ...]:
    lines = []
    for start, text in zip(source.line_starts, source.text.split("\n"), strict=False):
        content = text.lstrip()
        if content and not content.startswith("#"):
            margin = text[: len(text) - len(content)]
            lines.append(_Line(len(margin.expandtabs(4)), start + len(margin), content.rstrip()))
    return _group(source, lines, 0, heading)


def _group(source: Source, lines: list[_Line], depth: int, heading: re.Pattern[str]) -> tuple[Block, ...]:
    groups: list[list[_Line]] = []
    for line in lines:
        if groups and (line.indent > groups[-1][0].indent or _CONTINUATION.match(line.text)):
            groups[-1].append(line)
        else:
            groups.append([line])
    return tuple(_block(source, group, depth, heading) for group in groups)


def _block(source: Source, lines: list[_Line], depth: int, heading: re.Pattern[str]) -> Block:
    is_heading = depth < _DEEPEST_HEADING and heading.match(lines[0].text)
    own = _heading_length(lines) if is_heading else len(lines)
    last = lines[own - 1]
    span = Span(source, lines[0].start, last.start + len(last.text))
    return Block(span, _group(source, lines[own:], depth + 1, heading))


def _heading_length(lines: list[_Line]) -> int:
    """A heading runs on past a line that ends in a comma or within quotation marks, and into its clauses."""
    is_quoted = False
    for length, line in enumerate(lines, 1):
        code = without_comments('"' * is_quoted + line.text).rstrip()
        is_quoted = code.count('"') % 2 == 1
        goes_on = length < len(lines) and _MORE_OF_A_SCHEDULE.match(lines[length].text)
        if not is_quoted and not code.endswith(",") and not goes_on:
            return length
    return len(lines)
