"""The fiscal note: a comparison put into words and tables."""

from collections.abc import Iterator, Sequence

from statuary.drafting.cliffs import JUMP, Cliff
from statuary.drafting.comparison import LIKE_FOR_LIKE, Comparison, Effect, Member
from statuary.drafting.examples import ExampleReport
from statuary.drafting.note import Note
from statuary.drafting.redline import Redline
from statuary.drafting.states import new_amendments
from statuary.errors import counted, listed
from statuary.reports.document import Cell, Document, Section, Table
from statuary.reports.note_charts import charts_of
from statuary.reports.summary_table import Figure
from statuary.values.kinds import NUMBER, RATE, TEXT, Type
from statuary.values.showing import show

EFFECTS = {
    Effect.HIGHER: "Higher",
    Effect.LOWER: "Lower",
    Effect.SAME: "The same",
    Effect.NEWLY_ELIGIBLE: "Newly eligible",
    Effect.NEWLY_INELIGIBLE: "Newly ineligible",
    Effect.STILL_INELIGIBLE: "Still ineligible",
    Effect.ERROR: "Not compared",
}
_FOUND = {"after": "New", "both": "On both sides", "before": "Removed"}


def as_document(note: Note, with_charts: bool = False) -> Document:
    before, after, comparison = note.before, note.after, note.comparison
    titles = [each.document.title for each in new_amendments(before, after)]
    old, new = comparison.pair.before.output, comparison.pair.after.output
    was, label = before.rule.graph.labels.of(old.name), comparison.pair.label
    compared = label if old.name == new.name else f"{was} before, {label} after"
    facts = [("Before", before.described), ("After", after.described), *_members(note)]
    facts.append(("Compared", f"{compared}: {new.help}" if new.help else compared))
    effects = _effects(comparison)
    sections = [
        changed_clauses(note.redlines),
        effects._replace(charts=charts_of(comparison, note.grid)) if with_charts else effects,
        *_most_affected(comparison),
        *([_cliffs(note.cliffs, label, new.type)] if note.grid and note.grid.varying else []),
        *([examples_section(note.examples)] if note.examples else []),
    ]
    provenance = [
        *(note.file.account if note.file else ()),
        ("Fingerprint before", before.rule.fingerprint),
        ("Fingerprint after", after.rule.fingerprint),
    ]
    warnings = list(map(after.rule.graph.labels.in_text, note.warnings))
    title = "; ".join(titles) or after.rule.title
    return Document("Fiscal note", title, _lead(note), facts, sections, warnings, provenance)


def _members(note: Note) -> Iterator[tuple[str, str]]:
    same = []
    if note.file:
        yield "Members", note.file.path.name
        same = [f"{name} = {value}" for name, value in note.file.options.values.items()]
    if note.grid:
        yield from (("Grid", f"{axis.name} = {axis}") for _, axis in note.grid.varying)
        same = [f"{axis.name} = {axis}" for axis in note.grid.fixed]
    if same:
        yield "Every row", ", ".join(same)


def _lead(note: Note) -> str:
    comparison = note.comparison
    name, type = comparison.pair.label, comparison.pair.output.type
    before, after, change = comparison.totals(*LIKE_FOR_LIKE)
    sentences = []
    if both := comparison.count(*LIKE_FOR_LIKE):
        size = show(type, abs(change)) + (f" ({Figure(RATE, abs(change) / before, 1)})" if before > 0 else "")
        ends = f"from {show(type, before)} to {show(type, after)}"
        move = f"{'rises' if change > 0 else 'falls'} by {size}, {ends}"
        sentences.append(
            f"For the {counted(both, 'member')} priced both ways, total {name.removeprefix('total ')} "
            f"{move if change else f'stays at {show(type, before)}'}."
        )
    else:
        sentences.append("No member is priced both ways.")
    for effect, verb in (
        (Effect.NEWLY_ELIGIBLE, "Eligibility is gained by"),
        (Effect.NEWLY_INELIGIBLE, "Eligibility is lost by"),
    ):
        if count := comparison.count(effect):
            sentences.append(f"{verb} {counted(count, 'member')}.")
    if comparison.count(Effect.NEWLY_ELIGIBLE, Effect.NEWLY_INELIGIBLE):
        before, after, _ = comparison.totals()
        sentences.append(
            f"Over all members, the total goes from {show(type, before)} to {show(type, after)}."
        )
    if errors := comparison.count(Effect.ERROR):
        sentences.append(f"{counted(errors, 'row')} could not be compared.")
    sentences += note.remarks
    if note.grid and note.grid.varying:
        sentences.append("These members are a grid of invented cases, so the totals estimate no plan's cost.")
    if note.examples and (failed := len(note.examples.own_failures)):
        sentences.append(f"The amendment fails {failed} of its own examples.")
    return " ".join(sentences)


def changed_clauses(redlines: Sequence[Redline]) -> Section:
    return Section("Changed clauses", [] if redlines else ["The two texts are the same."], redlines)


