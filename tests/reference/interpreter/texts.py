"""The text of a file on one date, once its base, its versions and the amendments are applied."""

from typing import NamedTuple

from statuary.language import syntax
from statuary.language.document import parse_document


class Text(NamedTuple):
    named: dict
    exceptions: list
    conditions: list

    def changed(self, changes):
        text = Text(dict(self.named), list(self.exceptions), list(self.conditions))
        for change in changes:
            match statement := change.statement:
                case syntax.Condition():
                    text.conditions.append(statement)
                case syntax.Notwithstanding():
                    text.exceptions.append(statement)
                case syntax.Strike():
                    del text.named[statement.name.text]
                case syntax.Definition() if change.replaces:
                    is_output = text.named[statement.name.text].is_output
                    text.named[statement.name.text] = statement._replace(is_output=is_output)
                case _:
                    text.named[statement.name.text] = statement
        return text

    def all(self, kind):
        return {name: each for name, each in self.named.items() if isinstance(each, kind)}


class Law:
    """Some files, given as their texts by id, with some of them applied as amendments."""

    def __init__(self, files, amend=()):
        self.documents = {name: parse_document(name, text) for name, text in files.items()}
        self.sections = [section for name in amend for section in self.documents[name].sections]

    def date_formula(self, file):
        document = self.documents[file]
        return document.law_date or document.extends and self.date_formula(document.extends.value.value)

    def text(self, file, day, version=None):
        """None if the file has no law on that day."""
        versions = self._versions(file, day)
        if versions and not version:
            version = _in_force(versions, day)
            if not version:
                return None
        document, text = self.documents[file], Text({}, [], [])
        if document.extends:
            base, named = document.extends.value.value, document.extends.name
            text = self.text(base, day, named.text if named else self._last_version(base, day))
        changes = [*document.changes, *_changes_of(versions, version), *self._amendments(file, day)]
        return text.changed(each for each in changes if not each.is_about_versions)

    def _amendments(self, file, day):
        sections = (each for each in self.sections if each.rule.value == file)
        return [change for each in sections if (each.effective or day) <= day for change in each.changes]

    def _versions(self, file, day):
        versions = {}
        for change in [*self.documents[file].changes, *self._amendments(file, day)]:
            if change.is_about_versions:
                statement, name = change.statement, change.statement.name.text
                if isinstance(statement, syntax.Strike):
                    del versions[name]
                elif change.replaces:
                    old = versions[name]
                    versions[name] = statement._replace(
                        amends=old.amends, changes=old.changes + statement.changes
                    )
                else:
                    versions[name] = statement
        return versions

    def _last_version(self, file, day):
        own = {each.statement.name.text for each in self.documents[file].changes if each.is_about_versions}
        versions = self._versions(file, day)
        counted = [name for name, each in versions.items() if name in own or each.first_day <= day]
        enacted = [name for name in counted if versions[name].first_day]
        return (enacted or counted or [None])[-1]


def _in_force(versions, day):
    enacted = {name: each for name, each in versions.items() if each.first_day}
    if not enacted:
        return list(versions)[-1]
    return next(
        (name for name, each in enacted.items() if each.first_day <= day <= (each.last_day or day)), None
    )


def _changes_of(versions, name):
    if name is None:
        return ()
    version = versions[name]
    return _changes_of(versions, version.amends and version.amends.text) + version.changes
