"""The About sheet: which law the workbook holds, and what it rests on."""

from collections.abc import Iterable, Iterator, Sequence

from statuary.errors import listed
from statuary.files.provenance import program_version
from statuary.graph.graph import Graph
from statuary.labels import capitalised
from statuary.law.versions import ALWAYS, describe_days
from statuary_excel.formulas.data import BIRTH_YEARS
from statuary_excel.formulas.model import Model
from statuary_excel.sheets.page import SECTION, TEXT, Book, Page

Notes = Sequence[tuple[str, str]]

_UNDATED = "The rule sets none itself. A date that a rule or a plan behind it does not cover gives an error."
_CALCULATOR = (
    "Type in the yellow cells. The sheets are protected against slips, with no password. Every cell has a "
    "name, so that a formula reads like the rule. Only the calculator prints. To print another sheet, clear "
    "its print area, under Page Layout."
)
_TABLE = (
    "Retype the yellow cells, or select a whole row and fill it down for more members. A row with no answer "
    "shows #N/A, so that no total can leave it out unnoticed. The workings stand to the right of the answers."
)


def dates_covered(graph: Graph) -> str:
    """Empty if the rule has no dates of its own."""
    days = graph.timeline.days_with_law
    return "" if days == [ALWAYS] else listed(map(describe_days, days))


def standing(graph: Graph) -> str:
    """One line for the top of a page."""
    parts = [f"Rule {graph.timeline.file.id} {dates_covered(graph)}".strip()]
    parts += graph.choices.in_a_line
    return "; ".join([*parts, f"fingerprint {graph.fingerprint}. See the sheet About."])


def write_about(book: Book, model: Model, is_table: bool, source: Notes = ()) -> None:
    page = book.page("About", (30, 110))
    page.title("About this workbook", model.graph.timeline.file.document.title)
    write_sections(
        page, [*sections_of_law(model), ("The member file", source), ("Using it", _use(model, is_table))]
    )
    page.protect()


def write_sections(page: Page, sections: Iterable[tuple[str, Notes]]) -> None:
    for heading, notes in sections:
        if notes:
            page.line((heading, ""), (SECTION, SECTION))
            for note in notes:
                page.line(note, (TEXT, TEXT))
            page.gap()


def sections_of_law(model: Model) -> Iterator[tuple[str, Notes]]:
    graph, data = model.graph, model.lowering.data
    timeline = graph.timeline
    editions = {each.edition.version.name.text: each.edition for each in timeline.periods if each.edition}
    law = [("Rule", timeline.file.id), ("Dates covered", dates_covered(graph) or _UNDATED)]
    law += [("Version", f"{name}, {each.standing}") for name, each in editions.items()]
    asked = (each for each in graph.choices.described if each[0] not in ("Amendment", "Adopted amendment"))
    law += [("Version asked for" if label == "Version" else label, value) for label, value in asked]
    law += [("Amendment", f"{each.id}: {each.document.title}") for each in graph.law.amendments]
    law += [("Fingerprint", graph.fingerprint), ("Written by", f"Statuary {program_version()}")]
    yield "The law", law
    registers = {each.id: each.register for own in graph.law.timelines.values() for each in own.statutes}
    yield (
        "Sources",
        [
            (name, f"{each.citation}: {each.title}. Recorded through {each.recorded_through}. {each.where}")
            for name, each in registers.items()
        ],
    )
    yield (
        "Readings",
        [
            (each.name, f"{each.chosen}, of {listed(each.choices)}. {each.help}".strip())
            for each in graph.readings
        ],
    )
    assumed = []
    for each, where in sorted(model.lowering.steps.assumptions.items()):
        only = model.lowering.situations.limited_to(where, model.lowering.situations.all)
        assumed.append(
            (
                capitalised(graph.labels.wherever(each.name)),
                f"For {only}: {each.reason}" if only else each.reason,
            )
        )
    yield "Assumed values", assumed
    tables = [(data.number(each), data.source(each)) for each in data.lives]
    yield (
        "Mortality tables",
        [
            (
                f"Table {number}",
                f"{name or 'Made in a formula'} = {formula}" + (f" [{clause}]" if clause else ""),
            )
            for number, (name, formula, clause) in sorted(tables)
        ],
    )


def _use(model: Model, is_table: bool) -> Notes:
    use = [
        ("Typing", _TABLE if is_table else _CALCULATOR),
        ("1E-09 in a formula", "Comparisons and rounding allow a billionth, so that 56.1 + 33.9 reaches 90."),
        (
            "Changes in the law",
            "The workbook does not follow its rule. Write it again when the rule changes.",
        ),
    ]
    if any(each.is_generational for each in model.lowering.data.lives):
        use.append(
            ("Years of birth", f"{BIRTH_YEARS[0]} through {BIRTH_YEARS[-1]}, where mortality depends on it.")
        )
    return use
