"""What the date of the law and the required choices settle, so that only reachable law is written.

A situation is one value of each such choice with one span of dates. A set of them is an int, a bit each.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from functools import reduce
from itertools import product
from math import prod
from operator import and_
from typing import Any

from statuary.errors import listed
from statuary.graph.folding import applied, known_value
from statuary.graph.graph import Graph
from statuary.graph.nodes import Call, Constant, Exact, If, InputValue, Node, Wrapper, unwrapped, walk
from statuary.language import syntax
from statuary.values.kinds import Kind
from statuary_excel.formulas.terms import INPUT, NO, YES, Term, any_of, choose, equal, make

_MOST_CHOICES = 512
_MOST_COMBINATIONS = 256
_FIRST_DAY = date(1900, 3, 1).toordinal()

Pieces = dict[Term, int]  # each value, with the situations in which it holds
Run = list[tuple[int | None, Term, int]]  # the first day (None for any), the value, and its situations
RunWriter = Callable[[Run, tuple[str, ...]], Term]  # it is also told the choices that the run is for


class Situations:
    def __init__(self, graph: Graph) -> None:
        self.nodes = walk(graph.roots())
        written = graph.timeline.law_date[1] if graph.timeline.law_date else None
        name = written.text if isinstance(written, syntax.Name) else syntax.LAW_DATE
        self.law_date = name if any(each.name == name and each.required for each in graph.inputs) else None
        edges = {day + step for node in self.nodes if (day := self._day_tested(node)) for step in (0, 1)}
        self._starts = [0, *sorted(edges)]
        self._choices: dict[str, tuple[str, ...]] = {}
        for each in graph.inputs:
            count = len(each.type.choices) * prod(map(len, self._choices.values()))
            if each.required and each.type.kind is Kind.CHOICE and count <= _MOST_CHOICES:
                self._choices[each.name] = each.type.choices
        combinations = list(product(*self._choices.values()))
        spans = len(self._starts)
        self.all = (1 << spans * len(combinations)) - 1
        self._first_spans = sum(1 << spans * at for at in range(len(combinations)))
        self._chosen = {name: dict.fromkeys(choices, 0) for name, choices in self._choices.items()}
        for at, combination in enumerate(combinations):
            for name, choice in zip(self._choices, combination, strict=True):
                self._chosen[name][choice] |= ((1 << spans) - 1) << spans * at
        self.known: dict[Node, dict[Any, int]] = {}
        for node in self.nodes:
            self.known[node] = self._values(node)

    def _day_tested(self, node: Node) -> int | None:
        """The fixed day with which this node compares the date of the law."""
        if isinstance(node, Call) and node.function.name.startswith("exactly"):
            left, right = map(unwrapped, node.arguments)
            if isinstance(left, InputValue) and left.name == self.law_date and isinstance(right, Constant):
                return int(right.value)
        return None

    def _values(self, node: Node) -> dict[Any, int]:
        """The node's values in the situations that settle it."""
        parts = [self.known[each] for each in node.operands]
        values: dict[Any, int] = {}
        match node:
            case Constant():
                return {node.value: self.all}
            case InputValue():
                return self._chosen.get(node.name, {})
            case Wrapper():
                return parts[0]
            case Exact() if not node.can_cancel:
                return parts[0]
            case Exact() if (value := known_value(node)) is not None:
                return {value: self.all}
            case If():
                for answer, branch in ((True, node.then), (False, node.otherwise)):
                    gather(values, self.known[branch], self.surely(node.test, answer))
            case Call() if day := self._day_tested(node):
                at = bisect_left(self._starts, day)
                before, through = (self._first_spans * ((1 << count) - 1) for count in (at, at + 1))
                for sample, spans in ((day - 1, before), (day, through & ~before), (day + 1, ~through)):
                    gather(values, {node.function.one(sample, day): spans}, self.all)
            case Call() if prod(map(len, parts)) <= _MOST_COMBINATIONS:
                for combination in product(*(each.items() for each in parts)):
                    where = reduce(and_, (holds for _, holds in combination))
                    if (
                        where
                        and (value := applied(node.function, [each for each, _ in combination])) is not None
                    ):
                        gather(values, {value: where}, where)
        return values

    def surely(self, test: Node, answer: bool) -> int:
        return self.known[test].get(answer, 0)

    def reach(self, roots: Iterable[tuple[Node, int]]) -> dict[Node, int]:
        """For each node, the situations in which it may be worked out."""
        reach = dict.fromkeys(self.nodes, 0)
        for node, where in roots:
            reach[node] |= where
        for node in reversed(self.nodes):
            for place, each in enumerate(node.operands):
                barred = self.surely(node.test, place == 2) if isinstance(node, If) and place else 0
                reach[each] |= reach[node] & ~barred
        return reach

    def select(self, pieces: Pieces, write: RunWriter | None = None) -> Term:
        """One formula for the pieces. What it gives in any other situation does not matter."""
        if len(pieces) == 1 and not write:
            return next(iter(pieces))
        return self._select(pieces, list(self._choices), (), write or self.by_date, pieces)

    def test(self, where: int, among: int) -> Term:
        return self.select(gather({}, {YES: where, NO: ~where}, among))

    def _select(
        self, pieces: Pieces, names: Sequence[str], said: tuple[str, ...], write: RunWriter, origin: Pieces
    ) -> Term:
        """`pieces` moves, choice by choice, to the lowest bits; `origin` keeps the situations themselves."""
        if not names:
            return write(self._run(pieces, origin), said)
        name, *rest = names
        stride = len(self._starts) * prod(len(self._choices[each]) for each in rest)
        groups: list[tuple[list[str], Pieces]] = []
        for at, choice in enumerate(self._choices[name]):
            own = gather(
                {}, {value: where >> at * stride for value, where in pieces.items()}, (1 << stride) - 1
            )
            if own:
                group = next((each for each in groups if agree(each[1], own)), None)
                if group is None:
                    groups.append(group := ([], {}))
                group[0].append(choice)
                gather(group[1], own, -1)
        groups.sort(key=lambda group: len(group[0]))
        cases = []
        for choices, own in groups:
            chosen = gather({}, origin, sum(self._chosen[name][each] for each in choices))
            is_all = len(choices) == len(self._choices[name])
            value = self._select(own, rest, said if is_all else (*said, *choices), write, chosen)
            cases.append((any_of(equal(make(INPUT, data=name), each) for each in choices), value))
        result = cases.pop()[1] if cases else NO
        for test, value in reversed(cases):
            result = choose(test, value, result)
        return result

    def _run(self, pieces: Pieces, origin: Pieces) -> Run:
        run: Run = []
        for at, start in enumerate(self._starts):
            for value in (value for value, where in pieces.items() if where >> at & 1):
                where = origin[value] & self._first_spans << at
                if run and run[-1][1] is value:
                    run[-1] = (run[-1][0], value, run[-1][2] | where)
                else:
                    run.append((start if start >= _FIRST_DAY else None, value, where))
        return run

    def by_date(self, run: Run, _: tuple[str, ...] = ()) -> Term:
        result = run[0][1] if run else NO
        for start, value, _where in run[1:]:
            day = date.fromordinal(start or _FIRST_DAY)
            result = choose(make(INPUT, data=self.law_date) >= day, value, result)
        return result

    def limited_to(self, where: int, among: int) -> str:
        """The choices under which something is used, if it is not used under all."""
        words = []
        for name, chosen in self._chosen.items():
            used = [choice for choice, own in chosen.items() if own & where]
            if len(used) < sum(bool(own & among) for own in chosen.values()):
                words.append(f"{name} {listed(used, 'or')}")
        return listed(words)


def gather(into: dict[Any, int], pieces: Mapping[Any, int], within: int) -> dict[Any, int]:
    for value, where in pieces.items():
        if where & within:
            into[value] = into.get(value, 0) | where & within
    return into


def agree(some: Pieces, others: Pieces) -> bool:
    """Whether no situation has one value in the first and another in the second."""
    return not any(
        where & other_where
        for value, where in some.items()
        for other, other_where in others.items()
        if value is not other
    )
