"""Checks a rule against one state of the law, and yields its graph."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from statuary import limits
from statuary.check import (
    adopted,
    applicability,
    conditions,
    dating,
    formulas,
    labels,
    own_values,
    references,
    rows,
    types,
)
from statuary.check.conditions import Reached
from statuary.check.declarations import LAW_DATE_INPUT
from statuary.check.inputs import missing_message
from statuary.check.instances import UNKNOWN_DAYS, Instance, Scope
from statuary.check.names import Checker
from statuary.check.slips import Slip
from statuary.errors import StatuaryError, listed, suggest
from statuary.graph.demands import lenient
from statuary.graph.graph import Condition, Graph, Output, Stage
from statuary.graph.nodes import Constant, Node, Text, walk
from statuary.graph.work import check_work
from statuary.language import syntax
from statuary.language.source import Diagnostic, RuleError, Span, TooLarge, problem
from statuary.law.choices import Choices
from statuary.law.fingerprint import fingerprint
from statuary.law.in_force import Law
from statuary.law.library import RuleFile
from statuary.law.text import Provision
from statuary.messages import About
from statuary.values.kinds import NUMBER, OPAQUE, TEXT

SOLE_VERSION = "current"
_RESERVED_OUTPUTS = ("status", "message")  # the columns that a priced file gains


class Aside(NamedTuple):
    formula: syntax.Expression
    is_test: bool = False


def build(
    law: Law,
    file: RuleFile,
    choices: Choices,
    probes: Sequence[syntax.Expectation] = (),
    trial_plans: frozenset[str] | None = None,
    asides: Sequence[Aside] = (),
) -> Graph:
    """`probes` are examples' expectations: both sides of each become further outputs, #0, #1 and so on.

    `trial_plans` asks for a quick trial, of the plans that its cases choose (empty: any). Other plans then
    have no values, what the answer does not rest on goes unchecked, and an amendment need not reach the rule.

    `asides` are formulas that no answer rests on, such as a letter's.
    """
    if file.document.kind == "amendment":
        amended = file.document.sections[0].rule.value
        raise StatuaryError(
            f"{file.id} is an amendment. Name the rule, and add it: {amended} --amend {file.id}"
        )
    with limits.deep_recursion():
        checker = Checker(Instance(law, law.timeline(file, choices.version)), adopted.offered(law, choices))
        thorough, checker.root.trial_plans = trial_plans is None, trial_plans or frozenset()
        try:
            graph = _build(checker, probes, thorough)
            graph = graph._replace(asides=tuple(_asides(checker, asides)))
        except TooLarge as error:
            raise RuleError([*law.all_faults(), *checker.faults, *error.diagnostics]) from None
        if checker.faults or law.all_faults():
            raise RuleError([*law.all_faults(), *checker.faults])
        own_values.check_names(law)
        used = walk(graph.roots())
        check_work(used)
    for idle in law.idle_amendments() if thorough else ():
        amended = listed(dict.fromkeys(each.rule.value for each in idle.document.sections))
        raise StatuaryError(f"{idle.id} amends {amended}, which {file.id} does not use. Check the two names.")
    for name, choice in choices.readings:
        _check_reading(graph, name, choice)
    graph = adopted.named_in(graph, choices, checker.root)
    texts = [each.value for each in used if isinstance(each, Constant) and each.type == TEXT]
    texts += [
        part for each in used if isinstance(each, Text) for part in each.wording if isinstance(part, str)
    ]
    return graph._replace(fingerprint=fingerprint(law, graph.choices, texts))


def _asides(checker: Checker, asides: Sequence[Aside]) -> Iterator[Node]:
    scope = Scope(checker.root, checker.root.timeline.file, days=UNKNOWN_DAYS)
    for formula, is_test in asides:
        with checker.recording():
            node = formulas.test_of(checker, formula, scope) if is_test else checker.lower(formula, scope)
            if node.type.kind in OPAQUE or node.type.fields:
                raise problem(formula.span, f"This is {node.type}, which cannot be shown. Name one value.")
            yield checker.nodes.exact(node)


def _check_reading(graph: Graph, name: str, choice: str) -> None:
    readings = {each.name: each for each in graph.readings}
    if name not in readings:
        known = f"Its readings are {listed(readings)}." if readings else "It has no readings."
        raise StatuaryError(
            f"{graph.timeline.file.id} has no reading called {name}. {suggest(name, readings, known)}"
        )
    if choice not in readings[name].choices:
        raise StatuaryError(f"The reading {name} is {listed(readings[name].choices, 'or')}, not {choice}.")


def _build(checker: Checker, probes: Sequence[syntax.Expectation], thorough: bool) -> Graph:
    root, nodes, declarations = checker.root, checker.nodes, checker.declarations
    law, timeline = root.law, root.timeline
    scope = Scope(root, timeline.file)
    outputs = _outputs(checker, scope)
    for probe in probes:
        with checker.recording():
            # An example has one date, so it may name what other versions lack.
            for node in _sides(checker, scope._replace(days=UNKNOWN_DAYS), probe):
                outputs.append(_output(checker, f"#{len(outputs)}", "", node, nodes.yes, probe.span))
    gathered = list(conditions.gather(checker, root, nodes.yes))
    found = [condition for each in gathered for condition in each.conditions]
    # What no output uses is checked in the rule's own file, and wherever an amendment may have broken it.
    checked = (each.instance for each in gathered if thorough and (each.instance is root or law.amendments))
    named = {key: type for instance in checked for key, type in types.types_in(checker, instance)}
    types.check_suppositions(checker)
    unamended = types.check_types_kept(checker, named) if thorough and law.amendments else None
    slips = list(checker.settings.slips(unamended, nodes.ranges)) if thorough else []
    checker.faults += [*declarations.faults(), *(each.diagnostic for each in slips if each.is_certain)]
    version = nodes.constant(TEXT, SOLE_VERSION)
    law_dates = []
    with checker.recording():
        found += (_doubt(checker, each, gathered) for each in slips)
        found += declarations.warnings(nodes)
        version = _version(checker, scope)
        if declarations.asks_law_date or timeline.law_date or checker.choices.on:
            law_dates = [
                (each.id, checker.law_date(scope._replace(instance=each), nodes.home))
                for each, _, _ in gathered
            ]
    if declarations.asks_law_date:
        name = syntax.LAW_DATE
        fires, words = nodes.negate(nodes.given(name)), missing_message(name, LAW_DATE_INPUT.help)
        found.append(Condition(Stage.INPUT, About.MISSING_INPUT, fires, words, name))
    graph = Graph(
        timeline,
        law,
        checker.choices,
        inputs=(),
        outputs=tuple(outputs),
        conditions=tuple(each for each in found if each.fires is not nodes.no),
        version=version,
        law_dates=tuple(law_dates),
        declarations=declarations.of_inputs(),
        readings=tuple(declarations.readings()),
        doubts=tuple(each.diagnostic for each in slips),
    )
    graph = lenient(graph)
    required = {
        each.input
        for each in graph.conditions
        if (each.stage, each.about) == (Stage.INPUT, About.MISSING_INPUT)
    }
    instances = [each.instance for each in gathered]
    inputs = list(declarations.inputs(instances, required))
    checker.faults += labels.faults(law) if thorough else ()
    # A used file can then gain records without moving the arguments of the worksheet functions that use it.
    return graph._replace(
        inputs=tuple(sorted(inputs, key=lambda each: bool(each.type.fields) and not root.pieces(each.name))),
        labels=labels.gathered(instances, inputs, graph.readings),
    )


def _doubt(checker: Checker, slip: Slip, gathered: Sequence[Reached]) -> Condition:
    scope, span = Scope(slip.scope.instance, slip.scope.file), slip.diagnostic.span
    applies = next(each.applies for each in gathered if each.instance is scope.instance)
    in_text = checker.during(slip.scope.days, scope, span) if slip.scope.days else checker.nodes.yes
    return conditions.notice_of(
        checker.nodes.both(applies, in_text), f"{span.short_place}: {slip.diagnostic.message}"
    )


def _sides(checker: Checker, scope: Scope, probe: syntax.Expectation) -> tuple[Node, Node]:
    assert probe.subject and probe.figure
    subject, figure = checker.lower(probe.subject, scope), probe.figure
    if isinstance(figure, syntax.Literal):
        return subject, checker.nodes.constant(figure.type, figure.value)
    if (
        isinstance(figure, syntax.Name)
        and subject.type == TEXT
        and not references.is_declared(figure.text, scope)
    ):
        return subject, checker.nodes.constant(TEXT, figure.text)
    return subject, checker.lower(figure, scope, subject.type)


def _output(checker: Checker, name: str, help: str, node: Node, present: Node, span: Span) -> Output:
    if node.type.kind in OPAQUE:
        raise problem(span, f"A {node.type.kind} cannot be an output. Give a value worked out from it.")
    if node.type.fields:
        raise problem(span, "An output is a value or a list. Make an output of each column that is wanted.")
    if name in _RESERVED_OUTPUTS:
        raise problem(span, f"A priced file has its own column called {name}. Give this output another name.")
    return Output(name, node.type, help, checker.nodes.exact(node), present)


def _declared_outputs(provision: Provision) -> Iterator[tuple[str, syntax.Definition]]:
    """Each with the name that it is found under, which for a column is its schedule's."""
    statement = provision.statement
    if isinstance(statement, syntax.Definition | syntax.Schedule):
        lines = statement.lines if isinstance(statement, syntax.Schedule) else [statement]
        yield from ((statement.name.text, line) for line in lines if line.is_output)


