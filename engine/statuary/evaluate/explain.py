"""Works out one case step by step, as a worksheet for the member's file."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

from statuary import limits
from statuary.evaluate import worksheet
from statuary.evaluate.brief import Brief, brief_of
from statuary.evaluate.formulas import RESTS_ON, WORK_DONE, Case, Fault, Formula, Formulas
from statuary.evaluate.one_case import CaseEvaluator, Fired
from statuary.evaluate.program import Program
from statuary.evaluate.results import Result, json_value
from statuary.evaluate.tables import Notes, Table, shown_only
from statuary.evaluate.wording import cited
from statuary.graph.graph import OK, Graph, Reading, Stage
from statuary.graph.nodes import (
    As,
    Assumption,
    Choosing,
    Constant,
    If,
    InputValue,
    Loop,
    Node,
    Step,
    taken,
    walk,
)
from statuary.labels import Labels
from statuary.law.choices import Choices
from statuary.values.kinds import OPAQUE
from statuary.values.showing import show, to_python, worded

_STEPS, _NOTES = 2, 3  # where a case keeps the steps taken so far, and what became of its rows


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
    tables: list[Table]
    labels: Labels
    brief: Brief
    deciding: list[Line]  # those of the steps that the headline rests on
    aside: Callable[[Node], Any]  # the value of one of the graph's asides, or None

    def __str__(self) -> str:
        return "\n".join(worksheet.in_full(self))

    def as_json(self) -> dict[str, Any]:
        steps = [line._asdict() | {"value": json_value(line.value)} for line in self.steps]
        readings = {each.name: each.chosen for each in self.readings}
        assumed, tables = [each._asdict() for each in self.assumed], [each.as_json() for each in self.tables]
        return {"steps": steps, "readings": readings, "assumed": assumed, "tables": tables}


class _Noting(Formulas):
    """The same formulas, but with no short cuts: every named step notes its value as it is reached."""

    def constant(self, node: Node) -> tuple[Any, int] | None:
        return (node.value, 0) if isinstance(node, Constant) else None

    def value_in(self, case: Case, node: Node) -> Any:
        """For a table alone, so that nothing is noted, and the answer rests on no more for it."""
        before = {key: case.get(key, 0) for key in (RESTS_ON, WORK_DONE, _STEPS, _NOTES)}
        case |= {WORK_DONE: 0, _STEPS: {}, _NOTES: None}
        try:
            with suppress(Fault, KeyError):
                return self.of(node)(case)
            return None
        finally:
            case |= before

    def _watcher(self, node: Loop) -> Callable[[Case, list[Any]], None] | None:
        about = node.tabling

        def watch(case: Case, results: list[Any]) -> None:
            notes, turn = case[_NOTES], int(case[node.turn])
            if notes and about and about.formulas and not node.variables:
                notes.add_row(node, turn, results, _Aside(self, case))
            elif notes and about and about.kept and about.source:
                notes.add_test(node, turn, self.value_in(case, about.kept), _Aside(self, case))

        return watch if about and (about.formulas or about.kept) else None

    def _choosing(self, node: Choosing) -> Formula:
        work = super()._prepared(node)

        def choosing(case: Case) -> Any:
            positions = work(case)
            if case[_NOTES]:
                case[_NOTES].add_choice(node, positions, _Aside(self, case))
            return positions

        return choosing

    def _prepared(self, node: Node) -> Formula:
        if isinstance(node, Choosing) and not node.variables:
            return self._choosing(node)
        # A step inside a loop has a value on every turn, so only the loop's result is shown.
        if not isinstance(node, Step) or node.variables:
            return super()._prepared(node)
        work = self._build(node)

        def noted(case: Case) -> Any:
            if node not in case:
                case[node] = case[_STEPS][node] = work(case)
            return case[node]

        return noted


class _Aside:
    """Gives values from a copy of a case, which is made only if one is asked for."""

    def __init__(self, formulas: _Noting, case: Case) -> None:
        self._formulas, self._case = formulas, case
        self._copy: Case = {}

    def __call__(self, node: Node) -> Any:
        self._copy = self._copy or dict(self._case)
        return self._formulas.value_in(self._copy, node)


def _shown_only(graph: Graph) -> list[Node]:
    """What an explanation works out beyond the answer."""
    shown = [each.applies for declared in graph.declarations.values() for each in declared]
    shown += [each.requirement[0] for each in graph.conditions if each.requirement]
    shown += graph.asides
    used = walk([*graph.roots(), *graph.asides])
    shown += [each for node in used if isinstance(node, Loop) for each in shown_only(node)]
    steps = (node for node in used if isinstance(node, Step) and not node.variables)
    return shown + [each for step in steps for each in step.arguments]


class Explainer(CaseEvaluator):
    def __init__(self, graph: Graph) -> None:
        program = Program(graph, _shown_only(graph))
        super().__init__(program, _Noting(program))
        self._is_about_the_member = cache(self._rests_on_facts)

    def _aside(self, case: Case) -> Case:
        return case | {_STEPS: {}, _NOTES: None}

    def _warnings(self, case: Case) -> Fired:
        """What only a warning asks is no step toward the answer."""
        before = {key: case[key] for key in (_STEPS, _NOTES)}
        case |= {_STEPS: {}, _NOTES: None}
        try:
            return super()._warnings(case)
        finally:
            case |= before

    def explain(self, given: Mapping[str, Any], unreadable: Mapping[str, str]) -> Explanation:
        graph = self.program.graph
        steps: dict[Step, Any] = {}
        case: Case = {**given, _STEPS: steps, _NOTES: Notes()}
        result = self.answer(case, unreadable)
        aside, lines, readings, exceptions, deciding = self._aside(case), {}, [], [], []

        def value_of(node: Node) -> Any:
            with limits.deep_recursion():
                return self.attempt(node, aside)

        is_answered = result.status == OK and bool(graph.outputs)
        behind = set(taken(graph.outputs[0].node, value_of)) if is_answered else set()
        for step, value in steps.items():
            if step.role == "reading":
                readings.append(Reading(step.name, step.type.choices, value, step.help))
            # A function that builds a table has no figure to show. The step that names the table stays.
            elif not (step.type.kind in OPAQUE and step.arguments):
                line = self._line(step, value, aside)
                lines[line.name, line.supposing, line.formula, line.shown] = line
                exceptions += [line] * (step.role == "exception")
                deciding += [line] * (step in behind)

        outputs = [
            Line("", each.name, each.help, result.outputs[each.name], worded(self.parts((each.node,), case)))
            for each in graph.outputs
            if each.name in result.outputs
        ]
        records = {
            each.name: (each.type, given[each.name])
            for each in graph.inputs
            if each.type.fields and each.name in given
        }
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
            case[_NOTES].tables(records, value_of),
            graph.labels,
            brief_of(graph, value_of, self._is_about_the_member) if is_answered else Brief(),
            deciding,
            value_of,
        )

    def _rests_on_facts(self, node: Node) -> bool:
        """Rather than on the date of the law alone."""
        dates = {day for _, day in self.program.graph.law_dates}
        return any(isinstance(each, InputValue) for each in walk([node], lambda each: each not in dates))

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
