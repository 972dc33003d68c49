"""Records that a rule keeps in a table of its own, such as holidays or an index by year."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from statuary import limits
from statuary.errors import nearest
from statuary.language.source import problem
from statuary.table_files.factors import no_column, no_heading
from statuary.table_files.pages import Line, folded, read_pages
from statuary.table_files.parts import Part, Section, choose, sections, words
from statuary.values.kinds import Field
from statuary.values.showing import IN_WORDS, PASSES, show


@lru_cache(maxsize=128)
def read_records(
    name: str, text: str, fields: tuple[Field, ...], sheet: str | None, part: str | None
) -> tuple[list[list[Any]], list[str]]:
    """Each field's values, with None for a blank; and any doubts."""
    pages = read_pages(name, text, [each.name for each in fields], sheet)
    key = next((each for each in fields if each.required), fields[0]).name
    found = list(sections(pages, lambda cells: words(key) in map(words, cells)))
    if not found:
        raise no_heading(name, pages, key)
    titles = list(dict.fromkeys(each.title for each in found))
    at, doubts = choose(name, titles, part, 'Name one with part "..." or sheet "...".', found[0].heading.span)
    rows = [row for each in found if each.title == titles[at] for row in _rows(each, fields)]
    if not 0 < len(rows) <= limits.ITERATIONS:
        raise problem(
            found[0].heading.span,
            f"Records have from 1 to {limits.ITERATIONS:,} rows, and these have {len(rows):,}.",
        )
    return [[row.get(each.name) for row in rows] for each in fields], doubts


def _rows(section: Section, fields: Sequence[Field]) -> Iterator[dict[str, Any]]:
    places = {each: section.places(each.name) for each in fields}
    spare = [folded(cell) for at, cell in enumerate(section.heading.cells) if [at] not in places.values()]
    for field, own in places.items():
        if len(own) > 1 or not own and (field.required or nearest(field.name, spare, 0.8)):
            raise no_column(section, field.name)
    held = {field: own[0] for field, own in places.items() if own}
    part = Part("", section, list(held.values()), [])
    for line, values in part.read([each.type for each in held], lambda _, cell: cell):
        for field, value in zip(held, values, strict=True):
            _check(line, field, value)
        yield {field.name: value for field, value in zip(held, values, strict=True)}


def _check(line: Line, field: Field, value: Any) -> None:
    if value is None and field.required:
        raise problem(line.span, f"This row has no {field.name}. Fill it in.")
    for word, limit in field.bounds if value is not None else ():
        if not PASSES[word](value, limit):
            raise problem(
                line.span, f"{field.name} must be {IN_WORDS[word]} {show(field.type, limit)}. Correct it."
            )
