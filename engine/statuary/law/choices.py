"""All that a user chooses about the law, in one record."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from statuary.errors import StatuaryError
from statuary.values.kinds import DATE
from statuary.values.reading import BadValue, read_value
from statuary.values.showing import show

Location = str | os.PathLike[str]


class Adopted(NamedTuple):
    """What a fund's settings brought to a rule."""

    library: str
    amendments: tuple[str, ...] = ()
    readings: tuple[str, ...] = ()  # their names
    values: tuple[str, ...] = ()  # each in words


class Choices(NamedTuple):
    rule: str  # an id or a path, as each amendment is
    version: str | None = None
    amendments: tuple[str, ...] = ()
    readings: tuple[tuple[str, str], ...] = ()
    on: int | None = None
    adopted: Adopted | None = None  # set by the loader, which adds them to the amendments and readings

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
        return [*self.as_adopted, *self.on_trial]

    @property
    def in_a_line(self) -> list[str]:
        """As `described`, for the foot of a page, where a fund's values would be too many."""
        short = self._replace(adopted=self.adopted and self.adopted._replace(values=()))
        return [f"{label.lower()} {value}" for label, value in short.described]

    @property
    def as_adopted(self) -> list[tuple[str, str]]:
        if not (adopted := self.adopted):
            return []
        lines = [
            ("Settings of", adopted.library),
            *(("Adopted amendment", each) for each in adopted.amendments),
        ]
        lines += [
            ("Adopted reading", f"{name}={each}") for name, each in self.readings if name in adopted.readings
        ]
        return lines + [("Adopted value", each) for each in adopted.values]

    @property
    def on_trial(self) -> list[tuple[str, str]]:
        """What the user chose for this run alone."""
        adopted = self.adopted or Adopted("")
        chosen = [("Version", self.version), ("Law as of", self.date)]
        chosen += [("Amendment", each) for each in self.amendments if each not in adopted.amendments]
        chosen += [
            ("Reading", f"{name}={each}") for name, each in self.readings if name not in adopted.readings
        ]
        return [(label, value) for label, value in chosen if value]

    def as_json(self) -> dict[str, Any]:
        options = {"version": self.version, "on": self.date, "readings": dict(self.readings)}
        adopted = {"adopted": self.adopted_lines} if self.adopted else {}
        return {"amendments": list(self.amendments), "options": options, **adopted}

    @property
    def adopted_lines(self) -> tuple[str, ...]:
        return tuple(f"{label}: {value}" for label, value in self.as_adopted)
