"""The syntax tree. Every node keeps the span that it was written in."""

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

from statuary.language.source import Diagnostic, Source, Span
from statuary.values.kinds import Type

LAW_DATE = "law_date"


class Literal(NamedTuple):
    span: Span
    type: Type
    value: Any


class Name(NamedTuple):
    """A name, perhaps reached through other files: `plan.member_rate`."""

    span: Span
    text: str


class Binding(NamedTuple):
    name: Name
    value: "Expression"


class Call(NamedTuple):
    span: Span
    function: Name
    arguments: tuple["Expression", ...]
    named: tuple[Binding, ...] = ()


class Operation(NamedTuple):
    span: Span
    operator: str
    operands: tuple["Expression", ...]


class Conditional(NamedTuple):
    span: Span
    test: "Expression"
    then: "Expression"
    otherwise: "Expression"


class ByDate(NamedTuple):
    span: Span
    cases: tuple[tuple[Literal, "Expression"], ...]


class Band(NamedTuple):
    edge: Literal
    value: "Expression"
    word: str  # from, above or below


class Bands(NamedTuple):
    span: Span
    subject: Name
    cases: tuple[Band, ...]


class ByChoice(NamedTuple):
    span: Span
    subject: Name
    cases: tuple[tuple[tuple[Name, ...], "Expression"], ...]
    otherwise: "Expression | None"


class Assumed(NamedTuple):
    span: Span
    value: "Expression"
    reason: str


class WhatIf(NamedTuple):
    span: Span
    value: "Expression"
    bindings: tuple[Binding, ...]


class Range(NamedTuple):
    """`for year from first to last`, or, with no last, `for pay in first`."""

    variable: Name
    first: "Expression"
    last: "Expression | None"
    where: "Expression | None" = None
    order: tuple[tuple["Expression", bool], ...] = ()  # each key, and whether it is descending
    group: "tuple[Name, Expression] | None" = None  # what each group's rows are called, and their key


class Each(NamedTuple):
    span: Span
    function: Name
    value: "Expression"
    over: Range


Message: TypeAlias = tuple["str | Expression", ...]


class Fail(NamedTuple):
    span: Span
    message: Message


class TableFile(NamedTuple):
    span: Span
    path: Literal
    column: str | None
    between: str | None  # stepped or interpolated; None asks for an exact row
    sheet: str | None = None
    part: str | None = None


class RecordsFile(NamedTuple):
    span: Span
    file: TableFile
    columns: tuple["Input", ...]


class Unparsed(NamedTuple):
    """Stands for a formula with a slip in it, so that the rest of the file can still be checked."""

    span: Span


Expression: TypeAlias = (
    Unparsed
    | Literal
    | Name
    | Call
    | Operation
    | Conditional
    | ByDate
    | Bands
    | ByChoice
    | Assumed
    | WhatIf
    | Each
    | Fail
    | TableFile
    | RecordsFile
)


def names_in(part: object) -> Iterator[str]:
    """The first part of every name in a piece of syntax."""
    if isinstance(part, Name):
        yield part.text.partition(".")[0]
    elif isinstance(part, tuple) and not isinstance(part, Span):
        for each in part:
            yield from names_in(each)


class Input(NamedTuple):
    name: Name
    type: Type
    plan_folders: tuple[Literal, ...]
    bounds: tuple[tuple[str, Literal], ...]
    default: Expression | None
    optional: bool
    help: str
    also_called: tuple[str, ...] = ()
    columns: tuple["Input", ...] = ()  # of records


class Reading(NamedTuple):
    name: Name
    type: Type
    help: str


class Parameter(NamedTuple):
    name: Name
    type: Type


class Definition(NamedTuple):
    name: Name
    parameters: tuple[Parameter, ...]
    type: Type | None
    body: Expression
    is_output: bool
    help: str
    is_needed: bool = False  # a library leaves it to the files that extend it
    only_when: Expression | None = None


class Notwithstanding(NamedTuple):
    target: Name
    value: Expression
    when: Expression


