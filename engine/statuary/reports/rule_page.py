"""A rule for a reader who does not program: each clause beside its formulas, and what they rest on."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from statuary.check.instances import Instance
from statuary.drafting import redline
from statuary.drafting.examples import found, run_examples
from statuary.drafting.states import Side
from statuary.errors import listed
from statuary.golden.examples import Outcome
from statuary.graph.graph import Input, with_columns
from statuary.labels import Labels, capitalised
from statuary.language import syntax
from statuary.language.source import Span
from statuary.law.in_force import Law
from statuary.law.registers import Citation, Register
from statuary.law.text import Provision
from statuary.law.timeline import Timeline
from statuary.law.versions import describe_days
from statuary.reports.document import Table
from statuary.values.showing import show

_CONDITIONS = {"require": "Eligible only if", "check": "The facts must show that", "warn": "A warning if"}


class Formula(NamedTuple):
    lead: str  # the name that it defines, or what kind of condition it is
    lines: Sequence[str]
    help: str
    notes: Sequence[str]  # its dates, and the amendment that wrote it
    is_name: bool = False
    label: str = ""


class Clause(NamedTuple):
    cite: str
    summary: str
    formulas: Sequence[Formula]
    remark: str = ""  # why it has no formula here
    link: str = ""


class Part(NamedTuple):
    """One file's clauses."""

    id: str
    title: str
    clauses: Sequence[Clause]


class Version(NamedTuple):
    name: str
    standing: str
    amends: str
    redlines: Sequence[redline.Redline]


def write_rule_page(side: Side, path: Path) -> None:
    from statuary.reports.page import render

    rule, own = side.rule, side.timeline
    used = list({each.id: each.timeline for each in Instance(side.law, own).family()}.values())[1:]
    labels = rule.graph.labels
    assumed = [
        (", ".join(_files_saying(reason, [own, *used])), capitalised(labels.wherever(name)), reason)
        for name, reason in rule.program.bits
    ]
    readings = [
        (each.name, each.chosen, listed(each.choices, "or"), each.help) for each in rule.graph.readings
    ]
    library, amendments = side.law.library, side.law.amendments
    registers: list[Register] = [each.register for each in own.statutes]
    page = render(
        "rule.html",
        kicker=f"Rule {rule.id}",
        title=rule.title,
        warnings=[
            f"This is {each.version.name.text}, a bill and not law."
            for each in {period.edition for period in own.periods}
            if each and each.is_bill
        ],
        facts=[("Rule", side.described), ("Fingerprint", rule.fingerprint)],
        registers=registers,
        amendments=[(each.id, each.document.title) for each in amendments],
        inputs=Table(
            ("Input", "Meaning", "Kind of value", "Name to type"),
            [
                (labels.heading(each.name), each.help, terms(each), each.name)
                for each in with_columns(rule.inputs)
            ],
        ),
        outputs=Table(
            ("Output", "Meaning", "Kind of value", "Name to type"),
            [(labels.heading(each.name), each.help, str(each.type), each.name) for each in rule.outputs],
        ),
        own=_part(own),
        used=[_part(each) for each in used],
        versions=list(_versions(side)),
        readings=Table(("Reading", "Chosen", "Choices", "What the law leaves open"), readings),
        assumed=Table(("File", "Value", "Why it is assumed"), sorted(assumed)),
        examples=examples_table(run_examples(library, own.file, amendments)),
    )
    path.write_text(page, encoding="utf-8", errors="replace")


def _files_saying(reason: str, timelines: Sequence[Timeline]) -> Iterator[str]:
    """Several plans may each assume a value of the same name, for reasons of their own."""
    for timeline in timelines:
        spans = [each.span for _, each in timeline.provisions()] + [
            each.span for each in timeline.editions.values()
        ]
        if any(f'assumed "{reason}"' in span.one_line for span in spans):
            yield timeline.file.id


def _in_a_line(value: str) -> str:
    """An example's table, with semicolons between its rows."""
    if not value.startswith("|"):
        return value
    rows = (" | ".join(map(str.strip, line.strip("| ").split("|"))) for line in value.splitlines())
    return f"({'; '.join(rows)})"


def terms(each: Input) -> str:
    bounds = "".join(f" {word} {show(each.type.item or each.type, value)}" for word, value in each.bounds)
    default = _without_reasons(each.default or "")
    need = f", {default} if not given" if default else "" if each.required else ", optional"
    return f"{each.type}{bounds}{need}"


def _versions(side: Side) -> Iterator[Version]:
    law, file = Law(side.law.library, side.law.amendments), side.timeline.file
    for name, edition in side.timeline.editions.items():
        parent = edition.version.amends.text if edition.version.amends else ""
        changes = (
            redline.of_timelines([(law.timeline(file, parent), law.timeline(file, name))]) if parent else []
        )
        yield Version(name, edition.standing, parent, [each._replace(file="") for each in changes])


