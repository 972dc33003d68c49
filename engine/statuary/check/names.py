"""What each name stands for: its definitions on each date, its exceptions, and any what-if in force."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TypeVar

from statuary import limits
from statuary.check import applicability, formulas, inputs, loops
from statuary.check.instances import Instance, Key, Scope, Supposition, overlap
from statuary.check.nodes import Nodes, Reported, fits
from statuary.errors import listed, suggest
from statuary.graph.nodes import Message, Node, Op, Reading, Step
from statuary.language import syntax
from statuary.language.source import Diagnostic, RuleError, Span, TooLarge, problem
from statuary.law.registers import Citation
from statuary.law.text import Provision
from statuary.law.versions import EARLIEST, LATEST, describe_days
from statuary.values.kinds import NUMBER, Kind, Type

T = TypeVar("T")
U = TypeVar("U")


class Checker:
    def __init__(self, root: Instance, readings: Mapping[str, str], on: int | None) -> None:
        self.root = root
        self.on = on
        self.nodes = Nodes(root.timeline.file.document.title_span)
        self.faults: list[Diagnostic] = []
        self.wanted_readings = readings
        self.readings: dict[str, Reading] = {}
        self.asked: dict[str, list[inputs.Asked]] = {}
        self.suppositions: list[tuple[Key, Node, Span]] = []
        self.tables_from_soa: list[str] = []
        self._depth = 0
        self._open: dict[Hashable, tuple[Key, Span]] = {}
        self._broken: set[Key] = set()
        # A value is kept with the names that it read, as bits, so that a what-if that touches none shares it.
        self._bits: dict[Key, int] = {}
        self._read = 0
        self._known: dict[Hashable, dict[int, dict[Hashable, Node]]] = {}

    @contextmanager
    def recording(self) -> Iterator[None]:
        """Notes a fault and carries on, so that one run reports all that it can."""
        try:
            yield
        except RuleError as error:
            self._record(error)

    def each(self, items: Iterable[T], make: Callable[[T], U]) -> list[U]:
        """Makes something of every item, and fails only once it has tried them all."""
        made, is_sound = [], True
        for item in items:
            try:
                made.append(make(item))
            except RuleError as error:
                self._record(error)
                is_sound = False
        if not is_sound:
            raise Reported
        return made

    def _record(self, error: RuleError) -> None:
        if isinstance(error, TooLarge):
            raise error
        self.faults += error.diagnostics
        if len(set(self.faults)) > limits.DIAGNOSTICS:
            raise TooLarge(())

    def lower(self, expression: syntax.Expression, scope: Scope, wanted: Type | None = None) -> Node:
        """The graph of a formula. `wanted` only helps to tell a choice from a name that is spelt the same."""
        self.nodes.spend(expression.span)
        self._depth += 1
        try:
            if self._depth > limits.NESTING:
                raise self.nodes.too_deep(expression.span)
            return formulas.lower(self, expression, scope, wanted)
        finally:
            self._depth -= 1

    def typed(self, expression: syntax.Expression, scope: Scope, wanted: Type, role: str) -> Node:
        node = self.nodes.retyped(self.lower(expression, scope, wanted), wanted)
        if not fits(node.type, wanted):
            remedy = " Compare it with something." if wanted.kind is Kind.YES_NO else ""
            raise problem(expression.span, f"{role} must be {wanted}, and this is {node.type}.{remedy}")
        return node

    def law_date(self, scope: Scope, span: Span) -> Node:
        return self.value(scope, syntax.LAW_DATE, span)

    def during(self, days: range, scope: Scope, span: Span) -> Node:
        """Whether a case falls on these days. Days on which the file has no law are not told apart."""
        periods = scope.instance.timeline.periods
        start = EARLIEST if days.start <= periods[0].days.start else days.start
        stop = LATEST if days.stop >= periods[-1].days.stop else days.stop
        return applicability.falls_in(self, range(start, stop), scope, span)

    def must_exist(self, instance: Instance, name: str, scope: Scope, span: Span) -> None:
        if name == syntax.LAW_DATE:
            return
        pieces = instance.pieces(name)
        if not pieces:
            if strike := instance.law.struck.get((instance.id, name)):
                message = f"{name} is struck, but this still uses it. Replace or strike this too."
                raise problem(span, message, (strike, "It is struck here."))
            remedy = suggest(name, instance.names(), "Define it there, or correct the name.")
            declared = (instance.timeline.file.document.title_span, "The file is here.")
            raise problem(span, f"{instance.id} has no {name}. {remedy}", declared)
        # Another file's dates need not be this one's, so only the case in hand can tell.
        for days, provision in pieces if instance is scope.instance else ():
            if provision is None and overlap(days, scope.days):
                strike = instance.law.struck.get((instance.id, name))
                message = (
                    f"This uses {name}, which is not in the text {describe_days(days)}. Change this too."
                )
                raise problem(span, message, *([(strike, "It is struck here.")] if strike else []))

    def is_supposed(self, scope: Scope, name: str) -> bool:
        key = (scope.instance, name)
        self._read |= self._bits.setdefault(key, 1 << len(self._bits))
        return key in scope.supposed

    def value(self, scope: Scope, name: str, span: Span, arguments: tuple[Node, ...] = ()) -> Node:
        """The value of a name in the scope's own file, or of a call to it."""
        key = (scope.instance, name)
        if self.is_supposed(scope, name):
            return scope.supposed[key].node
        if key in self._broken:
            raise Reported
        known = self._known.setdefault((key, arguments), {})
        for read, by_suppositions in known.items():
            if node := by_suppositions.get(self._bearing(scope, read)):
                self._read |= read
                return node

        entry = (key, frozenset(scope.supposed))
        if entry in self._open:
            raise self._circle(entry, span)
        self._open[entry] = (key, span)
        outer, self._read = self._read, 0
        try:
            node = self._meaning(Scope(scope.instance, scope.file, scope.supposed), name, span, arguments)
            known.setdefault(self._read, {})[self._bearing(scope, self._read)] = node
            return node
        except RuleError as error:
            self._record(error)
            self._broken.add(key)
            raise Reported from None
        finally:
            self._read |= outer
            del self._open[entry]

    def _relevant(self, scope: Scope, read: int) -> list[tuple[Key, Supposition]]:
        return [(key, each) for key, each in scope.supposed.items() if self._bits.get(key, 0) & read]

    def _bearing(self, scope: Scope, read: int) -> Hashable:
        return (
            frozenset((key, each.node) for key, each in self._relevant(scope, read))
            if scope.supposed
            else frozenset()
        )

    def _circle(self, entry: Hashable, span: Span) -> RuleError:
        links = list(self._open.values())[list(self._open).index(entry) :]
        names = [instance.prefix + name for (instance, name), _ in links]
        related = [
            (place, f"{name} is used here.") for name, (_, place) in zip(names[1:], links[1:], strict=True)
        ]
        circle = " needs ".join([*names, names[0]])
        remedy = "Define one of them without the others; for a running balance, use a schedule."
        return problem(span, f"This goes round in a circle: {circle}. {remedy}", *related[:5])

    def _meaning(self, scope: Scope, name: str, span: Span, arguments: tuple[Node, ...]) -> Node:
        if name == syntax.LAW_DATE:
            return inputs.law_date(self, scope, span)
        pieces = scope.instance.pieces(name)

        def lower_piece(days: range, provision: Provision | None) -> Node:
            if provision is None:
                message = (f"{name} is not part of {scope.instance.id} on ", self.law_date(scope, span), ".")
                return self.nodes.fail(NUMBER, message, span)
            return self._provision(scope.within(days, provision, name), provision, span, arguments)

        values = self.each(pieces, lambda piece: lower_piece(*piece))
        if len(values) == 1:
            return values[0]
        cases = [(piece.days.start, value) for piece, value in zip(pieces, values, strict=True)]
        return self.nodes.by_date(self.law_date(scope, span), cases, scope.instance.provisions(name)[-1].span)

    def _provision(self, scope: Scope, provision: Provision, span: Span, arguments: tuple[Node, ...]) -> Node:
        statement = provision.statement
        match statement:
            case syntax.Input():
                return inputs.value_of(self, scope, statement)
            case syntax.Reading():
                return self._reading(scope, statement)
            case syntax.Schedule():
                return loops.schedule(self, scope, statement, provision.span)
            case syntax.Definition():
                return self._definition(scope, statement, span, arguments)
        raise problem(span, f"{scope.owner} is a whole file. Name one of its values: {scope.owner}.name.")

    def _reading(self, scope: Scope, statement: syntax.Reading) -> Node:
        name, choices = statement.name.text, statement.type.choices
        wanted = self.wanted_readings.get(name)
        chosen = wanted if wanted in choices else choices[0]
        self.readings.setdefault(name, Reading(name, choices, chosen, statement.help))
        step = Step(name, "reading", " | ".join(choices), scope.citations, statement.help, scope.instance.id)
        return self.nodes.make(Op.STEP, statement.type, [self.nodes.constant(statement.type, chosen)], step)

    def _definition(
        self, scope: Scope, statement: syntax.Definition, span: Span, arguments: tuple[Node, ...]
    ) -> Node:
        if len(arguments) != len(statement.parameters) and (
            arguments or not formulas.is_table(statement.body)
        ):
            names = ", ".join(each.name.text for each in statement.parameters)
            usage = f"{scope.owner}({names})" if names else f"{scope.owner}, with no brackets"
            raise problem(span, f"Write this as {usage}.", (statement.name.span, "It is defined here."))
        parameters = {
            each.name.text: node for each, node in zip(statement.parameters, arguments, strict=False)
        }
        scope = scope._replace(locals=parameters)
        if formulas.is_table(statement.body):
            general = formulas.table(self, scope, statement, arguments)
        elif statement.type:
            general = self.typed(statement.body, scope, statement.type, scope.owner)
        else:
            general = self.lower(statement.body, scope)
        shown_as = general.type if general.type.kind is Kind.TABLE else statement.type or general.type
        step = self.step(scope, general, shown_as, statement.body.span, statement.help, arguments)
        return self._excepted(scope, step, arguments)

    def step(
        self,
        scope: Scope,
        node: Node,
        type: Type,
        formula: Span,
        help: str = "",
        arguments: tuple[Node, ...] = (),
        kind: str = "definition",
    ) -> Node:
        supposed = [each for _, each in self._relevant(scope, self._read)]
        citations = _narrowed(scope.citations, [citation for each in supposed for citation in each.citations])
        supposing = ", ".join(dict.fromkeys(each.text for each in supposed))
        name = scope.instance.prefix + scope.owner
        step = Step(
            name,
            kind,
            formulas.formula_text(formula),
            citations,
            help,
            scope.instance.id,
            arguments,
            supposing,
        )
        return self.nodes.make(Op.STEP, type, [node], step, formula)

    def _excepted(self, scope: Scope, general: Node, arguments: tuple[Node, ...]) -> Node:
        """The general rule, unless an exception applies. Two that apply must agree."""
        nodes = self.nodes
        applying: list[tuple[Node, Node, Provision]] = []
        for days, provision in scope.instance.exceptions_to(scope.owner):
            statement = provision.statement
            assert isinstance(statement, syntax.Notwithstanding)
            if overlap(days, scope.days) and (arguments or general.type.kind is not Kind.TABLE):
                shared = range(max(days.start, scope.days.start), min(days.stop, scope.days.stop))
                inner = scope.within(shared, provision, scope.owner)
                when = self.typed(statement.when, inner, nodes.yes.type, "The condition")
                value = self.typed(statement.value, inner, general.type, f"An exception to {scope.owner}")
                formula = statement.value.span.through(statement.when.span)
                value = self.step(inner, value, general.type, formula, "", arguments, "exception")
                applying.append(
                    (nodes.both(self.during(days, scope, provision.span), when), value, provision)
                )

        cases = []
        for position, (applies, value, provision) in enumerate(applying):
            clashes = []
            for other_applies, other, other_provision in applying[position + 1 :]:
                citations = (*provision.citations, *other_provision.citations)
                first, second = _cited(provision), _cited(other_provision)
                message: Message = (
                    f"Two exceptions to {scope.owner} apply and disagree: {first} gives ",
                    value,
                )
                message += (f" and {second} gives ", other, ". The law must say which prevails.")
                comparable = value.type.item is None and value.type.kind not in (
                    Kind.MORTALITY,
                    Kind.IMPROVEMENT,
                )
                differ = nodes.operate("!=", value, other) if comparable else nodes.yes
                failure = nodes.fail(general.type, message, provision.span, citations=citations)
                clashes.append((nodes.both(other_applies, differ), failure))
            cases.append((applies, nodes.ladder(clashes, value)))
        return nodes.ladder(cases, general)


def _cited(provision: Provision) -> str:
    return listed(each.text for each in provision.citations) or provision.span.short_place


def _narrowed(citations: tuple[Citation, ...], supposed_under: Sequence[Citation]) -> tuple[Citation, ...]:
    """A line that serves paragraphs (b) and (c) cites only (b) when a what-if in (b) has called on it."""
    within = tuple(
        each
        for each in citations
        if any(
            each.register == outer.register and each.clause.startswith(outer.clause)
            for outer in supposed_under
        )
    )
    return within or citations
