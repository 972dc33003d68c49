"""Checks a rule against one state of the law, and yields its graph."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from statuary import limits
from statuary.check import conditions, loops
from statuary.check.inputs import missing_message
from statuary.check.instances import Instance, Key, Scope
from statuary.check.names import Checker
from statuary.check.nodes import fits, known_value
from statuary.errors import StatuaryError, listed, suggest
from statuary.graph.nodes import Condition, Graph, Input, Node, Op, Output, Stage, walk
from statuary.language import syntax
from statuary.language.source import Diagnostic, RuleError, Span, TooLarge, problem
from statuary.law.in_force import Law
from statuary.law.library import RuleFile
from statuary.law.text import Provision
from statuary.values.kinds import OPAQUE, TEXT, YES_NO, Kind, Type

SOLE_VERSION = "current"
_FRAMES_PER_LEVEL = 25
_RESERVED_OUTPUTS = ("status", "message")  # the columns that a priced file gains


class Choices(NamedTuple):
    """What the user may choose about a rule, beside the amendments."""

    version: str | None = None
    readings: Mapping[str, str] = {}
    on: int | None = None
    # Set for a quick trial, to the plans that its cases choose (empty: any). Other plans then have no values,
    # what the answer does not rest on goes unchecked, and an amendment need not reach the rule.
    trial_plans: frozenset[str] | None = None


def build(law: Law, file: RuleFile, choices: Choices, probes: Sequence[syntax.Expression] = ()) -> Graph:
    """`probes` are formulas to work out as further outputs, as an example's expectations need."""
    if file.document.kind == "amendment":
        amended = file.document.sections[0].rule.value
        raise StatuaryError(
            f"{file.id} is an amendment. Name the rule, and add it: {amended} --amend {file.id}"
        )
    sys.setrecursionlimit(max(sys.getrecursionlimit(), limits.NESTING * _FRAMES_PER_LEVEL))
    checker = Checker(Instance(law, law.timeline(file, choices.version)), choices.readings, choices.on)
    thorough, checker.root.trial_plans = choices.trial_plans is None, choices.trial_plans or frozenset()
    try:
        graph = _build(checker, probes, thorough)
    except TooLarge as error:
        raise RuleError([*law.all_faults(), *checker.faults, *error.diagnostics]) from None
    if graph is None:
        raise RuleError([*law.all_faults(), *checker.faults])
    for idle in law.idle_amendments() if thorough else ():
        amended = listed(dict.fromkeys(each.rule.value for each in idle.document.sections))
        raise StatuaryError(f"{idle.id} amends {amended}, which {file.id} does not use. Check the two names.")
    for name, choice in choices.readings.items():
        _check_reading(graph, name, choice)
    return graph


def _check_reading(graph: Graph, name: str, choice: str) -> None:
    readings = {each.name: each for each in graph.readings}
    if name not in readings:
        known = f"Its readings are {listed(readings)}." if readings else "It has no readings."
        raise StatuaryError(
            f"{graph.timeline.file.id} has no reading called {name}. {suggest(name, readings, known)}"
        )
    if choice != readings[name].chosen:
        raise StatuaryError(f"The reading {name} is {listed(readings[name].choices, 'or')}, not {choice}.")


def _build(checker: Checker, probes: Sequence[syntax.Expression], thorough: bool) -> Graph | None:
    root, nodes = checker.root, checker.nodes
    law, timeline = root.law, root.timeline
    scope = Scope(root, timeline.file)
    outputs = _outputs(checker, scope)
    for number, probe in enumerate(probes):
        with checker.recording():
            # An example has one date, so it may name what other versions lack.
            node = checker.lower(probe, scope._replace(days=range(0)))
            outputs.append(_output(f"#{number}", "", node, nodes.yes, probe.span))
    gathered = list(conditions.gather(checker, root, nodes.yes))
    # What no output uses is checked in the rule's own file, and wherever an amendment may have broken it.
    types = {
        key: type
        for instance, _ in gathered
        if thorough and (instance is root or law.amendments)
        for key, type in _types(checker, instance)
    }
    _check_suppositions(checker)
    if thorough and law.amendments:
        _check_types_kept(checker, types)
    version = nodes.constant(TEXT, SOLE_VERSION)
    with checker.recording():
        version = _version(checker, scope)

    found = [condition for _, own in gathered for condition in own if condition.fires is not nodes.no]
    if syntax.LAW_DATE in checker.asked:
        fires = nodes.negate(nodes.make(Op.GIVEN, YES_NO, data=syntax.LAW_DATE))
        message = missing_message(syntax.LAW_DATE, checker.asked[syntax.LAW_DATE][0].input.help)
        found.append(Condition(Stage.INPUT, fires, (message,), syntax.LAW_DATE, is_missing=True))
    readings = tuple(checker.readings.values())
    graph = Graph(timeline, law, (), tuple(outputs), tuple(found), version, readings, "").lenient()
    inputs = _inputs(checker, [instance for instance, _ in gathered], graph.conditions)
    if checker.faults or law.all_faults():
        return None
    _check_work(walk(graph.roots()))
    return graph._replace(inputs=inputs, fingerprint=law.library.fingerprint(checker.tables_from_soa))


