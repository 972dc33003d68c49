"""Prices the same members under two rules whose inputs and outputs need not be the same."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from statuary.errors import StatuaryError, listed, suggest
from statuary.evaluate.results import BatchResult
from statuary.files.cases import cell
from statuary.files.column_reading import with_problems
from statuary.graph.graph import Input, Output
from statuary.rule import Rule
from statuary.values.columns import Column, read_column
from statuary.values.kinds import NUMERIC, PLAIN, Kind, Type, shared_columns, widest

Floats = NDArray[np.float64]


class Priced(NamedTuple):
    result: BatchResult
    values: Floats  # NaN where a row has no answer


class Pricer(NamedTuple):
    """One rule's output, from columns that were read for the inputs of both rules."""

    rule: Rule
    output: Output
    read_as: Mapping[str, Type]

    def price(self, columns: Mapping[str, Column]) -> Priced:
        result = self.answers(columns)
        return Priced(result, np.ma.filled(result.outputs[self.output.name], np.nan))

    def answers(self, columns: Mapping[str, Column]) -> BatchResult:
        own = {
            each.name: self._own(each, columns[each.name])
            for each in self.rule.inputs
            if each.name in columns
        }
        if columns and not own:
            raise StatuaryError(
                f"{self.rule.id} takes none of {listed(columns)} on one side, so it has no members to price. "
                "Give an input that both sides have."
            )
        return self.rule.batch(own)

    def _own(self, wanted: Input, column: Column) -> Column:
        if wanted.type.fields and wanted.type != self.read_as[wanted.name]:
            return with_problems(column, read_column(wanted.type, column.values.tolist()).problems)
        offered, known = self.read_as[wanted.name].choices, wanted.type.choices
        if offered == known:
            return column
        places = np.array([known.index(each) if each in known else -1 for each in offered])[column.values]
        given = np.ones(len(places), bool) if column.given is None else column.given
        problems = {
            row: f"{offered[column.values[row]]} is not one of {listed(known, 'or')}."
            for row in np.flatnonzero(given & (places < 0)).tolist()
        }
        return Column(np.maximum(places, 0), given & (places >= 0), column.problems | problems)

    def case(self, columns: Mapping[str, Column], row: int) -> dict[str, Any]:
        """One row, as `Rule.calc` takes it."""
        return {
            each.name: cell(self.read_as[each.name], columns[each.name], row)
            for each in self.rule.inputs
            if each.name in columns
        }


class Pair(NamedTuple):
    before: Pricer
    after: Pricer
    inputs: list[Input]  # of either side

    @property
    def label(self) -> str:
        return self.after.rule.graph.labels.of(self.output.name)

    @property
    def output(self) -> Output:
        return self.after.output


def pair(before: Rule, after: Rule, output: str | None) -> Pair:
    inputs = _inputs(before, after)
    types = {each.name: each.type for each in inputs}
    new = numeric_output(after, output)
    has_same = any(each.name == new.name for each in before.outputs)
    if output and not has_same:
        raise StatuaryError(
            f"Only the law after has the output {output}, so there is nothing to compare it with. "
            "Choose another with --output, or add it up with `statuary summary`."
        )
    old = numeric_output(before, new.name if has_same else None)
    if not _are_alike(old.type, new.type):
        raise StatuaryError(
            f"{old.name} is {old.type} before, and {new.name} is {new.type} after. "
            "Choose with --output one that both have."
        )
    return Pair(Pricer(before, old, types), Pricer(after, new, types), inputs)


def numeric_output(rule: Rule, name: str | None) -> Output:
    """The output so named, or the headline."""
    outputs = {each.name: each for each in rule.outputs}
    if not outputs:
        raise StatuaryError(f"{rule.id} has no output. Name a rule that uses it; `statuary list` shows them.")
    name = name or rule.outputs[0].name
    if name not in outputs:
        remedy = suggest(name, outputs, f"Its outputs are {listed(outputs)}.")
        raise StatuaryError(f"{rule.id} has no output {name}. {remedy}")
    if outputs[name].type.kind not in NUMERIC:
        raise StatuaryError(f"{name} is {outputs[name].type}, not an amount. Choose another with --output.")
    return outputs[name]


def _are_alike(first: Type, second: Type) -> bool:
    return first == second or {first.kind, second.kind} <= PLAIN


def _have_like_columns(first: Type, second: Type) -> bool:
    pairs = shared_columns(first, second)
    return all(one.choices and other.choices or _are_alike(one, other) for one, other in pairs)


def _inputs(before: Rule, after: Rule) -> list[Input]:
    old, new = ({each.name: each for each in rule.inputs} for rule in (before, after))
    shared = {}
    for name in filter(new.__contains__, old):
        was, now = old[name].type, new[name].type
        if was.kind is now.kind is Kind.CHOICE:
            now = Type(Kind.CHOICE, tuple(dict.fromkeys(was.choices + now.choices)))
        elif was.fields and now.fields and _have_like_columns(was, now):
            now = widest([now, was])
        elif not _are_alike(was, now):
            raise StatuaryError(
                f"{name} is {was} before and {now} after, so one value cannot serve both. Rename one of them."
            )
        shared[name] = new[name]._replace(type=now, required=old[name].required or new[name].required)
    # The shared ones come first: a file marks a row whose cells have slipped under its first input.
    return [*shared.values(), *(each for name, each in (old | new).items() if name not in shared)]


def differs(type: Type, first: Any, second: Any) -> Any:
    """Whether amounts differ by more than floats lose or, for money, by half a cent. NaN never does."""
    gap = np.abs(second - first)
    return gap >= 0.005 if type.kind is Kind.MONEY else gap > 1e-9 * np.maximum(1, np.abs(first))
