"""Everything that can stop or qualify an answer: input ranges, checks, requirements and warnings."""

from collections.abc import Iterator
from functools import reduce
from itertools import groupby
from typing import NamedTuple

from statuary.check import applicability, formulas, inputs, own_values, schedules
from statuary.check.instances import Instance, Scope
from statuary.check.names import Checker
from statuary.errors import suggest
from statuary.graph.graph import Condition, Stage
from statuary.graph.nodes import Assumption, Fail, If, InputValue, Node, Wording, walk
from statuary.language import syntax
from statuary.language.source import Span, problem
from statuary.law.assumed import version_name
from statuary.law.text import Provision
from statuary.messages import About
from statuary.values.kinds import DATE

_ABOUT = {"check": About.CHECK, "require": About.REQUIREMENT, "warn": About.MEMBER}


class Reached(NamedTuple):
    instance: Instance
    applies: Node
    conditions: list[Condition]


def gather(checker: Checker, instance: Instance, applies: Node) -> Iterator[Reached]:
    """The conditions of a file, then of each file that it brings in. `applies`: a case reaches this file."""
    nodes, timeline = checker.nodes, instance.timeline
    scope, span = Scope(instance, timeline.file), timeline.file.document.title_span
    found: list[Condition] = []
    in_force = applies
    with checker.recording():
        has_law = applicability.has_law(checker, scope, span)
        in_force = nodes.both(applies, has_law)
        if has_law is not nodes.yes:
            message = applicability.no_law_message(checker, scope, span)
            fires = nodes.both(applies, nodes.negate(has_law))
            found.append(
                Condition(Stage.CHECK, About.NO_LAW, fires, message, _date_input(checker, scope, span))
            )
        found += _standing(checker, scope, span, applies)
    for days, provision in timeline.provisions():
        statement = provision.statement
        with checker.recording():
            if isinstance(statement, syntax.Input):
                in_text = checker.during(days, scope, provision.span)
                found += inputs.conditions(
                    checker, scope.within(days, provision), statement, applies, in_text
                )
            elif isinstance(statement, syntax.Condition):
                active = nodes.both(in_force, checker.during(days, scope, provision.span))
                found.append(_stated(checker, scope.within(days, provision), provision, active))
            elif isinstance(statement, syntax.Schedule):
                active = nodes.both(in_force, checker.during(days, scope, provision.span))
                found += _on_rows(
                    checker, scope.within(days, provision, statement.name.text), provision, active
                )
    yield Reached(instance, applies, found)

    for name in instance.names():
        reached: list[tuple[Instance, Node]] = []
        with checker.recording():
            for child in instance.in_play(name):
                _check_bindings(child)
                holds = applicability.link_holds(checker, scope._replace(instance=child), span)
                reached.append((child, nodes.both(in_force, holds)))
        for child, holds in reached:
            yield from gather(checker, child, holds)


def _check_bindings(child: Instance) -> None:
    use = child.link.use if child.link else None
    if use is None or not use.bindings:
        return
    known = {syntax.LAW_DATE, *_input_names(child)}
    for name, _ in use.bindings:
        if name.text not in known:
            remedy = suggest(
                name.text, known, f"To replace another value, write: {use.name.text}.name with ..."
            )
            raise problem(name.span, f"{child.id} has no input called {name.text}. {remedy}")


def _input_names(instance: Instance) -> Iterator[str]:
    for name in instance.names():
        if any(isinstance(each.statement, syntax.Input) for each in instance.provisions(name)):
            yield name
        for child in instance.children(name):
            yield from _input_names(child)


def _date_input(checker: Checker, scope: Scope, span: Span) -> str | None:
    day = checker.law_date(scope, span)
    return day.name if isinstance(day, InputValue) else None


def _condition(provision: Provision, fires: Node, message: Wording) -> Condition:
    statement = provision.statement
    assert isinstance(statement, syntax.Condition)
    kind, name = statement.kind, statement.input.text if statement.input else None
    return Condition(Stage(kind), _ABOUT[kind], fires, message, name, provision.citations, provision.span)


def _check_named_input(scope: Scope, statement: syntax.Condition) -> None:
    if statement.input and statement.input.text not in (known := set(_input_names(scope.instance))):
        remedy = suggest(statement.input.text, known, "Name the input that the user should correct.")
        raise problem(statement.input.span, f"There is no input called {statement.input.text}. {remedy}")


def _on_rows(checker: Checker, scope: Scope, schedule: Provision, active: Node) -> Iterator[Condition]:
    nodes = checker.nodes
    for provision, length, fires, message in schedules.row_conditions(checker, scope, schedule):
        statement = provision.statement
        assert isinstance(statement, syntax.Condition)
        _check_named_input(scope, statement)
        applies = nodes.both(active, _has_its_inputs(checker, length))
        condition = _condition(provision, nodes.both(applies, fires), message)
        if condition.stage is Stage.REQUIRE and statement.test:
            words = f"{formulas.formula_text(statement.test.span)}, in each row of {scope.owner}"
            condition = condition._replace(requirement=(applies, words))
        yield condition