def _output(name: str, help: str, node: Node, present: Node, span: Span) -> Output:
    if node.type.kind in OPAQUE:
        raise problem(span, f"A {node.type.kind} cannot be an output. Give a value worked out from it.")
    if name in _RESERVED_OUTPUTS:
        raise problem(span, f"A priced file has its own column called {name}. Give this output another name.")
    return Output(name, node.type, help, node, present)


def _declared_outputs(provision: Provision) -> Iterator[syntax.Definition]:
    statement = provision.statement
    lines = (
        [each.statement for each in statement.columns]
        if isinstance(statement, syntax.Schedule)
        else [statement]
    )
    return (line for line in lines if isinstance(line, syntax.Definition) and line.is_output)


def _outputs(checker: Checker, scope: Scope) -> list[Output]:
    nodes, timeline = checker.nodes, scope.instance.timeline
    declared: dict[tuple[str, str], list[tuple[range, syntax.Definition]]] = {}
    for days, provision in timeline.provisions():
        for line in _declared_outputs(provision):
            declared.setdefault((provision.statement.name.text, line.name.text), []).append((days, line))  # type: ignore[union-attr]
    outputs: dict[str, Output] = {}
    for (owner, name), pieces in declared.items():
        line = pieces[-1][1]
        with checker.recording():
            if line.parameters or name in outputs:
                raise problem(
                    line.name.span, "An output is one value, with a name of its own. Define another for it."
                )
            node = checker.value(scope, owner, line.name.span)
            if owner != name:
                node = loops.column(checker, node, name, line.name.span)
            present = nodes.yes
            if outputs and any(provision is None for _, provision in scope.instance.pieces(owner)):
                present = nodes.no
                for days, _ in pieces:
                    present = nodes.either(checker.during(days, scope, line.name.span), present)
            outputs[name] = _output(name, line.help, node, present, line.name.span)
    document = timeline.file.document
    if not declared and document.kind == "rule" and not document.faults:
        message = 'This rule has no output. Put "output" before the definition that is its answer.'
        checker.faults.append(Diagnostic(document.title_span, message))
    return list(outputs.values())


def _types(checker: Checker, instance: Instance) -> Iterator[tuple[Key, Type]]:
    """Checks every name in a file, used or not."""
    scope = Scope(instance, instance.timeline.file)
    for days, provision in instance.timeline.provisions():
        statement = provision.statement
        with checker.recording():
            if isinstance(statement, syntax.Notwithstanding):
                _check_target(checker, scope.within(days, provision), statement.target)
            elif not isinstance(statement, syntax.Condition | syntax.Use):
                parameters = statement.parameters if isinstance(statement, syntax.Definition) else ()
                arguments = tuple(checker.nodes.variable(each.type) for each in parameters)
                name = statement.name
                yield (instance, name.text), checker.value(scope, name.text, name.span, arguments).type


def _check_target(checker: Checker, scope: Scope, target: syntax.Name) -> None:
    checker.must_exist(scope.instance, target.text, scope, target.span)
    if not all(
        isinstance(each.statement, syntax.Definition) for each in scope.instance.provisions(target.text)
    ):
        raise problem(
            target.span,
            f"An exception is to a definition, and {target.text} is not one. Define a value from it.",
        )


def _check_suppositions(checker: Checker) -> None:
    checked = set()
    while checker.suppositions:
        (instance, name), node, span = checker.suppositions.pop()
        if (instance, span) not in checked:
            checked.add((instance, span))
            with checker.recording():
                own = checker.value(Scope(instance, instance.timeline.file), name, span).type
                if not fits(node.type, own):
                    raise problem(
                        span, f"{name} is {own}, and cannot be replaced by {node.type}. Keep its type."
                    )