def _outputs(checker: Checker, scope: Scope) -> list[Output]:
    nodes, timeline = checker.nodes, scope.instance.timeline
    declared: dict[tuple[str, str], list[tuple[range, syntax.Definition]]] = {}
    late = set()
    for days, provision in timeline.provisions():
        for owner, line in _declared_outputs(provision):
            key, is_later = (owner, line.name.text), days.start > timeline.periods[0].days.start
            if key not in declared and is_later and provision.file.document.kind == "amendment":
                late.add(key)
            declared.setdefault(key, []).append((days, line))
    outputs: dict[str, Output] = {}
    # What an amendment makes an output from its date must not become the headline of the dates before.
    for (owner, name), pieces in sorted(declared.items(), key=lambda each: each[0] in late):
        line = pieces[-1][1]
        span = line.name.span
        with checker.recording():
            if line.parameters or name in outputs:
                raise problem(span, "An output is one value, with a name of its own. Define another for it.")
            if owner == name:
                node = checker.value(scope, owner, span)
            else:
                node = _column(checker, scope, owner, line.name)
            present = nodes.yes
            if outputs and (
                len(pieces) < len(scope.instance.pieces(owner)) or any(each.only_when for _, each in pieces)
            ):
                present = _present(checker, scope, owner, pieces)
            elif only_when := next((each.only_when for _, each in pieces if each.only_when), None):
                remedy = 'To refuse some members, write "require". Otherwise put another output first.'
                raise problem(only_when.span, f"The first output is every member's answer. {remedy}")
            outputs[name] = _output(checker, name, line.help, node, present, span)
    document = timeline.file.document
    if not declared and document.kind == "rule" and not document.faults:
        message = 'This rule has no output. Put "output" before the definition that is its answer.'
        checker.faults.append(Diagnostic(document.title_span, message))
    return list(outputs.values())


