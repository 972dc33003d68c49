"""Gathers the labels of a rule's files, and checks that each note is about something."""

from collections.abc import Iterator, Sequence

from statuary.check.instances import Instance
from statuary.errors import suggest
from statuary.graph.graph import Input, Reading
from statuary.labels import Labels
from statuary.language import syntax
from statuary.language.source import Diagnostic
from statuary.law.in_force import Law
from statuary.law.timeline import Timeline


def _columns(timeline: Timeline) -> Iterator[str]:
    for _, provision in timeline.provisions():
        match statement := provision.statement:
            case syntax.Schedule():
                yield from (f"{statement.name.text}.{each.name.text}" for each in statement.lines)
            case syntax.Input():
                yield from (f"{statement.name.text}.{each.name.text}" for each in statement.columns)


def gathered(instances: Sequence[Instance], inputs: Sequence[Input], readings: Sequence[Reading]) -> Labels:
    asked = {each.name for each in inputs}
    found: dict[str, set[str]] = {}
    bare: dict[str, str] = {}  # an input and an output go by their own names, whatever holds them
    for instance in instances:
        for name, label in instance.timeline.labels.items():
            found.setdefault(instance.prefix + name, set()).add(label)
            head, _, column = name.partition(".")
            if head in asked or column and instance.link is None:
                bare.setdefault(name if head in asked else column, label)
    # Plans share their names, and one plan's label would be wrong for another's value.
    given = bare | {name: labels.pop() for name, labels in found.items() if len(labels) == 1}
    choices = (choice for each in inputs for choice in each.type.choices)
    typed = {*asked, *choices, *(name for each in readings for name in (each.name, *each.choices))}
    return Labels(given, typed, {name for each in instances for name in each.names()})


def faults(law: Law) -> Iterator[Diagnostic]:
    for timeline in law.timelines.values():
        file = timeline.file
        notes = [*file.document.notes, *law.notes_on(file.id)]
        if not notes or timeline.pinned:
            continue
        known = {*(key for key in timeline.pieces if isinstance(key, str)), *_columns(timeline)}
        known |= {str(name) for rule_id, name in law.struck if rule_id == file.id}
        known |= {name for each in timeline.editions.values() for name in _defined_in(each.version)}
        for note in notes:
            name = note.name.text
            # An amendment may have replaced the records or the schedule that had the column.
            if name not in known and not (law.amendments and ("." in name or note in file.document.notes)):
                remedy = suggest(name, known, "Name an input or a definition of this file.")
                yield Diagnostic(note.name.span, f"{file.id} has no {name}. {remedy}")


def _defined_in(version: syntax.Version) -> Iterator[str]:
    """A bill is in no date's text, unless it is asked for."""
    for change in version.changes:
        if name := getattr(change.statement, "name", None):
            yield name.text
            lines = getattr(change.statement, "lines", ())
            yield from (f"{name.text}.{each.name.text}" for each in lines)
