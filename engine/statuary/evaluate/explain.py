"""Works out one case step by step, as a worksheet for the member's file."""

import textwrap
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from statuary.evaluate.one_case import RESTS_ON, Case, CaseEvaluator, Formula, cited
from statuary.evaluate.results import OK, Result, json_value
from statuary.graph.nodes import Assumption, Node, Op, Reading, Stage
from statuary.values.kinds import OPAQUE
from statuary.values.showing import show, to_python

_STEPS = 1  # where a case keeps the steps taken so far
_WIDTH = 100


class Line(NamedTuple):
    """One input or step. `shown` is the value as people read it."""

    clause: str
    name: str
    formula: str
    value: Any
    shown: str
    supposing: str = ""


class Explanation(NamedTuple):
    title: str
    result: Result
    inputs: list[Line]
    steps: list[Line]
    outputs: list[Line]
    readings: list[Reading]
    assumed: list[Assumption]
    met: list[Line]  # the requirements that applied to an eligible member

    def __str__(self) -> str:
        return "\n".join(_worksheet(self))

    def as_json(self) -> dict[str, Any]:
        steps = [line._asdict() | {"value": json_value(line.value)} for line in self.steps]
        readings = {each.name: each.chosen for each in self.readings}
        return {"steps": steps, "readings": readings, "assumed": [each._asdict() for each in self.assumed]}


class Explainer(CaseEvaluator):
    """The same evaluator, but with no short cuts: every named step notes its value as it is reached."""

    def constant(self, node: Node) -> tuple[Any, int] | None:
        return (node.data, 0) if node.op is Op.CONSTANT else None

    def _prepared(self, node: Node) -> Formula:
        # A step inside a loop has a value on every turn, so only the loop's result is shown.
        if node.op is not Op.STEP or node.variables:
            return super()._prepared(node)
        work = self._build(node)

        def noted(case: Case) -> Any:
            if node not in case:
                case[node] = case[_STEPS][node] = work(case)
            return case[node]

        return noted

    def say(self, message: Any, case: Case) -> str:
        return super().say(message, case | {_STEPS: {}})

    def _warnings(self, case: Case, status: str) -> list[str]:
        """What only a warning asks is no step toward the answer."""
        steps, case[_STEPS] = case[_STEPS], {}
        try:
            return super()._warnings(case, status)
        finally:
            case[_STEPS] = steps

    def explain(self, given: Mapping[str, Any], unreadable: Mapping[str, str]) -> Explanation:
        graph = self.program.graph
        steps: dict[Node, Any] = {}
        case: Case = {**given, _STEPS: steps}
        result = self.answer(case, unreadable)
        inputs = []
        for each in graph.inputs:
            if each.name in given:
                value = given[each.name]
                inputs.append(
                    Line("", each.name, each.help, to_python(each.type, value), show(each.type, value))
                )
            elif each.default:
                inputs.append(Line("", each.name, each.help, None, f"not given: {each.default}"))
        lines = {}
        for node, value in steps.items():
            # A function that builds a table has no figure to show. The step that names the table stays.
            builds_table = node.type.kind in OPAQUE and node.data.arguments
            if node.data.kind != "reading" and not builds_table:
                line = self._line(node, value, case)
                lines[line.name, line.supposing, line.formula, line.shown] = line
        outputs = [
            Line("", each.name, each.help, result.outputs[each.name], self._quoted(each.node, case))
            for each in graph.outputs
            if each.name in result.outputs
        ]
        used = {node.data.name for node in steps if node.data.kind == "reading"}
        readings = [each for each in graph.readings if each.name in used]
        assumed = self.program.assumptions(case[RESTS_ON])
        return Explanation(
            graph.timeline.file.document.title,
            result,
            inputs,
            list(lines.values()),
            outputs,
            readings,
            assumed,
            list(dict.fromkeys(self._met(case))) if result.status == OK else [],
        )

    def _met(self, case: Case) -> Iterator[Line]:
        aside: Case = case | {_STEPS: {}}
        for each in self.program.stages[Stage.REQUIRE]:
            if each.requirement and self.formula(each.requirement[0])(aside):
                yield Line(cited(each.citations) or "", each.requirement[1], "", True, "yes")

    def _line(self, node: Node, value: Any, case: Case) -> Line:
        step = node.data
        arguments = [part for each in step.arguments for part in (", ", each)][1:]
        name = f"{step.name}({self.say(tuple(arguments), case)})" if arguments else step.name
        shown = show(node.type, value)
        is_data = node.type.kind in OPAQUE
        python_value = shown if is_data else to_python(node.type, value)
        return Line(
            cited(step.citations) or "", name, self._formula(node, case), python_value, shown, step.supposing
        )

    def _formula(self, step: Node, case: Case) -> str:
        """A step's formula or, if it goes by cases, the one that was taken."""
        if not step.data.formula.startswith("by "):
            return step.data.formula
        node = step.arguments[0]
        aside: Case = case | {_STEPS: {}}
        while node.op is Op.IF:
            node = node.arguments[1 if self.formula(node.arguments[0])(aside) else 2]
        return node.data if node.op is Op.AS and node.data else step.data.formula


def _worksheet(explanation: Explanation) -> Iterator[str]:
    result = explanation.result
    yield explanation.title
    yield f"Rule {result.rule}, version {result.version or 'unknown'}, fingerprint {result.fingerprint}"
    yield from _section(
        "Inputs", (_entry(line.name, line.shown, line.formula) for line in explanation.inputs)
    )
    yield from _section("Steps", _steps(explanation.steps))
    yield from _section(
        "Requirements met", (_entry(line.name, line.shown, line.clause) for line in explanation.met)
    )
    if result.status == OK:
        yield from _section("Result", (_entry(line.name, line.shown) for line in explanation.outputs))
    else:
        yield from _section(result.status.capitalize(), (_wrapped(str(each)) for each in result.reasons))
    yield from _section(
        "Readings", (_entry(each.name, each.chosen, each.help) for each in explanation.readings)
    )
    yield from _section(
        "Assumed values", (_wrapped(f"{each.name}: {each.reason}") for each in explanation.assumed)
    )
    yield from _section("Warnings", map(_wrapped, result.warnings))


def _section(heading: str, entries: Iterator[str]) -> Iterator[str]:
    if lines := list(entries):
        yield from ("", heading, "-" * len(heading), *lines)


def _steps(steps: list[Line]) -> Iterator[str]:
    for number, line in enumerate(steps, 1):
        name = f"{number}. {line.name}" + (f", with {line.supposing}" if line.supposing else "")
        is_bare_value = line.formula.replace(",", "") in (
            line.shown.replace(",", ""),
            line.shown.removesuffix(".00").replace(",", ""),
        )
        yield _entry(name, line.shown, "" if is_bare_value else f"= {line.formula}", line.clause)


def _entry(name: str, value: str, *notes: str) -> str:
    head = f"  {name} {'.' * max(2, _WIDTH - len(name) - len(value) - 4)} {value}"
    first = head if len(head) <= _WIDTH else _wrapped(f"{name}: {value}")
    return "\n".join([first, *(_wrapped(note, 6) for note in notes if note)])


def _wrapped(text: str, indent: int = 2) -> str:
    return textwrap.fill(
        text,
        _WIDTH,
        initial_indent=" " * indent,
        subsequent_indent=" " * (indent + 2),
        break_on_hyphens=False,
    )
