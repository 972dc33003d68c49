"""Runs a record's request again, under its own law or under a library of today."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

from statuary.archive import rows
from statuary.archive.format import LAW, Record
from statuary.errors import StatuaryError, listed
from statuary.files.cases import Case, case_of, with_records
from statuary.files.joining import open_with_records
from statuary.files.options import FileOptions
from statuary.law.choices import Choices
from statuary.law.library import FOLDERS, Library, Shelf
from statuary.letters.mailing import Mailing
from statuary.rule import Rule, graph_of
from statuary.values.conventions import EMPTY_LIST
from statuary.values.date_formats import checked_format

Rerun = tuple[rows.Fields, Callable[[], Case]]  # a result, and a way to the case behind it


def recorded_law(record: Record) -> tuple[Library, Choices]:
    manifest, shelves = record.manifest, []
    for number in range(1, manifest.shelves + manifest.spare_shelves + 1):
        home = record.folder / LAW / str(number)
        for name in FOLDERS:
            (home / name).mkdir(parents=True, exist_ok=True)
        shelves.append(Shelf(home / "rules", home / "statutes", home))
    published = {
        name: record.path_of(each).read_bytes().decode(errors="replace")
        for name, each in manifest.published.items()
    }
    library = Library.recorded(shelves[: manifest.shelves], shelves[manifest.shelves :], published)
    rule, *amendments = (record.path_of(each.file) for each in (manifest.rule, *manifest.amendments))
    return library, Choices.of(rule, manifest.version, amendments, manifest.readings, manifest.on)


def law_of_today(record: Record, library: Library) -> tuple[Choices, list[str]]:
    """The same choices, by id. An amendment that the library lacks comes from the record, and is listed."""
    manifest, known = record.manifest, set(library.rule_ids())
    if manifest.rule.id not in known:
        raise StatuaryError(
            f"Today's library has no {manifest.rule.id}. Add --library, with the folder that has it."
        )
    amendments = [each.id if each.id in known else record.path_of(each.file) for each in manifest.amendments]
    choices = Choices.of(manifest.rule.id, manifest.version, amendments, manifest.readings, manifest.on)
    return choices, [each.id for each in manifest.amendments if each.id not in known]


class Run:
    def __init__(
        self,
        record: Record,
        library: Library,
        choices: Choices,
        then: Rule | None = None,
        added: Mapping[str, str] = {},
    ) -> None:
        """`then` is the rule as recorded, whose headings are the ones that the record's files have.

        `added` has values for inputs that the law has gained since.
        """
        self._record, manifest = record, record.manifest
        options = FileOptions(**manifest.reading.model_dump())
        self._options = replace(
            options, date_format=options.date_format and checked_format(options.date_format)
        )
        self._mailing = None
        if manifest.command == "letter":
            template = record.path_of(manifest.template) if manifest.template else None
            self._mailing = Mailing(library, choices, self._options, template, manifest.is_word)
            self._options = self._mailing.options
        self.rule = self._mailing.rule if self._mailing else Rule(graph_of(library, choices))
        self.formulas = self._mailing.formulas if self._mailing else {}
        earlier = {each.name: each for each in then.inputs} if then else {}
        self._inputs = [each.headed_as(earlier.get(each.name, each)) for each in self.rule.inputs]
        gained = [each.name for each in self.rule.inputs if each.name not in earlier and not each.type.fields]
        for name in added.keys() - gained:
            known = f"Those are {listed(gained)}." if gained else "It has gained none."
            raise StatuaryError(
                f"Give only inputs that the rule has gained since the record, not {name}. {known}"
            )
        self._options = replace(self._options, values={**self._values(), **added})

    def _values(self) -> dict[str, str]:
        values, record = dict(self._options.values), self._record
        for each in self.rule.inputs:
            if each.type.fields and values.get(each.name, "") not in ("", EMPTY_LIST):
                raise record.damaged(f"it names a file for {each.name} that it does not hold")
        for name, kept in record.manifest.records.items():
            values[name] = str(record.path_of(kept.file)) + (f"#{kept.sheet}" if kept.sheet else "")
            if kept.sheet and any(sign in kept.sheet for sign in "/\\#"):
                raise record.damaged(f"the sheet of {name} is no sheet's name")
        return values

    def results(self) -> Iterator[Rerun]:
        mailing, name = self._mailing, self._record.manifest.member_file
        if name is None:
            case = Case(with_records(self._inputs, self._options)[0])
            row = (
                rows.of_letter(mailing.for_case(case))
                if mailing
                else rows.of_result(self.rule.calc(**case.values))
            )
            yield row, partial(Case, *case)
            return
        with open_with_records(self._record.path_of(name), self._inputs, self._options) as file:
            if mailing:
                yield from (
                    (rows.of_letter(each), partial(Case, *each.case)) for each in mailing.for_file(file)
                )
                return
            for block in file.blocks():
                for place, row in enumerate(rows.of_block(file, block, self.rule.batch(block.columns))):
                    yield row, partial(case_of, block, place, self.rule)
