"""An amendment on its own: what it strikes and inserts, and what that does to the examples."""

from statuary.drafting import redline
from statuary.drafting.examples import check_examples, expected, found
from statuary.drafting.states import State
from statuary.law.in_force import Law
from statuary.law.library import Library, RuleFile
from statuary.law.reach import Reach, amended_by
from statuary.reports.document import Document, Section, Table
from statuary.reports.note import changed_clauses, examples_section


def describe_amendment(state: State, library: Library, amendment: RuleFile) -> Document:
    """`state` names the amendment in place of a rule. Its other amendments are taken as already made."""
    others = [library.open(each) for each in state.amend]
    before, after = Law(library, others), Law(library, [*others, amendment])
    pairs, facts, provenance = [], [("Amendment", amendment.id)], []
    for target in {each.rule.value: each.rule for each in amendment.document.sections}.values():
        file = library.named(target)
        used = Reach(library).of(file.id)
        amend = [*(str(each.path) for each in others if amended_by(each) & used), state.rule]
        amended = state._replace(rule=str(file.path), amend=amend).load()
        pairs.append((before.timeline(file, state.version), after.timeline(file, state.version)))
        facts.append(("Amends", f"{file.id}: {file.document.title}"))
        provenance.append((f"Fingerprint of {file.id} as amended", amended.fingerprint))
    examples = check_examples(library, others, [*others, amendment])
    rows = [
        (
            outcome.example.title,
            found(each).partition(": ")[0],
            "holds" if each.passed else "fails",
            expected(each),
        )
        for outcome in examples.own
        for each in outcome.findings
    ]
    sections = [
        changed_clauses(redline.of_timelines(pairs, state.day, state.day)),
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
