"""Takes one case through the stages, to its outputs or its reasons."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

from statuary import limits
from statuary.evaluate import wording
from statuary.evaluate.formulas import RESTS_ON, Case, Fault, Formula, Formulas
from statuary.evaluate.program import Program
from statuary.evaluate.results import FundsResult, Reason, Result
from statuary.graph.graph import ERROR, GATES, OK, Condition, Output, Stage
from statuary.graph.nodes import Constant, Fail, If, Node, Wording, quoted
from statuary.messages import About, Message
from statuary.values.kinds import NUMERIC, Kind
from statuary.values.showing import to_python

_ABOUT_INPUTS = (About.MISSING_INPUT, About.BAD_INPUT)


class _Test(NamedTuple):
    fires: Formula
    condition: Condition
    place: int  # among all the conditions, which is the order in which they are told
    reason: Reason | None  # ready, unless it quotes values


Fired = list[tuple[int, Reason]]


class CaseEvaluator:
    def __init__(self, program: Program, formulas: Formulas | None = None) -> None:
        self.program = program
        self.formulas = formulas or Formulas(program)
        self._stages: dict[Stage, list[_Test]] = {}

    def answer(self, case: Case, unreadable: Mapping[str, str]) -> Result:
        """`case` holds the inputs that could be read; `unreadable`, what is wrong with the rest."""
        if self.program.depth <= limits.SHALLOW:
            return self._answer(case, unreadable)
        with limits.deep_recursion():
            return self._answer(case, unreadable)

    def _answer(self, case: Case, unreadable: Mapping[str, str]) -> Result:
        graph = self.program.graph
        case[RESTS_ON] = 0
        status, version, outputs, warned = OK, None, {}, []
        reasons: list[Reason] = []
        try:
            for stage, stops_as in GATES.items():
                if stage is Stage.STANDING:
                    version = self.formulas.of(graph.version)(case)
                fired, faults = self._judge(self._tests(stage), case)
                if stage is Stage.INPUT and (fired or unreadable):
                    status, reasons = ERROR, self._bad_inputs(case, unreadable)
                elif fired and stops_as:
                    status, reasons = stops_as, [reason for _, reason in fired]
                elif faults:
                    status, reasons = ERROR, faults
                else:
                    warned += fired
                    continue
                break
            else:
                outputs = self._figures(case)
                warned += self._warnings(case)
        except Fault as fault:
            status, outputs, reasons = ERROR, {}, [self._reason(fault, case)]
            if reasons[0].message.about is About.MISSING_INPUT:
                reasons += self._also_missing(graph.outputs, case)
        version = version or self.attempt(graph.version, case)
        warnings = (
            [] if status is ERROR else list(dict.fromkeys([each.message for _, each in sorted(warned)]))
        )
        if status is not ERROR and case[RESTS_ON]:
            warnings.append(self.program.assumed_warning(case[RESTS_ON]))
        reasons = reasons and list(dict.fromkeys(reasons))
        result = Result(self.program.id, version, status, outputs, reasons, warnings, graph.fingerprint)
        if self.program.adopted:
            result = FundsResult(*result)
            result.adopted = self.program.adopted
        return result

    def _tests(self, stage: Stage) -> list[_Test]:
        if stage not in self._stages:
            self._stages[stage] = [
                _Test(self.formulas.of(each.fires), each, place, _ready(each))
                for place, each in enumerate(self.program.graph.conditions)
                if each.stage is stage
            ]
        return self._stages[stage]

    def _judge(self, tests: list[_Test], case: Case) -> tuple[Fired, list[Reason]]:
        """The conditions that fire, and the faults that kept others from being judged."""
        fired, faults = [], []
        for fires, condition, place, ready in tests:
            try:
                if fires(case):
                    fired.append(
                        (place, ready or wording.reason(condition, self.parts(condition.wording, case)))
                    )
            except Fault as fault:
                faults.append(self._reason(fault, case))
            except KeyError as absent:  # it turns on a missing input, which another condition names
                faults.append(wording.no_value(None, f"{absent.args[0]} is missing"))
        return fired, faults

    def _bad_inputs(self, case: Case, unreadable: Mapping[str, str]) -> list[Reason]:
        """All at once, with those that only some dates or plans ask for, as far as the rest can tell."""
        tests = (*self._tests(Stage.INPUT), *self._tests(Stage.CHECK))
        about_inputs = (each for each in tests if each.condition.about in _ABOUT_INPUTS)
        fired, _ = self._judge(
            [each for each in about_inputs if each.condition.input not in unreadable], case
        )
        return [
            Reason(Message.of(f"{name}: {why}", About.BAD_INPUT, names=(name,)), input=name)
            for name, why in unreadable.items()
        ] + [reason for _, reason in sorted(fired)]

    def _also_missing(self, outputs: Iterable[Output], case: Case) -> Iterator[Reason]:
        """The optional inputs that the outputs are sure to need, whatever the missing ones turn out to be."""
        present = (each for each in outputs if self.attempt(each.present, case))
        pending, seen = [each.node for each in present][::-1], set()
        while pending:
            if (node := pending.pop()) in seen or node.variables:
                continue
            seen.add(node)
            if isinstance(node, If):
                test = self.attempt(node.test, case)
                pending.append(node.test if test is None else node.then if test else node.otherwise)
            elif not isinstance(node, Fail):
                pending += node.operands[::-1]
            elif node.about is About.MISSING_INPUT:
                yield wording.reason(node, self.parts(node.wording, case))

    @cached_property
    def _outputs(self) -> list[tuple[str, Formula, Formula | None, Callable[[Any], Any] | None]]:
        return [
            (
                each.name,
                self.formulas.of(each.node),
                None if isinstance(each.present, Constant) else self.formulas.of(each.present),
                (lambda value, type=each.type: to_python(type, value))
                if each.type.kind in (Kind.DATE, Kind.LIST)
                else (0.0).__add__  # so that no user sees -0.0
                if each.type.kind in NUMERIC
                else None,
            )
            for each in self.program.graph.outputs
        ]

    def _figures(self, case: Case) -> dict[str, Any]:
        return {
            name: convert(value(case)) if convert else value(case)
            for name, value, present, convert in self._outputs
            if present is None or present(case)
        }

    def _warnings(self, case: Case) -> Fired:
        fired, faults = self._judge(self._tests(Stage.WARN), case)
        if faults:
            raise Fault(faults[0])
        return fired

    def _reason(self, fault: Fault, case: Case) -> Reason:
        cause = fault.cause
        return wording.reason(cause, self.parts(cause.wording, case)) if isinstance(cause, Fail) else cause

    def parts(self, words: Wording, case: Case) -> wording.Parts:
        aside = self._aside(case)
        return [
            each
            if isinstance(each, str)
            else "an unknown value"
            if (value := self.attempt(each, aside)) is None
            else (each.type, value)
            for each in words
        ]

    def _aside(self, case: Case) -> Case:
        """A copy in which to work out what is only quoted, and is no part of what the answer rests on."""
        return dict(case)

    def attempt(self, node: Node, case: Case) -> Any:
        """None if the node has no value in this case."""
        try:
            return self.formulas.of(node)(case)
        except (Fault, KeyError):
            return None


def _ready(condition: Condition) -> Reason | None:
    words = [each for each in condition.wording if isinstance(each, str)]
    return None if quoted(condition.wording) else wording.reason(condition, words)
