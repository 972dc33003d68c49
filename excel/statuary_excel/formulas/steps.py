"""Gives each named step one cell, however many plans and versions define it; sets fixed values apart."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import groupby
from typing import NamedTuple

from statuary.errors import listed
from statuary.functions.tables import LOOK_UP
from statuary.graph.nodes import (
    As,
    Assumption,
    Call,
    Constant,
    Exact,
    Given,
    If,
    InputValue,
    Node,
    Step,
    Wrapper,
    unwrapped,
    walk,
)
from statuary.values.kinds import OPAQUE, Kind
from statuary.values.showing import show
from statuary_excel.formulas.data import Data, Source, ValueRow, Values
from statuary_excel.formulas.situations import Pieces, Run, Situations, agree, gather
from statuary_excel.formulas.terms import (
    CELL,
    CONSTANT,
    EPOCH,
    INPUT,
    VALUE,
    Block,
    Label,
    Role,
    Term,
    block,
    call,
    in_order,
    make,
    term_of,
)

_SIGNS = ("+", "-", "*", "/")
NOT_USED = term_of("not used")  # by the plan or on the date in hand
_MOST_CAPTIONS, _LONGEST_CAPTIONS = 8, 2000


@dataclass
class _Merged:
    cell: Term
    pieces: Pieces = field(default_factory=dict)
    definitions: list[tuple[Step, int]] = field(default_factory=list)


class Caption(NamedTuple):
    """A clause or a wording that depends on the plan or the date."""

    formula: Term
    longest: str


class Steps:
    def __init__(self, situations: Situations, data: Data, rule_id: str) -> None:
        self._situations, self._data, self._rule_id = situations, data, rule_id
        self._merged: dict[tuple[str, str], list[_Merged]] = {}
        self.assumptions: dict[Assumption, int] = {}
        self.own: set[Term] = set()  # the rule's own steps, as against those of a plan or a used file
        self.functions: set[Term] = set()
        self.places: dict[Term, tuple[str, int]] = {}  # the what-ifs in force, and the place in its file
        self.captions: dict[Term, tuple[Caption | None, Caption | None]] = {}

    def assume(self, assumption: Assumption, where: int) -> None:
        gather(self.assumptions, {assumption: where}, where)

    def add(self, node: Step, pieces: Pieces, wording: str) -> Term:
        """The cell for a step. It shares one of the same name unless they could differ for one case."""
        step = replace(node, formula=wording)
        detail = _detail(step)
        namesakes = self._merged.setdefault((step.name, detail), [])
        merged = next((each for each in namesakes[-8:] if _can_join(each, pieces)), None)
        if merged is None:
            role = Role.PART if step.role == "turn" else Role.STEP
            merged = _Merged(Term(CELL, (), Label(step.name, node.type.kind, role, detail)))
            namesakes.append(merged)
        merged.cell.arguments = tuple(gather(merged.pieces, pieces, -1))
        merged.definitions.append((step, sum(pieces.values())))
        self.places.setdefault(merged.cell, (step.supposing, node.span.start if node.span else 0))
        if step.file == self._rule_id:
            self.own.add(merged.cell)
        if step.arguments:
            self.functions.add(merged.cell)
        return merged.cell

    def finish(self, live: int) -> None:
        """Writes each cell's formula, now that all its definitions are known."""
        for namesakes in self._merged.values():
            for merged in namesakes:
                if len(namesakes) > 1:
                    _tell_apart(merged)
                self._finish(merged, live)

    def _finish(self, merged: _Merged, live: int) -> None:
        cell, label = merged.cell, merged.cell.data
        if label.detail:
            formula = self._situations.select(merged.pieces)
        else:
            formula = self._situations.select(merged.pieces, lambda run, said: self._dated(merged, run, said))
        if formula.op == VALUE:
            cell.op, cell.arguments, cell.data = VALUE, (), formula.data
            return
        formulas = list(dict.fromkeys(step.formula for step, _ in merged.definitions))
        wording = formulas[0] if len(formulas) == 1 else "As the plan, the version or the date defines it."
        used = sum(merged.pieces.values())
        if live & ~used and label.role is Role.STEP:
            formula = self._situations.select({formula: used, NOT_USED: live & ~used})
        clause = _clauses(step for step, _ in merged.definitions)
        cell.arguments, cell.data = (formula,), label._replace(clause=clause, formula=wording)
        self.captions[cell] = (
            self._caption((_clauses([step]), where) for step, where in merged.definitions),
            self._caption((step.formula, where) for step, where in merged.definitions),
        )

    def _caption(self, texts: Iterable[tuple[str, int]]) -> Caption | None:
        pieces: Pieces = {}
        for text, where in texts:
            gather(pieces, {term_of(text): where}, ~sum(pieces.values()))
        if (
            not 1 < len(pieces) <= _MOST_CAPTIONS
            or sum(len(each.data) for each in pieces) > _LONGEST_CAPTIONS
        ):
            return None
        return Caption(self._situations.select(pieces), max((each.data for each in pieces), key=len))

    def _dated(self, merged: _Merged, run: Run, choices: tuple[str, ...]) -> Term:
        """A run through the dates, in which each stretch of fixed values is looked up on their own sheet."""
        stretches: Run = []
        for is_fixed, group in groupby(run, lambda piece: _is_figure(piece[1])):
            pieces = list(group)
            stretches += [(pieces[0][0], self._set_apart(merged, pieces, choices), 0)] if is_fixed else pieces
        return self._situations.by_date(stretches)

    def _set_apart(self, merged: _Merged, run: Run, choices: tuple[str, ...]) -> Term:
        label: Label = merged.cell.data
        rows = []
        for start, value, where in run:
            reasons = (
                each.reason
                for each, own in self.assumptions.items()
                if own & where and each.name == label.name.rpartition(".")[2]
            )
            rows.append(
                ValueRow(
                    start - EPOCH if start and len(merged.pieces) > 1 else None,
                    float(value.data.toordinal() - EPOCH) if isinstance(value.data, date) else value.data,
                    _clauses(step for step, own in merged.definitions if own & where),
                    " ".join(reasons),
                )
            )
        name = "_".join([label.name, *choices[:1]]) if len(merged.pieces) > 1 else label.name
        days = Block(f"{name}_dates", [[float(row.first_day or 0) for row in rows]])
        values = Block(f"{name}_values" if len(rows) > 1 else name, [[row.value for row in rows]])
        self._data.values.append(Values(label.name, label.kind, listed(choices), rows, days, values))
        if len(rows) == 1:
            return make(VALUE, data=values)
        return call("LOOKUP", make(INPUT, data=self._situations.law_date), block(days), block(values))


