"""Works out one case. Each node becomes a small function of the case, built when it is first needed."""

from collections.abc import Callable, Mapping
from operator import itemgetter
from typing import Any

from statuary import limits
from statuary.errors import listed
from statuary.evaluate.program import Program
from statuary.evaluate.results import ERROR, INELIGIBLE, OK, Reason, Result
from statuary.graph.nodes import Condition, Graph, Message, Node, Op, Stage
from statuary.language.source import Span
from statuary.law.registers import Citation
from statuary.values.kinds import NUMERIC, Kind
from statuary.values.showing import show, to_python

# A case holds its inputs by name, shared values and loop variables by node, and the bits that it rests on.
Case = dict[Any, Any]
Formula = Callable[[Case], Any]
RESTS_ON = 0

_TOO_LARGE = "the result is too large to work out"


class Fault(Exception):
    """A branch that was taken has no value."""

    def __init__(self, reason: Reason) -> None:
        self.reason = reason


def cited(citations: tuple[Citation, ...]) -> str | None:
    return listed(each.text for each in citations) or None


def _fault_at(span: Span | None, cause: object) -> Fault:
    if span is None:
        return Fault(Reason(f"This case cannot be worked out: {cause}."))
    formula = span.one_line if len(span.text) <= 80 else f"{span.one_line[:77]}..."
    return Fault(
        Reason(f"{formula} cannot be worked out: {cause}. Check the inputs that it uses.", span.short_place)
    )