def _present(
    checker: Checker, scope: Scope, owner: str, pieces: Sequence[tuple[range, syntax.Definition]]
) -> Node:
    nodes, present = checker.nodes, checker.nodes.no
    for days, line in pieces:
        test = checker.during(days, scope, line.name.span)
        if line.only_when:
            provision = next(each for own, each in scope.instance.pieces(owner) if each and own == days)
            test = nodes.both(
                test, formulas.test_of(checker, line.only_when, scope.within(days, provision, owner))
            )
        present = nodes.either(test, present)
    return present


def _column(checker: Checker, scope: Scope, schedule: str, name: syntax.Name) -> Node:
    def has_it(statement: object) -> bool:
        return isinstance(statement, syntax.Schedule) and any(
            each.name.text == name.text for each in statement.lines
        )

    def column(inner: Scope) -> Node:
        return rows.column(checker.nodes, checker.value(inner, schedule, name.span), name.text, name.span)

    def absent(_: Scope) -> Node:
        return checker.nodes.fail(NUMBER, (f"The law of this date has no {name.text}.",), name.span)

    return dating.where_declared(checker, scope, schedule, name.span, has_it, column, absent)


def _version(checker: Checker, scope: Scope) -> Node:
    cases: list[tuple[int, Node]] = []
    for days, edition, _ in scope.instance.timeline.periods:
        name = checker.nodes.constant(TEXT, edition.version.name.text if edition else SOLE_VERSION)
        if not cases or cases[-1][1] is not name:
            cases.append((days.start, name))
    span = checker.nodes.home
    named = checker.nodes.by_date(checker.law_date(scope, span), cases) if cases[1:] else cases[0][1]
    has_law = applicability.has_law(checker, scope, span)
    return checker.nodes.choose(has_law, named, applicability.no_law(checker, scope, span))
