"""Catches 12 written for 12%. Rates, years and numbers mix freely, so it would pass as 1,200%."""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from statuary.check.instances import Instance, Scope
from statuary.graph.folding import known_value
from statuary.graph.nodes import As, Assumed, If, Node
from statuary.graph.ranges import Ranges
from statuary.language import syntax
from statuary.language.source import Diagnostic, Span
from statuary.values.kinds import NUMBER, PLAIN, RATE, YEARS, Type

_NEAR_ONE = 0.5  # beside a rate of this or more, a 1 is surely 100%


class _Setting(NamedTuple):
    scope: Scope  # where it is written
    home: Instance  # whose value it sets
    type: Type
    written: syntax.Expression | None
    node: Node


class Slip(NamedTuple):
    diagnostic: Diagnostic
    is_certain: bool
    scope: Scope


class Settings:
    """All that each value is set to: by definitions, exceptions, defaults, what-ifs and calls."""

    def __init__(self) -> None:
        self._values: dict[tuple[str, str], dict[tuple[Instance, Span | None, range], _Setting]] = {}

    def add(
        self,
        scope: Scope,
        home: Instance,
        name: str,
        type: Type,
        written: syntax.Expression | None,
        node: Node,
    ) -> None:
        if type.kind in PLAIN:
            # A term of one plan is judged beside the same term of the others.
            owner = home.prefix if home.link and home.link.plan else home.id
            own = self._values.setdefault((owner, name), {})
            own.setdefault(
                (scope.instance, written and written.span, scope.days),
                _Setting(scope, home, type, written, node),
            )

    def slips(self, unamended: "Settings | None", ranges: Ranges) -> Iterator[Slip]:
        for (owner, name), own in self._values.items():
            suspects = [
                (each, figure)
                for each in own.values()
                for figure in figures(each.written)
                if _is_bare(figure)
            ]
            if not suspects:
                continue
            earlier = unamended._values.get((owner, name), {}) if unamended else {}
            settings = [*own.values(), *earlier.values()]
            others = [other for each in settings for other in _others(each, name, ranges)]
            types = {each.type for each in settings} | {type for type, _ in others}
            if RATE not in types or YEARS in types:
                continue
            most = max((high for _, high in others), default=inf)
            for setting, figure in suspects:
                if abs(figure.value) > 1 or most < _NEAR_ONE:
                    remedy = f"Write {figure.span.text}% or, if it is meant, {figure.value * 100:g}%."
                    said = Diagnostic(
                        figure.span, f"{name} is a rate, and this has no percent sign. {remedy}"
                    )
                    yield Slip(said, most <= 1 < abs(figure.value), setting.scope)


def figures(written: syntax.Expression | None) -> Iterator[syntax.Literal]:
    """The figures that a formula may give just as they stand."""
    match written:
        case syntax.Literal():
            yield written
        case syntax.Operation(operator="negative", operands=(syntax.Literal() as size,)):
            yield size._replace(span=written.span, value=-size.value)
        case syntax.Assumed() | syntax.WhatIf():
            yield from figures(written.value)
        case syntax.Conditional():
            yield from (*figures(written.then), *figures(written.otherwise))
        case syntax.ByDate() | syntax.ByChoice():
            for value in (*(case[1] for case in written.cases), getattr(written, "otherwise", None)):
                yield from figures(value)


def _is_bare(figure: syntax.Literal) -> bool:
    return figure.type == NUMBER and abs(figure.value) >= 1


def _others(setting: _Setting, name: str, ranges: Ranges) -> Iterator[tuple[Type, float]]:
    """The type and greatest size of all else that is set here, or was in the text that this replaced."""
    ways = [setting.node]
    for node in ways:
        if isinstance(node, If | As | Assumed):
            inner = (node.then, node.otherwise) if isinstance(node, If) else (node.value,)
            ways += (each for each in dict.fromkeys(inner) if each not in ways)
        elif not node.always_fails:
            value = known_value(node)
            size = max(map(abs, ranges.of(node))) if value is None else abs(value)
            if not any(_is_bare(each) and each.value == value for each in figures(setting.written)):
                yield node.type, size
    for provision in setting.home.provisions(name):
        for replaced in list(provision.history())[1:]:
            written = figures(getattr(replaced.statement, "body", None))
            yield from ((each.type, abs(each.value)) for each in written if not _is_bare(each))
