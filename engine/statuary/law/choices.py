"""All that a user chooses about the law, in one record."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from statuary.errors import StatuaryError
from statuary.values.kinds import DATE
from statuary.values.reading import BadValue, read_value
from statuary.values.showing import show

Location = str | os.PathLike[str]


class Choices(NamedTuple):
    rule: str  # an id or a path, as each amendment is
    version: str | None = None
    amendments: tuple[str, ...] = ()
    readings: tuple[tuple[str, str], ...] = ()
    on: int | None = None

    @staticmethod
    def of(
        rule: Location,
        version: str | None = None,
        amend: Location | Iterable[Location] = (),
        readings: Mapping[str, str] | None = None,
        on: object = None,
    ) -> "Choices":
        """From the forms in which users give them."""
        try:
            day = read_value(DATE, on)
        except BadValue as error:
            raise StatuaryError(f"The date of the law: {error}") from None
        named: Iterable[Location] = [amend] if isinstance(amend, str | os.PathLike) else amend
        amendments = tuple(os.fspath(each) for each in named)
        return Choices(os.fspath(rule), version, amendments, tuple((readings or {}).items()), day)

    @property
    def date(self) -> str | None:
        return show(DATE, self.on) if self.on else None

    @property
    def described(self) -> list[tuple[str, str]]:
        """Each departure from the law as it stands, under a label."""
        chosen = [("Version", self.version), ("Law as of", self.date)]
        chosen += [("Amendment", each) for each in self.amendments]
        chosen += [("Reading", f"{name}={choice}") for name, choice in self.readings]
        return [(label, value) for label, value in chosen if value]

    def as_json(self) -> dict[str, Any]:
        options = {"version": self.version, "on": self.date, "readings": dict(self.readings)}
        return {"amendments": list(self.amendments), "options": options}
