"""How an amendment bears on the members compared: whether it has begun for them, and whom it is about."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce

from statuary.drafting.pairing import Pricer
from statuary.files.members import Block
from statuary.functions import OPERATORS
from statuary.graph.graph import Output, Stage
from statuary.graph.nodes import Call, Constant, If, Node, Step
from statuary.language import syntax
from statuary.law.library import RuleFile
from statuary.law.versions import EARLIEST
from statuary.rule import Rule
from statuary.values.kinds import DATE, YES_NO

_YES, _NO = Constant(YES_NO, True), Constant(YES_NO, False)


class Bearing:
    def __init__(self, after: Pricer, amendments: Sequence[RuleFile]) -> None:
        changes = [
            (part, each) for file in amendments for part in file.document.sections for each in part.changes
        ]
        self.starts = sorted({_start(*each) for each in changes} - {0}) or [EARLIEST] * bool(changes)
        self._after = after
        sources, amended = (
            {each.document.source for each in amendments},
            {part.rule.value for part, _ in changes},
        )
        # A used file may go by another date than the rule does.
        dates = after.rule.graph.law_dates
        days = list(
            dict.fromkeys([day for file, day in dates if file in amended] or [day for _, day in dates])
        )
        self._tests: dict[str, list[Node]] = {
            "begun": [_compared(day, "exactly >=", self.starts[0]) for day in days if self.starts] or [_YES],
            "waiting": [_compared(day, "exactly <", self.starts[-1]) for day in days if self.starts],
            "meets": [
                test for test, step in _exceptions(after.rule) if step.span and step.span.source in sources
            ],
        }
        self._seen: set[str] = set()
        self._is_conditional = bool(self._tests["meets"]) and not any(
            each.replaces or isinstance(each.statement, syntax.Strike | syntax.Version) for _, each in changes
        )

    @property
    def has_begun(self) -> bool:
        """For some member, in some part."""
        return "begun" in self._seen

    @property
    def is_awaited(self) -> bool:
        """By some member, in some part."""
        return "waiting" in self._seen

    @property
    def is_unmet(self) -> bool:
        """It works by exceptions, and none applies to anyone."""
        return self._is_conditional and "meets" not in self._seen

    def watching(self, blocks: Iterable[Block]) -> Iterator[Block]:
        """The same blocks, noted on their way."""
        graph = self._after.rule.graph
        sound = tuple(each for each in graph.conditions if each.stage is Stage.INPUT)
        probes = {}
        for name, tests in self._tests.items() if self.starts else ():
            any_holds = reduce(
                lambda rest, test: If(YES_NO, test, _YES, rest), tests[1:], tests[0] if tests else _NO
            )
            probes[name] = Rule(
                graph._replace(outputs=(Output(name, YES_NO, "", any_holds, _YES),), conditions=sound)
            )
        for block in blocks:
            for name in probes.keys() - self._seen:
                if (
                    self._after._replace(rule=probes[name])
                    .answers(block.columns)
                    .outputs[name]
                    .filled(False)
                    .any()
                ):
                    self._seen.add(name)
            yield block


def _start(section: syntax.Section, change: syntax.Change) -> int:
    """The day from which a change tells, which it may state itself. 0 if it only redates a version."""
    statement, start = change.statement, section.effective or EARLIEST
    if isinstance(statement, syntax.Version):
        return max(start, statement.first_day or 0) if statement.changes else 0
    if isinstance(statement, syntax.Definition) and isinstance(statement.body, syntax.ByDate):
        return max(start, statement.body.cases[-1][0].value)
    return start


def _compared(day: Node, sign: str, start: int) -> Node:
    return Call(YES_NO, OPERATORS[sign], (day, Constant(DATE, start)))


def _exceptions(rule: Rule) -> Iterator[tuple[Node, Step]]:
    """Each exception, after the test of whether it applies."""
    for node in rule.program.nodes:
        if isinstance(node, If) and not node.variables:
            value = node.then
            while isinstance(value, If) and value.then.always_fails:  # past its clashes with other exceptions
                value = value.otherwise
            if isinstance(value, Step) and value.role == "exception":
                yield node.test, value