class Condition(NamedTuple):
    kind: str  # require and check speak when the test fails; warn, when it holds
    test: Expression | None
    message: Message
    input: Name | None = None


class Use(NamedTuple):
    name: Name
    rule: Literal
    version: Name | None
    when: Expression | None
    bindings: tuple[Binding, ...]


class Schedule(NamedTuple):
    name: Name
    over: Range
    columns: tuple["Change", ...] = ()  # with the exceptions and conditions among them
    until: Expression | None = None

    @property
    def lines(self) -> list[Definition]:
        return [each.statement for each in self.columns if isinstance(each.statement, Definition)]


class Version(NamedTuple):
    name: Name
    amends: Name | None
    first_day: int | None  # None for a bill
    last_day: int | None
    after_lapse: bool
    assumed: str | None
    changes: tuple["Change", ...] = ()


Named: TypeAlias = Input | Reading | Definition | Use | Schedule
Statement: TypeAlias = Named | Notwithstanding | Condition


class Cite(NamedTuple):
    span: Span
    register: str | None  # the short name given by `statute ... as`
    clause: str


class Strike(NamedTuple):
    name: Name | None  # None strikes the cited clauses
    is_version: bool = False


class Change(NamedTuple):
    """A statement, with what it does to the text before it. A file's own statements insert."""

    span: Span
    replaces: bool
    cites: tuple[Cite, ...]
    statement: Statement | Version | Strike

    @property
    def is_about_versions(self) -> bool:
        statement = self.statement
        return isinstance(statement, Version) or isinstance(statement, Strike) and statement.is_version


class Heading(NamedTuple):
    """A line that describes the file: its language, title, statute, base or date."""

    span: Span
    keyword: str
    value: Any
    name: Name | None = None


class Label(NamedTuple):
    name: Name
    text: str


class Settable(NamedTuple):
    """Leaves a value to a fund's workbook, whether or not it is assumed."""

    name: Name
    key: str | None  # the heading of a table's key, where it has no parameter to go by
    between: str | None
    bounds: tuple[tuple[str, Literal], ...]  # outside which a figure is taken for a slip


Note: TypeAlias = Label | Settable  # about a name on every date, and no part of the law's text


class Passage(NamedTuple):
    """A part of a letter."""

    kind: str  # title, heading, lead, paragraph or footnote
    words: Message
    conditions: tuple[Expression, ...] = ()


class Section(NamedTuple):
    """The changes that an amendment makes to one file."""

    span: Span
    rule: Literal
    effective: int | None
    changes: tuple[Change, ...] = ()
    notes: tuple[Note, ...] = ()


class Expectation(NamedTuple):
    span: Span
    kind: str  # value, ineligible, error, warning or no warning
    text: str = ""
    subject: Expression | None = None
    figure: Expression | None = None
    tolerance: float = 0.0
    share: float = 0.0  # of the figure, allowed besides
    has_margin: bool = False  # beyond the figure's last written place
    cites: tuple[Cite, ...] = ()


class Example(NamedTuple):
    span: Span
    title: str
    published: bool
    source: str
    given: tuple[tuple[str, str], ...] = ()
    settings: tuple[tuple[str, str], ...] = ()  # version, rule, amendment, date, or reading (name=choice)
    expectations: tuple[Expectation, ...] = ()


class Block(NamedTuple):
    """A statement's text, and the statements indented under it if it is a heading."""

    span: Span
    children: tuple["Block", ...]


class Document(NamedTuple):
    source: Source
    kind: str  # rule, plan, library or amendment
    title: str
    title_span: Span
    statutes: tuple[Heading, ...]
    extends: Heading | None
    law_date: Expression | None
    changes: tuple[Change, ...]
    sections: tuple[Section, ...]
    example_blocks: tuple[Block, ...]  # parsed on demand, as pricing has no need of them
    faults: tuple[Diagnostic, ...]  # of the statements that could not be parsed
    notes: tuple[Note, ...] = ()
