"""A batch's warnings in words, from its columns, so that a row need not be worked out again alone."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy import ndarray

from statuary.evaluate.columns import Block, joined
from statuary.graph.nodes import Message, quoted_nodes
from statuary.values.kinds import NUMERIC, Type
from statuary.values.showing import show


class Quoting:
    """A message with a column for each figure that it quotes."""

    def __init__(self, parts: list[str | tuple[Type, ndarray[Any, Any]]]) -> None:
        self.parts = parts

    def text(self, row: int) -> str:
        return "".join(
            part if isinstance(part, str) else show(part[0], part[1].item(row)) for part in self.parts
        )


Wording = str | Quoting
Caution = tuple[Wording, int, Any]  # a rule's own warning, a block's start, and its rows


def can_be_worded(message: Message) -> bool:
    return all(node.type.kind in NUMERIC for node in quoted_nodes(message))


def wording_of(block: Block, message: Message) -> tuple[Wording, Any]:
    """The words, and the bits of what they quote."""
    columns, bits = {}, 0
    for node in quoted_nodes(message):
        value, own = block.work(node)
        # A copy, as the caller may reuse a column that is quoted.
        columns[node], bits = (node.type, np.full(block.rows, value, float)), joined(bits, own)
    if not columns:
        return "".join(map(str, message)), bits
    return Quoting([part if isinstance(part, str) else columns[part] for part in message]), bits


def by_row(cautions: Iterable[Caution]) -> dict[int, list[str]]:
    said: dict[int, list[str]] = {}
    for wording, start, here in cautions:
        for row in np.flatnonzero(here).tolist():
            text = wording if isinstance(wording, str) else wording.text(row)
            if text not in (own := said.setdefault(start + row, [])):
                own.append(text)
    return said
