"""Parses one statement with Lark, and puts a parse error into a drafter's words."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from threading import RLock
from typing import Any

from lark import Lark, Token, UnexpectedCharacters, UnexpectedToken
from lark.lark import PostLex

from statuary.errors import listed, nearest
from statuary.language.builder import Builder
from statuary.language.source import RuleError, Span, problem
from statuary.language.syntax import Expression, Message

_GRAMMAR = Path(__file__).with_name("grammar.lark")
_STATEMENT_WORDS = [
    "language",
    "rule",
    "plan",
    "library",
    "amendment",
    "statute",
    "extends",
    "amends",
    "example",
    "input",
    "reading",
    "output",
    "require",
    "check",
    "needs",
    "warn",
    "use",
    "schedule",
    "version",
    "notwithstanding",
    "replace",
    "insert",
    "strike",
    "given",
    "expect",
    "like",
    "under",
    "label",
    "settable",
]
_OPERATORS = {"PLUS", "MINUS", "STAR", "SLASH", "CIRCUMFLEX"}
_DESCRIPTIONS = {
    "NAME": "a name",
    "STRING": "text in quotation marks",
    "DATE": "a date such as 2024-07-01",
    "NUMBER": "a number",
    "CITATION": "a clause in square brackets",
    "EDGE": '"from"',
    "RECORDS": '"records"',
    "DESCENDING": '"descending"',
    "TABLE_LINE": "a line of a table, which begins with |",
    "_GROUPED_BY": '"by"',
    "_LABEL": '"label"',
    "_SETTABLE": '"settable"',
    "_UNTIL": '"until"',
    "_IN_ORDER_OF": '"in order of"',
    "_ONLY_WHEN": '"only when"',
}
# Habits from other languages and from word processors, matched where parsing stopped.
_HABITS = {
    r"[“”‘’']": 'Use plain double quotation marks: "like this".',
    r'"[^"]*$': "This text has no closing quotation mark.",
    r"(?<==)=": "Compare with a single =.",
    r"(?<=<)>": 'Write "is not equal to" as !=.',
    r"&": 'Write "and".',
    r"(?<=\*)\*": "Write a power with ^.",
    r"[×·]": "Multiply with *.",
    r"[−–—]": "Use the plain minus sign: -.",
    r"(?<=[0-9]),[0-9]{3}": "Only money has thousands separators. Write $1,000 or 1000.",
    r"\.[0-9]": "Put a digit before the decimal point: 0.5.",
    r"%": "Write the percent sign straight after a number: 4.75%.",
    r"\$": "Write the amount straight after the dollar sign: $46,000.",
    r"\[[^\]]*$": "This citation has no closing bracket.",
}

_MESSAGE_PART = re.compile(r"\{([^{}]*)\}|[^{}]+|.")
_DEFINITION = re.compile(r"((replace|insert)\s+)?(\[[^\]]*\]\s*)?(output\s+)?(?P<name>\w+)\s*[(:=]")

_OF_RECORDS = re.compile(r"[^\n]*:\s*records\b")
_CONDITION_ON_RECORDS = re.compile(rf"{_OF_RECORDS.pattern}(?s:.*)\n\s*(check|require|warn)\s+$")
_builder = Builder()
_parsing = RLock()  # the builder holds the statement in hand


class _WholeWords(PostLex):
    """Always looking for a name stops `total` from being read as the keyword `to`."""

    always_accept = ("NAME", "THEN", "ELSE")

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        return stream


def _tables_file() -> str | bool:
    """Where to keep the parse tables, which take longer to build than the rest of a run.

    They are a pickle, so they go with the bytecode or in the user's own cache, never in a shared folder.
    """
    own_cache = os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    for folder in (_GRAMMAR.with_name("__pycache__"), Path(own_cache, "statuary")):
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return str(folder / "grammar.tables")
    return False


@cache
def _parser() -> Lark:
    return Lark(
        _GRAMMAR.read_text(encoding="utf-8"),
        parser="lalr",
        start=["line", "example_line", "letter_line", "expression"],
        transformer=_builder,
        postlex=_WholeWords(),
        cache=_tables_file(),
    )


def parse(span: Span, start: str = "line") -> Any:
    with _parsing:
        outer = getattr(_builder, "statement", span)
        _builder.statement = span
        try:
            return _parser().parse(span.text, start=start)
        except UnexpectedToken as error:
            raise _explain(span, error.token, error.accepts or error.expected) from None
        except UnexpectedCharacters as error:
            raise _explain(span, Token("?", error.char, error.pos_in_stream), set()) from None
        finally:
            _builder.statement = outer


def parse_message(quoted: Span) -> Message:
    """Text in quotation marks, with a formula wherever it has braces."""
    parts: list[str | Expression] = []
    source = quoted.source
    first, last = quoted.start + quoted.text.index('"'), quoted.start + quoted.text.rindex('"')
    for part in _MESSAGE_PART.finditer(source.text, first + 1, last):
        if part[0] in "{}":
            remedy = "This brace has no partner. A value in a message is written {name}."
            raise problem(Span(source, *part.span()), remedy)
        if part[1] is None:
            parts.append(re.sub(r"\s+", " ", part[0]))
        else:
            parts.append(parse(Span(source, *part.span(1)), "expression"))
    return tuple(parts)


_builder.parse_message = parse_message


def _explain(statement: Span, token: Token, expected: set[str]) -> RuleError:
    source, text = statement.source, statement.text
    at_end = token.type == "$END"
    offset = len(text) if at_end else token.start_pos or 0
    span = Span(source, statement.start + offset, statement.start + offset + len(token))
    for pattern, remedy in _HABITS.items():
        if re.compile(pattern).match(text, offset):
            return problem(span, remedy)

    words = re.match(r"(\[[^\]]*\]\s*)?([A-Za-z]+)\s+", text)
    if words and offset == words.end() and (word := nearest(words[2], _STATEMENT_WORDS)) and word != words[2]:
        first_word = Span(source, statement.start + words.start(2), statement.start + words.end(2))
        return problem(first_word, f"No statement begins with {words[2]}. Did you mean {word}?")
    if token == "when" and (definition := _DEFINITION.match(text)):
        remedy = (
            f"For some members only, write an exception: notwithstanding {definition['name']} = ... when ..."
        )
        if re.search(r"\boutput\s", definition[0]):
            remedy += ' If others have no such output, write "only when".'
        return problem(span, f'A definition holds for everyone, and has no "when". {remedy}')
    if offset == 0 and "EXPECT" in expected:
        return problem(span, "A line of an example begins with given, like, under or expect.")
    if offset == 0 and "PARAGRAPH" in expected:
        return problem(
            span, "A line of a letter begins with letter, heading, lead, paragraph, footnote or when."
        )
    if offset == 0 and "INPUT" in expected:
        return problem(span, "No statement begins this way. To carry on the line above, indent this one.")
    starts_a_line = "\n" in text[:offset] and not text[:offset].rpartition("\n")[2].strip()
    if _CONDITION_ON_RECORDS.match(text[:offset]):
        remedy = (
            'To judge each row, put it in a schedule: "schedule rows for row in ...", with this under it.'
        )
        return problem(span, f"Only columns stand under records. {remedy}")
    if starts_a_line and "STRING" in expected and "NUMBER" not in expected and _OF_RECORDS.match(text):
        return problem(span, "The line above this one ends too soon. Add its help, in quotation marks.")
    if "$END" in expected and starts_a_line:
        return problem(
            span, "This line is indented, so it carries on the one above. Line it up with that one."
        )
    if token.type in {"LESSTHAN", "MORETHAN", "EQUAL"} and "AND" in expected or token in {"<=", ">="}:
        return problem(span, 'Compare two values at a time, and join the comparisons with "and".')
    if at_end and "STRING" in expected and "NUMBER" not in expected:
        return problem(span, "The statement ends too soon. Add its text or its help, in quotation marks.")
    found = "The statement ends too soon" if at_end else f'"{token[:40]}" does not belong here'
    return problem(span, f"{found}. {_wanted(expected)}")


def _wanted(expected: set[str]) -> str:
    if not expected:
        return "Take it out, or put it in quotation marks."
    if {"NUMBER", "OPEN"} <= expected:
        return "Expected a value: a number, a name or a formula."
    if expected >= _OPERATORS:
        ends = sorted(expected & {"CLOSE", "THEN", "ELSE", "WHEN", "TO"})
        if "$END" in expected or not ends:
            return "Expected an operator such as + or *, or the end of the statement."
        expected = set(ends)
    return f"Expected {listed(sorted(set(map(_describe, expected))), 'or')}."


def _describe(terminal: str) -> str:
    if terminal == "$END":
        return "the end of the statement"
    if terminal in ("MONEY", "PERCENT"):
        return "an amount" if terminal == "MONEY" else "a percentage"
    return _DESCRIPTIONS.get(terminal) or f'"{_parser().get_terminal(terminal).pattern.value}"'
