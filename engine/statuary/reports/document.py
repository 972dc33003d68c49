"""A report as sections of text, tables and charts, the same for the terminal, a page and a workbook."""

import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from markupsafe import Markup

from statuary.drafting.redline import Redline
from statuary.reports.summary_table import Figure

_WIDTH = 100

Cell = str | Figure


class Table(NamedTuple):
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    has_remarks: bool = False  # the last column is prose
    has_total: bool = False

    def holds_figures(self, column: int) -> bool:
        return any(isinstance(row[column], Figure) for row in self.rows)


class Section(NamedTuple):
    heading: str  # short enough to name a sheet
    paragraphs: Sequence[str] = ()
    redlines: Sequence[Redline] = ()
    tables: Sequence[Table] = ()
    charts: Sequence[tuple[str, Markup]] = ()


class Document(NamedTuple):
    kicker: str
    title: str
    lead: str
    facts: Sequence[tuple[str, str]]
    sections: Sequence[Section]
    warnings: Sequence[str] = ()
    provenance: Sequence[tuple[str, str]] = ()


def write_page(document: Document, path: Path) -> None:
    from statuary.reports.page import render

    page = render(
        "document.html",
        kicker=document.kicker,
        title=document.title,
        facts=document.provenance,
        document=document,
    )
    path.write_text(page, encoding="utf-8", errors="replace")


def as_text(document: Document, most_rows: int | None = None) -> str:
    """For the terminal, where long lists may be cut short."""
    width = max((len(label) for label, _ in document.facts), default=0) + 2
    parts = ["\n".join([_wrapped(document.title), *(_labelled(*fact, width) for fact in document.facts)])]
    parts += [_wrapped(document.lead)] if document.lead else []
    for section in document.sections:
        blocks = [*map(_wrapped, section.paragraphs)]
        redlines = section.redlines[: most_rows and 2 * most_rows]
        blocks += [f"{_wrapped(each.place, 2)}\n{_wrapped(str(each), 6)}" for each in redlines]
        blocks += _more(len(section.redlines) - len(redlines))
        blocks += ["\n".join(_table(each, most_rows)) for each in section.tables]
        parts.append(f"{section.heading}\n{'-' * len(section.heading)}\n" + "\n\n".join(blocks))
    closing = [f"{label}: {fact}" for label, fact in document.provenance]
    closing += [f"Warning: {each}" for each in document.warnings]
    return "\n\n".join(filter(None, [*parts, "\n".join(map(_printable, closing))]))


def _printable(text: str) -> str:
    return "".join(char if char.isprintable() else " " for char in text)


def _wrapped(text: str, indent: int = 0, first: str | None = None) -> str:
    margin = " " * indent
    return textwrap.fill(
        _printable(text),
        _WIDTH,
        initial_indent=first or margin,
        subsequent_indent=margin,
        break_on_hyphens=False,
        break_long_words=False,
    )


def _labelled(label: str, fact: str, width: int) -> str:
    return _wrapped(fact, width, f"{label}:".ljust(width))


def _table(table: Table, most_rows: int | None) -> Iterator[str]:
    rows = [[_printable(str(cell)) for cell in row] for row in (table.headings, *table.rows[:most_rows])]
    columns = range(len(table.headings) - table.has_remarks)
    widths = [max(len(row[at]) for row in rows) for at in columns]
    pads = [str.rjust if table.holds_figures(at) else str.ljust for at in columns]
    for number, row in enumerate(rows):
        yield "  " + "  ".join(pads[at](row[at], widths[at]) for at in columns).rstrip()
        if number and table.has_remarks and row[-1]:
            yield _wrapped(row[-1], 6)
    yield from _more(len(table.rows) - len(rows) + 1)


def _more(count: int) -> list[str]:
    return [f"  ... and {count:,} more, which -o writes."] if count else []