def _effects(comparison: Comparison) -> Section:
    type = comparison.pair.output.type

    def line(label: str, *effects: Effect) -> list[Cell]:
        has_before = effects not in ((Effect.NEWLY_ELIGIBLE,), (Effect.STILL_INELIGIBLE,))
        has_after = effects not in ((Effect.NEWLY_INELIGIBLE,), (Effect.STILL_INELIGIBLE,))
        # A row that failed on one side would pass for a saving.
        has_failed = comparison.count(Effect.ERROR) and effects in ((), (Effect.ERROR,))
        has_change = (has_before or has_after) and not has_failed
        amounts = zip(comparison.totals(*effects), (has_before, has_after, has_change), strict=True)
        totals = (Figure(type, amount if is_there else None) for amount, is_there in amounts)
        return [label, Figure(NUMBER, comparison.count(*effects), 0), *totals]

    rows = [
        line(label, each) for each, label in EFFECTS.items() if each <= Effect.SAME or comparison.count(each)
    ]
    table = Table(
        ("Effect", "Members", "Total before", "Total after", "Change"), [*rows, line("All")], has_total=True
    )
    paragraphs = []
    if errors := comparison.count(Effect.ERROR):
        paragraphs = [
            "A row that fails on one side is still in the other side's total.",
            *comparison.failures,
        ]
        if errors > len(comparison.failures):
            paragraphs.append(
                f"... and {errors - len(comparison.failures):,} more: see a .xlsx note's Members sheet."
            )
    return Section("Who is affected", paragraphs, tables=[table])


def _most_affected(comparison: Comparison) -> Iterator[Section]:
    type = comparison.pair.output.type

    def line(member: Member) -> list[Cell]:
        ends = [
            Figure(TEXT, "ineligible") if each is None else Figure(type, each)
            for each in (member.before, member.after)
        ]
        why = " ".join(str(each) for each in (*member.differences, member.reason) if each)
        return [member.label, *ends, Figure(type, (member.after or 0) - (member.before or 0)), why]

    repriced = [each for each in comparison.most_affected if not each.reason]
    others = [each for each in comparison.most_affected if each.reason]
    for heading, members, why in (
        ("Most affected", repriced, "First steps that differ"),
        ("Changes in eligibility", others, "Why"),
    ):
        if members:
            table = Table(
                ("Member", "Before", "After", "Change", why), [*map(line, members)], has_remarks=True
            )
            yield Section(heading, tables=[table])


def _cliffs(cliffs: Sequence[Cliff], name: str, type: Type) -> Section:
    sought = (
        f"A jump is a change of {show(RATE, JUMP)} or more in {name} between members who barely differ. "
        f"A fall is where more of an input gives a lower {name}."
    )
    if not cliffs:
        return Section("Cliffs", [f"{sought} None was found along this grid."])

    def ends(answers: tuple[float | None, float | None]) -> str:
        return " to ".join("no answer" if each is None else show(type, each) for each in answers)

    rows = []
    for each in cliffs:
        low, high = (show(each.input.type, value) for value in (each.low, each.high))
        where = [f"At {each.others}." if each.others else ""]
        where += [f"The largest of {each.places:,} such places." if each.places > 1 else ""]
        what = f"{each.kind.capitalize()}: {each.input.name} {low} to {high}"
        rows.append(
            [
                what,
                ends(each.before),
                ends(each.after),
                " ".join([f"{_FOUND[each.found]}.", *filter(None, where)]),
            ]
        )
    return Section(
        "Cliffs", [sought], tables=[Table(("Cliff", "Before", "After", "Where"), rows, has_remarks=True)]
    )


def examples_section(report: ExampleReport) -> Section:
    changes = f"the amendment changes {report.examples_changed or 'none'}"
    if len(report.changed) > report.examples_changed:
        changes += f", in {len(report.changed)} figures"
    paragraphs = [f"Of the {counted(report.reached, 'example')} within reach, {changes}."]
    if not report.reached:
        paragraphs = ["The amendment reaches no other file's examples."]
    if report.own:
        held = len(report.own) - len(report.own_failures)
        paragraphs[0] += f" Its own examples: {held} of {len(report.own)} hold."
    paragraphs += [f'FAILED "{each.example.title}": {each.report}' for each in report.own_failures]
    if report.supplied:
        values = listed(f"{name} = {value}" for name, value in report.supplied.items())
        paragraphs.append(f"The examples lack what it adds, so they are given {values}.")
    if report.unreadable:
        paragraphs.append(f"{listed(report.unreadable)} could not be read. `statuary check` says why.")
    rows = []
    for each in sorted(report.changed, key=lambda each: (each.holds, not each.published)):
        (before, _), (after, why) = each.before, each.after
        source = f"{each.file} expects {each.expected}{', as published' if each.published else ''}."
        remark = f"{source} Now: {why}" if why else source
        rows.append([each.example, before, after, "holds" if each.holds else "fails", remark])
    table = Table(("Example", "Before", "After", "Result", "Detail"), rows, has_remarks=True)
    return Section("Examples", paragraphs, tables=[table] if rows else [])
