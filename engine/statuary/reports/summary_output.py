"""A summary as terminal text, a page or a workbook."""

from functools import partial
from pathlib import Path

from statuary.files.xlsx_output import NUMBER_FORMATS, column_width, new_workbook
from statuary.reports.charts import line_chart
from statuary.reports.summary import Summary
from statuary.reports.summary_table import Figure, SummaryTable
from statuary.values.kinds import Kind, Type
from statuary.values.showing import show, to_python


def as_text(table: SummaryTable) -> str:
    """Plain columns, never cut or wrapped to fit: half a figure would mislead."""
    shown = [(line.total, list(map(_printable, texts))) for line, texts in table.shown()]
    headings = list(map(_printable, table.headings))
    widths = [max(map(len, column)) for column in zip(headings, *(texts for _, texts in shown), strict=True)]

    def aligned(texts: list[str]) -> str:
        pads = (str.rjust if table.holds_figures(column) else str.ljust for column in range(len(texts)))
        return "  ".join(
            pad(text, width) for pad, text, width in zip(pads, texts, widths, strict=True)
        ).rstrip()

    lines = [aligned(headings), aligned(["-" * width for width in widths])]
    after_total = False
    for total, texts in shown:
        if after_total and (not total or texts[0]):
            lines.append("")
        lines.append(aligned(texts))
        after_total = total
    return "\n".join(lines)


def _printable(text: str) -> str:
    return "".join(char if char.isprintable() else " " for char in text)


def _warnings(summary: Summary) -> list[str]:
    tally = summary.tally
    left_out = [f"Only priced rows are summarised. {tally.counts}"] if tally.failed else []
    return left_out + tally.failures + summary.file_warnings + tally.warnings


def write_page(summary: Summary, path: Path) -> None:
    from statuary.reports.page import render

    charts = [
        (caption, line_chart(caption, labels, series, partial(_axis_text, value_type), axis))
        for caption, axis, labels, series, value_type in summary.table.charts
    ]
    page = render(
        "summary.html",
        kicker="Summary",
        title=summary.title,
        scope=summary.scope,
        table=summary.table,
        charts=charts,
        facts=summary.facts,
        warnings=_warnings(summary),
    )
    path.write_text(page, encoding="utf-8", errors="replace")


def _axis_text(value_type: Type, value: float) -> str:
    return show(value_type, value).removesuffix(".00")


def write_workbook(summary: Summary, path: Path) -> None:
    table = summary.table
    texts = [texts for _, texts in table.shown()]
    widths = [
        column_width(heading, (row[at] for row in texts)) + 2 for at, heading in enumerate(table.headings)
    ]
    with new_workbook(path) as book:
        sheet = book.add_table("Summary", table.headings, widths)
        for labels, figures, total in table.lines:
            values = [None if value is None else to_python(kind, value) for kind, value, _ in figures]
            formats = ["General"] * len(labels) + [_number_format(figure) for figure in figures]
            sheet.append([*labels, *values], [book.style(number_format, total) for number_format in formats])
        warnings = [("Warning", warning) for warning in _warnings(summary)]
        book.add_notes("About", [*summary.facts, ("Summary", summary.scope), *warnings])


def _number_format(figure: Figure) -> str:
    if figure.places is None:
        return NUMBER_FORMATS.get(figure.type.kind, "General")
    return f"#,##0.{'0' * figure.places}".rstrip(".") + ("%" if figure.type.kind is Kind.RATE else "")
