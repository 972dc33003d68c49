"""Which files a rule draws on, told from their text alone: far quicker than checking it."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from statuary.errors import StatuaryError
from statuary.language import syntax
from statuary.law.library import Library, RuleFile


def amended_by(amendment: RuleFile) -> set[str]:
    return {section.rule.value for section in amendment.document.sections}


class Reach:
    def __init__(self, library: Library) -> None:
        self._library = library
        self._named: dict[str, list[str]] = {}

    def of(self, *rule_ids: str) -> set[str]:
        """These files, and all that they extend, use or offer as plans in any version, however indirectly."""
        found: set[str] = set()
        pending = list(rule_ids)
        while pending:
            if (rule_id := pending.pop()) not in found:
                found.add(rule_id)
                pending += self._named_by(rule_id)
        return found

    def of_files(self, files: Sequence[RuleFile]) -> set[str]:
        """As `of`, for files that may have been named by their paths. It passes over what cannot be read."""
        found = {each.id for each in files}
        pending = [name for each in files for name in self._named_in_file(each)]
        while pending:
            if (rule_id := pending.pop()) not in found:
                found.add(rule_id)
                with suppress(StatuaryError):  # checking the rule tells of it, with its place
                    pending += self._named_by(rule_id)
        return found

    def _named_by(self, rule_id: str) -> list[str]:
        if rule_id not in self._named:
            self._named[rule_id] = self._named_in_file(self._library.open(rule_id))
        return self._named[rule_id]

    def _named_in_file(self, file: RuleFile) -> list[str]:
        document = file.document
        changes = [*document.changes, *(each for section in document.sections for each in section.changes)]
        base = [document.extends.value.value] if document.extends else []
        return [*base, *self._named_in(changes)]

    def _named_in(self, changes: Iterable[syntax.Change]) -> Iterator[str]:
        for change in changes:
            match statement := change.statement:
                case syntax.Use():
                    yield statement.rule.value
                case syntax.Input():
                    for folder in statement.plan_folders:
                        yield from self._library.ids_in(folder.value)
                case syntax.Version():
                    yield from self._named_in(statement.changes)
