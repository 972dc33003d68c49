"""Works out one case step by step, as a worksheet for the member's file."""

import textwrap
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from statuary.evaluate.formulas import RESTS_ON, Case, Formula, Formulas
from statuary.evaluate.one_case import CaseEvaluator, Fired
from statuary.evaluate.program import Program
from statuary.evaluate.results import Result, json_value
from statuary.evaluate.wording import cited
from statuary.graph.graph import OK, Graph, Reading, Stage
from statuary.graph.nodes import As, Assumption, Constant, If, Node, Step, walk
from statuary.law.choices import Choices
from statuary.values.kinds import OPAQUE
from statuary.values.showing import show, to_python, worded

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
    choices: Choices
    result: Result
    inputs: list[Line]
    steps: list[Line]
    outputs: list[Line]
    readings: list[Reading]
    assumed: list[Assumption]
    met: list[Line]  # the requirements that applied to an eligible member
    exceptions: list[Line]  # those of the steps that are exceptions to a general rule

    def __str__(self) -> str:
        return "\n".join(_worksheet(self))

    def as_json(self) -> dict[str, Any]:
        steps = [line._asdict() | {"value": json_value(line.value)} for line in self.steps]
        readings = {each.name: each.chosen for each in self.readings}
        return {"steps": steps, "readings": readings, "assumed": [each._asdict() for each in self.assumed]}


class _Noting(Formulas):
    """The same formulas, but with no short cuts: every named step notes its value as it is reached."""

    def constant(self, node: Node) -> tuple[Any, int] | None:
        return (node.value, 0) if isinstance(node, Constant) else None

    def _prepared(self, node: Node) -> Formula:
        # A step inside a loop has a value on every turn, so only the loop's result is shown.
        if not isinstance(node, Step) or node.variables:
            return super()._prepared(node)
        work = self._build(node)

        def noted(case: Case) -> Any:
            if node not in case:
                case[node] = case[_STEPS][node] = work(case)
            return case[node]

        return noted


def _shown_only(graph: Graph) -> list[Node]:
    """What an explanation works out beyond the answer."""
    shown = [each.applies for declared in graph.declarations.values() for each in declared]
    shown += [each.requirement[0] for each in graph.conditions if each.requirement]
    steps = (node for node in walk(graph.roots()) if isinstance(node, Step) and not node.variables)
    return shown + [each for step in steps for each in step.arguments]


class Explainer(CaseEvaluator):
    def __init__(self, graph: Graph) -> None:
        program = Program(graph, _shown_only(graph))
        super().__init__(program, _Noting(program))

    def _aside(self, case: Case) -> Case:
        return case | {_STEPS: {}}

    def _warnings(self, case: Case) -> Fired:
        """What only a warning asks is no step toward the answer."""
        steps, case[_STEPS] = case[_STEPS], {}
        try:
            return super()._warnings(case)
        finally:
            case[_STEPS] = steps

    def explain(self, given: Mapping[str, Any], unreadable: Mapping[str, str]) -> Explanation:
        graph = self.program.graph
        steps: dict[Step, Any] = {}
        case: Case = {**given, _STEPS: steps}
        result = self.answer(case, unreadable)
        aside, lines, readings, exceptions = self._aside(case), {}, [], []
        for step, value in steps.items():
            if step.role == "reading":
                readings.append(Reading(step.name, step.type.choices, value, step.help))
            # A function that builds a table has no figure to show. The step that names the table stays.
            elif not (step.type.kind in OPAQUE and step.arguments):
                line = self._line(step, value, aside)
                lines[line.name, line.supposing, line.formula, line.shown] = line
                exceptions += [line] * (step.role == "exception")
        outputs = [
            Line("", each.name, each.help, result.outputs[each.name], worded(self.parts((each.node,), case)))
            for each in graph.outputs
            if each.name in result.outputs
        ]
        return Explanation(
            graph.timeline.file.document.title,
            graph.choices,
            result,
            list(self._inputs(given, aside)),
            list(lines.values()),
            outputs,
            list(dict.fromkeys(readings)),
            self.program.assumptions(case[RESTS_ON]),
            list(dict.fromkeys(self._met(aside))) if result.status == OK else [],
            exceptions,
        )

    def _inputs(self, given: Mapping[str, Any], case: Case) -> Iterator[Line]:
        for each in self.program.graph.inputs:
            declared = self.program.graph.declarations.get(each.name, ())
            in_force = [one for one in declared if self.attempt(one.applies, case)]
            help = in_force[0].help if in_force else each.help
            if each.name in given:
                value = given[each.name]
                yield Line("", each.name, help, to_python(each.type, value), show(each.type, value))
            elif defaults := dict.fromkeys(one.default for one in in_force if one.default):
                yield Line("", each.name, help, None, f"not given: {' and '.join(defaults)}")

    def _met(self, case: Case) -> Iterator[Line]:
        for each in self.program.stages[Stage.REQUIRE]:
            if each.requirement and self.attempt(each.requirement[0], case):
                yield Line(cited(each.citations) or "", each.requirement[1], "", True, "yes")

    def _line(self, step: Step, value: Any, case: Case) -> Line:
        arguments = ", ".join(worded(self.parts((each,), case)) for each in step.arguments)
        name = f"{step.name}({arguments})" if step.arguments else step.name
        shown = show(step.type, value)
        python_value = shown if step.type.kind in OPAQUE else to_python(step.type, value)
        formula = self._formula(step, case)
        return Line(cited(step.citations) or "", name, formula, python_value, shown, step.supposing)

    def _formula(self, step: Step, case: Case) -> str:
        """A step's formula or, if it goes by cases, the one that was taken."""
        node = step.value
        while isinstance(node, If) and step.formula.startswith("by "):
            node = node.then if self.attempt(node.test, case) else node.otherwise
        return isinstance(node, As) and node.case or step.formula


def _worksheet(explanation: Explanation) -> Iterator[str]:
    result = explanation.result
    yield explanation.title
    yield f"Rule {result.rule}, version {result.version or 'unknown'}, fingerprint {result.fingerprint}"
    yield from (f"{label}: {value}" for label, value in explanation.choices.described)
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
