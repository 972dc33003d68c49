"""Line and bar charts as inline SVG, which needs no script and prints as it shows."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from math import ceil, floor, log10
from typing import NamedTuple

from markupsafe import Markup

# Distinct to colour-blind readers; the dashes tell lines apart on a black-and-white printer.
_COLOURS = ("#1f3a5f", "#d55e00", "#009e73", "#cc79a7", "#56b4e9", "#e69f00")
_DASHES = ("none", "7 4", "2 3", "10 3 2 3", "4 4")
_WIDTH, _PLOT_HEIGHT, _RIGHT_MARGIN = 760, 250, 24
_CHARACTER_WIDTH, _LINE_HEIGHT = 6.8, 20
_LONGEST_LABEL = 28
_MOST_MARKERS = 40


class Series(NamedTuple):
    name: str
    values: Sequence[float | None]  # one for each label; None leaves a gap


class _Frame(NamedTuple):
    left: float
    top: float
    slot: float  # the width given to each label
    ticks: list[float]

    def x(self, index: float) -> float:
        return round(self.left + (index + 0.5) * self.slot, 1)

    def y(self, value: float) -> float:
        low, high = self.ticks[0], self.ticks[-1]
        return round(self.top + _PLOT_HEIGHT * (high - value) / (high - low), 1)


def line_chart(
    title: str, labels: Sequence[str], series: Sequence[Series], shown: Callable[[float], str], axis: str = ""
) -> Markup:
    """`title` is for screen readers, `shown` writes a value, and `axis` names what the labels are."""
    return _chart(title, labels, series, shown, axis, bars=False)


def bar_chart(
    title: str, labels: Sequence[str], series: Sequence[Series], shown: Callable[[float], str], axis: str = ""
) -> Markup:
    """As `line_chart`, with the bars of several series side by side."""
    return _chart(title, labels, series, shown, axis, bars=True)


def round_ticks(low: float, high: float) -> list[float]:
    """About five round values that span `low`, `high` and zero."""
    low, high = min(low, 0.0), max(high, 0.0)
    if high - low < 1e-12:
        return [0.0, 1.0]
    rough = (high - low) / 5
    step = next(size for times in (1, 2, 5, 10) if (size := times * 10.0 ** floor(log10(rough))) >= rough)
    return [index * step for index in range(floor(low / step + 1e-9), ceil(high / step - 1e-9) + 1)]


def _tag(name: str, content: str = "", **attributes: object) -> Markup:
    written = (Markup(' {}="{}"').format(key.replace("_", "-"), value) for key, value in attributes.items())
    return Markup("<{0}{1}>{2}</{0}>").format(name, Markup().join(written), content)


def _chart(
    title: str,
    labels: Sequence[str],
    series: Sequence[Series],
    shown: Callable[[float], str],
    axis: str,
    bars: bool,
) -> Markup:
    values = [value for one in series for value in one.values if value is not None] or [0.0]
    ticks = round_ticks(min(values), max(values))
    left = round(max(len(shown(tick)) for tick in ticks) * _CHARACTER_WIDTH) + 16
    legend, top = _legend(series, left, bars)
    frame = _Frame(left, top, (_WIDTH - _RIGHT_MARGIN - left) / max(len(labels), 1), ticks)
    marks = (_bars if bars else _lines)(frame, labels, series, shown)
    height = top + _PLOT_HEIGHT + _LINE_HEIGHT * (2.5 if axis else 1.5)
    return _tag(
        "svg",
        Markup().join([*legend, *_axes(frame, labels, shown, axis), *marks]),
        viewBox=f"0 0 {_WIDTH} {height}",
        role="img",
        aria_label=title,
        font_size=12,
        fill="#566270",
        **{"class": "chart"},
    )


def _pen(index: int) -> dict[str, str]:
    return {"stroke": _COLOURS[index % len(_COLOURS)], "stroke_dasharray": _DASHES[index % len(_DASHES)]}


def _legend(series: Sequence[Series], left: float, bars: bool) -> tuple[list[Markup], float]:
    """The legend, and where the plot starts below it. One series needs none."""
    if len(series) < 2:
        return [], 12
    parts, x, y = [], left, 10
    for index, one in enumerate(series):
        width = 46 + round(len(one.name) * _CHARACTER_WIDTH)
        if x > left and x + width > _WIDTH:
            x, y = left, y + _LINE_HEIGHT
        pen = _pen(index) | ({"stroke_dasharray": "none"} if bars else {})
        parts.append(_tag("line", x1=x, x2=x + 24, y1=y, y2=y, stroke_width=10 if bars else 2, **pen))
        parts.append(_tag("text", one.name, x=x + 30, y=y + 4))
        x += width
    return parts, y + _LINE_HEIGHT + 4


def _axes(frame: _Frame, labels: Sequence[str], shown: Callable[[float], str], axis: str) -> Iterator[Markup]:
    right, bottom = _WIDTH - _RIGHT_MARGIN, frame.top + _PLOT_HEIGHT
    for tick in frame.ticks:
        y = frame.y(tick)
        yield _tag("line", x1=frame.left, x2=right, y1=y, y2=y, stroke="#e1e6ec" if tick else "#566270")
        yield _tag("text", shown(tick), x=frame.left - 8, y=y + 4, text_anchor="end")
    short = [label if len(label) <= _LONGEST_LABEL else f"{label[: _LONGEST_LABEL - 1]}…" for label in labels]
    every = ceil((max(map(len, short), default=0) * _CHARACTER_WIDTH + 6) / frame.slot)
    for index in range(0, len(short), every):
        yield _tag("text", short[index], x=frame.x(index), y=bottom + 18, text_anchor="middle")
    if axis:
        yield _tag("text", axis, x=(frame.left + right) / 2, y=bottom + 42, text_anchor="middle")


def _lines(
    frame: _Frame, labels: Sequence[str], series: Sequence[Series], shown: Callable[[float], str]
) -> Iterator[Markup]:
    radius = 3.5 if len(labels) <= _MOST_MARKERS else 1.5
    for number, one in enumerate(series):
        pen = _pen(number)
        for _, run in groupby(enumerate(one.values), key=lambda point: point[1] is None):
            points = [(index, value) for index, value in run if value is not None]
            if len(points) > 1:
                path = " ".join(f"{frame.x(index)},{frame.y(value)}" for index, value in points)
                yield _tag("polyline", points=path, fill="none", stroke_width=2, **pen)
            for index, value in points:
                tip = _tag("title", f"{one.name}, {labels[index]}: {shown(value)}")
                yield _tag("circle", tip, cx=frame.x(index), cy=frame.y(value), r=radius, fill=pen["stroke"])


def _bars(
    frame: _Frame, labels: Sequence[str], series: Sequence[Series], shown: Callable[[float], str]
) -> Iterator[Markup]:
    width = min(frame.slot * 0.75 / max(len(series), 1), 80)
    for number, one in enumerate(series):
        for index, value in enumerate(one.values):
            if value is not None:
                top, bottom = sorted((frame.y(value), frame.y(0)))
                yield _tag(
                    "rect",
                    _tag("title", f"{one.name}, {labels[index]}: {shown(value)}"),
                    x=round(frame.x(index) + (number - len(series) / 2) * width, 1),
                    y=top,
                    width=round(width, 1),
                    height=round(bottom - top, 1),
                    fill=_pen(number)["stroke"],
                )
