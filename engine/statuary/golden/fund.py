"""Checks a fund's settings and values, and lists what its rules still assume."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from statuary.check.instances import Instance
from statuary.errors import StatuaryError, listed, suggest
from statuary.labels import Labels
from statuary.law.adoption import Adoption, adoption_of
from statuary.law.assumed import Listed, dates_of, listed_in, still_assumed
from statuary.law.choices import Choices
from statuary.law.in_force import Law
from statuary.law.library import Library
from statuary.law.reach import amended_by
from statuary.law.settings import Settings
from statuary.law.timeline import Timeline
from statuary.law.versions import describe_days
from statuary.rule import graph_of


class FileInUse(NamedTuple):
    law: Law
    timeline: Timeline
    values: list[Listed]

    def label(self, name: str) -> str:
        return Labels(self.timeline.labels).heading(name)


def files_in_use(library: Library, adoption: Adoption) -> list[FileInUse]:
    """Those behind the fund's rules that assume anything or leave it to a fund. Plans come first."""
    settings = adoption.settings
    law = Law(library, adoption.amendments, adoption=adoption)
    named = [library.named(settings.reference(each)) for each in settings.rules]
    for rule_id in () if named else library.rule_ids():
        with suppress(StatuaryError):  # a file that cannot be read has faults of its own
            named += [each for each in [library.open(rule_id)] if each.document.kind == "rule"]
    timelines: dict[str, Timeline] = {}
    plans: set[str] = set()
    for file in named:
        with suppress(StatuaryError):
            for each in Instance(law, law.timeline(file)).family():
                own = {one.link.plan for one in each.ancestry() if one.link and one.link.plan}
                plans |= own
                if not settings.plans or own <= set(settings.plans):
                    timelines.setdefault(each.id, each.timeline)
    for name in (each for each in settings.plans if each not in plans):
        remedy = suggest(name, plans, f"They have {listed(sorted(plans))}." if plans else "They have none.")
        raise settings.fault(name, f"The fund's rules have no plan {name}. {remedy}")
    found = (FileInUse(law, each, list(listed_in(each))) for each in timelines.values())
    return sorted(
        (each for each in found if each.values), key=lambda each: each.timeline.file.document.kind != "plan"
    )


class Standing(NamedTuple):
    faults: list[str]
    own: Sequence[str] = ()  # the fund's values, each with its dates
    assumed: Mapping[str, list[str]] = {}  # by file
    doubts: Sequence[str] = ()


def standing(library: Library, settings: Settings) -> Standing:
    try:
        adoption = adoption_of(settings, library)
        files = files_in_use(library, adoption)
        settings.must_be_declared("reading", settings.readings, library)
        settings.must_be_declared("input", settings.columns, library)
    except StatuaryError as error:
        return Standing([str(error)])
    faults, own, doubts = [], [], list[str]()
    for rule_id in dict.fromkeys(_concerned(library, adoption)):
        try:
            graph = graph_of(library, Choices(rule_id))
        except StatuaryError as error:
            faults.append(str(error))
            continue
        timeline = graph.timeline
        doubts += map(str, graph.doubts)
        for name in timeline.own_values:
            label = Labels(timeline.labels).heading(name)
            rows = (each for each in dates_of(graph.law, timeline, name) if each[0].file == rule_id)
            own += [f"{label} in {rule_id}: {row.shown}, {dates}" for row, dates in rows]
    assumed = {
        f"{file.timeline.file.id}: {file.timeline.file.document.title}": lines
        for file in files
        if (lines := list(_still_assumed(file)))
    }
    return Standing(list(dict.fromkeys(faults)), own, assumed, doubts)


def _concerned(library: Library, adoption: Adoption) -> Iterator[str]:
    """Files whose loading puts each setting to use."""
    yield from adoption.settings.rules
    yield from (each.file for each in adoption.values)
    yield from (name for each in adoption.amendments for name in sorted(amended_by(each)))
    for reading in adoption.settings.readings:
        for rule_id in library.rule_ids():
            with suppress(StatuaryError):
                document = library.open(rule_id).document
                if not document.sections and re.search(
                    rf"\breading\s+{re.escape(reading)}\s*:", document.source.text
                ):
                    yield rule_id


def _still_assumed(file: FileInUse) -> Iterator[str]:
    for entry in file.values:
        if runs := still_assumed(file.law, file.timeline, entry):
            name = f" ({entry.name})" * (" " not in entry.name)
            yield f"{file.label(entry.name)}{name}, {listed(map(describe_days, runs))}"
