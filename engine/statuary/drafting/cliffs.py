"""Places in a grid where the answer jumps between near neighbours, or falls as an amount grows."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from statuary.drafting.comparison import Comparison
from statuary.drafting.grid import Axis, Grid
from statuary.drafting.pairing import Floats, Pricer, differs
from statuary.values.columns import Column
from statuary.values.kinds import NUMERIC, Kind

# The least difference in an input that is shown, as a number of them to the unit.
STEPS_TO_A_UNIT = {Kind.DATE: 1, Kind.MONEY: 100, Kind.YEARS: 10**4, Kind.NUMBER: 10**4, Kind.RATE: 10**6}

JUMP = 0.02  # of the larger answer
MOST_SEARCHED = 1_000  # gaps between neighbours, for each input
_NEGLIGIBLE = 0.001  # of the grid's middling answer: from $0.00 to $0.01 is no cliff
_STANDS_OUT = 3
_PARTS = 8
_FOUND = ("after", "both", "before")


class Cliff(NamedTuple):
    """The worst of the places where `input` does this. Each side's answers are at `low` and at `high`."""

    kind: str  # jump or fall
    input: Axis
    low: float
    high: float
    others: str  # the member's other inputs that vary
    before: tuple[float | None, float | None]
    after: tuple[float | None, float | None]
    found: str  # before, after or both
    places: int

    @property
    def size(self) -> float:
        low, high = self.before if self.found == "before" else self.after
        return abs((high or 0) - (low or 0))


class _Gaps(NamedTuple):
    """Pairs of near members: the grid's `rows`, with one input moved to `low` and to `high`."""

    rows: Any
    low: Floats
    high: Floats

    def where(self, chosen: Any) -> "_Gaps":
        return _Gaps(self.rows[chosen], self.low[chosen], self.high[chosen])


def find_cliffs(grid: Grid, comparison: Comparison) -> list[Cliff]:
    found: list[Cliff] = []
    for at, axis in grid.varying:
        if axis.type.kind in STEPS_TO_A_UNIT:
            found += _Search(grid, comparison, at).cliffs()
    return sorted(found, key=lambda each: (_FOUND.index(each.found), each.kind == "jump", -each.size))