def _tell_apart(merged: _Merged) -> None:
    """Calls that read alike differ in the what-ifs behind their arguments."""
    step, label = merged.definitions[0][0], merged.cell.data
    behind = (node.supposing for node in walk(step.arguments[-1:])[::-1] if isinstance(node, Step))
    if not step.supposing and (supposing := next(behind, "")):
        merged.cell.data = label._replace(detail=f"{label.detail} with {supposing}")


def _is_figure(term: Term) -> bool:
    return term.op == CONSTANT and not isinstance(term.data, bool | str)


def _can_join(merged: _Merged, pieces: Pieces) -> bool:
    # One plan may define a from b and another b from a, which in shared cells would be a circle.
    new = [each for each in pieces if each not in merged.pieces]
    return agree(merged.pieces, pieces) and merged.cell not in in_order(new)


def _clauses(steps: Iterable[Step]) -> str:
    return "; ".join(dict.fromkeys(each.text for step in steps for each in step.citations))


def _detail(step: Step) -> str:
    arguments = f"({', '.join(map(_in_words, step.arguments))})" if step.arguments else ""
    exception = ", by exception" if step.role == "exception" else ""
    joint = ", " if step.supposing.startswith(("turn ", "item ")) else " with "
    return arguments + exception + (joint + step.supposing if step.supposing else "")


def _in_words(node: Node, depth: int = 0) -> str:
    match node:
        case Constant():
            return show(node.type, node.value) if node.value or node.type.kind is not Kind.DATE else "no date"
        case InputValue(name=name) | If(test=Given(name=name)):
            return name
        case Step():
            return node.name.rpartition(".")[2]
        case Wrapper() | Exact():
            return _in_words(node.value, depth)
        case Call() if node.function.name in _SIGNS and depth < 4:
            sign = node.function.name
            left, right = (_in_words(each, depth + 1) for each in node.arguments)
            left = f"({left})" if sign in "*/" and " " in left else left
            right = f"({right})" if sign != "+" and " " in right else right
            return left if right == "0" and sign in "+-" else f"{left} {sign} {right}"
        case If() if depth < 4:  # most often the same step of several plans
            valued = (each for each in (node.then, node.otherwise) if not each.always_fails)
            ways = {_in_words(each, depth + 1) for each in valued} - {"..."}
            return ways.pop() if len(ways) == 1 else "..."
    return "..."


def describe_tables(
    nodes: Sequence[Node], situations: Situations, reach: Mapping[Node, int], data: Data
) -> None:
    """Notes for each table the innermost name, formula and clause that the rule gives it."""
    for node in nodes:
        if not isinstance(node, Step | As):
            continue
        inner = unwrapped(node) if isinstance(node, Step) else node
        holder = inner.arguments[0] if isinstance(inner, Call) and inner.function is LOOK_UP else node
        for table in gather({}, situations.known[holder], reach[node]) if holder.type.kind in OPAQUE else ():
            source = data.source(table)
            if isinstance(node, As):
                data.sources[table] = source._replace(formula=source.formula or node.case)
            elif not source.name:
                data.sources[table] = Source(node.name, source.formula or node.formula, _clauses([node]))
