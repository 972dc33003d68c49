"""A checked rule: its inputs, conditions and outputs, and the order in which a case meets them."""

from collections.abc import Iterable, Iterator, Mapping
from enum import StrEnum
from typing import NamedTuple

from statuary.graph.nodes import Bound, Node, Wording, quoted
from statuary.labels import Labels
from statuary.language.source import Diagnostic, Span
from statuary.law.choices import Choices
from statuary.law.in_force import Law
from statuary.law.registers import Citation
from statuary.law.timeline import Timeline
from statuary.messages import About
from statuary.values.kinds import Type

OK, INELIGIBLE, ERROR = "ok", "ineligible", "error"


class Stage(StrEnum):
    INPUT = "input"
    CHECK = "check"  # and the inputs that only some dates or plans ask for
    STANDING = "standing"  # the version is worked out here too
    REQUIRE = "require"
    WARN = "warn"  # about the figures, so judged after the outputs and only if there are any


# The stages before the outputs, in order, each with the status of a case that one of its conditions stops.
# None: the condition is a warning. One with no value is an error, unless another stops the case there.
GATES = {Stage.INPUT: ERROR, Stage.CHECK: ERROR, Stage.STANDING: None, Stage.REQUIRE: INELIGIBLE}


class Condition(NamedTuple):
    stage: Stage
    about: About
    fires: Node  # yes when the message is to be given
    wording: Wording
    input: str | None = None
    citations: tuple[Citation, ...] = ()
    span: Span | None = None  # set if a rule file states it
    requirement: tuple[Node, str] | None = None  # for an explanation: when it applies, and its test in words
    gist: str = ""  # a warning about the law, in a few words


class Declaration(NamedTuple):
    """An input as one file has it on some dates."""

    applies: Node
    help: str
    default: str | None  # as the rule writes it


class Input(NamedTuple):
    """What holds over all of an input's declarations: every choice, and the widest range."""

    name: str
    type: Type
    help: str
    required: bool
    default: str | None = None  # in words
    bounds: tuple[Bound, ...] = ()
    also_called: tuple[str, ...] = ()  # headings under which staff's files may hold it
    headed: tuple[str, ...] = ()  # those under which a fund's settings say that they do

    def headed_as(self, other: "Input") -> "Input":
        """With another's headings, for itself and for its columns."""
        theirs = {each.name: each.headed for each in other.type.fields}
        fields = tuple(each._replace(headed=theirs.get(each.name, ())) for each in self.type.fields)
        return self._replace(headed=other.headed, type=self.type._replace(fields=fields))

    @property
    def columns(self) -> list["Input"]:
        """Those of records, each as an input of its own."""
        return [
            Input(name, type, help, required, default, tuple(Bound(*each) for each in bounds), others, own)
            for name, type, help, required, default, bounds, others, own in self.type.fields
        ]


class Output(NamedTuple):
    name: str
    type: Type
    help: str
    node: Node
    present: Node  # no on dates when the law has no such output; always yes for the headline


class Reading(NamedTuple):
    name: str
    choices: tuple[str, ...]
    chosen: str
    help: str


class Graph(NamedTuple):
    timeline: Timeline
    law: Law
    choices: Choices
    inputs: tuple[Input, ...]
    outputs: tuple[Output, ...]
    conditions: tuple[Condition, ...]
    version: Node  # the name of the version that governs
    law_dates: tuple[
        tuple[str, Node], ...
    ]  # of each file in use, the rule's first; none if nothing goes by date
    declarations: Mapping[str, tuple[Declaration, ...]]  # of each input
    readings: tuple[Reading, ...]  # each over all its declarations
    doubts: tuple[Diagnostic, ...] = ()  # what may be a slip in a rule file, and may be meant
    fingerprint: str = ""
    labels: Labels = Labels()
    asides: tuple[Node, ...] = ()

    def roots(self) -> Iterator[Node]:
        yield self.version
        for output in self.outputs:
            yield from (output.node, output.present)
        for condition in self.conditions:
            yield condition.fires
            yield from quoted(condition.wording)


def with_columns(inputs: Iterable[Input]) -> Iterator[Input]:
    """For a list of what a rule asks: each input, and after records their columns, as pay.amount."""
    for each in inputs:
        yield each
        yield from (column._replace(name=f"{each.name}.{column.name}") for column in each.columns)