def _part(timeline: Timeline) -> Part:
    whole = range(timeline.periods[0].days.start, timeline.periods[-1].days.stop)
    citing: dict[Citation | None, list[Formula]] = {
        citation: [] for statute in timeline.statutes for citation in statute.citations.values()
    }
    for days, provision in timeline.provisions():
        if isinstance(provision.statement, syntax.Input | syntax.Reading) and not provision.citations:
            continue
        notes = [describe_days(days)] if days != whole else []
        notes += [f"as amended by {provision.file.id}"] if provision.file.document.kind == "amendment" else []
        formula = _formula(provision, notes)
        if isinstance(provision.statement, syntax.Definition):
            formula = formula._replace(label=Labels(timeline.labels).heading(provision.statement.name.text))
        for citation in provision.citations or (None,):
            citing.setdefault(citation, []).append(formula)
    reasons = {
        (statute.id, each.id): each.not_computed
        for statute in timeline.statutes
        for each in statute.register.clause
    }
    clauses = []
    for citation, formulas in citing.items():
        if citation:
            reason = reasons.get((citation.register, citation.clause))
            remark = (
                f"Nothing to compute. {reason}"
                if reason
                else "No formula in this text. Another version or file may have one."
            )
            clauses.append(
                Clause(citation.text, citation.summary, formulas, "" if formulas else remark, citation.link)
            )
    if None in citing:
        clauses.append(Clause("No clause", "Working values, and checks on the facts given.", citing[None]))
    return Part(timeline.file.id, timeline.file.document.title, clauses)


def _formula(provision: Provision, notes: Sequence[str]) -> Formula:
    match statement := provision.statement:
        case syntax.Definition() if not statement.is_needed:
            return Formula(redline.heading_of(statement), _lines(statement.body), statement.help, notes, True)
        case syntax.Notwithstanding():
            lines = [
                f"{statement.target.text} = {_plain(statement.value.span)}",
                f"when {_plain(statement.when.span)}",
            ]
            return Formula("As an exception,", lines, "", notes)
        case syntax.Condition():
            said = "".join(
                each if isinstance(each, str) else f"[{_plain(each.span)}]" for each in statement.message
            )
            if statement.test is None:
                return Formula("A warning, always", [], f"“{said}”", notes)
            otherwise = "" if statement.kind == "warn" else "Otherwise: "
            return Formula(_CONDITIONS[statement.kind], _lines(statement.test), f"{otherwise}“{said}”", notes)
        case syntax.Schedule():
            head = provision.wording.partition(statement.columns[0].span.one_line)[0]
            return Formula("", [head, *(_plain(each.span) for each in statement.columns)], "", notes)
    return Formula("", [_without_reasons(provision.wording)], "", notes)


def _lines(body: syntax.Expression) -> list[str]:
    """A formula, with a line for each of its cases."""
    match body:
        case syntax.ByDate():
            return ["by date", *(f"from {day.span.text}: {_plain(value.span)}" for day, value in body.cases)]
        case syntax.ByChoice():
            cases = [
                f"{', '.join(each.text for each in names)}: {_plain(value.span)}"
                for names, value in body.cases
            ]
            rest = [f"otherwise: {_plain(body.otherwise.span)}"] if body.otherwise else []
            return [f"by {body.subject.text}", *cases, *rest]
    return [_plain(body.span)]


def _plain(span: Span) -> str:
    text = _without_reasons(span.one_line)
    for written, printed in ((" * ", " × "), (" <= ", " ≤ "), (" >= ", " ≥ "), (" != ", " ≠ ")):
        text = text.replace(written, printed)
    return text


def _without_reasons(text: str) -> str:
    return re.sub(r' assumed "[^"]*"', " (assumed)", text)


def examples_table(outcomes: Sequence[Outcome]) -> Table:
    rows = []
    for outcome in outcomes:
        example = outcome.example
        source = f"{'Published in' if example.published else 'Derived:'} {example.source}".removesuffix(": ")
        given = ", ".join(f"{name} = {_in_a_line(value)}" for name, value in dict(example.given).items())
        under = ", ".join(f"{word} {value}" for word, value in example.settings)
        about = [example.title, source, "; ".join(filter(None, (given, under)))]
        if outcome.fault:
            rows.append([*about, "", "", "cannot be run", "", "fails"])
        for each in outcome.findings:
            is_value = each.expectation.kind == "value"
            ours = str(found(each)) if is_value or not each.passed else "as expected"
            expected = each.expectation.span.one_line.partition(f"{each.subject} = ")[2] if is_value else ""
            rows.append(
                [
                    *about,
                    each.subject,
                    expected or each.expected,
                    ours,
                    each.gap,
                    "holds" if each.passed else "fails",
                ]
            )
    return Table(("Example", "Source", "Given", "What", "Figure", "Ours", "Gap", "Result"), rows)