def _check_types_kept(checker: Checker, types: Mapping[Key, Type]) -> None:
    law, file = checker.root.law, checker.root.timeline.file
    unamended = Law(law.library)
    amending = {each.path for each in law.amendments}
    amended = {each.id for each, name in types if each.provisions(name)[-1].file.path in amending}
    before: dict[tuple[str, str], Type] = {}
    with suppress(StatuaryError):  # the version may be one that an amendment adds
        version = checker.root.timeline.periods[0].edition if checker.root.timeline.pinned else None
        earlier = Checker(
            Instance(unamended, unamended.timeline(file, version and version.version.name.text)),
            {},
            checker.on,
        )
        for instance, _ in list(conditions.gather(earlier, earlier.root, earlier.nodes.yes)):
            if instance.id in amended:
                before |= {(instance.id, name): type for (_, name), type in _types(earlier, instance)}
    for (instance, name), type in types.items():
        old = before.get((instance.id, name))
        provision = instance.provisions(name)[-1]
        is_choice = old is not None and old.kind is type.kind is Kind.CHOICE
        if old and provision.file.path in amending and not is_choice and not fits(type, old):
            message = (
                f"{name} is {old}, and this makes it {type}. An amendment keeps the type of what it replaces."
            )
            checker.faults.append(Diagnostic(provision.span, message))
        elif old and provision.file.path in amending:
            checker.faults += _percent_slips(name, old, provision.statement)


def _percent_slips(name: str, old: Type, statement: syntax.Statement) -> Iterator[Diagnostic]:
    """Rates, years and numbers mix freely, so 12 for 12% would pass as 1,200%."""
    if not isinstance(statement, syntax.Definition):
        return
    body = statement.body
    for value in [each for _, each in body.cases] if isinstance(body, syntax.ByDate) else [body]:
        figure = value.value if isinstance(value, syntax.Assumed) else value
        if not isinstance(figure, syntax.Literal):
            continue
        if old.kind is Kind.RATE and figure.type.kind is Kind.NUMBER and figure.value >= 1:
            remedy = f"Write {figure.span.text}% or, if it is meant, {figure.value * 100:g}%."
            yield Diagnostic(figure.span, f"{name} is a rate, and this has no percent sign. {remedy}")
        elif old.kind is Kind.YEARS and figure.type.kind is Kind.RATE:
            yield Diagnostic(figure.span, f"{name} is years, and this is a rate. Take out the percent sign.")


def _version(checker: Checker, scope: Scope) -> Node:
    cases: list[tuple[int, Node]] = []
    for days, edition, _ in scope.instance.timeline.periods:
        name = checker.nodes.constant(TEXT, edition.version.name.text if edition else SOLE_VERSION)
        if not cases or cases[-1][1] is not name:
            cases.append((days.start, name))
    if len(cases) == 1:
        return cases[0][1]
    return checker.nodes.by_date(checker.law_date(scope, checker.nodes.home), cases)


def _inputs(checker: Checker, instances: Sequence[Instance], found: Sequence[Condition]) -> tuple[Input, ...]:
    """The rule's own inputs in order, then those of the files that it uses."""
    order = dict.fromkeys([*(name for instance in instances for name in instance.names()), syntax.LAW_DATE])
    required = {each.input for each in found if each.is_missing and each.stage is Stage.INPUT}
    inputs = []
    for name in order:
        if asked := checker.asked.get(name):
            inputs.append(asked[-1].input._replace(required=name in required))
            for other in asked[1:]:
                if other.input.type != asked[0].input.type:
                    message = f"Two files give {name} different types. Make them agree."
                    checker.faults.append(
                        Diagnostic(other.span, message, ((asked[0].span, "The other is here."),))
                    )
    return tuple(inputs)


def _check_work(used: Sequence[Node]) -> None:
    """Refuses a rule whose loops, run to their longest, would seem to hang."""
    turns: dict[Node, tuple[Node, float]] = {}
    for node in used:
        if node.op is Op.LOOP:
            known = known_value(node.arguments[0])
            most = limits.ITERATIONS if known is None else min(known, limits.ITERATIONS)
            turns |= dict.fromkeys((node.data.turn, *node.data.carried), (node, most))
    # A node is worked out again on each turn of the loops that it depends on, and of the loops that those do.
    repeats: dict[Node, float] = {}

    def times(node: Node) -> float:
        return max((turns_of(*turns[variable]) for variable in node.variables), default=1)

    def turns_of(loop: Node, most: float) -> float:
        if loop not in repeats:
            repeats[loop] = most * times(loop)
        return repeats[loop]

    work = sum(times(node) * (node.data.work if node.op is Op.CALL else 1) for node in used if node.variables)
    if work > limits.WORK_PER_CASE:
        span = max(repeats, key=repeats.__getitem__).span
        assert span
        remedy = "Carry a running total in a schedule, or give the inner loop fixed ends."
        raise problem(
            span, f"Loops within loops could take over {limits.WORK_PER_CASE:,} steps for one case. {remedy}"
        )
