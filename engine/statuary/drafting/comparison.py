"""Two states of the law over the same members: who is affected, and by how much."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from statuary.drafting.pairing import Floats, Pair, Priced, differs
from statuary.evaluate.explain import Explanation, Line
from statuary.evaluate.results import message_of
from statuary.evaluate.worksheet import step_label
from statuary.files.members import Block
from statuary.files.tally import Tally
from statuary.values.kinds import NUMBER, Kind

MOST_AFFECTED = 10
_FAILURES_SHOWN = 5
_CAUSES_SHOWN = 2

Labeller = Callable[[Block, int], str]


class Effect(IntEnum):
    HIGHER, LOWER, SAME, NEWLY_ELIGIBLE, NEWLY_INELIGIBLE, STILL_INELIGIBLE, ERROR = range(7)


class Compared(NamedTuple):
    """One block of members, priced both ways."""

    block: Block
    before: Priced
    after: Priced
    effects: NDArray[np.int8]

    def message(self, row: int) -> str:
        """Why a row has no answer on one side or both."""
        old, new = _why_not(self.before, row), _why_not(self.after, row)
        if old == new:
            return old
        return " ".join(f"{side}: {why}" for side, why in (("Before", old), ("After", new)) if why)


def _why_not(priced: Priced, row: int) -> str:
    if not np.isnan(priced.values[row]):
        return ""
    return priced.result.messages[row] or "The law of this date has no such output."


class Difference(NamedTuple):
    """A step at which two workings part."""

    step: str
    clause: str
    before: str
    after: str
    label: str  # the step, for people

    def __str__(self) -> str:
        clause = f" [{self.clause}]" if self.clause else ""
        if self.before and self.after:
            return f"{self.label} goes from {self.before} to {self.after}{clause}."
        side = "after" if self.after else "before"
        return f"{self.label} is {self.before or self.after}, a step taken only {side}{clause}."


class Member(NamedTuple):
    label: str
    row: int
    effect: Effect
    before: float | None
    after: float | None
    differences: list[Difference]
    reason: str  # why the member is ineligible on one side


class _Candidate(NamedTuple):
    size: float
    label: str
    row: int
    effect: Effect
    cases: tuple[dict[str, Any], dict[str, Any]]


@dataclass
class Comparison:
    pair: Pair
    before: Floats  # for every row; NaN where it has no answer
    after: Floats
    effects: NDArray[np.int8]
    most_affected: list[Member]
    failures: list[str]
    tallies: tuple[Tally, Tally]
    blocks: list[Compared] = field(default_factory=list)

    def rows(self, *effects: Effect) -> NDArray[np.bool_]:
        """The rows with any of these effects; with none named, every row."""
        return np.isin(self.effects, effects or list(Effect))

    def count(self, *effects: Effect) -> int:
        return int(self.rows(*effects).sum())

    def totals(self, *effects: Effect) -> tuple[float, float, float]:
        """Before, after and the change. Each side adds up the rows that it has an answer for."""
        rows = self.rows(*effects)
        before, after = (self._rounded(np.nansum(side[rows])) for side in (self.before, self.after))
        return before, after, self._rounded(after - before)

    def _rounded(self, amount: float) -> float:
        return round(float(amount), 2 if self.pair.output.type.kind is Kind.MONEY else 9) + 0.0


LIKE_FOR_LIKE = (Effect.HIGHER, Effect.LOWER, Effect.SAME)
_ELIGIBILITY = (Effect.NEWLY_ELIGIBLE, Effect.NEWLY_INELIGIBLE)


def compare(pair: Pair, blocks: Iterable[Block], label: Labeller, keep_rows: bool = False) -> Comparison:
    tallies = (Tally(), Tally())
    before, after, effects = [np.empty(0)], [np.empty(0)], [np.empty(0, np.int8)]
    kept: list[Compared] = []
    failures: list[str] = []
    repriced: list[_Candidate] = []
    admitted_or_barred: list[_Candidate] = []
    for block in blocks:
        old, new = pair.before.price(block.columns), pair.after.price(block.columns)
        compared = Compared(block, old, new, _effects(pair, old, new))
        for tally, priced in zip(tallies, (old, new), strict=True):
            tally.add(block.row_numbers, priced.result)
        for row in np.flatnonzero(compared.effects == Effect.ERROR)[
            : _FAILURES_SHOWN - len(failures)
        ].tolist():
            failures.append(f"{label(block, row)}: {compared.message(row)}")
        repriced += _candidates(pair, compared, label, (Effect.HIGHER, Effect.LOWER))
        admitted_or_barred += _candidates(pair, compared, label, _ELIGIBILITY)
        before.append(old.values)
        after.append(new.values)
        effects.append(compared.effects)
        kept += [compared] if keep_rows else []
    # Ranked apart, or every change of price would be crowded out by whole prices won and lost.
    most = [
        _member(pair, each)
        for group in (repriced, admitted_or_barred)
        for each in sorted(group, key=lambda each: -each.size)[:MOST_AFFECTED]
    ]
    columns = (np.concatenate(before), np.concatenate(after), np.concatenate(effects))
    return Comparison(pair, *columns, most, failures, tallies, kept)


def _effects(pair: Pair, before: Priced, after: Priced) -> NDArray[np.int8]:
    was_barred, is_barred = before.result.ineligible, after.result.ineligible
    changed = differs(pair.output.type, before.values, after.values)
    cases = {
        Effect.ERROR: (np.isnan(before.values) & ~was_barred) | (np.isnan(after.values) & ~is_barred),
        Effect.STILL_INELIGIBLE: was_barred & is_barred,
        Effect.NEWLY_ELIGIBLE: was_barred,
        Effect.NEWLY_INELIGIBLE: is_barred,
        Effect.HIGHER: changed & (after.values > before.values),
        Effect.LOWER: changed,
    }
    return np.select(list(cases.values()), list(cases), Effect.SAME).astype(np.int8)


def _candidates(
    pair: Pair, compared: Compared, label: Labeller, effects: tuple[Effect, ...]
) -> Iterator[_Candidate]:
    block = compared.block
    rows = np.flatnonzero(np.isin(compared.effects, effects))
    old, new = (np.nan_to_num(side.values[rows]) for side in (compared.before, compared.after))
    sizes = np.abs(new - old)
    for place in np.argsort(-sizes, kind="stable")[:MOST_AFFECTED].tolist():
        row = int(rows[place])
        cases = (pair.before.case(block.columns, row), pair.after.case(block.columns, row))
        yield _Candidate(
            sizes[place], label(block, row), block.row_numbers[row], Effect(compared.effects[row]), cases
        )


def _member(pair: Pair, candidate: _Candidate) -> Member:
    before, after = (
        pair.before.rule.explain(**candidate.cases[0]),
        pair.after.rule.explain(**candidate.cases[1]),
    )
    return Member(
        candidate.label,
        candidate.row,
        candidate.effect,
        before.result.outputs.get(pair.before.output.name),
        after.result.outputs.get(pair.after.output.name),
        differences(before, after),
        message_of(before.result) or message_of(after.result),
    )


def differences(before: Explanation, after: Explanation) -> list[Difference]:
    """The first step that differs and, as it may not be the cause, later ones whose formula has changed."""
    shared = list(_differing(before, after))
    if shared or before.result.reasons or after.result.reasons:
        causes = dict.fromkeys(each for each, is_rewritten in shared[1:] if is_rewritten)
        return [each for each, _ in shared[:1]] + list(causes)[:_CAUSES_SHOWN]
    earlier, later = ({line.name for line in side.steps} for side in (before, after))
    added = [
        Difference(each.name, each.clause, "", each.shown, step_label(each, after.labels))
        for each in after.steps
        if each.name not in earlier
    ]
    dropped = [
        Difference(each.name, each.clause, each.shown, "", step_label(each, before.labels))
        for each in before.steps
        if each.name not in later
    ]
    return (added or dropped)[:1]


def _differing(before: Explanation, after: Explanation) -> Iterator[tuple[Difference, bool]]:
    """Each step that both take with different values, and whether its formula differs too."""
    earlier: dict[str, list[Line]] = {}
    for line in (*_given(before), *before.steps):
        earlier.setdefault(line.name, []).append(line)
    for line in (*_given(after), *after.steps):
        named = earlier.get(line.name, [])
        matches = [each for each in named if each.supposing == line.supposing] or named
        if matches and all(_values_differ(each, line) for each in matches):
            name, was = line.name + (f" (with {line.supposing})" if line.supposing else ""), matches[0]
            label = step_label(line, after.labels) + ", in a what-if," * bool(line.supposing)
            yield (
                Difference(name, line.clause or was.clause, was.shown, line.shown, label),
                was.formula != line.formula,
            )


def _given(explanation: Explanation) -> list[Line]:
    # An amendment may turn a statutory value into an input.
    return [line for line in explanation.inputs if line.value is not None]


def _values_differ(before: Line, after: Line) -> bool:
    if isinstance(before.value, float) and isinstance(after.value, float):
        return before.shown != after.shown and bool(differs(NUMBER, before.value, after.value))
    return before.value != after.value
