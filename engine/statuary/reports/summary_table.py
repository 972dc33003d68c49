"""A finished summary: labelled lines of figures, the same for the terminal, a page and a workbook."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from statuary.reports.charts import Series
from statuary.values.kinds import MONEY, NUMERIC, Kind, Type
from statuary.values.showing import show


class Figure(NamedTuple):
    type: Type
    value: Any  # an engine value, or None where there is none, as for the mean of no rows
    places: int | None = None  # a fixed number of decimals, so that a column lines up

    def __str__(self) -> str:
        if self.value is None:
            return ""
        if self.places is None or self.type.kind not in NUMERIC:
            return show(self.type, self.value)
        scale, sign = (100, "%") if self.type.kind is Kind.RATE else (1, "")
        # Rounded as money is, half away from zero, whatever the number of places.
        hundredths = show(MONEY, self.value * scale * 10.0 ** (self.places - 2)).replace("$", "")
        return f"{float(hundredths.replace(',', '')) * 10.0 ** (2 - self.places):,.{self.places}f}{sign}"


class Line(NamedTuple):
    labels: tuple[str, ...]
    figures: list[Figure]
    total: bool = False


class Chart(NamedTuple):
    caption: str
    axis: str
    labels: list[str]
    series: list[Series]
    type: Type


class SummaryTable(NamedTuple):
    headings: list[str]
    lines: list[Line]
    charts: list[Chart]

    def holds_figures(self, column: int) -> bool:
        if not self.lines:
            return False
        labels, figures, _ = self.lines[0]
        return column >= len(labels) and figures[column - len(labels)].type.kind in NUMERIC

    def shown(self) -> Iterator[tuple[Line, list[str]]]:
        """Each line as text, without the labels that only repeat the line above."""
        above: tuple[str, ...] = ()
        for line in self.lines:
            labels = [
                "" if line.labels[:depth] == above[:depth] and depth < len(line.labels) else label
                for depth, label in enumerate(line.labels, 1)
            ]
            yield line, labels + [str(figure) for figure in line.figures]
            above = line.labels
