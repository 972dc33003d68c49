"""The few steps that decide an answer, each with its figures filled in.

They are read from the graph, and never from wording of a rule's own, so no amendment can leave them untrue.
"""

from collections.abc import Callable, Iterator, Sequence
from heapq import heappop, heappush
from typing import Any, NamedTuple

from statuary.evaluate.wording import cited
from statuary.functions import FUNCTIONS
from statuary.functions.tables import LOOK_UP
from statuary.graph.graph import Graph
from statuary.graph.nodes import Call, Constant, Exact, If, InputValue, Node, Step, Wrapper, unwrapped
from statuary.labels import capitalised, derived
from statuary.law.registers import Citation
from statuary.values.kinds import DATE, MONEY, OPAQUE, ORDERED, RATE, YEARS, YES_NO, Kind, Type
from statuary.values.showing import show, spelt

MOST_STEPS = 7
_LONGEST_FIGURES, _MOST_PARTS, _MOST_REASONS = 110, 60, 2
_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_SIGNS = {"+": ("+", _SUM), "-": ("-", _SUM), "*": ("×", _PRODUCT), "/": ("÷", _PRODUCT), "^": ("^", _POWER)}
_ROUNDINGS = {
    "round": "to the nearest",
    "round_up": "rounded up to a multiple of",
    "round_down": "rounded down to a multiple of",
}
_WHOLE = {"floor": "rounded down", "ceiling": "rounded up"}
_COMPARISONS = {
    "<": ("at least", "below"),
    "<=": ("above", "at most"),
    ">": ("at most", "above"),
    ">=": ("below", "at least"),
}
_DATE_WORDS = {"at least": "on or after", "below": "before", "above": "after", "at most": "on or before"}
_LOSER = 100  # added to the rank of what a maximum passed over


class BriefStep(NamedTuple):
    sentence: str  # with the figures
    words: str  # the same formula in labels
    clause: str


class Brief(NamedTuple):
    steps: Sequence[BriefStep] = ()
    is_rounded: bool = False  # some figure is shown with fewer digits than were used


class _Part(NamedTuple):
    words: str
    figures: str
    rank: int = _ATOM
    steps: tuple[Step, ...] = ()
    is_named: bool = False


class _Core(NamedTuple):
    """What a step comes down to, past the branches taken and the steps that only rename it."""

    node: Node
    step: Step  # the innermost
    citations: tuple[Citation, ...]
    tests: list[Node]
    rounding: str


class _Unwritable(Exception):
    """A loop, or a formula too long to read."""


def brief_of(graph: Graph, value_of: Callable[[Node], Any], is_about_member: Callable[[Node], bool]) -> Brief:
    writer = _Writer(graph, value_of, is_about_member)
    headline = writer.settled(graph.outputs[0].node, [])
    if not isinstance(headline, Step):
        return Brief()
    # Amounts of money come before the factors behind them, and then the nearer before the further.
    chosen: dict[tuple[int, ...], BriefStep] = {}
    pending: list[tuple[int, tuple[int, ...], Step]] = [(0, (), headline)]
    seen: set[Node] = set()
    while pending and len(chosen) < MOST_STEPS:
        rank, way, step = heappop(pending)
        core = writer.core(step)
        if core.step in seen:
            continue
        seen.add(core.step)
        line, used, passed_over = writer.line(step, core)
        if line or not way:
            chosen[way] = line or BriefStep(
                f"{writer.heading(step)}: {writer.value(step)}.", "", cited(core.citations) or ""
            )
        for place, each in enumerate([*used, *passed_over] if rank < _LOSER else ()):
            matters = each.type == MONEY or _is_a_funds_own(writer.core(each))
            further = _LOSER if place >= len(used) else 1 if matters else 10
            if each.type.kind in ORDERED or each.type == YES_NO:
                heappush(pending, (min(rank, _LOSER - 11) + further, (*way, place), each))
    return Brief([chosen[way] for way in sorted(chosen)], writer.is_rounded)


