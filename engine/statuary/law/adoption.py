"""Lays what a fund has adopted under a user's own choices, as far as it bears on one rule."""

from collections.abc import Sequence
from typing import NamedTuple

from statuary import limits
from statuary.errors import StatuaryError
from statuary.law.library import Library, RuleFile
from statuary.law.own_values import OwnValue, read_own_values
from statuary.law.reach import Reach, amended_by
from statuary.law.settings import Settings


class Adoption(NamedTuple):
    settings: Settings
    amendments: tuple[RuleFile, ...]
    values: tuple[OwnValue, ...]


def adoption_of(settings: Settings, library: Library) -> Adoption:
    amendments = []
    for rule_id in settings.amendments:
        file = library.named(settings.reference(rule_id.removesuffix(".rule")))
        if file.document.kind != "amendment":
            raise settings.fault(
                rule_id, f"{file.id} is no amendment. Take it out of the list.", "amendments"
            )
        for section in file.document.sections:
            library.named(section.rule)
        amendments.append(file)
    values: tuple[OwnValue, ...] = ()
    if settings.values:
        source = library.read(settings.path_of(settings.values, library), limits.TABLE_BYTES)
        values = read_own_values(source.name, source.text)
    for own in {each.file: each for each in values}.values():
        try:
            library.named(settings.reference(own.file))
        except StatuaryError as error:
            if own.file in library.rule_ids():
                raise error
            raise own.fault(str(library.no_such_rule(own.file))) from None
    return Adoption(settings, tuple({each.path: each for each in amendments}.values()), values)


def bearing_on(adoption: Adoption, library: Library, files: Sequence[RuleFile]) -> Adoption:
    """With only the amendments that reach these files. One may bring in a file that another amends."""
    reach, chosen = Reach(library), list[RuleFile]()
    while adoption.amendments:
        reached = reach.of_files([*files, *chosen])
        found = [each for each in adoption.amendments if amended_by(each) & reached]
        if len(found) == len(chosen):
            break
        chosen = found
    return adoption._replace(amendments=tuple(chosen))