class CaseEvaluator:
    def __init__(self, program: Program) -> None:
        self.program = program
        self._formulas: dict[Node, Formula] = {}
        self._constants: dict[Node, tuple[Any, int] | None] = {}
        self._stages: dict[Stage, list[tuple[Formula, Condition]]] = {}
        self._outputs: list[tuple[str, Formula, Formula | None, Callable[[Any], Any] | None]] = []

    def narrowed(self, graph: Graph) -> "CaseEvaluator":
        """An evaluator of part of the graph, which shares the formulas that this one builds."""
        other = CaseEvaluator(self.program.narrowed(graph))
        other._formulas, other._constants = self._formulas, self._constants
        return other

    def answer(self, case: Case, unreadable: Mapping[str, str]) -> Result:
        """`case` holds the inputs that could be read; `unreadable`, what is wrong with the rest."""
        program = self.program
        case[RESTS_ON] = 0
        status, version, outputs, warnings = ERROR, None, {}, []
        reasons, _ = self._judge(Stage.INPUT, case)
        if unreadable:
            others = [each for each in reasons if each.input not in unreadable]
            reasons = [Reason(f"{name}: {why}", input=name) for name, why in unreadable.items()] + others
        if not reasons:
            reasons, faults = self._judge(Stage.CHECK, case)
            reasons = reasons or faults
        try:
            if not reasons:
                version = self.formula(program.graph.version)(case)
                reasons, faults = self._judge(Stage.REQUIRE, case)
                status = INELIGIBLE if reasons else ERROR if faults else OK
                reasons = reasons or faults
            elif program.graph.version.is_constant:
                version = self.formula(program.graph.version)(case)
            if status is OK:
                for name, value, present, convert in self._outputs or self._prepare_outputs():
                    if present is None or present(case):
                        outputs[name] = convert(value(case)) if convert else value(case)
            if status is not ERROR:
                warnings = self._warnings(case, status)
        except Fault as fault:
            status, outputs, reasons = ERROR, {}, [fault.reason]
        return Result(program.id, version, status, outputs, reasons, warnings, program.graph.fingerprint)

    def _prepare_outputs(self) -> list[Any]:
        self._outputs = [
            (
                each.name,
                self.formula(each.node),
                None if each.present.op is Op.CONSTANT else self.formula(each.present),
                (lambda value, type=each.type: to_python(type, value))
                if each.type.kind in (Kind.DATE, Kind.LIST)
                else (0.0).__add__  # so that no user sees -0.0
                if each.type.kind in NUMERIC
                else None,
            )
            for each in self.program.graph.outputs
        ]
        return self._outputs

    def _tests(self, stage: Stage) -> list[tuple[Formula, Condition]]:
        if stage not in self._stages:
            self._stages[stage] = [(self.formula(each.fires), each) for each in self.program.stages[stage]]
        return self._stages[stage]

    def _judge(self, stage: Stage, case: Case) -> tuple[list[Reason], list[Reason]]:
        """The conditions of a stage that fire, and the faults that kept others from being judged."""
        fired, faults = [], []
        for fires, condition in self._tests(stage):
            try:
                if fires(case):
                    message = self.say(condition.message, case)
                    clause = cited(condition.citations)
                    if not clause and not condition.input and condition.span:
                        clause = condition.span.short_place
                    fired.append(Reason(message, clause, condition.input))
            except Fault as fault:
                faults.append(fault.reason)
        return fired and list(dict.fromkeys(fired)), faults and list(dict.fromkeys(faults))

    def _warnings(self, case: Case, status: str) -> list[str]:
        warnings = []
        for fires, condition in self._tests(Stage.WARN):
            # A rule's own warnings are about its figures, and an ineligible member has none.
            if (status is OK or condition.span is None) and fires(case):
                message = self.say(condition.message, case)
                if message not in warnings:
                    warnings.append(message)
        if case[RESTS_ON]:
            warnings.append(self.program.assumed_warning(case[RESTS_ON]))
        return warnings

    def say(self, message: Message, case: Case) -> str:
        if len(message) == 1 and isinstance(message[0], str):
            return message[0]
        aside = dict(case)  # what a message quotes is no part of what the answer rests on
        return "".join(part if isinstance(part, str) else self._quoted(part, aside) for part in message)

    def _quoted(self, node: Node, case: Case) -> str:
        try:
            return show(node.type, self.formula(node)(case))
        except Fault:
            return "an unknown value"

    def constant(self, node: Node) -> tuple[Any, int] | None:
        """A constant's value and what it rests on; None if it has a fault."""
        if node not in self._constants:
            case = {RESTS_ON: 0}
            try:
                self._constants[node] = (self._build(node)(case), case[RESTS_ON])
            except Fault:
                self._constants[node] = None
        return self._constants[node]

    def formula(self, node: Node) -> Formula:
        if node not in self._formulas:
            self._formulas[node] = self._prepared(node)
        return self._formulas[node]

    def _prepared(self, node: Node) -> Formula:
        if node.is_constant and (known := self.constant(node)):
            value, bits = known

            def resting(case: Case) -> Any:
                case[RESTS_ON] |= bits
                return value

            return resting if bits else lambda case: value
        return self._remembered(node) if node in self.program.shared else self._build(node)

    def _remembered(self, node: Node) -> Formula:
        work = self._build(node)

        def remembered(case: Case) -> Any:
            if node in case:
                return case[node]
            value = case[node] = work(case)
            return value

        return remembered

    def _build(self, node: Node) -> Formula:
        data = node.data
        match node.op:
            case Op.CALL:
                return self._call(node)
            case Op.IF:
                return self._choice(node)
            case Op.STEP | Op.AS:
                return self.formula(node.arguments[0])
            case Op.CONSTANT:
                return lambda case: data
            case Op.INPUT:
                return itemgetter(data)
            case Op.GIVEN:
                return lambda case: data in case
            case Op.VARIABLE:
                return itemgetter(node)
            case Op.ASSUMED:
                return self._assumed(node)
            case Op.LOOP:
                return self._loop(node)
            case Op.FAIL:
                return self._failure(node)
        parts = [self.formula(each) for each in node.arguments]
        if node.op is Op.LIST:
            return lambda case: tuple([part(case) for part in parts])
        side = int(node.op is Op.SERIES)
        return lambda case: parts[0](case)[side][data]

    def _plain_constant(self, node: Node) -> tuple[Any, int] | None:
        known = node.is_constant and self.constant(node)
        return known if known and not known[1] else None

    def _call(self, node: Node) -> Formula:
        function, span, is_number = node.data.one, node.span, node.type.kind in NUMERIC
        known = [self._plain_constant(each) for each in node.arguments]
        first = self.formula(node.arguments[0])

        # Most calls are operators, and worth writing out. `value - value` is zero unless it overflowed.
        def with_constant(case: Case) -> Any:
            try:
                value = function(first(case), right)
            except (ValueError, OverflowError) as error:
                raise _fault_at(span, error if isinstance(error, ValueError) else _TOO_LARGE) from None
            if is_number and value - value:
                raise _fault_at(span, _TOO_LARGE)
            return value

        def with_two(case: Case) -> Any:
            try:
                value = function(first(case), second(case))
            except (ValueError, OverflowError) as error:
                raise _fault_at(span, error if isinstance(error, ValueError) else _TOO_LARGE) from None
            if is_number and value - value:
                raise _fault_at(span, _TOO_LARGE)
            return value

        def with_any(case: Case) -> Any:
            values = fixed.copy()
            for place, part in varying:
                values[place] = part(case)
            try:
                value = function(*values)
            except (ValueError, OverflowError) as error:
                raise _fault_at(span, error if isinstance(error, ValueError) else _TOO_LARGE) from None
            if is_number and value - value:
                raise _fault_at(span, _TOO_LARGE)
            return value

        if len(known) == 2 and known[1]:
            right = known[1][0]
            return with_constant
        if len(known) == 2:
            second = self.formula(node.arguments[1])
            return with_two
        if node.data.name == "not":
            return lambda case: not first(case)
        fixed = [each and each[0] for each in known]
        varying = [
            (place, self.formula(each)) for place, each in enumerate(node.arguments) if not known[place]
        ]
        return with_any

    def _choice(self, node: Node) -> Formula:
        if known := self._plain_constant(node.arguments[0]):
            return self.formula(node.arguments[1 if known[0] else 2])
        test = self.formula(node.arguments[0])
        if_yes: Formula
        if_no: Formula

        # A branch is built when first taken, so that a start pays only for the law that it needs.
        def then(case: Case) -> Any:
            nonlocal if_yes
            if_yes = self.formula(node.arguments[1])
            return if_yes(case)

        def otherwise(case: Case) -> Any:
            nonlocal if_no
            if_no = self.formula(node.arguments[2])
            return if_no(case)

        if_yes, if_no = then, otherwise
        return lambda case: if_yes(case) if test(case) else if_no(case)

    def _assumed(self, node: Node) -> Formula:
        value, bit = self.formula(node.arguments[0]), self.program.bits[node.data]

        def assumed(case: Case) -> Any:
            case[RESTS_ON] |= bit
            return value(case)

        return assumed

    def _failure(self, node: Node) -> Formula:
        failure = node.data
        place = node.span.short_place if node.span and not failure.input else None

        def fail(case: Case) -> Any:
            raise Fault(
                Reason(self.say(failure.message, case), cited(failure.citations) or place, failure.input)
            )

        return fail

    def _loop(self, node: Node) -> Formula:
        turn, carried = node.data.turn, node.data.carried
        count, *rest = (self.formula(each) for each in node.arguments)
        starts, results = rest[: len(carried)], rest[len(carried) :]
        stale, wanted = self.program.turn_values(node), self.program.series[node]

        def loop(case: Case) -> Any:
            turns = count(case)
            if turns > limits.ITERATIONS:
                raise _fault_at(
                    node.span, f"it would repeat {turns:,.0f} times, and the most is {limits.ITERATIONS:,}"
                )
            values, rows = [start(case) for start in starts], []
            for number in range(int(turns)):
                for each in stale:
                    case.pop(each, None)
                case[turn] = float(number)
                case.update(zip(carried, values, strict=False))
                values = [result(case) for result in results]
                rows.append(values)
            return values, {place: tuple([row[place] for row in rows]) for place in wanted}

        return loop
