"""Puts conditions and failures into words, from one case's values or from a batch's columns."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from statuary import limits
from statuary.errors import listed
from statuary.evaluate.results import Reason
from statuary.graph.graph import Condition
from statuary.graph.nodes import Fail
from statuary.language.source import Span
from statuary.law.registers import Citation
from statuary.messages import About, Message
from statuary.values.kinds import MONEY, Type
from statuary.values.showing import worded

Parts = Sequence[str | tuple[Type, Any]]  # words, and the values among them


def cited(citations: tuple[Citation, ...]) -> str | None:
    return listed(each.text for each in citations) or None


def message(source: Condition | Fail, parts: Parts) -> Message:
    clauses = tuple([(each.register, each.clause) for each in source.citations])
    pattern = ""
    if source.about is About.MEMBER and len(parts) > 1:
        pattern = worded("an amount that differs by row" if each[0] == MONEY else each for each in parts)
    names, gist = (
        (source.input,) if source.input else (),
        source.gist if isinstance(source, Condition) else "",
    )
    return Message.of(worded(parts), source.about, clauses, names, pattern, gist)


def reason(source: Condition | Fail, parts: Parts) -> Reason:
    place = source.span.short_place if source.span and not source.input and not source.citations else None
    return Reason(message(source, parts), cited(source.citations) or place, source.input)


def no_value(span: Span | None, cause: object) -> Reason:
    if span is None:
        return Reason(Message.of(f"This case cannot be worked out: {cause}.", About.NO_VALUE))
    formula = span.one_line if len(span.text) <= 80 else f"{span.one_line[:77]}..."
    text = f"{formula} cannot be worked out: {cause}. Check the inputs that it uses."
    return Reason(Message.of(text, About.NO_VALUE), span.short_place)


def text_value(parts: Parts) -> str | None:
    """None if it is too long. A plain number has no commas here, as in a workbook."""
    text = worded(parts, grouped=False)
    return text if len(text) <= limits.TEXT_LENGTH else None


class Quoting:
    """A warning with a column for each figure that it quotes."""

    def __init__(self, condition: Condition, parts: Parts) -> None:
        self.condition, self.parts = condition, parts

    def message(self, row: int) -> Message:
        parts = [each if isinstance(each, str) else (each[0], each[1].item(row)) for each in self.parts]
        return message(self.condition, parts)


Caution = tuple[Message | Quoting, int, Any]  # a rule's own warning, a block's start, and its rows


def by_row(cautions: Iterable[Caution]) -> dict[int, list[Message]]:
    said: dict[int, list[Message]] = {}
    for warning, start, here in cautions:
        for row in np.flatnonzero(here).tolist():
            text = warning if isinstance(warning, str) else warning.message(row)
            if text not in (own := said.setdefault(start + row, [])):
                own.append(text)
    return said


def in_groups(cautions: Sequence[Caution], rows: int) -> Iterator[tuple[Any, list[Message]]]:
    """As `by_row`, but rows with the same warnings come together, unless those quote figures."""
    group, alone = np.zeros(rows, np.intp), np.zeros(rows, bool)
    said: list[list[Message]] = [[]]
    for warning, start, here in cautions:
        places = start + np.flatnonzero(here)
        if isinstance(warning, Quoting):
            alone[places] = True
            continue
        before, index = np.unique(group[places], return_inverse=True)
        group[places] = len(said) + index
        said += [said[each] + [warning] * (warning not in said[each]) for each in before.tolist()]
    group[alone] = 0
    for each in np.flatnonzero(np.bincount(group)[1:]).tolist():
        yield np.flatnonzero(group == each + 1), said[each + 1]
    if alone.any():
        own = ((warning, start, here & alone[start : start + len(here)]) for warning, start, here in cautions)
        yield from by_row(own).items()