def _has_its_inputs(checker: Checker, value: Node) -> Node:
    """A schedule over optional records has no rows to judge if they were not given."""
    nodes = checker.nodes
    tests: dict[Node, Node] = {}
    for node in walk([value], lambda each: not each.variables):
        if isinstance(node, Fail):
            tests[node] = nodes.no if node.about is About.MISSING_INPUT else nodes.yes
        elif isinstance(node, If):
            test, then, otherwise = (tests[each] for each in node.operands)
            tests[node] = nodes.both(
                test, then if then is otherwise else nodes.choose(node.test, then, otherwise)
            )
        else:
            tests[node] = reduce(
                nodes.both, dict.fromkeys(tests.get(each, nodes.yes) for each in node.operands), nodes.yes
            )
    return tests[value]


def _stated(checker: Checker, scope: Scope, provision: Provision, active: Node) -> Condition:
    nodes, statement = checker.nodes, provision.statement
    assert isinstance(statement, syntax.Condition)
    _check_named_input(scope, statement)
    message: Wording = ()
    with checker.recording():
        message = formulas.message(checker, statement.message, scope)
    test = formulas.test_of(checker, statement.test, scope) if statement.test else nodes.yes
    fires = nodes.both(active, test if statement.kind == "warn" else nodes.negate(test))
    condition = _condition(provision, fires, message)
    if condition.stage is Stage.REQUIRE and statement.test:
        applies = nodes.both(active, nodes.negate(_exempt(checker, statement.test, scope)))
        return condition._replace(requirement=(applies, formulas.formula_text(statement.test.span)))
    return condition


def _exempt(checker: Checker, test: syntax.Expression, scope: Scope) -> Node:
    """In `not military or vested`, the first part says whom the requirement is not about."""
    first = test
    while isinstance(first, syntax.Operation) and first.operator == "or":
        first = first.operands[0]
    if first is not test and isinstance(first, syntax.Operation) and first.operator in ("not", "!="):
        return formulas.test_of(checker, first, scope)
    return checker.nodes.no


def notice_of(fires: Node, words: str, gist: str = "", about: About = About.STANDING) -> Condition:
    return Condition(Stage.STANDING, about, fires, (words,), gist=gist)


def _standing(checker: Checker, scope: Scope, span: Span, applies: Node) -> Iterator[Condition]:
    """Warnings that the text is a bill, is out of its dates, or may have been amended since."""
    nodes, instance = checker.nodes, scope.instance
    timeline = instance.timeline
    runs = groupby(timeline.periods, lambda period: period.edition and period.edition.span)
    # A file that names a version of another means that text, whatever its standing.
    for periods in [list(run) for _, run in runs] if not (instance.link and timeline.pinned) else ():
        if (edition := periods[0].edition) is None:
            continue
        name, days = edition.version.name.text, range(periods[0].days.start, periods[-1].days.stop)
        governs = nodes.both(applies, applicability.falls_in(checker, days, scope, span))
        if edition.is_bill:
            notice = f"Version {name} of {instance.id} is a bill, not law.{applicability.see_also(timeline)}"
            instead = applicability.see_also(timeline).strip(" .")
            yield notice_of(
                governs, notice, f"{instance.id} is a bill, not law" + f" ({instead})" * bool(instead)
            )
        elif timeline.pinned:
            outside = nodes.negate(applicability.falls_in(checker, edition.days, scope, span))
            message = (
                f"Version {name} of {instance.id} is {edition.standing}, and was applied to another date."
            )
            yield notice_of(
                nodes.both(governs, outside), message, f"version {name} was applied to another date"
            )
        elif edition.version.assumed:
            assumption = Assumption(version_name(edition.version), edition.version.assumed)
            marked = own_values.marked(checker, scope, nodes.no, assumption, span)
            yield Condition(Stage.CHECK, About.ASSUMED, nodes.both(governs, marked), ())

    is_dated = checker.choices.on is not None or any(each.timeline.law_date for each in instance.ancestry())
    for statute in timeline.statutes if is_dated else ():
        register = statute.register
        if register.kind != "report":
            recorded = nodes.constant(DATE, register.recorded_through.toordinal())
            later = nodes.operate(">", checker.law_date(scope, span), recorded)
            extent = f"{register.citation} is recorded through {register.recorded_through}"
            message = f"{extent}; later amendments are not recorded."
            gist = f"changes to the law after {register.recorded_through} are not recorded"
            yield notice_of(nodes.both(applies, later), message, gist, About.UNRECORDED)
