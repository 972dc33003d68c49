"""An amendment on its own: what it strikes and inserts, and what that does to the examples."""

from statuary.drafting import redline
from statuary.drafting.examples import check_examples, expected, found
from statuary.law.choices import Choices
from statuary.law.in_force import Law
from statuary.law.library import Library, RuleFile
from statuary.law.reach import Reach, amended_by
from statuary.reports.document import Document, Section, Table
from statuary.reports.note import changed_clauses, examples_section
from statuary.rule import graph_of


def describe_amendment(choices: Choices, library: Library, amendment: RuleFile) -> Document:
    """`choices` names the amendment in place of a rule. Its other amendments are taken as already made."""
    others = [library.open(each) for each in choices.amendments]
    library = library.around(amendment, *others)
    before, after = Law(library, others), Law(library, [*others, amendment])
    pairs, facts, provenance = [], [("Amendment", amendment.id)], []
    for target in {each.rule.value: each.rule for each in amendment.document.sections}.values():
        file = library.named(target)
        used = Reach(library).of(file.id)
        amend = (*(str(each.path) for each in others if amended_by(each) & used), choices.rule)
        amended = graph_of(library, choices._replace(rule=str(file.path), amendments=amend))
        pairs.append((before.timeline(file, choices.version), after.timeline(file, choices.version)))
        facts.append(("Amends", f"{file.id}: {file.document.title}"))
        provenance.append((f"Fingerprint of {file.id} as amended", amended.fingerprint))
    examples = check_examples(library, others, [*others, amendment])
    rows = [
        (
            outcome.example.title,
            found(each).what,
            "holds" if each.passed else "fails",
            expected(each),
        )
        for outcome in examples.own
        for each in outcome.findings
    ]
    sections = [
        changed_clauses(redline.of_timelines(pairs, choices.on, choices.on)),
        examples_section(examples),
    ]
    if rows:
        sections.append(
            Section(
                "Its own examples",
                tables=[Table(("Example", "Ours", "Result", "Expected"), rows, has_remarks=True)],
            )
        )
    return Document("Amendment", amendment.document.title, "", facts, sections, (), provenance)
