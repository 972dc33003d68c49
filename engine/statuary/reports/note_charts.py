"""The charts of a fiscal note. They take only the members who are priced both ways."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from markupsafe import Markup

from statuary.drafting.comparison import LIKE_FOR_LIKE, Comparison, Effect
from statuary.drafting.grid import Grid
from statuary.reports.charts import Series, bar_chart, line_chart, round_ticks
from statuary.values.kinds import NUMBER, ORDERED, Kind, Type
from statuary.values.showing import show

_MOST_POINTS = 400
_FIFTHS = ("Lowest fifth", "Second", "Middle", "Fourth", "Highest fifth")

Captioned = tuple[str, Markup]


def charts_of(comparison: Comparison, grid: Grid | None) -> list[Captioned]:
    priced = comparison.rows(*LIKE_FOR_LIKE)
    if not priced.any():
        return []
    averages = (
        _along_axes(comparison, priced, grid) if grid and grid.varying else _by_size(comparison, priced)
    )
    return [*averages, *_changes(comparison)]


def _brief(type: Type, value: float) -> str:
    return show(type, value).removesuffix(".00")


def _along_axes(comparison: Comparison, priced: Any, grid: Grid) -> Iterator[Captioned]:
    name, type = comparison.pair.label, comparison.pair.output.type
    for at, axis in grid.varying:
        # A row is left out only at its own point, so that one ineligible member does not break the line.
        kept = np.unique(np.linspace(0, len(axis.values) - 1, _MOST_POINTS).round().astype(int))
        series = []
        for side, answers in (("Before", comparison.before), ("After", comparison.after)):
            lines = np.moveaxis(np.ma.MaskedArray(answers, ~priced).reshape(grid.shape), at, 0)
            series.append(Series(side, lines.reshape(len(axis.values), -1).mean(axis=1)[kept].tolist()))
        along = comparison.pair.after.rule.graph.labels.of(axis.name)
        caption = f"{'Average ' if len(grid.varying) > 1 else ''}{name} by {along}"
        steps = np.diff(axis.values) if axis.type.kind in ORDERED else np.empty(0)
        # The labels are evenly spaced, so a line through uneven values would show a false slope.
        chart = line_chart if len(steps) > 1 and steps.max() < 1.2 * steps.min() else bar_chart
        yield caption, chart(caption, [*map(axis.shown, kept)], series, partial(_brief, type), along)


def _by_size(comparison: Comparison, priced: Any) -> Iterator[Captioned]:
    name, type = comparison.pair.label, comparison.pair.output.type
    before, after = comparison.before[priced], comparison.after[priced]
    labels = _FIFTHS if len(before) >= len(_FIFTHS) else ("All",)
    groups = np.array_split(np.argsort(before, kind="stable"), len(labels))
    series = [
        Series(side, [float(answers[group].mean()) for group in groups])
        for side, answers in (("Before", before), ("After", after))
    ]
    caption = f"Average {name}, before and after"
    yield (
        caption,
        bar_chart(caption, labels, series, partial(_brief, type), f"Members, in order of {name} before"),
    )


def _changes(comparison: Comparison) -> Iterator[Captioned]:
    name, type = comparison.pair.label, comparison.pair.output.type
    changes = (comparison.after - comparison.before)[comparison.rows(Effect.HIGHER, Effect.LOWER)]
    if len(changes) < 2:
        return
    edges = round_ticks(changes.min(), changes.max())
    counts = np.histogram(np.clip(changes, edges[0], edges[-1]), edges)[0].tolist()
    labels = [f"{low} to {high}" for low, high in pairwise(_short(type, edges))]
    caption = f"Members whose {name} changes, by the size of the change"
    chart = bar_chart(caption, labels, [Series("Members", counts)], _whole_count, f"Change in {name}")
    yield caption, chart


def _short(type: Type, edges: Sequence[float]) -> list[str]:
    """In thousands or millions, if every edge can be."""
    texts = [_brief(type, each) for each in edges]
    for zeros, letter in ((",000,000", "m"), (",000", "k")) if type.kind is Kind.MONEY else ():
        if all(text.endswith(zeros) or text == "$0" for text in texts):
            return [text if text == "$0" else text.removesuffix(zeros) + letter for text in texts]
    return texts


def _whole_count(count: float) -> str:
    return show(NUMBER, count) if count == round(count) else ""
