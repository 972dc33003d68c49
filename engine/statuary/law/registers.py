"""Registers: what each source says, clause by clause."""

import re
import tomllib
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple

from pydantic_core import SchemaValidator, ValidationError
from pydantic_core import core_schema as schema

from statuary.errors import suggest
from statuary.language.source import Diagnostic, RuleError, Source, Span, problem


class Clause(NamedTuple):
    id: str
    summary: str
    cite: str | None = None  # where the register's pattern does not fit
    not_computed: str | None = None  # why no rule cites it
    link: str | None = None  # to its official text, where that is not the register's


class Register(NamedTuple):
    title: str
    citation: str
    kind: str
    where: str
    recorded_through: date
    clause: list[Clause]
    cite_as: str | None = None  # a pattern with {clause} in it
    history: Sequence[str] = ()
    notes: Sequence[str] = ()
    see_also: str | None = None  # where to turn when this is a bill, or is not in force
    link: str | None = None  # to the official text; it may have {clause} in it


def _record(record: Any, **special: schema.CoreSchema) -> schema.CoreSchema:
    """A TOML table with the record's fields. Those not named here are text."""
    fields = {
        name: schema.typed_dict_field(special.get(name, _WORDS), required=name not in record._field_defaults)
        for name in record._fields
    }
    table = schema.typed_dict_schema(fields, extra_behavior="forbid")
    return schema.no_info_after_validator_function(lambda values: record(**values), table)


# Pydantic's core, because importing its model classes would take longer than all the rest of a calc.
_WORDS = schema.str_schema(min_length=1)
_LINK = schema.str_schema(pattern=r"^https?://[^\s<>\"]+$")  # a page must not get a link that runs a script
_VALIDATOR = SchemaValidator(
    _record(
        Register,
        kind=schema.literal_schema(["law", "bill", "report"]),
        recorded_through=schema.date_schema(),
        clause=schema.list_schema(
            _record(Clause, id=schema.str_schema(pattern=r"^[^\s,:\[\]]+$"), link=_LINK), min_length=1
        ),
        link=_LINK,
        history=schema.list_schema(_WORDS),
        notes=schema.list_schema(_WORDS),
    )
)


class Citation(NamedTuple):
    register: str
    clause: str
    text: str
    summary: str
    link: str = ""


class Statute(NamedTuple):
    """A register that has been read, with its clauses ready to cite."""

    id: str
    source: Source
    register: Register
    citations: dict[str, Citation]

    def span_of(self, clause: str) -> Span:
        return _find(self.source, rf"id\s*=\s*[\"']{re.escape(clause)}[\"']")


@lru_cache(maxsize=256)
def parse_register(register_id: str, name: str, text: str) -> Statute:
    source = Source(name, text)
    try:
        register = _VALIDATOR.validate_python(tomllib.loads(text))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        line = re.search(r"at line (\d+)", str(error))
        raise problem(
            source.line_span(int(line[1]) if line else 1), f"This is not valid TOML: {error}"
        ) from None
    except ValidationError as error:
        raise RuleError(
            _diagnostic(source, each["loc"], each["type"], each["msg"]) for each in error.errors()
        ) from None

    pattern = register.cite_as or f"{register.citation}, {{clause}}"
    statute = Statute(register_id, source, register, {})
    for clause in register.clause:
        if clause.id in statute.citations:
            raise problem(
                statute.span_of(clause.id), f"Two clauses have the id {clause.id}. Give each its own."
            )
        cited = clause.cite or pattern.replace("{clause}", clause.id)
        link = clause.link or (register.link or "").replace("{clause}", clause.id)
        statute.citations[clause.id] = Citation(register_id, clause.id, cited, clause.summary, link)
    return statute


def _find(source: Source, pattern: str, skip: int = 0) -> Span:
    matches = list(re.finditer(pattern, source.text, re.MULTILINE))[skip:]
    return Span(source, *matches[0].span()) if matches else source.line_span(1)


def _diagnostic(source: Source, location: tuple[int | str, ...], kind: str, message: str) -> Diagnostic:
    field = str(location[-1])
    in_clause = len(location) > 1 and location[0] == "clause"
    if in_clause:
        span = _find(source, r"^\[\[clause\]\]", int(location[1]))
    else:
        span = _find(source, rf"^{re.escape(str(location[0]))}\b")
    if kind == "missing":
        return Diagnostic(span, f"This {'clause' if in_clause else 'register'} lacks {field}. Add it.")
    if kind == "extra_forbidden":
        fields = (Clause if in_clause else Register)._fields
        return Diagnostic(span, f"A register has no field {field}. {suggest(field, fields, 'Take it out.')}")
    if kind == "string_pattern_mismatch":
        if field == "link":
            return Diagnostic(span, "A link begins with https:// and has no spaces. Correct it.")
        return Diagnostic(
            span, "The id of a clause has no space, comma, colon or square bracket. Correct it."
        )
    return Diagnostic(span, f"{field}: {message}.")