class _Search:
    def __init__(self, grid: Grid, comparison: Comparison, at: int) -> None:
        self.grid, self.axis, self.comparison = grid, grid.axes[at], comparison
        self.type = comparison.pair.output.type
        self.lines = np.moveaxis(np.arange(len(comparison.effects)).reshape(grid.shape), at, -1)
        self.lines = self.lines.reshape(-1, len(self.axis.values))
        values = self.axis.column.values
        low, high = (np.tile(ends, len(self.lines)) for ends in (values[:-1], values[1:]))
        self.gaps = _Gaps(self.lines[:, :-1].ravel(), low, high)
        answers = np.abs(np.concatenate([comparison.before, comparison.after]))
        answers = answers[answers > 0]
        self.negligible = _NEGLIGIBLE * np.median(answers) if len(answers) else 0.0

    def cliffs(self) -> Iterator[Cliff]:
        pair, before, after = self.comparison.pair, self.comparison.before, self.comparison.after
        jumps = _distinct(self._jumps(pair.before, before), self._jumps(pair.after, after))
        old, new = (self._at_ends(pricer, jumps) for pricer in (pair.before, pair.after))
        yield from self._worst("jump", jumps, old, new, self._is_jump(old), self._is_jump(new))
        if self.axis.type.kind in NUMERIC:
            old, new = self._in_grid(before), self._in_grid(after)
            yield from self._worst("fall", self.gaps, old, new, self._is_fall(old), self._is_fall(new))

    def _in_grid(self, answers: Floats) -> Floats:
        return np.stack([answers[self.lines[:, :-1].ravel()], answers[self.lines[:, 1:].ravel()]], axis=1)

    def _at_ends(self, pricer: Pricer, gaps: _Gaps) -> Floats:
        return self._price(pricer, gaps.rows, np.stack([gaps.low, gaps.high], axis=1))

    def _price(self, pricer: Pricer, rows: Any, values: Floats) -> Floats:
        columns = self.grid.columns(rows.repeat(values.shape[1]))
        columns[self.axis.name] = Column(values.ravel(), None, {})
        return pricer.price(columns).values.reshape(values.shape)

    def _is_jump(self, ends: Floats) -> Any:
        size = np.abs(ends[:, 1] - ends[:, 0])
        is_large = (size >= JUMP * np.abs(ends).max(axis=1)) & (size > self.negligible)
        return is_large & differs(self.type, ends[:, 0], ends[:, 1])

    def _is_fall(self, ends: Floats) -> Any:
        return differs(self.type, ends[:, 0], ends[:, 1]) & (ends[:, 1] < ends[:, 0])

    def _jumps(self, pricer: Pricer, answers: Floats) -> _Gaps:
        """Closes in on the least regular part of each gap. A slope vanishes as the gap does; a jump stays."""
        on_lines = answers[self.lines]
        slopes = np.diff(on_lines) / np.diff(self.axis.column.values)
        padded = np.pad(slopes, ((0, 0), (1, 1)), constant_values=np.nan)
        left, right = padded[:, :-2], padded[:, 2:]
        unevenness = np.fmin(np.abs(slopes - left), np.abs(slopes - right))
        priority = np.where(np.isnan(unevenness), np.abs(slopes), unevenness).ravel()
        stands_out = (np.abs(slopes) > _STANDS_OUT * np.fmax(np.abs(left), np.abs(right))).ravel()
        chosen = np.flatnonzero(~np.isnan(priority))
        chosen = chosen[np.argsort(-priority[chosen], kind="stable")[:MOST_SEARCHED]]

        scale = STEPS_TO_A_UNIT[self.axis.type.kind]
        rows, low, high = self.gaps.where(chosen)
        low, high = np.round(low * scale), np.round(high * scale)
        searching = np.flatnonzero(high - low > 1)
        while len(searching):
            points = np.round(np.linspace(low[searching], high[searching], _PARTS + 1, axis=1))
            widths, changes = np.diff(points), np.diff(self._price(pricer, rows[searching], points / scale))
            rates = changes / np.where(widths, widths, np.nan)
            # Among three parts or fewer there is no telling which is the usual one.
            has_usual = (~np.isnan(rates)).sum(axis=1, keepdims=True) > 3
            usual = np.nanmedian(np.where(has_usual, rates, 0), axis=1, keepdims=True)
            oddness = np.nan_to_num(np.abs(rates - usual) * widths, nan=-1)
            part, each = oddness.argmax(axis=1), np.arange(len(searching))
            narrowed = (oddness[each, part] >= 0) & (widths[each, part] < (high - low)[searching])
            searching, part, each = searching[narrowed], part[narrowed], each[narrowed]
            low[searching], high[searching] = points[each, part], points[each, part + 1]
            searching = searching[high[searching] - low[searching] > 1]
        # Where a rule has no answer between two members, as for whole ages only, they are the nearest.
        gaps = _Gaps(rows, low / scale, high / scale).where((high - low <= 1) | stands_out[chosen])
        return gaps.where(self._is_jump(self._at_ends(pricer, gaps)))

    def _worst(self, kind: str, gaps: _Gaps, old: Floats, new: Floats, was: Any, now: Any) -> Iterator[Cliff]:
        """A jump is given once for each value at which it happens, and a fall once for the input."""
        for found, holds in zip(_FOUND, (now & ~was, now & was, was & ~now), strict=True):
            places = np.flatnonzero(holds)
            sizes = np.abs(np.diff((old if found == "before" else new)[places]))[:, 0]
            places = places[np.argsort(-sizes, kind="stable")]
            keys = gaps.high[places] if kind == "jump" else np.zeros(len(places))
            _, firsts, counts = np.unique(keys, return_index=True, return_counts=True)
            for place, count in zip(places[firsts].tolist(), counts.tolist(), strict=True):
                others = self.grid.label(int(gaps.rows[place]), leaving_out=self.axis.name)
                low, high = float(gaps.low[place]), float(gaps.high[place])
                yield Cliff(
                    kind, self.axis, low, high, others, _ends(old[place]), _ends(new[place]), found, count
                )


def _distinct(first: _Gaps, second: _Gaps) -> _Gaps:
    both = np.unique(np.concatenate([np.stack(first, axis=1), np.stack(second, axis=1)]), axis=0)
    return _Gaps(both[:, 0].astype(np.intp), both[:, 1], both[:, 2])


def _ends(answers: Floats) -> tuple[float | None, float | None]:
    low, high = (None if np.isnan(each) else each for each in answers.tolist())
    return low, high
