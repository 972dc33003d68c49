"""Assembles parsed statements into a document, and checks that each stands where it may."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

from statuary import limits
from statuary.errors import suggest
from statuary.language import layout, syntax
from statuary.language.parser import parse
from statuary.language.source import Diagnostic, RuleError, Source, Span
from statuary.language.syntax import Block, Change, Document, Example, Heading, Section
from statuary.values.kinds import NUMBER

LANGUAGE = "1"

_STATEMENT = re.compile(
    r"((?P<action>replace|insert)\s+)?(\[[^\]]*\]\s*)?"
    r"((require|check|warn|notwithstanding)\s|((?P<word>input|output)\s+)?(?P<name>[A-Za-z]\w*)\s*[(:=])"
)
_OF_RECORDS = re.compile(r"\s*records\b")


@lru_cache(maxsize=256)
def parse_document(name: str, text: str) -> Document:
    source = Source(name, text)
    faults: list[Diagnostic] = []
    blocks = layout.blocks(source)
    examples = tuple(block for block in blocks if _is_example(block))
    headings: dict[str, list[Heading]] = {}
    changes: list[Change] = []
    sections: list[Section] = []
    notes: list[syntax.Note] = []
    for block, line in _parsed((block for block in blocks if not _is_example(block)), "line", faults):
        if isinstance(line, Heading):
            if line.keyword == "language" and line.value != LANGUAGE:
                remedy = f"This Statuary reads language {LANGUAGE}. Upgrade it, or correct the number."
                raise RuleError([Diagnostic(line.span, remedy)])
            headings.setdefault(line.keyword, []).append(line)
        elif isinstance(line, Section):
            own: list[syntax.Note] = []
            sections.append(line._replace(changes=_changes(block.children, faults, own), notes=tuple(own)))
        elif isinstance(line, syntax.Label | syntax.Settable) and sections:
            sections[-1] = sections[-1]._replace(notes=(*sections[-1].notes, line))
        elif isinstance(line, syntax.Label | syntax.Settable):
            notes.append(line)
        elif isinstance(line, Change):
            changes.append(_with_children(line, block, faults))
            if sections:
                sections[-1] = sections[-1]._replace(changes=(*sections[-1].changes, changes.pop()))

    # Without its headings a file cannot be checked further. Without some formulas it can.
    if any(not _STATEMENT.match(text, _start_of(blocks, each.span)) for each in faults):
        raise RuleError(faults)
    if misheaded := list(_heading_faults(source, headings)):
        raise RuleError([*faults, *misheaded])
    title = headings["title"][0]
    document = Document(
        source,
        kind=title.value[0],
        title=title.value[1],
        title_span=title.span,
        statutes=tuple(headings.get("statute", ())),
        extends=headings["extends"][0] if "extends" in headings else None,
        law_date=headings["law as of"][0].value if "law as of" in headings else None,
        changes=tuple(changes),
        sections=tuple(sections),
        example_blocks=examples,
        faults=tuple(faults),
        notes=tuple(notes),
    )
    if misplaced := list(_misplaced(document)):
        raise RuleError([*faults, *misplaced])
    return document


def _is_example(block: Block) -> bool:
    return block.span.text.split(maxsplit=1)[0].partition('"')[0] == "example"


def _parsed(blocks: Iterable[Block], start: str, faults: list[Diagnostic]) -> Iterator[tuple[Block, Any]]:
    for block in blocks:
        try:
            yield block, parse(block.span, start)
        except RuleError as error:
            faults += error.diagnostics
            if len(faults) > limits.DIAGNOSTICS:
                raise RuleError(faults) from None
            if start == "line" and (stand_in := _stand_in(block.span)):
                yield block, stand_in


def _start_of(blocks: tuple[Block, ...], span: Span) -> int:
    """Where the statement that holds a place begins."""
    block = blocks[max(0, bisect_right(blocks, span.start, key=lambda each: each.span.start) - 1)]
    return (
        _start_of(block.children, span)
        if block.children and span.start > block.span.end
        else block.span.start
    )


def _stand_in(span: Span) -> Change | None:
    """A statement that defines the name which a faulty one meant to, and that nothing can be said about."""
    match = _STATEMENT.match(span.source.text, span.start)
    if match is None or match["name"] is None:
        return None
    name, unparsed = syntax.Name(Span(span.source, *match.span("name")), match["name"]), syntax.Unparsed(span)
    statement: syntax.Statement = syntax.Definition(name, (), None, unparsed, match["word"] == "output", "")
    if match["word"] == "input" and not _OF_RECORDS.match(span.source.text, match.end()):
        statement = syntax.Input(name, NUMBER, (), (), unparsed, True, "")
    return Change(span, match["action"] == "replace", (), statement)


def _changes(
    blocks: Iterable[Block], faults: list[Diagnostic], notes: list[syntax.Note] | None = None
) -> tuple[Change, ...]:
    """`notes` is given under `amends`, the one heading that may have notes and versions under it."""
    changes = []
    for block, line in _parsed(blocks, "line", faults):
        if notes is not None and isinstance(line, syntax.Label | syntax.Settable):
            notes.append(line)
        elif isinstance(line, Change) and (notes is not None or not line.is_about_versions):
            changes.append(_with_children(line, block, faults))
        else:
            faults.append(
                Diagnostic(block.span, "This cannot stand under the heading above. Remove its indent.")
            )
    return tuple(changes)


def _with_children(change: Change, block: Block, faults: list[Diagnostic]) -> Change:
    statement = change.statement
    if isinstance(statement, syntax.Version):
        return change._replace(statement=statement._replace(changes=_changes(block.children, faults)))
    if isinstance(statement, syntax.Schedule):
        columns = _changes(block.children, faults)
        if not block.children:
            faults.append(Diagnostic(block.span, "This schedule has no columns. Indent them under it."))
        span = block.span.through(columns[-1].span) if columns else block.span
        stray = [each for each in columns if not _belongs_in_a_schedule(each.statement)]
        for each in stray:
            allowed = "a column (name = formula), an exception, a requirement, a check or a warning"
            remedy = "Put anything else outside it, where each column is a list."
            faults.append(Diagnostic(each.span, f"Each line of a schedule is {allowed}. {remedy}"))
        columns = tuple(
            each for each in columns if each not in stray or isinstance(each.statement, syntax.Definition)
        )
        return change._replace(span=span, statement=statement._replace(columns=columns))
    return change


def _belongs_in_a_schedule(statement: object) -> bool:
    if isinstance(statement, syntax.Definition):
        return not statement.parameters and not statement.only_when
    return isinstance(statement, syntax.Notwithstanding | syntax.Condition)


def _heading_faults(source: Source, headings: dict[str, list[Heading]]) -> Iterator[Diagnostic]:
    top = source.line_span(1)
    if "language" not in headings:
        yield Diagnostic(top, f"Begin the file with the line: language {LANGUAGE}")
    if "title" not in headings:
        yield Diagnostic(
            top, 'Give the file a title: rule "...", plan "...", library "..." or amendment "...".'
        )
    seen: dict[tuple[str, str], Span] = {}
    for keyword, lines in headings.items():
        for line in lines:
            key = (keyword, line.name.text if keyword == "statute" and line.name else "")
            if key in seen:
                remedy = (
                    'Name further statutes: statute "..." as name.' if keyword == "statute" else "Keep one."
                )
                first = ((seen[key], "The first is here."),)
                yield Diagnostic(line.span, f"This is a second {keyword} line. {remedy}", first)
            seen.setdefault(key, line.span)


def _misplaced(document: Document) -> Iterator[Diagnostic]:
    if document.kind != "amendment":
        for section in document.sections:
            yield Diagnostic(section.span, 'Only an amendment amends. Title this file: amendment "...".')
        return
    spans = [change.span for change in document.changes[:1]] or [
        each.name.span for each in document.notes[:1]
    ]
    spans = spans or ([] if document.sections else [document.title_span])
    for span in spans:
        yield Diagnostic(span, 'Say first which rule is amended: amends "folder/rule".')
    for line in (document.extends, document.law_date):
        if line:
            yield Diagnostic(line.span, "This line belongs in a rule, not in an amendment. Take it out.")


@lru_cache(maxsize=256)
def parse_examples(blocks: tuple[Block, ...]) -> tuple[Example, ...]:
    faults: list[Diagnostic] = []
    examples: dict[str, Example] = {}
    for block, example in _parsed(blocks, "line", faults):
        if not isinstance(example, Example):  # a faulty line that only began like one
            continue
        known_faults = len(faults)
        for _, line in _parsed(block.children, "example_line", faults):
            if isinstance(line, syntax.Expectation):
                example = example._replace(expectations=(*example.expectations, line))
            elif line.keyword == "given":
                example = example._replace(given=(*example.given, *line.value))
            elif line.keyword == "under":
                example = example._replace(settings=(*example.settings, *line.value))
            elif line.value in examples:
                example = example._replace(given=(*examples[line.value].given, *example.given))
            else:
                remedy = suggest(line.value, examples, "Name an example that stands above this one.")
                faults.append(Diagnostic(line.span, f"No earlier example has this title. {remedy}"))
        if example.title in examples:
            faults.append(Diagnostic(example.span, "Another example has this title. Give each its own."))
        if not example.expectations and len(faults) == known_faults:
            faults.append(
                Diagnostic(example.span, "This example tests nothing. Indent an expect line under it.")
            )
        examples[example.title] = example
    if faults:
        raise RuleError(faults)
    return tuple(examples.values())