class _Writer:
    def __init__(
        self, graph: Graph, value_of: Callable[[Node], Any], is_about_member: Callable[[Node], bool]
    ) -> None:
        self._labels, self._value_of, self._is_about_member = graph.labels, value_of, is_about_member
        self._parts = 0
        self._conditions: dict[Node, list[Node]] = {}  # an exception's condition stands outside its step
        self.is_rounded = False

    def settled(self, node: Node, tests: list[Node]) -> Node:
        """Down to the next step or operation. `tests` gains those that chose the way."""
        while isinstance(node, If | Exact | Wrapper) and not isinstance(node, Step):
            if isinstance(node, If):
                tests.append(node.test)
                node = node.then if self._value_of(node.test) else node.otherwise
            else:
                node = node.value
        if isinstance(node, Step) and node.role == "exception":
            self._conditions.setdefault(node, [each for each in tests if self._value_of(each)][-1:])
        return node

    def core(self, step: Step) -> _Core:
        node: Node = step
        citations: tuple[Citation, ...] = ()
        tests: list[Node] = []
        rounding = ""
        while True:
            if isinstance(node, Step):
                step, citations = node, node.citations or citations
                tests = list(self._conditions.get(node, []))
                node = self.settled(node.value, tests)
            elif isinstance(node, Call) and node.function.name in _ROUNDINGS and not rounding:
                unit = self.value(node.arguments[1], as_operand=True)
                is_to_a_cent = node.function.name == "round" and unit == "$0.01"
                rounding = "" if is_to_a_cent else f", {_ROUNDINGS[node.function.name]} {unit}"
                node = self.settled(node.arguments[0], tests)
            else:
                return _Core(node, step, citations, tests, rounding)

    def value(self, node: Node, as_operand: bool = False) -> str:
        type, value = node.type, self._value_of(node)
        if value is None or type.kind is Kind.LIST and len(value) > 6:
            return "an unknown value" if value is None else f"{len(value)} items"
        text = spelt(type, value)
        if as_operand and _is_cut_short(type, value):
            self.is_rounded = True
        if type == YEARS:
            return f"{text} year{'' if text == '1' else 's'}"
        return text.removesuffix(".00") if as_operand and type == MONEY else text

    def label(self, step: Step) -> str:
        return self._labels.of(step.name)

    def heading(self, step: Step) -> str:
        supposing = self._labels.in_text(f"supposing {step.supposing}", for_typing=False)
        return capitalised(self.label(step)) + f", {supposing}" * bool(step.supposing)

    def line(self, step: Step, core: _Core) -> tuple[BriefStep | None, tuple[Step, ...], tuple[Step, ...]]:
        """A step's line, unless it has only a value to tell; the steps that it used; those that lost."""
        self._parts = 0
        try:
            is_choice = isinstance(core.node, Call) and core.node.function.name in ("min", "max")
            return self._choice(step, core) if is_choice else self._formula(step, core)
        except _Unwritable:
            words = self._labels.in_text(f" {core.step.formula}", for_typing=False).strip()
            line = BriefStep(f"{self.heading(step)}: {self.value(step)}.", words, cited(core.citations) or "")
            return line, tuple(self._steps_under(core.node)), ()

    def _formula(
        self, step: Step, core: _Core
    ) -> tuple[BriefStep | None, tuple[Step, ...], tuple[Step, ...]]:
        part, because = self._part(core.node, is_whole=True), self._because(core)
        is_fixed = isinstance(core.node, Constant | InputValue)
        if is_fixed and not because and not _is_a_funds_own(core):
            return None, (), ()
        worked = f"{part.figures} = " if part.rank < _ATOM else ""
        sentence = f"{self.heading(step)}: {worked}{self.value(step)}{core.rounding}{because}."
        words = core.step.formula if _is_a_funds_own(core) else "" if is_fixed else part.words
        return BriefStep(sentence, words, cited(core.citations) or ""), part.steps, ()

    def _choice(self, step: Step, core: _Core) -> tuple[BriefStep, tuple[Step, ...], tuple[Step, ...]]:
        assert isinstance(core.node, Call)
        sign, result = core.node.function.name, self._value_of(core.node)
        rivals = list(self._rivals(core.node, sign))
        winner = next((each for each in rivals if self._value_of(each) == result), rivals[0])
        losers = [each for each in rivals if each is not winner]
        settled, citations, opening = self.settled(winner, []), core.citations, f"{self.heading(step)}:"
        if isinstance(settled, Step) and not (inner := self.core(settled)).rounding:
            opening = f"The {self.label(settled)} applies:"
            citations = tuple(dict.fromkeys([*citations, *inner.citations]))
            try:
                part = self._part(inner.node, is_whole=True)
            except _Unwritable:
                self._parts, part = 0, self._part(winner)
        else:
            part = self._part(winner, is_whole=True)
        order = ("later than", "earlier than") if step.type == DATE else ("more than", "less than")
        others = [self._part(each) for each in losers]
        beaten = " and ".join(
            f"{'the same as' if self.value(each) == self.value(winner) else order[sign == 'min']} "
            + self._with_value(each, other, "the ")
            for each, other in zip(losers, others, strict=True)
        )
        worked = f"{part.figures} = " if part.rank < _ATOM else ""
        rounded = f" That is {self.value(step)}{core.rounding}." * bool(core.rounding)
        sentence = f"{opening} {worked}{self.value(winner)}, {beaten}{self._because(core)}.{rounded}"
        words = "" if part.words == part.figures else part.words
        return (
            BriefStep(sentence, words, cited(citations) or ""),
            part.steps,
            tuple(one for each in others for one in each.steps),
        )

    def _rivals(self, node: Node, sign: str) -> Iterator[Node]:
        inner = self.settled(node, [])
        if isinstance(inner, Call) and inner.function.name == sign:
            for each in inner.arguments:
                yield from self._rivals(each, sign)
        else:
            yield node

    def _with_value(self, node: Node, part: _Part, article: str = "") -> str:
        value = self.value(node, as_operand=not article)
        if part.words == part.figures:
            return part.words
        return f"{article}{part.words} of {value}" if part.is_named else f"{value} ({part.words})"

    def _part(self, node: Node, is_whole: bool = False) -> _Part:
        self._parts += 1
        match node := self.settled(node, []):
            case _ if self._parts > _MOST_PARTS:
                raise _Unwritable
            case Step():
                return _Part(self.label(node), self.value(node, True), _ATOM, (node,), True)
            case InputValue() if not node.type.fields:
                return _Part(self._labels.of(node.name), self.value(node, True), is_named=True)
            case Constant():
                return _Part(self.value(node, True), self.value(node, True))
            case Call() if node.function.name in _SIGNS:
                return self._operation(node, is_whole)
            case Call(function=function, arguments=(size,)) if function.name == "negative":
                inner = _bracketed(self._part(size), _ATOM)
                return _Part(f"-{inner.words}", f"-{inner.figures}", _SUM, inner.steps)
            case Call() if node.function is LOOK_UP or node.function.name in (*FUNCTIONS, "min", "max"):
                return self._call(node)
            case Call() if words := self._test(node):
                return _Part(words, self.value(node), steps=tuple(self._steps_under(node)))
        raise _Unwritable

    def _operation(self, node: Call, is_whole: bool) -> _Part:
        sign, rank = _SIGNS[node.function.name]
        left, right = map(self._part, node.arguments)
        steps = left.steps + right.steps
        # Two rates that are added and then used are easier to follow as one.
        if rank == _SUM and not is_whole and left.is_named and right.is_named and node.type == RATE:
            first, second = map(self._with_value, node.arguments, (left, right))
            return _Part(f"({first} {sign} {second})", self.value(node, True), _ATOM, steps)
        left = _bracketed(left, rank + (rank == _POWER))
        right = _bracketed(right, rank + (sign not in "+×"))
        if len(left.figures) + len(right.figures) > _LONGEST_FIGURES:
            raise _Unwritable
        return _Part(
            f"{left.words} {sign} {right.words}", f"{left.figures} {sign} {right.figures}", rank, steps
        )

    def _call(self, node: Call) -> _Part:
        name = node.function.name
        # What a built-in was not given is a constant, and would only be in the way.
        shown = [
            each
            for each, parameter in zip(node.arguments, [*node.function.parameters, *[None] * 9], strict=False)
            if each.type.kind not in OPAQUE
            and not (parameter and isinstance(each, Constant) and each.value == parameter.default)
        ]
        parts = [self._part(each) for each in shown]
        said = list(map(self._with_value, shown, parts))
        if name in ("min", "max"):
            kinds = ("earlier", "later") if node.type == DATE else ("lesser", "greater")
            words = f"(the {kinds[name == 'max']} of {said[0]} and {said[1]})"
        elif name in _WHOLE:
            words = f"{said[0]}, {_WHOLE[name]} to a whole number"
        elif node.function is LOOK_UP:
            words = f"the table's value at {' and '.join(said)}"
        else:
            words = f"{derived(name)} ({', '.join(said)})"
        return _Part(words, self.value(node, True), _ATOM, tuple(one for each in parts for one in each.steps))

    def _because(self, core: _Core) -> str:
        reasons = list(dict.fromkeys(each for test in core.tests for each in self._reasons(test)))
        exception = ", by an exception" * (core.step.role == "exception")
        return exception + (f", as {' and '.join(reasons[-_MOST_REASONS:])}" if reasons else "")

    def _reasons(self, test: Node) -> Iterator[str]:
        """The tests that a rule's author wrote, and not those that pick a plan or a date's text."""
        if not self._is_about_member(test):
            return
        tests: list[Node] = []
        node = self.settled(test, tests)
        for each in tests:
            yield from self._reasons(each)
        if isinstance(node, Call) and node.function.name == "not":
            yield from self._reasons(node.arguments[0])
        elif isinstance(node, Step | InputValue) and self._is_about_member(node):
            yield f'"{self._labels.of(node.name)}" is {self.value(node)}'
        elif isinstance(node, Call) and self._is_about_member(node):
            self._parts = 0
            try:
                yield from filter(None, [self._test(node)])
            except _Unwritable:
                return

    def _test(self, node: Call) -> str:
        if not (words := _COMPARISONS.get(node.function.name.removeprefix("exactly "))):
            return ""
        relation = words[bool(self._value_of(node))]
        left, right = (self._with_value(each, self._part(each)) for each in node.arguments)
        return f"{left} is {_DATE_WORDS[relation] if node.arguments[0].type == DATE else relation} {right}"

    def _steps_under(self, node: Node) -> Iterator[Step]:
        reached, seen = [node], {node}
        for each in reached:
            each = each if each.variables else self.settled(each, [])
            if isinstance(each, Step) and not each.variables:
                if not isinstance(unwrapped(each), Constant) and self._value_of(each) is not None:
                    yield each
            elif not (each.variables and isinstance(each, If)):  # a row's branch may never have been taken
                reached += [one for one in each.operands if one not in seen]
                seen.update(each.operands)


def _is_a_funds_own(core: _Core) -> bool:
    return any(not each.register for each in core.step.citations)


def _bracketed(part: _Part, rank: int) -> _Part:
    if part.rank < rank:
        return part._replace(words=f"({part.words})", figures=f"({part.figures})")
    return part._replace(figures=f"({part.figures})") if part.figures.startswith("-") else part


def _is_cut_short(type: Type, value: Any) -> bool:
    if not isinstance(value, float):
        return False
    digits = show(type, value).replace(",", "").replace("$", "")
    shown = float(digits.removesuffix("%")) / (100 if digits.endswith("%") else 1)
    return abs(shown - value) > 1e-9 * max(1, abs(value) / 1e4)
