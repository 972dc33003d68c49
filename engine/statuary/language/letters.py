"""Parses the wording of a letter: passages, some of them under conditions."""

import re
from collections.abc import Iterator, Sequence

from statuary.language import layout, syntax
from statuary.language.document import LANGUAGE
from statuary.language.parser import parse
from statuary.language.source import Diagnostic, RuleError, Source, problem

_WHEN = re.compile(r"when\s")


def parse_letter(source: Source) -> list[syntax.Passage]:
    blocks = layout.blocks(source, _WHEN)
    if not blocks or blocks[0].span.one_line != f"language {LANGUAGE}":
        raise problem(source.line_span(1), f"This Statuary reads letters that begin: language {LANGUAGE}")
    faults: list[Diagnostic] = []
    passages = list(_passages(blocks[1:], (), faults))
    if faults:
        raise RuleError(faults)
    return passages


def _passages(
    blocks: Sequence[syntax.Block], conditions: tuple[syntax.Expression, ...], faults: list[Diagnostic]
) -> Iterator[syntax.Passage]:
    for block in blocks:
        try:
            line = parse(block.span, "letter_line")
        except RuleError as error:
            faults += error.diagnostics
            continue
        if isinstance(line, syntax.Passage):
            yield line._replace(conditions=conditions)
        elif line.keyword == "when" and block.children:
            yield from _passages(block.children, (*conditions, line.value), faults)
        else:
            faults.append(
                Diagnostic(block.span, "Nothing stands under this. Indent its passages, or take it out.")
            )
