"""The law in force: a file's text on each date, with its base, versions and amendments applied."""

from collections import ChainMap
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from statuary import limits
from statuary.errors import StatuaryError, suggest
from statuary.language import syntax
from statuary.language.source import Diagnostic, RuleError, Source, Span, TooLarge, problem
from statuary.law import text as texts
from statuary.law import versions
from statuary.law.adoption import Adoption
from statuary.law.library import Library, RuleFile
from statuary.law.registers import Citation, Statute, parse_register
from statuary.law.text import Text
from statuary.law.timeline import Period, Timeline, pieces_of, with_notes
from statuary.law.versions import EARLIEST, LATEST, Editions, describe_days

_LAST = "the last version"  # which a file extends if it names none; no name has a space


class _Amending(NamedTuple):
    effective: int
    file: RuleFile
    change: syntax.Change


class Law:
    """One state of the law: a library, and the amendments laid over it."""

    def __init__(
        self,
        library: Library,
        amendments: Sequence[RuleFile] = (),
        edit: Callable[[Timeline], Timeline] | None = None,
        adoption: Adoption | None = None,
    ) -> None:
        """`edit` rewrites each file's text as an amendment could, but cannot clash with the user's own.

        The amendments include any that are adopted.
        """
        self.adoption = adoption
        self.own_values = adoption.values if adoption else ()
        adopted = {each.path for each in adoption.amendments} if adoption else ()
        self.trials = [each for each in amendments if each.path not in adopted]
        self._edit = edit
        self.library = library
        self.amendments = tuple(amendments)
        self.faults: dict[Diagnostic, None] = {}  # each once, though met in every version
        self._effort = 0
        self.timelines: dict[tuple[str, str | None], Timeline] = {}
        self.texts: set[tuple[str, str]] = set()  # all that was used, by id, for the fingerprint
        self.cited: set[Citation] = set()
        self.struck: dict[tuple[str, Hashable], Span] = {}
        self._amending: dict[str, list[_Amending]] = {}
        self.statutes: dict[str, Statute] = {}
        self._registers: set[Hashable] = set()
        self._extending: list[str] = []
        self._misses: dict[Span, list[Diagnostic]] = {}
        self._applied: set[Span] = set()
        self._changed_by: dict[tuple[str, Hashable], _Amending] = {}
        for file in amendments:
            self._note(file.document.faults)
            self.texts.add((f"amendment {file.id}", file.document.source.text))
            if file.document.kind != "amendment":
                raise StatuaryError(
                    f'{file.id} is not an amendment. An amendment is titled: amendment "...".'
                )
            for section in file.document.sections:
                library.path_of(section.rule)
                changes = [_Amending(section.effective or EARLIEST, file, each) for each in section.changes]
                self._amending.setdefault(section.rule.value, []).extend(changes)

    def all_faults(self) -> list[Diagnostic]:
        """An amendment's change may miss in some versions. It is a fault only if it fits none."""
        missed = (faults for span, faults in self._misses.items() if span not in self._applied)
        return [*self.faults, *(fault for faults in missed for fault in faults)]

    def is_amended_by(self, amendment: RuleFile) -> bool:
        """Whether it names any file that has been used."""
        used = {rule_id for rule_id, _ in self.timelines}
        return any(each.rule.value in used for each in amendment.document.sections)

    def idle_amendments(self) -> list[RuleFile]:
        return [file for file in self.trials if not self.is_amended_by(file)]

    def notes_on(self, rule_id: str) -> list[syntax.Note]:
        sections = (each for file in self.amendments for each in file.document.sections)
        return [note for each in sections if each.rule.value == rule_id for note in each.notes]

    def table(self, reference: syntax.Literal, beside: RuleFile) -> Source:
        source = self.library.table_source(reference, beside)
        self.texts.add((f"table {reference.value} of {beside.id}", source.text))
        return source

    def timeline(self, file: RuleFile, version: str | syntax.Name | None = None) -> Timeline:
        """The file's text on every date, or under the one version that the user or another file names."""
        key = (file.id, version.text if isinstance(version, syntax.Name) else version)
        if key not in self.timelines:
            self.timelines[key] = self._timeline(file, version)
        return self._edit(self.timelines[key]) if self._edit else self.timelines[key]

    def _timeline(self, file: RuleFile, version: str | syntax.Name | None) -> Timeline:
        document = file.document
        self._note(document.faults)
        self.texts.add((f"rule {file.id}", document.source.text))
        amending = sorted(self._amending.get(file.id, ()), key=lambda each: each.effective)
        base = self._base(file)
        days = sorted({EARLIEST, *(each.effective for each in amending)})
        editions_from = {day: self._editions(file, amending, day) for day in days}
        own = self._editions(file, (), EARLIEST) if version == _LAST else {}
        pinned = None if version == _LAST else _pinned(file, editions_from.values(), version)
        edges = {LATEST, *days, *(period.days.start for period in (base.periods if base else ()))}
        if not pinned:
            dated = (each.days for group in editions_from.values() for each in versions.enacted(group))
            edges |= {edge for run in dated for edge in (run.start, run.stop)}
        if len(edges) > limits.PERIODS:
            raise problem(
                document.title_span, f'A file has at most {limits.PERIODS} versions. Use "by date".'
            )

        periods = []
        for start, stop in pairwise(sorted(edges)):
            since = max(day for day in days if day <= start)
            current = editions_from[since]
            if pinned:
                # Before an amendment adds it, a version that is asked for by name is as that first has it.
                current = editions_from[max(since, min(day for day in days if pinned in editions_from[day]))]
                edition = current.get(pinned)
            elif version == _LAST:
                edition = versions.last_on(start, current, own)
            else:
                edition = versions.in_force_on(start, current)
            if edition is None and (pinned or current and version != _LAST):
                continue
            text = self._inherited(file, base, start)
            self._rewrite(text, file, file, document.changes)
            for ancestor in versions.lineage(current, edition) if edition else ():
                for author, changes in ancestor.steps:
                    self._rewrite(text, file, author, changes)
            unamended = set(text)
            for each in amending:
                if each.effective <= start and not each.change.is_about_versions:
                    self._amend(text, file, each)
            texts.drop_warnings_about(text, unamended - text.keys())
            if document.kind != "library":
                self._note(_unmet_needs(file, text))
            periods.append(Period(range(start, stop), edition, text))

        own_statutes = tuple(self._statute(line, file) for line in document.statutes)
        law_date = (file, document.law_date) if document.law_date else base and base.law_date
        statutes = own_statutes or (base.statutes if base else ())
        editions = editions_from[days[-1]]
        timeline = Timeline(
            file, tuple(periods), editions, bool(pinned), statutes, law_date, pieces_of(periods)
        )
        values = [each for each in self.own_values if each.file == file.id]
        # By what they say, as a workbook's bytes change whenever it is saved.
        self.texts |= {(f"value {each.name} of {file.id} {each.since}", each.contents) for each in values}
        return with_notes(timeline, base, [*document.notes, *self.notes_on(file.id)], values)

    def _base(self, file: RuleFile) -> Timeline | None:
        line = file.document.extends
        if line is None:
            return None
        if file.id in self._extending or len(self._extending) >= limits.FILE_DEPTH:
            cause = f"These files extend one another in a circle, or over {limits.FILE_DEPTH} deep."
            raise problem(line.span, f"{cause} Take out one extends.")
        self._extending.append(file.id)
        try:
            base = self.library.named(line.value)
            if base.document.kind == "amendment":
                raise problem(line.span, "An amendment cannot be extended. Name the rule that it amends.")
            timeline = self.timeline(base, line.name or _LAST)
            if (end := timeline.days_with_law[0].stop) < LATEST:
                days = describe_days(range(end, LATEST))
                raise problem(line.span, f"An amendment strikes this version {days}. Replace it instead.")
            return timeline
        finally:
            self._extending.pop()

    def _inherited(self, file: RuleFile, base: Timeline | None, day: int) -> Text:
        """The base's text. It cites the new file's own statute wherever that has a clause of the same id."""
        if base is None:
            return {}
        text = next(period.text for period in base.periods if day in period.days)
        statute = self._statute_called(None, file, file)
        own = statute.citations if statute else {}
        inherited = {}
        for key, provision in text.items():
            citations = tuple(own.get(each.clause, each) for each in provision.citations)
            self.cited.update(citations)
            inherited[key] = provision._replace(citations=citations)
        return inherited

    def _editions(self, file: RuleFile, amending: Sequence[_Amending], day: int) -> Editions:
        editions: Editions = {}
        own = (_Amending(EARLIEST, file, change) for change in file.document.changes)
        for each in (*own, *amending):
            if each.effective <= day and each.change.is_about_versions:
                try:
                    name = versions.apply(editions, each.change, each.file)
                    if each.file is not file:
                        self._claim(file, ("version", name), each)
                except TooLarge:
                    raise
                except RuleError as error:
                    self._note(error.diagnostics)
        self._note(versions.date_faults(editions))
        return editions

    def _rewrite(
        self, text: Text, file: RuleFile, author: RuleFile, changes: Sequence[syntax.Change]
    ) -> None:
        for change in changes:
            if not change.is_about_versions:
                try:
                    self._apply(text, file, author, change, self.citations(change, author, file))
                except TooLarge:
                    raise
                except RuleError as error:
                    self._note(error.diagnostics)

    def _apply(
        self,
        text: Text,
        file: RuleFile,
        author: RuleFile,
        change: syntax.Change,
        citations: tuple[Citation, ...],
    ) -> list[Hashable]:
        is_search = change.replaces or isinstance(change.statement, syntax.Strike)
        self._spend(len(text) if is_search and not getattr(change.statement, "name", None) else 1, change)
        lines = change.statement.columns if isinstance(change.statement, syntax.Schedule) else ()
        within = {each.span: self.citations(each, author, file) for each in lines}
        keys = texts.apply(text, change, citations, author, within)
        if isinstance(change.statement, syntax.Strike):
            self.struck |= {(file.id, key): change.span for key in keys}
        return keys

    def _amend(self, text: Text, file: RuleFile, amending: _Amending) -> None:
        change = amending.change
        statement = change.statement
        citations = self.citations(change, amending.file, file, text)
        # Claimed before it is tried, so that a clash is reported as such and not as a missing name.
        if name := getattr(statement, "name", None):
            self._claim(file, name.text, amending)
        elif change.replaces or isinstance(statement, syntax.Strike):
            for citation in citations:
                self._claim(file, citation, amending)
        try:
            for key in self._apply(text, file, amending.file, change, citations):
                self._claim(file, key, amending)
            self._applied.add(change.span)
        except TooLarge:
            raise
        except RuleError as error:
            # A name that is taken in any version is a fault: there the change would do nothing, unseen.
            if not change.replaces and not isinstance(statement, syntax.Strike):
                self._note(error.diagnostics)
            self._misses[change.span] = error.diagnostics
            self._spend(len(text), change)  # for the search for the nearest name

    def _claim(self, file: RuleFile, key: Hashable, amending: _Amending) -> None:
        first = self._changed_by.setdefault((file.id, key), amending)
        if first.file.path != amending.file.path:
            message = "Two amendments change the same thing. Merge them, or apply only one."
            self._note(
                [Diagnostic(amending.change.span, message, ((first.change.span, "The other is here."),))]
            )
            self._applied.add(amending.change.span)

    def citations(
        self, change: syntax.Change, author: RuleFile, file: RuleFile, text: Text | None = None
    ) -> tuple[Citation, ...]:
        """The clauses that a statement cites. `author` wrote it; `file` is the one that it is part of."""
        found = []
        for cite in change.cites:
            statutes = [self._statute_called(cite.register, each, file) for each in (author, file)]
            known = ChainMap(*(each.citations for each in statutes if each))
            if cite.clause not in known and text and cite.register is None:
                self._spend(len(text), change)
                known.maps.append({each.clause: each for line in text.values() for each in line.citations})
            if cite.clause in known:
                found.append(known[cite.clause])
            elif statutes[0] is None:
                line = 'statute "folder/name"' + (f" as {cite.register}" if cite.register else "")
                self._note(
                    [Diagnostic(cite.span, f"No register is named for this citation. Add a line: {line}.")]
                )
            else:
                remedy = suggest(
                    cite.clause, known, f"Add the clause to {statutes[0].source.name}, or cite another."
                )
                message = f"{statutes[0].register.citation} has no clause {cite.clause}. {remedy}"
                self._note([Diagnostic(cite.span, message)])
        self.cited.update(found)
        return tuple(found)

    def _note(self, faults: Iterable[Diagnostic]) -> None:
        self.faults.update(dict.fromkeys(faults))
        if len(self.faults) > limits.DIAGNOSTICS:
            raise TooLarge(self.all_faults())

    def _spend(self, effort: int, change: syntax.Change) -> None:
        self._effort += effort
        if self._effort > limits.REWRITES:
            cause = f"Applying every version and amendment takes over {limits.REWRITES:,} steps."
            raise TooLarge([Diagnostic(change.span, f'{cause} Split the file, or use "by date".')])

    def _statute_called(self, name: str | None, author: RuleFile, file: RuleFile) -> Statute | None:
        for each in (author, file):
            for line in each.document.statutes:
                if (line.name.text if line.name else None) == name:
                    return self._statute(line, each)
        return None

    def _statute(self, line: syntax.Heading, author: RuleFile) -> Statute:
        register_id = line.value.value
        if (register_id, author.shelf) not in self._registers:
            source = self.library.register_source(line.value, author)
            self.texts.add((f"register {register_id}", source.text))
            self.statutes[register_id] = parse_register(register_id, source.name, source.text)
            self._registers.add((register_id, author.shelf))
        return self.statutes[register_id]


def _pinned(file: RuleFile, states: Iterable[Editions], version: str | syntax.Name | None) -> str | None:
    editions = {name: edition for each in states for name, edition in each.items()}
    if isinstance(version, syntax.Name):
        return versions.existing(editions, version).version.name.text
    if version is not None and version not in editions:
        raise StatuaryError(f"{file.id}: {versions.no_such_version(editions, version)}")
    return version


def _unmet_needs(file: RuleFile, text: Text) -> Iterator[Diagnostic]:
    for name, provision in text.items():
        if texts.is_needed(provision):
            message = f"{file.id} lacks {name}. Define it."
            yield Diagnostic(file.document.title_span, message, ((provision.span, "It is needed here."),))
